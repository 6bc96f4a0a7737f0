//! With threads: what happens between two turns of the left.

use ficus_kernel::{Access, Goal, Head, LEFT, Obstacle, Position, RIGHT, Rule, Tree};
use itertools::Itertools;

use super::{Next, Path, Phase, Seen, is_at_move};
use crate::attempt::Attempt;
use crate::chain::is_related;
use crate::failure::Failure;
use crate::strategy::Recursion;

/// The bursts to try after the left has touched a public cell, as numbers of such accesses. The last
/// goes on to the right's next move.
const BURSTS: [usize; 6] = [1, 0, 2, 3, 4, usize::MAX];
/// The most pure steps in which a child of the right is seen to finish.
const SHORT_CHILD: usize = 8;

impl Attempt<'_> {
    /// Takes the left's pure steps, to see what it does next, and then chooses the right's answer.
    pub(super) fn look_ahead(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        seen: Seen,
    ) -> Result<Next, Failure> {
        let position = goal.position();
        let threads = &position.sides[LEFT].threads;
        let has_parties = self.task.strategy.has_parties;
        if let Some((Head::Access(Access::Load), [cell @ Tree::Unknown(id, _)])) = threads
            .first()
            .and_then(|thread| thread.stack.last()?.open())
            && is_related(cell)
        {
            return self.overcome(goal, path, Obstacle::Unopened(*id));
        }
        let is_pure = |&thread: &usize| match threads[thread].stack.last().and_then(Tree::open) {
            Some((Head::Closure(_), _)) => self.recursive(position, LEFT, thread).is_none(),
            Some((Head::Access(Access::Load), [cell])) if cell.head() == Some(Head::Frozen) => true,
            Some((Head::Fork, _)) => has_parties && seen != Seen::Nothing,
            Some((Head::Access(access), [cell, ..])) => {
                has_parties && thread == 0 && seen != Seen::Nothing && goal.is_private(access, cell)
            }
            _ => false,
        };
        if let Some(thread) = (0..threads.len()).find(is_pure) {
            return self.step(goal, path, LEFT, thread);
        }
        let burst = match seen {
            Seen::Nothing => 0,
            Seen::SharedCell(touch) if has_parties => {
                if let Some(load) = path.load {
                    self.note_validation(position, load)?;
                }
                self.plan_answer(position, path, touch);
                return Ok(Next::Continue);
            }
            Seen::SharedCell(_) if is_at_move(position, LEFT, 0) => usize::MAX,
            Seen::SharedCell(_) => usize::from(self.task.strategy.is_lockstep),
            Seen::PublicCell => {
                let ways = BURSTS.map(|accesses| {
                    (
                        None,
                        Path {
                            phase: Phase::Burst(accesses),
                            ..path.clone()
                        },
                    )
                });
                return self.either(goal, ways);
            }
        };
        path.phase = Phase::Burst(burst);
        Ok(Next::Continue)
    }

    /// Applies the next rule that the next turn needs, and at last begins it.
    pub(super) fn end_turn(&mut self, goal: &mut Goal, path: &mut Path) -> Result<Next, Failure> {
        self.drop_finished_threads(goal, path)?;
        // What the right's threads have still to do would be lost with the left's last one.
        let [left, right] = &goal.position().sides;
        let is_behind = left.threads.is_empty()
            && !right.threads.is_empty()
            && !goal.position().handles.is_empty();
        if self.task.strategy.has_parties
            && is_behind
            && !std::mem::replace(&mut path.has_drained, true)
        {
            (path.phase, path.answering) = (Phase::Burst(usize::MAX), 0);
            return Ok(Next::Continue);
        }
        if let Some(next) = self.settle_islands(goal, path)? {
            return Ok(next);
        }
        let position = goal.position();
        let threads = position.sides[LEFT].threads.len();
        let is_worth_a_node = threads > 1 && self.task.strategy.recursion != Recursion::Unroll;
        if threads == 0 {
            return self.by(goal, path, Rule::Done);
        } else if !std::mem::take(&mut path.is_at_node) && is_worth_a_node {
            return self.loop_head(goal);
        }
        (path.phase, path.calls, path.has_written) = (Phase::Left, 0, false);
        self.by(goal, path, Rule::Schedule)
    }

    /// Runs a child of the right to its end, if it does nothing on the way. Says whether it is over.
    fn finish_child(&mut self, goal: &mut Goal, thread: usize) -> bool {
        let own = |goal: &Goal| goal.position().sides[RIGHT].threads[thread].clone();
        let (mark, mut trial) = (self.mark(), goal.clone());
        let run = Rule::Run {
            side: RIGHT,
            thread,
            steps: 1,
        };
        let mut steps = 0..SHORT_CHILD;
        while matches!(own(&trial).top(), Some(Head::Closure(_)))
            && steps.next().is_some()
            && self.apply(&mut trial, run.clone()).is_ok()
        {}
        let is_over = own(&trial).is_over();
        match is_over {
            true => *goal = trial,
            false => self.rewind(&mark),
        }
        is_over
    }

    /// Drops the child that the right has just forked, if that was only a `yield`.
    pub(super) fn drop_idle_child(&mut self, goal: &mut Goal) {
        let child = goal.position().sides[RIGHT].threads.len() - 1;
        if self.finish_child(goal, child) {
            let threads = (0..child).collect();
            // A helper may not, and its party then keeps the child.
            _ = self.apply(
                goal,
                Rule::Arrange {
                    side: RIGHT,
                    threads,
                },
            );
        }
    }

    fn drop_finished_threads(&mut self, goal: &mut Goal, path: &mut Path) -> Result<(), Obstacle> {
        for thread in 1..goal.position().sides[RIGHT].threads.len() {
            self.finish_child(goal, thread);
        }
        for side in [LEFT, RIGHT] {
            if let Some(threads) = live_threads(goal.position(), side) {
                path.answering *= usize::from(side == LEFT);
                self.apply(goal, Rule::Arrange { side, threads })?;
            }
        }
        Ok(())
    }
}

/// None if all are to be kept. A goal with a target can end only by a thread of the left.
fn live_threads(position: &Position, side: usize) -> Option<Vec<usize>> {
    let threads = &position.sides[side].threads;
    let live = threads
        .iter()
        .positions(|thread| !thread.is_over())
        .collect_vec();
    let must_stay = side == LEFT && position.target.is_some() && live.is_empty();
    (live.len() < threads.len() && !must_stay).then_some(live)
}
