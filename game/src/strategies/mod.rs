//! The ways to choose moves. To add one, write a file here with a function `strategies`, which
//! gives a [`Strategy`] for each worker that it wants, and name the file at the end of `register!`.

use std::collections::BTreeMap;

use ficus_syntax::Span;

use crate::fuzz::Approach;
use crate::rules::{Game, Node, Sampled};
use crate::search::minimize;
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
    mod coverage_guided;
}

/// A way to choose the client's moves.
pub trait Strategy: Send {
    /// Begins in a new game. The nodes of an earlier one mean nothing in it.
    fn start(&mut self, game: &mut Game);

    /// Plays until the client wins, or the game's work is about `until`.
    fn advance(&mut self, game: &mut Game, until: u64) -> Option<Node>;

    /// A win with no more moves than its last one.
    fn shorten(&mut self, game: &mut Game, won: Node) -> Node {
        minimize(game, won)
    }

    /// The percentage of the usual work that it gets at first, and then once most shallow
    /// differences would have been found.
    fn shares(&self) -> [u64; 2] {
        [100, 100]
    }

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
    pub sampled: Sampled,
    /// How many runs in the exhaustive part were too long or too wide to follow or to write.
    pub cuts: u64,
    /// Whether those hid every reply of an implementation.
    pub is_starved: bool,
    /// The pairs of states visited.
    pub pairs: u64,
    /// The random walks taken.
    pub walks: u64,
    /// What was seen of the terms' comparisons, by their places.
    pub approaches: Approaches,
}

/// What was seen of some comparisons, by their places.
#[derive(Clone, Debug, Default, derive_more::Deref)]
pub struct Approaches(BTreeMap<Span, Approach>);

impl Approaches {
    fn add(&mut self, all: impl IntoIterator<Item = (Span, Approach)>) {
        for (place, seen) in all {
            self.0.entry(place).or_insert(seen).merge(seen);
        }
    }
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
        is_closed && !self.sampled.any() && self.cuts == 0
    }
}
