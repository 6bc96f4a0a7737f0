//! What one path through a proof remembers, besides its goal.

use ficus_kernel::{Access, Code, Cut, Fact, Id, LEFT, Obligation, Position};

use crate::census::{Trail, Trails};
use crate::plan::{Point, Site};
use crate::strategy::Strategy;

/// What a path does next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Phase {
    /// The left runs, up to a move or to the end of its turn.
    Left,
    /// The left is at a recursive call, and the right runs to one of its own.
    Align,
    /// The right runs, up to the move or the exit that the left is at.
    Match,
    /// With threads: the left's turn is over, and its pure steps are taken.
    Look(Seen),
    /// With threads: the right makes so many more accesses that others could see.
    Burst(usize),
    /// The context gets control, or with threads the next turn begins.
    Settle,
}

/// What the left did at the end of a turn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Seen {
    /// Nothing that the right must answer.
    Nothing,
    PublicCell,
    SharedCell(Touch),
}

/// What an access to a shared cell did.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Touch {
    /// Where the call was, whichever cells it held.
    pub from: Point,
    pub access: Access,
    pub is_write: bool,
    /// What the cell held, if that was a boolean.
    pub flag: Option<bool>,
}

#[derive(Clone)]
pub(super) struct Path {
    pub phase: Phase,
    /// The facts that it has split on, with the variables that the goal has since replaced.
    pub splits: Vec<Fact>,
    /// How many times it has had more than one case, and a hash of the branches that the terms took there.
    pub cases: usize,
    pub branches: u64,
    /// For each side, how many more steps it takes with no thought of lemmas or nodes.
    pub unrolling: [usize; 2],
    /// For each side, how many more recursive calls it runs before it is coupled.
    pub skipped: [usize; 2],
    /// Whether the next turn begins with no node, because the goal is one.
    pub is_at_node: bool,
    /// The thread of the right that ran last, and whether it has been chosen for its next step.
    pub answering: usize,
    pub is_chosen: bool,
    /// Hashes of the positions at which the right has chosen since the left last ran.
    pub choices: Vec<u64>,
    pub may_abandon: bool,
    /// The last function that the left ran.
    pub place: Option<Code>,
    /// With parties: what the right has still to do in this turn, the next last.
    pub errands: Vec<Errand>,
    /// The cells of the right that held what the left's did, before its access.
    pub twins: Vec<Id>,
    pub load: Option<Load>,
    /// The way that its own call has come, and the same for the single parties of the open island.
    pub trail: Trail,
    pub trails: Trails,
    /// The site of the turn's access, whether either side has written, and how many recursive calls they made.
    pub site: Option<Site>,
    pub has_written: bool,
    pub calls: usize,
    /// Whether the crowd that it has just joined is counted.
    pub is_counted: bool,
    /// Whether it has just split into cases, which may make two frozen cells one.
    pub has_split: bool,
    /// Whether the right has been run to its end, after the left's.
    pub has_drained: bool,
}

/// A load of a shared cell, and how many integers the thread held before it.
#[derive(Clone, Copy)]
pub(super) struct Load {
    pub cell: Id,
    pub integers: usize,
}

/// A part of the right's answer to a turn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Errand {
    /// So many accesses, as in [`Phase::Burst`].
    Run(usize),
    /// This access, if it comes next and is on a twin of the left's cell.
    Mirror(Access),
    Peek,
    /// Borrows a party's threads, or gives them back.
    Help(usize),
    /// Looks at the values that the next move will give, while other choices can still be tried.
    Compare,
}

impl Path {
    pub fn new(obligation: Obligation, position: &Position, strategy: &Strategy) -> Path {
        let is_at_cut = matches!(obligation, Obligation::Cut(_));
        let is_lemma = matches!(obligation, Obligation::Cut(Cut::Lemma(_)));
        Path {
            phase: match (position.sides[LEFT].threads.is_empty(), position.status) {
                (_, status) if status.is_turn_over && !is_at_cut => Phase::Look(Seen::Nothing),
                (_, status) if status.is_turn_over => Phase::Settle,
                (true, status) if status.is_silent => Phase::Match,
                (true, _) => Phase::Settle,
                (false, _) => Phase::Left,
            },
            splits: Vec::new(),
            cases: 0,
            branches: 0,
            unrolling: [is_at_cut && !position.status.is_turn_over, is_lemma].map(usize::from),
            skipped: match (
                is_lemma,
                position.sides.iter().all(|side| !side.threads.is_empty()),
            ) {
                (true, true) => strategy.unrolled,
                (false, _) if !is_at_cut => strategy.peeled,
                _ => [0; 2],
            },
            is_at_node: is_at_cut && position.status.is_turn_over,
            answering: 0,
            is_chosen: false,
            choices: Vec::new(),
            may_abandon: strategy.may_abandon,
            place: None,
            errands: Vec::new(),
            twins: Vec::new(),
            load: None,
            trail: Trail::new(),
            trails: Trails::new(),
            site: None,
            has_written: false,
            calls: 0,
            is_counted: true,
            has_split: false,
            has_drained: false,
        }
    }
}
