//! What to do at a call of a recursive function: run it, use a lemma, or go to a node.

use ficus_kernel::{Access, Code, Goal, Head, LEFT, Obstacle, Position, RIGHT, Rule, Thread, Tree};
use itertools::Itertools;

use super::{Next, Path, Phase, code, is_at_move, sharing};
use crate::attempt::Attempt;
use crate::failure::{Cause, Failure};
use crate::patterns::Wanted;
use crate::strategy::Recursion;

/// A call that takes no more steps than this, and needs no case, is just run.
const SHORT_CALL: usize = 200;
/// A stack that has one frame so often is taken to grow without end.
const MOST_REPEATS: usize = 3;
/// A function with no `rec` that has left more frames than this is taken to be recursive.
const KNOT_REPEATS: usize = 16;

/// With parties: the most calls of functions that touch cells, on both sides in one turn.
pub(super) const MOST_CALLS: usize = 32;

impl Path {
    /// Whether to run this recursive call, to bring the two sides into line.
    fn skip(&mut self, side: usize) -> bool {
        let skips = self.skipped[side] > 0;
        self.skipped[side] -= usize::from(skips);
        self.unrolling[side] += usize::from(skips);
        skips
    }
}

impl Attempt<'_> {
    /// None if the left should just take its next step.
    pub(super) fn left_call(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
    ) -> Result<Option<Next>, Failure> {
        let position = goal.position();
        let is_borrowing = position.islands.iter().any(|each| each.is_open);
        let is_parked = self.task.strategy.has_parties && is_borrowing;
        if is_parked && self.has_effects(position, LEFT, 0) {
            path.calls += 1;
            let reason = "a loop does not come to an access that another call could see";
            return (path.calls <= MOST_CALLS)
                .then_some(None)
                .ok_or_else(|| Failure::new(Cause::Unbounded, reason));
        }
        let Some(function) = self.long_call(goal, path, LEFT, 0) else {
            return Ok(None);
        };
        let position = goal.position();
        let is_alone = is_parked || position.sides[LEFT].threads.len() == 1 && !is_borrowing;
        let is_interactive = self.task.interactive.contains(&function);
        if is_interactive && position.status.is_silent {
            return Err(self.not_silent(position));
        }
        if path.skip(LEFT) {
            return Ok(None);
        }
        // A call that could not be parked goes on from turn to turn by nodes.
        let is_outside =
            self.task.strategy.has_parties && !is_parked && !position.islands.is_empty();
        let has_right = !position.sides[RIGHT].threads.is_empty();
        Ok(Some(
            if is_alone
                && has_right
                && self.task.strategy.recursion == Recursion::Couple
                && !is_outside
            {
                path.phase = Phase::Align;
                Next::Continue
            } else if is_alone
                && !is_interactive
                && !(is_outside && self.has_effects(position, LEFT, 0))
            {
                self.lemma(goal, path, [Some(0), None], true)?
            } else {
                self.loop_head(goal)?
            },
        ))
    }

    /// The same for the right.
    pub(super) fn right_call(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
    ) -> Result<Option<Next>, Failure> {
        let (position, thread) = (goal.position(), path.answering);
        let is_recursive = self.recursive(position, RIGHT, thread).is_some();
        if is_recursive && !position.status.is_silent {
            let own = &position.sides[RIGHT].threads[thread];
            let reached = position.reach(own.stack.last().into_iter().chain([&own.value]));
            let is_closed = |&atom: &_| {
                sharing::island_of(position, atom)
                    .is_some_and(|each| !position.islands[each].is_open)
            };
            if let Some(atom) = reached.into_iter().find(is_closed) {
                return self.overcome(goal, path, Obstacle::Absent(atom)).map(Some);
            }
        }
        let is_borrowing = position.islands.iter().any(|each| each.is_open);
        if self.task.strategy.has_parties && is_borrowing && is_recursive {
            if self.has_effects(position, RIGHT, thread) {
                path.calls += 1;
                let is_blocked = path.calls > MOST_CALLS;
                return match is_blocked {
                    true => Err(self.mismatch(goal, path, "the specification is blocked")),
                    false => Ok(None),
                };
            }
            // The left may come to the same computation, and the two can then be coupled.
            if path.phase != Phase::Match
                && !is_at_move(position, LEFT, 0)
                && self.recursive(position, LEFT, 0).is_some()
                && !self.has_effects(position, LEFT, 0)
            {
                path.phase = Phase::Settle;
                return Ok(Some(Next::Continue));
            }
        }
        // Such a loop may wait for another thread, and the search through the threads sees when it is in vain.
        if position.sides[RIGHT].threads.len() > 1 && self.has_effects(position, RIGHT, thread) {
            return Ok(None);
        }
        // A burst that counts its accesses must see each.
        let is_counting = matches!(path.phase, Phase::Burst(..usize::MAX));
        match self.long_call(goal, path, RIGHT, thread) {
            Some(function) if !is_counting && !self.task.interactive.contains(&function) => {
                self.lemma(goal, path, [None, Some(thread)], true).map(Some)
            }
            Some(_) if goal.position().status.is_silent => Err(self.not_silent(goal.position())),
            _ => Ok(None),
        }
    }

    /// Runs the right to its next recursive call, if it comes to one before anything that must be matched.
    pub(super) fn align(&mut self, goal: &mut Goal, path: &mut Path) -> Result<Next, Failure> {
        let position = goal.position();
        let is_interactive = |side| {
            code(position, side, 0).is_some_and(|code| self.task.interactive.contains(&code))
        };
        let is_silent = !is_interactive(LEFT) && !is_interactive(RIGHT);
        let is_at_call = self.recursive(position, RIGHT, 0).is_some()
            && path.unrolling[RIGHT] == 0
            && !path.skip(RIGHT);
        let can_step = match position.sides[RIGHT].threads[0]
            .stack
            .last()
            .and_then(Tree::open)
        {
            Some((Head::Closure(_) | Head::Access(Access::Alloc), _)) => true,
            Some((Head::Fork, _)) => !position.status.is_silent,
            Some((Head::Access(_), [Tree::Atom(atom), ..])) => position.content(*atom).is_some(),
            Some((Head::Access(_), _)) => !self.task.claim.has_threads,
            _ => false,
        };
        if can_step && !is_at_call {
            return self.step(goal, path, RIGHT, 0);
        }
        path.phase = Phase::Left;
        if is_at_call && (is_silent || is_interactive(LEFT)) {
            self.lemma(goal, path, [Some(0), Some(0)], is_silent)
        } else if is_interactive(LEFT) {
            self.loop_head(goal)
        } else {
            self.lemma(goal, path, [Some(0), None], true)
        }
    }

    /// Whether a thread is about to call a recursive function that may touch a cell or meet the context.
    pub(super) fn has_effects(&self, position: &Position, side: usize, thread: usize) -> bool {
        self.recursive(position, side, thread).is_some_and(|code| {
            let own = &position.sides[side].threads[thread];
            self.task.interactive.contains(&code)
                || !position
                    .reach(own.stack.last().into_iter().chain([&own.value]))
                    .is_empty()
        })
    }

    pub(super) fn recursive(
        &self,
        position: &Position,
        side: usize,
        thread: usize,
    ) -> Option<Code> {
        code(position, side, thread).filter(|&code| {
            let function = &self.task.program.functions[code as usize];
            function.recursive.is_some() || self.task.knots.contains(&code)
        })
    }

    /// Fails with a lesson if a step of `caller` has left, at the place `frame` of this stack, a frame
    /// that already waits there many times. So `caller` has reached itself.
    pub(super) fn check_for_knot(
        &self,
        caller: Code,
        stack: &[Tree],
        frame: usize,
    ) -> Result<(), Failure> {
        let (task, strategy) = (&self.task, self.task.strategy);
        // These strategies let a recursive function pile up frames too.
        let runs_recursion = strategy.recursion == Recursion::Unroll || strategy.has_parties;
        let is_same = |other: &&Tree| other.head() == stack[frame].head();
        let is_knot = !runs_recursion
            && frame + 1 < stack.len()
            && task.program.functions[caller as usize].recursive.is_none()
            && !task.knots.contains(&caller)
            && stack.iter().filter(is_same).count() > KNOT_REPEATS;
        match is_knot {
            true => Err(Failure {
                knot: Some(caller),
                ..Failure::lesson()
            }),
            false => Ok(()),
        }
    }

    /// The recursive function that a thread is about to call, unless the call is to be run.
    fn long_call(
        &mut self,
        goal: &Goal,
        path: &mut Path,
        side: usize,
        thread: usize,
    ) -> Option<Code> {
        let is_summarising =
            self.task.strategy.recursion != Recursion::Unroll && path.unrolling[side] == 0;
        let function = self
            .recursive(goal.position(), side, thread)
            .filter(|_| is_summarising)?;
        let depth = |goal: &Goal| goal.position().sides[side].threads[thread].stack.len();
        let (mark, mut trial) = (self.mark(), goal.clone());
        let mut steps = 0;
        while steps < SHORT_CALL
            && depth(&trial) >= depth(goal)
            && trial.position().status == goal.position().status
            && self
                .apply(
                    &mut trial,
                    Rule::Run {
                        side,
                        thread,
                        steps: 1,
                    },
                )
                .is_ok()
        {
            steps += 1;
        }
        self.rewind(&mark);
        self.solver.work += steps as u64;
        let is_short =
            depth(&trial) < depth(goal) && trial.position().status == goal.position().status;
        path.unrolling[side] = if is_short { steps } else { 0 };
        (!is_short).then_some(function)
    }

    fn lemma(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        threads: [Option<usize>; 2],
        is_silent: bool,
    ) -> Result<Next, Failure> {
        let mut part = goal.position().clone();
        (part.target, part.status.is_silent, part.status.is_turn_over) = (None, is_silent, false);
        if is_silent {
            (
                part.handles,
                part.public,
                part.islands,
                part.parties,
                part.status.is_doomed,
            ) = Default::default();
        }
        for (side, thread) in part.sides.iter_mut().zip(threads) {
            let call = |Thread { stack, value }: &Thread| Thread {
                stack: [Tree::leaf(Head::Exit)]
                    .iter()
                    .chain(stack.last())
                    .cloned()
                    .collect(),
                value: value.clone(),
            };
            side.threads = thread
                .iter()
                .map(|&thread| call(&side.threads[thread]))
                .collect();
        }
        let branches = if self.task.strategy.splits_lemmas {
            path.branches
        } else {
            0
        };
        let (summary, cover) = self.pattern(Wanted::Entry(branches), &part)?;
        self.draft.summaries.push(summary);
        let calls = threads.map(|thread| thread.map(|thread| (thread, 1)));
        self.by(
            goal,
            path,
            Rule::Lemma {
                summary,
                calls,
                cover,
            },
        )
    }

    pub(super) fn loop_head(&mut self, goal: &mut Goal) -> Result<Next, Failure> {
        let threads = goal.position().sides.iter().flat_map(|side| &side.threads);
        let frames = threads
            .flat_map(|thread| &thread.stack)
            .filter_map(Tree::head)
            .filter(|head| *head != Head::Waiting);
        if frames
            .counts()
            .into_values()
            .any(|count| count > MOST_REPEATS)
        {
            return Err(Failure::new(
                Cause::Unbounded,
                "a stack or the number of threads grows without end",
            ));
        }
        self.node(goal)
    }
}
