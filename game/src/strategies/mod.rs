//! The ways to choose moves. To add one, write a file here with a function `strategies`, which
//! gives a [`Strategy`] for each worker that it wants, and name the file at the end of `register!`.

use crate::rules::{Game, Win};
use crate::setup::Setup;

macro_rules! register {
    ($(mod $file:ident;)*) => {
        $(mod $file;)*

        pub fn all(setup: &Setup) -> Vec<Box<dyn Strategy>> {
            [$($file::strategies(setup)),*].into_iter().flatten().collect()
        }
    };
}

// A worker's seed depends on its place in this order.
register! {
    mod exhaustive;
    mod preemption_bounded;
    mod random_walks;
    mod capacities;
}

/// A way to choose the client's moves.
pub trait Strategy: Send {
    /// Begins in a new game. The nodes of an earlier one mean nothing in it.
    fn start(&mut self, game: &mut Game);

    /// Plays until the client wins, or the game's work is about `until`.
    fn advance(&mut self, game: &mut Game, until: u64) -> Option<Win>;

    /// What to do next, when so many games have been given up before this one.
    fn status(&self, game: &Game, restarts: u32) -> Status;

    /// Adds what it has covered so far.
    fn report(&self, coverage: &mut Coverage);
}

pub enum Status {
    Playing,
    /// It wants a new game, which frees the memory of this one and has another scale.
    Restart,
    /// It has nothing left to do, or no memory to do it in.
    Finished,
}

/// So many restarts in a row each have four times the scale. The next has the first scale again.
pub const GROWING_RESTARTS: u32 = 4;

/// What a search covered without finding a difference.
#[derive(Clone, Debug, Default)]
pub struct Coverage {
    /// What was covered exhaustively, by number of threads.
    pub exhausted: Vec<Exhausted>,
    /// Whether the clients' integers or data were a sample of the possible ones.
    pub is_sample: bool,
    /// How many runs in the exhaustive part were too long or too wide to follow or to write.
    pub cuts: u64,
    /// Whether those hid every reply of an implementation.
    pub is_starved: bool,
    /// The pairs of states visited.
    pub pairs: u64,
    /// The random walks taken.
    pub walks: u64,
}

/// Every client within these bounds was tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted {
    /// Its threads.
    pub threads: usize,
    /// Its calls, accesses and returns from callbacks; none if more of them reach nothing new.
    pub moves: Option<usize>,
}

impl Coverage {
    /// Whether every client was covered, if the terms have no threads.
    pub fn is_everything(&self) -> bool {
        let is_closed = matches!(self.exhausted[..], [Exhausted { moves: None, .. }]);
        is_closed && !self.is_sample && self.cuts == 0
    }
}
