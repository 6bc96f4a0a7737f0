//! With parties: what the right does when the left has touched shared state.

use std::hash::BuildHasher;

use ficus_kernel::{
    Access, Fact, Goal, Head, LEFT, Position, RIGHT, Rule, Substitution, Thread, Tree, TypeHead,
};
use ficus_syntax::deep;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::calls::MOST_CALLS;
use super::path::Errand;
use super::points::{point, state, types};
use super::right::is_visible;
use super::{Next, Path, Phase, Touch, is_at_move};
use crate::attempt::Attempt;
use crate::blame::Step;
use crate::failure::Failure;
use crate::plan::{Answer, Point, Timing};

/// The most steps of a read in hindsight.
const LONGEST_PEEK: u32 = 400;

impl Attempt<'_> {
    /// Chooses the answer to the left's access, now that its next step is known.
    pub(super) fn plan_answer(&mut self, position: &Position, path: &mut Path, touch: Touch) {
        let open = position.islands.iter().find(|island| island.is_open);
        let none = Substitution::new();
        let arguments = open.map_or(&none, |island| &island.invariant.arguments);
        let here = point(&position.sides[LEFT].threads, arguments);
        let site =
            FxBuildHasher.hash_one((touch.from, point(&position.sides[LEFT].threads, &none)));
        let (is_moving, threads) = (is_at_move(position, LEFT, 0), &position.sides[LEFT].threads);
        let held = &position.reach(threads.iter().flat_map(Thread::trees)) & &state(position);
        let is_last =
            is_moving || held.is_subset(&types(position)) && threads[0].top() != Some(Head::Halted);
        let is_releasing = matches!(
            threads[0].stack.last().and_then(Tree::open),
            Some((Head::Access(Access::Store), [_, new])) if matches!(new.head(), Some(Head::Bool(_)))
        );
        let is_repeated = matches!(
            (threads[0].stack.last().and_then(Tree::open), path.load),
            (Some((Head::Access(Access::Load), [Tree::Atom(next)])), Some(load)) if *next == load.cell
        );
        let usual = Timing::ALL.map(|timing| match timing {
            _ if is_last => Answer::Finish,
            Timing::Early if touch.is_write && touch.flag.is_none() || is_releasing => {
                Answer::Finish
            }
            Timing::Release if touch.is_write && touch.flag == Some(true) => Answer::Finish,
            Timing::Mirror if is_repeated => Answer::WAIT,
            Timing::Mirror => Answer::Mirror,
            Timing::Lockstep => Answer::Accesses(1),
            _ => Answer::WAIT,
        });
        let answer = self
            .plan
            .answers
            .get(&site)
            .copied()
            .unwrap_or(usual[self.plan.timing as usize]);
        let is_pending = |party: &ficus_kernel::Party| match &party.sides[RIGHT].threads[..] {
            [thread] => party.crowd.is_none() && matches!(thread.top(), Some(Head::Closure(_))),
            _ => false,
        };
        let pending = position.parties.iter().positions(is_pending).collect_vec();
        let step = Step {
            answer,
            usual,
            is_write: touch.is_write,
            is_last: is_moving,
            can_help: !pending.is_empty(),
        };
        let from = self.census.running.map(|(point, _)| point);
        self.history.pass(site, step, [from, Some(here)]);
        path.site = Some(site);

        let finish = Errand::Run(usize::MAX);
        let help = |party| [Errand::Help(party), finish, Errand::Help(party)];
        let help = pending.into_iter().flat_map(help);
        path.errands = match answer {
            Answer::WAIT => Vec::new(),
            Answer::Accesses(accesses) => vec![Errand::Run(accesses)],
            Answer::Mirror => vec![Errand::Mirror(touch.access)],
            Answer::Finish => vec![finish],
            Answer::Peek => vec![Errand::Peek],
            Answer::Help { is_first: true } => help.chain([finish]).collect(),
            Answer::Help { is_first: false } => [finish].into_iter().chain(help).collect(),
        };
        path.errands.extend(is_moving.then_some(Errand::Compare));
        path.errands.reverse();
        path.phase = Phase::Settle;
    }

    pub(super) fn run_errand(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        errand: Errand,
    ) -> Result<Next, Failure> {
        match errand {
            Errand::Run(accesses) => path.phase = Phase::Burst(accesses),
            Errand::Help(party) => {
                (path.answering, path.calls) = (0, 0);
                path.choices.clear();
                self.apply(goal, Rule::Help(party))?;
            }
            Errand::Mirror(access) => return self.mirror(goal, path, access),
            Errand::Peek => return self.peek(goal, path),
            Errand::Compare => {
                let mut coins = Vec::new();
                if !self.may_match(goal.position(), path.answering, 0, &mut coins) {
                    let reason = "the two sides were not shown to give the context the same value";
                    return Err(self.mismatch(goal, path, reason));
                }
                for rule in coins {
                    self.apply(goal, rule)?;
                }
            }
        }
        Ok(Next::Continue)
    }

    /// Takes one step toward the access. Several loads may answer one.
    fn mirror(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        access: Access,
    ) -> Result<Next, Failure> {
        let position = goal.position();
        let [thread] = &position.sides[RIGHT].threads[..] else {
            return Ok(Next::Continue);
        };
        let is_pure_call =
            self.recursive(position, RIGHT, 0).is_some() && !self.has_effects(position, RIGHT, 0);
        path.calls += usize::from(self.recursive(position, RIGHT, 0).is_some());
        let goes_on = match thread.stack.last().and_then(Tree::open) {
            Some((Head::Closure(_), _)) if !is_pure_call && path.calls < MOST_CALLS => true,
            Some((Head::Access(own), [Tree::Atom(cell), ..]))
                if own == access && path.twins.contains(cell) =>
            {
                path.has_written |= access != Access::Load;
                access == Access::Load
            }
            Some((Head::Access(_) | Head::Fork, _)) if !is_visible(position, 0) => true,
            _ => return Ok(Next::Continue),
        };
        self.note_write(goal.position(), RIGHT, 0)?;
        let stepped = self.try_step(goal, path, RIGHT, 0);
        path.errands
            .extend((goes_on || stepped.is_err()).then_some(Errand::Mirror(access)));
        stepped.map_or_else(
            |obstacle| self.overcome(goal, path, obstacle),
            |()| Ok(Next::Continue),
        )
    }

    /// Runs a copy of the right up to its move. The cases that it needs are split in the goal itself.
    fn peek(&mut self, goal: &mut Goal, path: &mut Path) -> Result<Next, Failure> {
        let thread = 0;
        match &goal.position().sides[RIGHT].threads[..] {
            [own] if own.top() == Some(Head::Earlier) => {
                self.apply(
                    goal,
                    Rule::Commit {
                        thread,
                        has_read: false,
                    },
                )?;
            }
            [_] => {}
            _ => return Ok(Next::Continue),
        }
        let (mark, mut trial, mut steps) = (self.mark(), goal.clone(), 0);
        let run = Rule::Run {
            side: RIGHT,
            thread,
            steps: 1,
        };
        let mut ran = Ok(());
        while ran.is_ok() && steps < LONGEST_PEEK && !is_at_move(trial.position(), RIGHT, thread) {
            ran = self.apply(&mut trial, run.clone()).map(drop);
            steps += 1;
        }
        self.rewind(&mark);
        self.spend(2 * u64::from(steps))?;
        match ran {
            Err(ficus_kernel::Obstacle::Refused(_)) => {}
            Err(obstacle) => {
                path.errands.push(Errand::Peek);
                return self.overcome(goal, path, obstacle);
            }
            Ok(()) if steps < LONGEST_PEEK => {
                let mut peeked = goal.clone();
                if self
                    .apply(&mut peeked, Rule::Peek { thread, steps })
                    .is_ok()
                {
                    *goal = peeked;
                }
            }
            Ok(()) => {}
        }
        Ok(Next::Continue)
    }

    /// A thread that may have read has done so if that gives what the left is about to give.
    pub(super) fn commit(&mut self, goal: &mut Goal, thread: usize) -> Result<Next, Failure> {
        let position = goal.position();
        let has_read =
            is_at_move(position, LEFT, 0) && self.may_match(position, thread, 1, &mut Vec::new());
        self.apply(goal, Rule::Commit { thread, has_read })?;
        Ok(Next::Continue)
    }

    /// False if the left's move surely differs from that of a thread of the right, under so many frames.
    fn may_match(
        &mut self,
        position: &Position,
        thread: usize,
        above: usize,
        coins: &mut Vec<Rule>,
    ) -> bool {
        let left = &position.sides[LEFT].threads[0];
        let Some(right) = position.sides[RIGHT].threads.get(thread) else {
            return true;
        };
        let frame = right.stack.iter().rev().nth(above);
        let ty = match frame.filter(|&frame| Some(frame) == left.stack.last()) {
            Some(Tree::Unknown(_, ty)) => {
                ty.open().filter(|it| it.0 == Head::Type(TypeHead::Arrow))
            }
            Some(frame) => frame.open(),
            None => return position.sides[RIGHT].threads.len() > 1,
        };
        (ty.and_then(|(_, types)| types.first()))
            .is_none_or(|ty| self.may_equal(position, [ty, &left.value, &right.value], coins))
    }

    fn may_equal(
        &mut self,
        position: &Position,
        [ty, left, right]: [&Tree; 3],
        coins: &mut Vec<Rule>,
    ) -> bool {
        let Some((Head::Type(form), types)) = ty.open() else {
            return true;
        };
        if let (TypeHead::Int, Tree::Int(a), Tree::Int(b)) = (form, left, right) {
            return self.solver.entails(&position.facts, &Fact::equal(a, b));
        }
        let Some(((head, parts), (other, others))) = left.open().zip(right.open()) else {
            return true;
        };
        let types = match (form, head, others) {
            (TypeHead::Bool, Head::Bool(choice), &[Tree::Atom(coin)]) => {
                coins.push(Rule::Decide { coin, choice });
                return true;
            }
            (TypeHead::Bool | TypeHead::Product, ..) | (TypeHead::Sum, Head::Inl, _) => types,
            (TypeHead::Sum, ..) => &types[1..],
            _ => return true,
        };
        let mut parts = types.iter().zip(parts).zip(others);
        head == other
            && deep(|| parts.all(|((ty, a), b)| self.may_equal(position, [ty, a, b], coins)))
    }
}

impl Touch {
    /// What the step that has just been taken did, given where it began, the access and the cell's content before it.
    pub(super) fn of(from: Point, access: Access, old: Option<&Tree>, result: &Tree) -> Touch {
        let has_failed =
            matches!(result.open(), Some((_, [_, done])) if done.head() == Some(Head::Bool(false)));
        Touch {
            from,
            access,
            is_write: access != Access::Load && !(access == Access::Cas && has_failed),
            flag: match old.and_then(Tree::head) {
                Some(Head::Bool(flag)) => Some(flag),
                _ => None,
            },
        }
    }
}
