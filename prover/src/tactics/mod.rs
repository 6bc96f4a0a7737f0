//! Chooses the rules that prove one goal.
//!
//! Each path through the proof is in a [`Phase`]. The cases of a rule must all be proved. Where the right
//! has a choice, each is tried in turn, and the draft is taken back after one that fails.

mod answers;
mod calls;
mod closing;
mod failures;
mod islands;
mod left;
mod parking;
mod path;
mod points;
mod right;
mod shapes;
mod sharing;
mod turns;

use std::hash::BuildHasher;

use ficus_kernel::{
    Code, Goal, Head, LEFT, Obligation, Obstacle, Position, Progress, RIGHT, Rule, Tree,
};
use ficus_syntax::{Span, deep};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::attempt::Attempt;
use crate::failure::{Cause, Failure};
use crate::patterns::{Place, Wanted};
use path::{Path, Phase, Seen, Touch};

/// How often one path may split into cases. An attempt with more work may go further.
const FEWEST_CASES: usize = 24;
/// A step on a large value costs a further unit of work for so many nodes.
const NODES_A_UNIT: u32 = 64;

type Proved = Result<(), Failure>;

/// What is left to do after a tactic.
enum Next {
    /// Go on with the goal.
    Continue,
    /// The goal is proved.
    Proved,
}

pub fn prove(attempt: &mut Attempt, obligation: Obligation, goal: Goal) -> Proved {
    let position = goal.position();
    let mut path = Path::new(obligation, position, &attempt.task.strategy);
    if attempt.task.strategy.has_parties {
        attempt.begin(obligation, position, &mut path);
    }
    match obligation {
        Obligation::Start(_) => attempt.exit(&mut goal.clone(), &path).map(drop),
        _ => attempt.follow(goal, path),
    }
}

impl Attempt<'_> {
    fn follow(&mut self, mut goal: Goal, mut path: Path) -> Proved {
        loop {
            let next = self.spend(1).and_then(|()| match path.phase {
                _ if std::mem::take(&mut path.has_split) => self.identify(&mut goal, &mut path),
                Phase::Left => self.run_left(&mut goal, &mut path),
                Phase::Align => self.align(&mut goal, &mut path),
                Phase::Match | Phase::Burst(_) => self.run_right(&mut goal, &mut path),
                Phase::Look(seen) => self.look_ahead(&mut goal, &mut path, seen),
                Phase::Settle => self.settle(&mut goal, &mut path),
            });
            match next {
                Ok(Next::Continue) => {}
                Ok(Next::Proved) => return Ok(()),
                Err(mut failure) => {
                    if failure.span == Span::NONE {
                        let functions = &self.task.program.functions;
                        failure.span = path
                            .place
                            .map_or(self.census.place(), |code| functions[code as usize].span);
                    }
                    return Err(failure);
                }
            }
        }
    }

    /// Applies a rule, and proves the cases that it leaves, if it leaves more than one.
    fn by(&mut self, goal: &mut Goal, path: &mut Path, rule: Rule) -> Result<Next, Failure> {
        let is_branch = matches!(rule, Rule::Split(_) | Rule::Open(_) | Rule::Pick);
        let adds_facts = !matches!(rule, Rule::Pick | Rule::Schedule);
        let split = match &rule {
            Rule::Split(fact) => Some([fact.clone(), fact.negation()]),
            _ => None,
        };
        let opened = match rule {
            Rule::OpenIsland(island) => goal
                .position()
                .islands
                .get(island)
                .map(|it| it.invariant.summary),
            _ => None,
        };
        let Progress::Cases(cases) = self.apply(goal, rule)? else {
            return Ok(Next::Continue);
        };
        let known = &goal.position().facts;
        let is_absurd = |case: &Goal| {
            let facts = &case.position().facts;
            adds_facts && facts != known && self.solver.refute(facts).is_some()
        };
        let absurd = cases.iter().map(is_absurd).collect_vec();
        if is_branch && absurd.iter().filter(|&&absurd| !absurd).count() > 1 {
            path.cases += 1;
            if path.cases > FEWEST_CASES + self.task.most_work.isqrt() as usize / 16 {
                return Err(Failure::new(
                    Cause::Budget,
                    "a path splits into too many cases",
                ));
            }
        }
        let last = cases.len().saturating_sub(1);
        for (number, (mut case, is_absurd)) in cases.into_iter().zip(absurd).enumerate() {
            if is_absurd {
                self.apply(&mut case, Rule::Absurd)?;
                continue;
            }
            let mut own = path.clone();
            own.splits
                .extend(split.as_ref().map(|facts| facts[number].clone()));
            own.has_split = is_branch && self.task.strategy.has_parties;
            own.trails.extend(
                opened
                    .into_iter()
                    .flat_map(|it| self.census.trails((it, number))),
            );
            if split.is_some() && matches!(path.phase, Phase::Look(_)) {
                own.trail
                    .insert(FxBuildHasher.hash_one((path.place, number)));
            }
            if is_branch {
                own.branches = FxBuildHasher.hash_one((own.branches, number));
            }
            if number == last {
                (*goal, *path) = (case, own);
                return Ok(Next::Continue);
            }
            deep(|| self.follow(case, own))?;
        }
        Ok(Next::Proved)
    }

    /// Applies the rule that an obstacle asks for.
    fn overcome(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        obstacle: Obstacle,
    ) -> Result<Next, Failure> {
        let position = goal.position();
        let rule = match obstacle {
            Obstacle::Test(fact) => Rule::Split(fact),
            Obstacle::Undecided(coin) => match position.content(coin).and_then(Tree::head) {
                Some(Head::Toss(Some(choice))) => Rule::Decide { coin, choice },
                Some(_) => {
                    let thread = path.answering;
                    let ways =
                        [false, true].map(|choice| (Some(Rule::Decide { coin, choice }), thread));
                    return self.choose(goal, path, ways);
                }
                None => return self.overcome(goal, path, Obstacle::Absent(coin)),
            },
            Obstacle::Unopened(id) => match position.symbols().get(&id) {
                Some(Tree::Unknown(_, ty)) => match **ty {
                    Tree::Atom(_) if position.status.is_silent => {
                        return Err(self.not_silent(position));
                    }
                    Tree::Atom(atom) if position.content(atom).is_none() => {
                        return self.overcome(goal, path, Obstacle::Absent(atom));
                    }
                    _ => Rule::Open(id),
                },
                _ => Rule::Open(id),
            },
            _ if position.status.is_silent => return Err(self.not_silent(position)),
            Obstacle::Absent(atom) => {
                let island = sharing::island_of(position, atom)
                    .filter(|&each| !position.islands[each].is_open);
                return self.open_island(goal, path, island.ok_or(obstacle)?);
            }
            Obstacle::Refused(_) => return Err(obstacle.into()),
        };
        self.by(goal, path, rule)
    }

    /// Takes one step, or applies the rule that must come first.
    fn step(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        side: usize,
        thread: usize,
    ) -> Result<Next, Failure> {
        self.note_write(goal.position(), side, thread)?;
        let caller = code(goal.position(), side, thread).filter(|_| path.unrolling[side] == 0);
        let depth = goal.position().sides[side].threads[thread].stack.len();
        match self.try_step(goal, path, side, thread) {
            Ok(()) => {
                let stack = &goal.position().sides[side].threads[thread].stack;
                if let Some(caller) = caller {
                    self.check_for_knot(caller, stack, depth - 1)?;
                }
                Ok(Next::Continue)
            }
            Err(obstacle) => self.overcome(goal, path, obstacle),
        }
    }

    fn try_step(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        side: usize,
        thread: usize,
    ) -> Result<(), Obstacle> {
        if side == LEFT {
            path.place = code(goal.position(), side, thread).or(path.place);
        }
        let touched = goal.position().public.len();
        let is_fork = goal.position().sides[side].threads[thread].top() == Some(Head::Fork);
        let value = &goal.position().sides[side].threads[thread].value;
        self.solver.work += u64::from(value.size() / NODES_A_UNIT);
        self.apply(
            goal,
            Rule::Run {
                side,
                thread,
                steps: 1,
            },
        )?;
        if is_fork && side == RIGHT {
            self.drop_idle_child(goal);
        }
        path.unrolling[side] = path.unrolling[side].saturating_sub(1);
        path.is_chosen &= side == LEFT || goal.position().public.len() > touched;
        Ok(())
    }

    /// Tries each way to go on, until one proves the goal.
    fn either(
        &mut self,
        goal: &Goal,
        ways: impl IntoIterator<Item = (Option<Rule>, Path)>,
    ) -> Result<Next, Failure> {
        let (mark, mut first_failure) = (self.mark(), None);
        for (rule, path) in ways {
            let mut goal = goal.clone();
            if let Some(rule) = rule {
                self.apply(&mut goal, rule)?;
            }
            match deep(|| self.follow(goal, path)) {
                Ok(()) => return Ok(Next::Proved),
                Err(failure) if failure.cause != Cause::Mismatch => return Err(failure),
                Err(failure) => _ = first_failure.get_or_insert(failure),
            }
            self.rewind(&mark);
        }
        Err(first_failure
            .unwrap_or_else(|| Failure::new(Cause::Mismatch, "the specification cannot go on")))
    }

    fn pattern(
        &mut self,
        wanted: Wanted,
        part: &Position,
    ) -> Result<(usize, ficus_kernel::Cover), Failure> {
        let (place, cover) =
            self.patterns
                .cover(wanted, part, &self.task.strategy, &mut self.solver)?;
        self.draft.places.push(place);
        let (Place::Node(number) | Place::Entry(number) | Place::Exit(_, number)) = place;
        Ok((number, cover))
    }

    fn exit(&mut self, goal: &mut Goal, path: &Path) -> Result<Next, Failure> {
        let mut part = goal.position().clone();
        let target = part
            .target
            .take()
            .ok_or(Obstacle::from("a goal with no target exits"))?;
        let is_lemma = self.patterns.tables.summaries[&target.summary].is_lemma();
        let branches = if is_lemma { path.branches } else { 0 };
        let (exit, cover) = self.pattern(Wanted::Exit(&target, branches), &part)?;
        self.apply(goal, Rule::Exit { exit, cover })?;
        Ok(Next::Proved)
    }

    fn node(&mut self, goal: &mut Goal) -> Result<Next, Failure> {
        let (node, cover) = self.pattern(Wanted::Node, goal.position())?;
        self.apply(goal, Rule::Node { node, cover })?;
        Ok(Next::Proved)
    }
}

/// The function that a thread runs next.
fn code(position: &Position, side: usize, thread: usize) -> Option<Code> {
    match position.sides[side].threads.get(thread)?.top()? {
        Head::Closure(code) => Some(code),
        _ => None,
    }
}

/// Whether a thread is about to return or to call back. Its top frame may still need to be opened.
fn is_at_move(position: &Position, side: usize, thread: usize) -> bool {
    let top = position.sides[side]
        .threads
        .get(thread)
        .and_then(|thread| thread.stack.last());
    match top {
        Some(Tree::Unknown(_, ty)) => !matches!(**ty, Tree::Atom(_)),
        _ => top.and_then(Tree::head) == Some(Head::Return),
    }
}
