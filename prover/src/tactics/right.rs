//! Runs the right until it has answered the left, and searches through its choices on the way.

use std::hash::BuildHasher;

use ficus_kernel::{Access, Goal, Head, LEFT, Obstacle, Position, RIGHT, Rule, Thread, Tree};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::points::state;
use super::{Next, Path, Phase, Seen, is_at_move};
use crate::attempt::Attempt;
use crate::failure::{Cause, Failure};

/// The most choices of the right between two steps of the left.
const MOST_CHOICES: usize = 64;

impl Attempt<'_> {
    pub(super) fn run_right(&mut self, goal: &mut Goal, path: &mut Path) -> Result<Next, Failure> {
        let position = goal.position();
        let threads = &position.sides[RIGHT].threads;
        let takes_no_part =
            position.status.is_doomed || position.status.is_silent && threads.is_empty();
        if path.phase == Phase::Burst(0) {
            path.phase = Phase::Settle;
            return Ok(Next::Continue);
        } else if takes_no_part {
            return self.answer_left(goal, path);
        }

        if let Some(thread) = threads
            .iter()
            .position(|it| it.top() == Some(Head::Earlier))
        {
            return self.commit(goal, thread);
        }

        // Only what another thread could notice is worth a choice of thread.
        let runs_alone = |thread: &Thread| {
            matches!(
                thread.top(),
                Some(Head::Closure(_) | Head::Fork | Head::Access(Access::Alloc))
            )
        };
        let current = threads.get(path.answering);
        if threads.len() > 1 && !path.is_chosen && !current.is_some_and(runs_alone) {
            let order = (0..threads.len()).sorted_by_key(|&thread| thread != path.answering);
            let able = order
                .filter(|&thread| can_go(position, thread, path.phase))
                .collect_vec();
            if able.is_empty() && self.task.strategy.has_parties && path.phase != Phase::Match {
                path.phase = Phase::Settle;
                return Ok(Next::Continue);
            }
            let ways = able.into_iter().map(|answering| (None, answering));
            return self.choose(goal, path, ways);
        }
        let thread = if threads.len() == 1 {
            0
        } else {
            path.answering
        };
        path.answering = thread;
        if !can_go(position, thread, path.phase) {
            // With parties, a burst that can go no further has done all that was planned.
            let is_enough = self.task.strategy.has_parties
                || path.phase == Phase::Burst(usize::MAX) && is_at_move(position, RIGHT, thread);
            if is_enough && matches!(path.phase, Phase::Burst(_)) {
                path.phase = Phase::Settle;
                return Ok(Next::Continue);
            } else if position.status.is_silent && is_at_move(position, RIGHT, thread) {
                return Err(self.not_silent(position));
            }
            let has_halted = threads.get(thread).is_none_or(Thread::is_over);
            let reason = if has_halted {
                "the specification is stuck or loops"
            } else {
                "the specification makes another move"
            };
            return self.give_up(goal, path, reason);
        } else if is_waiting_for_left(position, thread) {
            return self.answer_left(goal, path);
        } else if threads[thread].top() == Some(Head::Pick) {
            self.has_picked = true;
            if self.task.strategy.delays_picks {
                path.is_chosen = false;
                return self.by(goal, path, Rule::Delay { thread });
            }
            let ways = [false, true].map(|choice| (Some(Rule::Choose { thread, choice }), thread));
            return self.choose(goal, path, ways);
        } else if let Some(next) = self.right_call(goal, path)? {
            return Ok(next);
        }

        let depth = |goal: &Goal| goal.position().sides[RIGHT].threads[thread].stack.len();
        let (is_visible, before) = (is_visible(goal.position(), thread), depth(goal));
        self.note_write(goal.position(), RIGHT, thread)?;
        let top = goal.position().sides[RIGHT].threads[thread].top();
        path.has_written |= is_visible && top != Some(Head::Access(Access::Load));
        if let Err(obstacle) = self.try_step(goal, path, RIGHT, thread) {
            return self.overcome(goal, path, obstacle);
        } else if let Phase::Burst(accesses @ ..usize::MAX) = &mut path.phase {
            *accesses -= usize::from(is_visible && depth(goal) < before);
        }
        Ok(Next::Continue)
    }

    /// Tries each rule with each thread. The right may give up only before the choice, or the first way would
    /// always seem to do.
    pub(super) fn choose(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        ways: impl IntoIterator<Item = (Option<Rule>, usize)>,
    ) -> Result<Next, Failure> {
        let here = FxBuildHasher.hash_one((
            &goal.position().sides[RIGHT],
            &goal.position().public,
            path.is_chosen,
        ));
        if path.choices.contains(&here) || path.choices.len() > MOST_CHOICES {
            return Err(Failure::new(
                Cause::Mismatch,
                "the specification goes round in circles",
            ));
        }
        path.choices.push(here);
        let ways = ways.into_iter().map(|(rule, answering)| {
            let is_chosen = rule.is_none();
            (
                rule,
                Path {
                    answering,
                    is_chosen,
                    may_abandon: false,
                    ..path.clone()
                },
            )
        });
        match self.either(goal, ways.collect_vec()) {
            Err(failure) if failure.cause == Cause::Mismatch && can_abandon(goal, path) => {
                self.by(goal, path, Rule::Abandon)
            }
            result => result,
        }
    }

    /// Both sides are at a move, or at the end of a lemma.
    fn answer_left(&mut self, goal: &mut Goal, path: &mut Path) -> Result<Next, Failure> {
        let position = goal.position();
        if !is_at_move(position, LEFT, 0) {
            if position.sides[RIGHT].threads.len() > 1 {
                let threads = vec![path.answering];
                self.apply(
                    goal,
                    Rule::Arrange {
                        side: RIGHT,
                        threads,
                    },
                )?;
            }
            return self.exit(goal, path);
        }
        let (mark, mut after) = (self.mark(), goal.clone());
        let mut moved = self.apply(
            &mut after,
            Rule::Move {
                thread: path.answering,
            },
        );
        // The right can give up only before the move, so the public cells are compared here too.
        if moved.is_ok() && !self.task.claim.has_threads && !after.position().public.is_empty() {
            moved = self
                .apply(&mut after, Rule::Flush)
                .inspect_err(|_| self.rewind(&mark));
        }
        match moved {
            Ok(_) => {
                *goal = after;
                path.is_chosen = false;
                path.phase = if self.task.claim.has_threads {
                    Phase::Look(Seen::Nothing)
                } else {
                    Phase::Settle
                };
                Ok(Next::Continue)
            }
            Err(obstacle) => self.unmatched(goal, path, obstacle),
        }
    }

    /// Values that the context gets did not match, for this reason.
    pub(super) fn unmatched(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        obstacle: Obstacle,
    ) -> Result<Next, Failure> {
        match obstacle {
            Obstacle::Refused(reason) if reason.contains("does not follow") => self.give_up(
                goal,
                path,
                "the two sides were not shown to give the context the same integer",
            ),
            Obstacle::Refused(reason) => self.give_up(goal, path, reason),
            obstacle => self.overcome(goal, path, obstacle),
        }
    }

    fn give_up(&mut self, goal: &mut Goal, path: &mut Path, reason: &str) -> Result<Next, Failure> {
        match can_abandon(goal, path) {
            true => self.by(goal, path, Rule::Abandon),
            false => Err(self.mismatch(goal, path, reason)),
        }
    }
}

fn can_abandon(goal: &Goal, path: &Path) -> bool {
    let status = goal.position().status;
    path.may_abandon && !status.is_doomed && !status.is_silent
}

/// Whether a thread of the right is at the same frame as the left's, where that is a move or an exit.
fn is_waiting_for_left(position: &Position, thread: usize) -> bool {
    let top = position.sides[RIGHT].threads[thread].stack.last();
    let left = position.sides[LEFT]
        .threads
        .first()
        .and_then(|thread| thread.stack.last());
    let is_exit = |frame: Option<&Tree>| frame.and_then(Tree::head) == Some(Head::Exit);
    is_at_move(position, RIGHT, thread) && top == left
        || is_exit(top) && (left.is_none() || is_exit(left))
}

fn can_go(position: &Position, thread: usize, phase: Phase) -> bool {
    let Some(own) = position.sides[RIGHT].threads.get(thread) else {
        return false;
    };
    match is_at_move(position, RIGHT, thread) || own.top() == Some(Head::Exit) {
        true => phase == Phase::Match && is_waiting_for_left(position, thread),
        false => !own.is_over() && own.top() != Some(Head::Waiting),
    }
}

/// Whether the thread's next step is an access to a public cell or to an island.
pub(super) fn is_visible(position: &Position, thread: usize) -> bool {
    let top = position.sides[RIGHT].threads[thread].stack.last();
    let Some((Head::Access(access), [cell, ..])) = top.and_then(Tree::open) else {
        return false;
    };
    access != Access::Alloc
        && cell.head() != Some(Head::Frozen)
        && !matches!(cell, Tree::Atom(atom) if !state(position).contains(atom))
}
