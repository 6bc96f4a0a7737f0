//! What a search may spend, and why one ended early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use derive_more::Display;

/// What one search may spend. `states` and `fuel` are measures of work, so they cut a search at
/// the same place every time.
#[derive(Clone, Debug)]
pub struct Limits {
    /// The most states to visit.
    pub states: u64,
    /// The most function calls to make, over the whole search.
    pub fuel: u64,
    /// The most bytes to hold.
    pub memory: usize,
    /// When to stop.
    pub deadline: Option<Instant>,
    /// Stops the search once it is set.
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            states: u64::MAX,
            fuel: u64::MAX,
            memory: 2 << 30,
            deadline: None,
            interrupt: None,
        }
    }
}

impl Limits {
    /// These limits, with no more than the given work.
    pub fn capped(&self, states: u64, fuel: u64) -> Limits {
        Limits {
            states: self.states.min(states),
            fuel: self.fuel.min(fuel),
            ..self.clone()
        }
    }

    /// Fails once the time is up or the user has interrupted.
    pub fn check_clock(&self) -> Result<(), Limit> {
        let interrupt = self.interrupt.as_ref();
        if interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            Err(Limit::Interrupt)
        } else if self.deadline.is_some_and(|end| Instant::now() >= end) {
            Err(Limit::Time)
        } else {
            Ok(())
        }
    }
}

/// The limit that cut a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Display)]
pub enum Limit {
    /// [`Limits::states`]
    #[display("the limit on states")]
    States,
    /// [`Limits::fuel`]
    #[display("the limit on function calls")]
    Fuel,
    /// A thread's stack passed [`Limit::MAX_FRAMES`].
    #[display("the limit of {} stack frames", Self::MAX_FRAMES)]
    StackDepth,
    /// An integer passed [`Limit::MAX_INTEGER_BITS`].
    #[display("the limit of {} bits an integer", Self::MAX_INTEGER_BITS)]
    IntegerSize,
    /// An outcome passed [`Limit::MAX_OUTCOME_NODES`] or [`Limit::MAX_OUTCOME_DEPTH`].
    #[display("the limit on the size of an outcome")]
    OutcomeSize,
    /// A run had more than [`Limit::MAX_THREADS`] live threads.
    #[display("the limit of {} live threads", Self::MAX_THREADS)]
    Threads,
    /// In a search for hangs under the handlers as written, a child thread could not be stopped: a
    /// handler got stuck on its effect, or it passed [`Limit::MAX_CHILD_TURN`].
    #[display("a child thread that its handlers cannot stop")]
    Child,
    /// A run reached `fault`, so what it would have gone on to do is not known.
    #[display("a step that is not modelled")]
    Unmodelled,
    /// A random number had too many values for each to be tried.
    #[display("a random number with too many values")]
    Random,
    /// [`Limits::memory`]
    #[display("the memory limit")]
    Memory,
    /// [`Limits::deadline`]
    #[display("the time limit")]
    Time,
    /// [`Limits::interrupt`]
    #[display("an interrupt")]
    Interrupt,
}

impl Limit {
    /// The deepest stack of one thread.
    pub const MAX_FRAMES: usize = 4_000_000;
    /// The widest integer.
    pub const MAX_INTEGER_BITS: u64 = 1 << 18;
    /// The largest outcome, counted as a tree.
    pub const MAX_OUTCOME_NODES: usize = 1_000_000;
    /// The most deeply nested outcome.
    pub const MAX_OUTCOME_DEPTH: usize = 100_000;
    /// The most threads alive at once.
    pub const MAX_THREADS: usize = 1024;
    /// The most `pick`s and pauses of a child thread between two effects, in a search for hangs.
    pub const MAX_CHILD_TURN: u8 = 32;
}
