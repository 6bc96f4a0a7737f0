//! The choices that one attempt keeps to, and the order in which they are tried.

use crate::failure::{Cause, Failure};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Strategy {
    pub recursion: Recursion,
    /// How many constants of a variable are kept apart before they are generalised.
    pub constants: usize,
    /// Whether exits may speak of products of two variables.
    pub has_products: bool,
    /// Whether calls on different branches get different lemmas, each of which can have its own rank.
    pub splits_lemmas: bool,
    /// For each side, how many recursive calls it runs before it is coupled with the other: at the first call,
    /// and inside a lemma.
    pub peeled: [usize; 2],
    pub unrolled: [usize; 2],
    /// Whether lists are generalised to unknowns.
    pub folds_lists: bool,
    /// Without threads: whether the right may give up at a move that it cannot match.
    pub may_abandon: bool,
    /// With threads: whether the right answers each access of the left to shared state with one of its own.
    /// Otherwise it waits for the last before the left's next move, and then does all its work.
    pub is_lockstep: bool,
    /// With threads: whether calls are parked in the state that they share, as a [`crate::plan::Plan`] says.
    pub has_parties: bool,
    /// Whether the right's `pick` is decided only when its result is needed.
    pub delays_picks: bool,
}

/// What to do at a call of a recursive function.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Recursion {
    /// Run it.
    Unroll,
    /// Give each side's calls lemmas of their own. A loop that meets the context gets a node.
    Separate,
    /// Pair each call of the left with the right's next one.
    Couple,
}

impl Strategy {
    const UNROLL: Strategy = Strategy {
        recursion: Recursion::Unroll,
        constants: 3,
        has_products: false,
        splits_lemmas: false,
        peeled: [0; 2],
        unrolled: [0; 2],
        folds_lists: false,
        may_abandon: false,
        is_lockstep: false,
        has_parties: false,
        delays_picks: false,
    };

    /// For terms whose calls share state, under threads.
    pub const PARTIES: Strategy = Strategy {
        recursion: Recursion::Couple,
        constants: 0,
        has_parties: true,
        delays_picks: true,
        ..Strategy::UNROLL
    };

    /// The strategies to begin with.
    pub fn first(has_recursion: bool) -> Vec<Strategy> {
        let unroll = Strategy::UNROLL;
        let separate = Strategy {
            recursion: Recursion::Separate,
            ..unroll
        };
        let general = Strategy {
            constants: 0,
            folds_lists: true,
            ..separate
        };
        let couple = Strategy {
            recursion: Recursion::Couple,
            ..general
        };
        let products = Strategy {
            has_products: true,
            ..general
        };
        let accumulate = Strategy {
            has_products: true,
            ..couple
        };
        match has_recursion {
            true => vec![unroll, general, couple, products, accumulate, separate],
            false => vec![unroll, general, products],
        }
    }

    /// The other ways to pair two loops, if the plain one has failed: two turns with one, or one turn ahead.
    pub fn realigned(self, failure: &Failure) -> impl Iterator<Item = Strategy> {
        let is_plain = self.recursion == Recursion::Couple
            && !(self.has_products || self.splits_lemmas || self.may_abandon || self.is_lockstep)
            && [self.peeled, self.unrolled] == [[0; 2]; 2];
        let is_due = is_plain && matches!(failure.cause, Cause::Mismatch | Cause::NoRank);
        let sides = [[1, 0], [0, 1]].into_iter().filter(move |_| is_due);
        sides.flat_map(move |side| {
            [
                Strategy {
                    unrolled: side,
                    ..self
                },
                Strategy {
                    peeled: side,
                    ..self
                },
            ]
        })
    }

    /// What to try because this one failed in this way.
    pub fn sequel(
        self,
        failure: &Failure,
        has_threads: bool,
        has_shared_state: bool,
    ) -> Option<Strategy> {
        match (failure.cause, has_threads) {
            (Cause::Mismatch, false) if !self.may_abandon => Some(Strategy {
                may_abandon: true,
                ..self
            }),
            (Cause::Mismatch, true) if has_shared_state && !self.is_lockstep => Some(Strategy {
                is_lockstep: true,
                ..self
            }),
            (Cause::NoRank, _) if !self.splits_lemmas => Some(Strategy {
                splits_lemmas: true,
                ..self
            }),
            _ => None,
        }
    }
}
