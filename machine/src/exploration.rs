//! The settings of a search over all runs of a program, and its result.

use std::collections::BTreeSet;

use crate::{Datum, Limit, Limits};

/// How to search.
#[derive(Clone, Debug, Default)]
pub struct Search {
    /// The engine to start on.
    pub engine: Engine,
    /// What the search may spend.
    pub limits: Limits,
    /// Whether a large search may spread over the current rayon pool. A complete search has the
    /// same outcomes either way; a cut one may have come to different runs.
    pub parallel: bool,
    /// The reductions that the native engine may use.
    pub reductions: Reductions,
    /// Ends the search, as cut, once it has found this outcome.
    pub stop_at: Option<Datum>,
    /// Lets the native engine drop a run once its main thread has ended. The outcomes are the
    /// same, but a child that gets stuck only later goes private.
    pub outcomes_only: bool,
}

impl Search {
    /// A search on one thread with the fastest engine.
    pub fn within(limits: Limits) -> Search {
        Search {
            limits,
            ..Search::default()
        }
    }
}

/// The three implementations of one meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// The abstract machine with the heap and the threads built in. It hands over to
    /// [`Engine::Machine`] under any other stack, and where a program could tell.
    #[default]
    Native,
    /// The abstract machine, running the handlers as written.
    Machine,
    /// The paper's rules, by substitution.
    Reference,
}

/// The native engine's reductions. None changes the outcomes or `stuck`; tests turn them off to
/// show that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reductions {
    /// Child threads are unordered.
    pub symmetry: bool,
    /// No other thread runs before a step on a cell that only one thread can reach, an allocation
    /// or a fork.
    pub private_steps: bool,
    /// No other thread runs before a read of a content that no run overwrites.
    pub constant_cells: bool,
    /// The cells that threads share from the start keep their numbers. With `symmetry`, so do all
    /// cells of a program that has few, and no two alike.
    pub pinned_cells: bool,
    /// Past this many states a search starts again as a large one. Only that uses
    /// `constant_cells`, `pinned_cells` and several workers, and takes threads for symmetric when their
    /// code is written out twice. Under a stack that is not native, only that drops garbage.
    pub small_search: u64,
    /// So many cells of one thread, or so many shared ones, are kept as one block, and a step then
    /// costs no time for each. It can cost states.
    pub many_cells: usize,
}

impl Default for Reductions {
    fn default() -> Self {
        Reductions {
            symmetry: true,
            private_steps: true,
            constant_cells: true,
            pinned_cells: true,
            small_search: 1024,
            many_cells: 256,
        }
    }
}

/// What a search found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exploration {
    /// Values that the main thread can return. Each is real even when the search was cut.
    pub outcomes: BTreeSet<Datum>,
    /// Whether these are all the outcomes.
    pub completeness: Completeness,
    /// Whether some run gets stuck.
    pub stuck: bool,
    /// The arguments of `fault` that some run reaches.
    pub faults: BTreeSet<Datum>,
    /// The number of states visited.
    pub states: u64,
    /// The number of function calls made.
    pub fuel: u64,
    /// The engine that finished the search.
    pub engine: Engine,
    /// Whether some run entered the term under test. The reference engine does not look.
    pub ran_hole: bool,
    /// Whether two threads were at once about to touch one cell. Only the native engine looks.
    pub contended: bool,
}

/// Whether a search saw every run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Completeness {
    /// It did.
    Complete,
    /// A limit hid some runs.
    Cut(Limit),
    /// It ended at [`Search::stop_at`].
    Stopped,
}

impl Exploration {
    /// What a search knows before its first state.
    pub(crate) fn empty(engine: Engine) -> Exploration {
        Exploration {
            outcomes: BTreeSet::new(),
            completeness: Completeness::Complete,
            stuck: false,
            faults: BTreeSet::new(),
            states: 0,
            fuel: 0,
            engine,
            ran_hole: false,
            contended: false,
        }
    }

    /// Whether the search saw every run.
    pub fn is_complete(&self) -> bool {
        self.completeness == Completeness::Complete
    }
}
