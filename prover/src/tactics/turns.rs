//! With threads: what happens between two turns of the left.

use ficus_kernel::{Goal, Head, LEFT, Obstacle, Position, RIGHT, Rule, Thread};
use itertools::Itertools;

use super::sharing::{self, groups};
use super::{Next, Path, Phase, Seen, is_at_move};
use crate::attempt::Attempt;
use crate::failure::{Cause, Failure};
use crate::patterns::Wanted;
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
        let is_pure = |&thread: &usize| {
            matches!(threads[thread].top(), Some(Head::Closure(_)))
                && self.recursive(position, LEFT, thread).is_none()
        };
        if let Some(thread) = (0..threads.len()).find(is_pure) {
            return self.step(goal, path, LEFT, thread);
        }
        let burst = match seen {
            Seen::Nothing => 0,
            Seen::SharedCell if is_at_move(position, LEFT, 0) => usize::MAX,
            Seen::SharedCell => usize::from(self.task.strategy.is_lockstep),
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
        let position = goal.position();
        let atoms_of =
            |island: usize| position.reach(position.islands[island].invariant.arguments.values());
        let mut owned = vec![Vec::new(); position.islands.len()];
        for group in groups(position) {
            let owners =
                (0..owned.len()).filter(|&island| !atoms_of(island).is_disjoint(&group.atoms));
            match owners.collect_vec()[..] {
                [] => return self.share(goal, path, group.handles),
                [island] if position.islands[island].is_open => owned[island].extend(group.handles),
                [island] => {
                    self.draft
                        .summaries
                        .push(position.islands[island].invariant.summary);
                    return self.by(goal, path, Rule::OpenIsland(island));
                }
                _ => {
                    return Err(Failure::new(
                        Cause::Refused,
                        "a function reaches the state of two objects",
                    ));
                }
            }
        }
        if let Some(island) = position.islands.iter().position(|island| island.is_open) {
            let handles = owned.swap_remove(island);
            let wanted = Wanted::Exit(&position.islands[island].invariant, 0);
            let (exit, cover) = self.pattern(wanted, &sharing::part(position, &handles))?;
            return self.by(
                goal,
                path,
                Rule::CloseIsland {
                    island,
                    exit,
                    handles,
                    cover,
                },
            );
        }
        let threads = position
            .sides
            .iter()
            .flat_map(|side| &side.threads)
            .flat_map(Thread::trees);
        let held = position.reach(
            threads.chain(
                position
                    .target
                    .iter()
                    .flat_map(|each| each.arguments.values()),
            ),
        );
        if let Some(island) = (0..owned.len()).find(|&island| atoms_of(island).is_disjoint(&held)) {
            return self.by(goal, path, Rule::ForgetIsland(island));
        }

        let threads = position.sides[LEFT].threads.len();
        let is_worth_a_node = threads > 1 && self.task.strategy.recursion != Recursion::Unroll;
        if threads == 0 {
            return self.by(goal, path, Rule::Done);
        } else if !std::mem::take(&mut path.is_at_node) && is_worth_a_node {
            return self.loop_head(goal);
        }
        path.phase = Phase::Left;
        self.by(goal, path, Rule::Schedule)
    }

    fn drop_finished_threads(&mut self, goal: &mut Goal, path: &mut Path) -> Result<(), Obstacle> {
        for thread in 1..goal.position().sides[RIGHT].threads.len() {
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
            match own(&trial).is_over() {
                true => *goal = trial,
                false => self.rewind(&mark),
            }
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
