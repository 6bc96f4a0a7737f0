//! Finds the results of all `pick`s, the handlers' included, that take a run to its goal.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::follow::{Census, Follower, Sight};
use crate::value::Value;
use crate::vm::Stop;
use crate::{Goal, Limit, Limits, NoRun, Step};

/// A run that waits at a `pick` or a pause.
#[derive(Clone, Copy)]
struct Node {
    parent: Option<usize>,
    template: u32,
    /// What the `pick` gives; none at a pause.
    choice: Option<bool>,
    census: Census,
    progress: Progress,
}

#[derive(Clone, Copy, Default)]
struct Progress {
    /// The steps of a schedule taken so far.
    steps: usize,
    /// The pauses, and the times that a thread ran out of turn without taking a step.
    detours: usize,
}

pub struct PickSearch<'a> {
    follower: &'a mut Follower,
    /// The schedule to follow. Without one, the run with the fewest steps wins.
    guide: Option<&'a [Step]>,
    goal: &'a Goal,
    nodes: Vec<Node>,
    queue: BinaryHeap<Reverse<(usize, usize, usize)>>,
    failure: NoRun,
}

impl<'a> PickSearch<'a> {
    /// The follower must be at the start of the program.
    pub fn new(follower: &'a mut Follower, guide: Option<&'a [Step]>, goal: &'a Goal) -> Self {
        PickSearch {
            follower,
            guide,
            goal,
            nodes: Vec::new(),
            queue: BinaryHeap::new(),
            failure: NoRun::Unreachable,
        }
    }

    pub fn find(mut self, limits: &Limits) -> Result<Vec<bool>, NoRun> {
        let mut seen = FxHashSet::default();
        let mut current = None;
        let mut progress = Progress::default();
        while !self.run(current, progress) {
            let (index, node) = loop {
                let Reverse((_, _, index)) = self.queue.pop().ok_or(self.failure)?;
                let node = self.nodes[index];
                let position = self.guide.map(|_| node.progress.steps);
                if seen.insert((node.template, node.choice, node.census, position)) {
                    break (index, node);
                }
            };
            self.check(limits).map_err(NoRun::Cut)?;
            self.follower.wake(node.template, node.choice);
            self.follower.census = node.census;
            (current, progress) = (Some(index), node.progress);
        }
        let path = std::iter::successors(current, |&index| self.nodes[index].parent);
        let mut picks: Vec<bool> = path.filter_map(|index| self.nodes[index].choice).collect();
        picks.reverse();
        Ok(picks)
    }

    fn check(&self, limits: &Limits) -> Result<(), Limit> {
        let held = self.nodes.capacity() * 3 * size_of::<Node>();
        // A schedule is followed whatever the work: a native step is many calls of the handlers.
        let work = self.guide.is_none().then_some(self.nodes.len() / 2);
        self.follower.check(work, held, limits)
    }

    /// Runs on to the next `pick` or pause, and queues what follows. Says whether the goal came.
    fn run(&mut self, parent: Option<usize>, mut progress: Progress) -> bool {
        let stop = loop {
            match self.follower.advance() {
                Sight::Effect { thread, .. } if !self.allows(progress, Step::Effect(thread)) => {
                    return false;
                }
                Sight::Effect { .. } => progress.steps += 1,
                Sight::Enter(thread, _) => {
                    let due = self.guide.map(|guide| match guide.get(progress.steps) {
                        Some(Step::Effect(due) | Step::Pick(due, _)) => *due,
                        None => 0,
                    });
                    progress.detours += usize::from(due.is_some_and(|due| due != thread));
                }
                Sight::Stop(stop) => break stop,
                _ => {}
            }
        };
        let vm = &self.follower.vm;
        let is_goal = match (stop, self.goal) {
            (Stop::Finished(value), Goal::Outcome(wanted))
            | (Stop::Fault(value), Goal::Fault(wanted)) => vm.outcome(value).as_ref() == Ok(wanted),
            (Stop::Stuck(_) | Stop::Unhandled(_), Goal::Stuck) => true,
            (Stop::Cut(limit), _) => {
                self.failure = NoRun::Cut(limit);
                false
            }
            (Stop::Paused(callee, argument), _) => {
                progress.detours += 1;
                self.queue(parent, &[callee, argument], None, progress);
                false
            }
            (Stop::Pick, _) => {
                let thread = self.follower.thread();
                for choice in [false, true] {
                    if thread.is_none_or(|thread| self.allows(progress, Step::Pick(thread, choice)))
                    {
                        let steps = progress.steps + usize::from(thread.is_some());
                        self.queue(parent, &[], Some(choice), Progress { steps, ..progress });
                    }
                }
                false
            }
            _ => false,
        };
        is_goal && self.guide.is_none_or(|guide| guide.len() == progress.steps)
    }

    fn allows(&self, progress: Progress, step: Step) -> bool {
        self.guide
            .is_none_or(|guide| guide.get(progress.steps) == Some(&step))
    }

    fn queue(
        &mut self,
        parent: Option<usize>,
        payload: &[Value],
        choice: Option<bool>,
        progress: Progress,
    ) {
        let template = match self.follower.vm.suspend(payload) {
            Ok(template) => template,
            Err(limit) => return self.failure = NoRun::Cut(limit),
        };
        let (first, second) = match self.guide {
            Some(guide) => (progress.detours, guide.len() - progress.steps),
            None => (progress.steps + progress.detours, 0),
        };
        self.queue.push(Reverse((first, second, self.nodes.len())));
        self.nodes.push(Node {
            parent,
            template,
            choice,
            census: self.follower.census,
            progress,
        });
    }
}
