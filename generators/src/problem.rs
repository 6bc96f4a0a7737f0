//! What a search is asked, and what it answers with.

use ficus_machine::Subject;
use ficus_syntax::Expr;
use ficus_typechecker::{Scope, Type};

/// Which term is claimed to refine the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Direction {
    /// The left term refines the right one.
    Forward,
    /// The right term refines the left one.
    Backward,
}

impl Direction {
    /// The thing of the refining term, then that of the refined one.
    pub fn order<T>(self, left: T, right: T) -> (T, T) {
        match self {
            Direction::Forward => (left, right),
            Direction::Backward => (right, left),
        }
    }
}

/// Two terms to tell apart.
#[derive(Clone)]
pub struct Problem {
    /// The left term, under its stack.
    pub left: Subject,
    /// The right term, under its stack.
    pub right: Subject,
    /// The type of the hole.
    pub ty: Type,
    /// The claims to refute. Any one will do.
    pub directions: Vec<Direction>,
    /// What contexts may use, beside the built-in functions.
    pub scope: Scope,
}

impl Problem {
    /// The term that must reach a separating outcome, then the one that must not.
    pub fn sides(&self, direction: Direction) -> (&Subject, &Subject) {
        direction.order(&self.left, &self.right)
    }

    /// Whether the native engine runs both terms.
    pub fn is_native(&self) -> bool {
        self.left.stack().is_native() && self.right.stack().is_native()
    }

    /// The function calls to allow for each state. Handlers that run as written make many.
    pub fn fuel_per_state(&self) -> u64 {
        if self.is_native() { 20 } else { 150 }
    }
}

/// A context that seems to refute a claim. It is no verdict until it is confirmed.
#[derive(Clone, Debug, PartialEq)]
pub struct Proposal {
    /// An expression of type `bool` with one `hole`.
    pub context: Expr,
    /// The claim that it refutes.
    pub direction: Direction,
    /// The boolean that only the refining term reaches.
    pub outcome: bool,
}
