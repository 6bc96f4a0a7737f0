//! The rules. Each turns a goal into the goals that are enough to prove it.

mod abandon;
mod access;
mod arrange;
mod callback;
mod coin;
mod done;
mod exit;
mod flush;
mod freeze;
mod help;
mod hindsight;
mod island;
mod lemma;
mod matching;
mod moves;
mod node;
mod object;
mod open;
mod park;
mod pick;
mod relation;
mod run;
mod schedule;
mod share;
mod split;

use serde::{Deserialize, Serialize};

use crate::{Cover, Fact, Goal, Id, Poly, Result, Scope, Substitution, Tree};

/// A rule, with the choices that it leaves to the prover.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[expect(missing_docs, reason = "each rule's file says what its choices mean")]
pub enum Rule {
    /// A thread takes some steps.
    Run {
        side: usize,
        thread: usize,
        steps: u32,
    },
    /// The left's `pick` gives either boolean.
    Pick,
    /// A `pick` of the right gives this boolean.
    Choose { thread: usize, choice: bool },
    /// A fact holds, or it does not.
    Split(Fact),
    /// The facts have no solution.
    Absurd,
    /// An unknown has one of the forms of its type.
    Open(Id),
    /// The left's running thread will never act again.
    Halted,
    /// Nothing of the left remains.
    Done,
    /// The left returns or calls back, and so does this thread of the right.
    Move { thread: usize },
    /// The public cells have the same contents on both sides.
    Flush,
    /// The right gives up.
    Abandon,
    /// Without threads, the context does what a summary allows, and answers the callback.
    Answer(Option<(usize, Cover)>),
    /// Some handles, and the cells that they need, are left to a summary.
    Share {
        summary: usize,
        handles: Vec<usize>,
        cover: Cover,
    },
    /// The goal has reached an exit of its target.
    Exit { exit: usize, cover: Cover },
    /// A call ends as a lemma says. For each side that takes part: a thread, and how many of its frames.
    Lemma {
        summary: usize,
        calls: [Option<(usize, usize)>; 2],
        cover: Cover,
    },
    /// A node covers the goal.
    Node { node: usize, cover: Cover },
    /// With threads, any thread of the left takes the next turn.
    Schedule,
    /// Only these threads of a side are kept, in this order.
    Arrange { side: usize, threads: Vec<usize> },
    /// The goal borrows the state of an island.
    OpenIsland(usize),
    /// It gives that back, as an exit describes it, with these handles.
    CloseIsland {
        island: usize,
        exit: usize,
        handles: Vec<usize>,
        cover: Cover,
    },
    /// It will not use an island again.
    ForgetIsland(usize),
    /// A handle takes an island with it.
    Attach { handle: usize, island: usize },
    /// The goal's threads become a party.
    Park,
    /// They become a crowd of one, with these cells.
    Join { cells: Vec<Id>, key: Option<Poly> },
    /// This crowd has no member.
    Vacate(usize),
    /// The goal borrows the right's threads of this party, or gives them back.
    Help(usize),
    /// A thread of the right may take some steps that leave no trace.
    Peek { thread: usize, steps: u32 },
    /// It has taken them, or it has not.
    Commit { thread: usize, has_read: bool },
    /// A `pick` of the right gives a coin.
    Delay { thread: usize },
    /// The coin has this side.
    Decide { coin: Id, choice: bool },
    /// A cell is never written again.
    Freeze { side: usize, cell: Id },
    /// Two frozen cells of the left are one.
    Identify([Tree; 2]),
    /// What these cells hold is an instance of a case of a relation.
    Fold {
        ty: Tree,
        case: usize,
        values: Substitution,
        cells: Vec<Id>,
    },
}

/// What a rule leaves to prove.
pub enum Progress {
    /// The goal, which it has changed.
    Same,
    /// These goals instead.
    Cases(Vec<Goal>),
}

impl Goal {
    /// Applies a rule. If that fails, the goal is of no more use, unless the rule was to run one step.
    pub fn apply(&mut self, rule: &Rule, scope: &mut Scope) -> Result<Progress> {
        self.reserve(0)?;
        self.check_helping(rule)?;
        let (same, closed) = (|()| Progress::Same, |()| Progress::Cases(Vec::new()));
        match rule {
            Rule::Run {
                side,
                thread,
                steps,
            } => (0..*steps)
                .try_for_each(|_| self.step(*side, *thread, scope))
                .map(same),
            Rule::Pick => self.pick().map(Progress::Cases),
            Rule::Choose { thread, choice } => self.choose(*thread, *choice).map(same),
            Rule::Split(fact) => self.split(fact).map(Progress::Cases),
            Rule::Absurd => scope.refute(self.position.facts.clone()).map(closed),
            Rule::Open(id) => self.open(*id, scope).map(Progress::Cases),
            Rule::Halted => self.halted().map(closed),
            Rule::Done => self.done().map(closed),
            Rule::Move { thread } => self.make_move(*thread, scope).map(same),
            Rule::Flush => self.flush(scope).map(same),
            Rule::Abandon => self.abandon(scope).map(same),
            Rule::Answer(summary) => self.answer(summary.as_ref(), scope).map(Progress::Cases),
            Rule::Share {
                summary,
                handles,
                cover,
            } => self.share(*summary, handles, cover, scope).map(same),
            Rule::Exit { exit, cover } => self.exit(*exit, cover, scope).map(closed),
            Rule::Lemma {
                summary,
                calls,
                cover,
            } => self
                .lemma(*summary, *calls, cover, scope)
                .map(Progress::Cases),
            Rule::Node { node, cover } => self.node(*node, cover, scope).map(closed),
            Rule::Schedule => self.schedule().map(Progress::Cases),
            Rule::Arrange { side, threads } => self.arrange(*side, threads).map(same),
            Rule::OpenIsland(island) => self.open_island(*island, scope).map(Progress::Cases),
            Rule::CloseIsland {
                island,
                exit,
                handles,
                cover,
            } => self
                .close_island(*island, *exit, handles, cover, scope)
                .map(same),
            Rule::ForgetIsland(island) => self.forget_island(*island).map(same),
            Rule::Attach { handle, island } => self.attach(*handle, *island).map(same),
            Rule::Park => self.park().map(same),
            Rule::Join { cells, key } => self.join(cells, key.as_ref(), scope).map(same),
            Rule::Vacate(party) => self.vacate(*party, scope).map(same),
            Rule::Help(party) => self.help(*party).map(same),
            Rule::Peek { thread, steps } => self.peek(*thread, *steps, scope).map(same),
            Rule::Commit { thread, has_read } => self.commit(*thread, *has_read).map(same),
            Rule::Delay { thread } => self.delay(*thread).map(same),
            Rule::Decide { coin, choice } => self.decide(*coin, *choice).map(same),
            Rule::Freeze { side, cell } => self.freeze(*side, *cell, scope).map(same),
            Rule::Identify(cells) => self.identify(cells, scope).map(Progress::Cases),
            Rule::Fold {
                ty,
                case,
                values,
                cells,
            } => self.fold((ty, *case), values, cells, scope).map(same),
        }
    }
}
