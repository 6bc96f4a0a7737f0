//! What a game is about.

use ficus_machine::{Limits, Subject};
use ficus_typechecker::Type;

/// Two terms to tell apart, and what the search may use.
#[derive(Clone)]
pub struct Setup {
    /// The left term and the right, each under its stack.
    pub subjects: [Subject; 2],
    /// Their type.
    pub ty: Type,
    /// The claims to refute. Any one will do.
    pub directions: Vec<Direction>,
    /// Whether the client wins by a hazard, and not by moves that the specification cannot match.
    pub seeks_hazards: bool,
    /// What is covered exhaustively, at most.
    pub bounds: Bounds,
    /// The integers that the terms name.
    pub literals: Vec<i64>,
    /// Decides every random choice.
    pub seed: u64,
    /// How many workers take random walks.
    pub walkers: usize,
    /// The clock and the memory.
    pub limits: Limits,
}

impl Setup {
    pub(crate) fn is_concurrent(&self) -> bool {
        self.subjects.iter().all(|side| side.stack().has_threads())
    }

    /// The most calls that may run at once.
    pub(crate) fn threads(&self) -> usize {
        match self.is_concurrent() {
            true => self.bounds.threads.max(1),
            false => 1,
        }
    }

    /// The same, in a play of the fuzzer's.
    pub(crate) fn crowd(&self) -> usize {
        match self.is_concurrent() {
            true => self.bounds.crowd.max(1),
            false => 1,
        }
    }
}

/// Which term is the implementation, and so is claimed to refine the other, the specification.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Direction {
    /// The left term refines the right one.
    Forward,
    /// The right term refines the left one.
    Backward,
}

impl Direction {
    /// The thing of the implementation, then that of the specification.
    pub fn order<T>(self, left: T, right: T) -> (T, T) {
        match self {
            Direction::Forward => (left, right),
            Direction::Backward => (right, left),
        }
    }
}

/// What the exhaustive strategy covers at most.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bounds {
    /// The client's threads.
    pub threads: usize,
    /// Its threads in the plays that are only sampled.
    pub crowd: usize,
    /// The client's calls, accesses, and returns from callbacks.
    pub moves: usize,
    /// The integers that the client gives.
    pub integers: Vec<i64>,
    /// The calls that make a value of an abstract type from none, for each such type.
    pub objects: Option<usize>,
    /// Multiplies the steps that a call may take before its run is given up.
    pub patience: u32,
}

impl Default for Bounds {
    fn default() -> Self {
        Bounds {
            threads: 3,
            crowd: 7,
            moves: 16,
            integers: vec![0, 1],
            objects: None,
            patience: 1,
        }
    }
}
