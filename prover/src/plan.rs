//! What an attempt with parties keeps to: when the right answers, and what earlier attempts have shown about
//! the calls and the shared state.

use std::collections::{BTreeMap, BTreeSet};

use ficus_kernel::Id;

use crate::chain::Chain;
use crate::failure::Failure;

/// A hash of where a call is in its code. See `tactics::points::point`.
pub type Point = u64;
/// A hash of an access to shared state, with the point that it leads to.
pub type Site = u64;
/// A cell that a summary is given: the summary, and the cell's id in its entry.
pub type Argument = (usize, Id);

#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub timing: Timing,
    pub detail: Detail,
    /// The sites at which the right departs from that.
    pub answers: BTreeMap<Site, Answer>,
    /// The points after a write at which several calls were seen at once.
    pub crowded: BTreeSet<Point>,
    /// How many of a point's integers have failed to tell its calls apart.
    pub failed_keys: BTreeMap<Point, usize>,
    /// The cells that have too many constants to be flags.
    pub numeric: BTreeSet<Argument>,
    /// The cells that a call compares with an integer of its own, as it does to validate a read.
    pub validated: BTreeSet<Argument>,
    /// The summaries in which no call is parked, because some call needs another's parties with their state.
    pub unparked: BTreeSet<usize>,
    /// For each side, whether a cell that was frozen when it was shared has then been written.
    pub is_mutable: [bool; 2],
    /// Whether a list in the shared state has been seen to grow.
    pub has_grown: bool,
    /// By the numbers of their relations.
    pub chains: Vec<Chain>,
    /// How many obligations the attempt that this one corrects had proved.
    pub progress: usize,
}

/// When the right answers, unless a site says otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Timing {
    /// At the left's last access before a move.
    #[default]
    Late,
    /// Also at each write of anything but a boolean, which is taken for a lock, and before one is released.
    Early,
    /// Also as the left sets a flag back, since that may let another call in before its own last access.
    Release,
    /// When its own next access looks like the left's.
    Mirror,
    /// An access for each access.
    Lockstep,
}

/// What the exits say, beyond what they always do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Detail {
    #[default]
    Plain,
    /// The calls at a crowded point are counted, and have keys if they can.
    Counts,
    /// Each of a cell's few constants has exits of its own.
    Flags,
}

/// What the right does in a turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Answer {
    /// So many accesses to shared state.
    Accesses(usize),
    /// The same access on a cell with the same content, if that comes next.
    Mirror,
    /// It goes on to its next move.
    Finish,
    /// It may have done so, if that only reads.
    Peek,
    /// It does so for the other parties too, before its own call or after.
    Help { is_first: bool },
}

impl Timing {
    /// The likeliest first.
    pub const ALL: [Timing; 5] = [
        Timing::Late,
        Timing::Early,
        Timing::Release,
        Timing::Mirror,
        Timing::Lockstep,
    ];
}

impl Plan {
    /// How many times less likely than the first it is to succeed, by a rough guess.
    pub fn doubt(&self) -> u64 {
        let of_detail = 1 + u64::from(self.detail == Detail::Flags);
        (1 + (self.timing as u64).div_ceil(3) + 3 * self.answers.len() as u64) * of_detail
    }

    /// Ends an attempt whose invariants can be made stronger. What it saw of crowds may have come of that.
    pub fn sharpened(&mut self) -> Failure {
        self.crowded.clear();
        self.failed_keys.clear();
        Failure::lesson()
    }
}

impl Answer {
    pub const WAIT: Answer = Answer::Accesses(0);
}
