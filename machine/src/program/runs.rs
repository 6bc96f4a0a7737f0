//! Finds a run of a program, and replays it under the handlers as written.

use std::sync::Arc;

use super::Program;
use crate::graph::Halt;
use crate::native::{self, hangs};
use crate::search::frontier::CheapestFirst;
use crate::search::hazards::{Hang, StateSpace};
use crate::search::path;
use crate::search::traversal::Traversal;
use crate::trace::{self, Hanging};
use crate::{Completeness, Goal, Limits, NoRun, Run, Search, Step};

/// The most steps of a run that is replayed with the list of `heap.fl`.
const LONG_RUN: usize = 512;

impl Program {
    /// Finds a short run that reaches the goal, and replays it under the handlers as written.
    pub fn find_run(&self, goal: &Goal, search: &Search) -> Result<Run, NoRun> {
        let limits = &search.limits;
        let executor = self.native_executor(search).ok_or(Halt::HandOver);
        let schedule = executor.and_then(|executor| match goal {
            Goal::Hang => hangs::find_stem(executor, limits),
            _ => native::find_schedule(executor, goal, limits),
        });
        match (schedule, goal) {
            (Err(Halt::HandOver), Goal::Hang) => self.trace_hang(None, limits),
            (Err(Halt::HandOver), _) => self.trace(None, goal, limits),
            (schedule, _) => self.follow(&found(schedule)?, true, goal, limits),
        }
    }

    /// Follows a schedule under the handlers as written, to the goal. For a hang, a complete search
    /// onward from there must find no run that returns.
    pub fn replay(&self, schedule: &[Step], goal: &Goal, limits: &Limits) -> Result<Run, NoRun> {
        self.follow(schedule, false, goal, limits)
    }

    /// `is_native` says that the native engine has taken these steps already.
    fn follow(
        &self,
        schedule: &[Step],
        is_native: bool,
        goal: &Goal,
        limits: &Limits,
    ) -> Result<Run, NoRun> {
        let executor = || self.native_executor(&Search::within(limits.clone()));
        // A schedule is followed whatever the work: a native step is many calls of the handlers.
        let unbounded = Limits {
            states: u64::MAX,
            fuel: u64::MAX,
            ..limits.clone()
        };
        if *goal != Goal::Hang {
            let is_native = || {
                is_native
                    || executor().is_some_and(|it| hangs::follows_natively(it, schedule, limits))
            };
            let program = self.for_run_of(schedule, is_native);
            return program.trace(Some(schedule), goal, &unbounded);
        }
        let executor = executor().ok_or(Halt::HandOver);
        match executor.and_then(|executor| hangs::settle(executor, schedule, limits)) {
            Err(Halt::HandOver) => self.trace_hang(Some(schedule), limits),
            settling => {
                let all = found(settling)?;
                (self.for_run_of(&all, || true)).follow_to_hang(schedule, &all, &unbounded)
            }
        }
    }

    /// The handlers search a list of cells at each step. A long run gets a vector in its place, if the
    /// native engine can take it, and so nothing in it could tell.
    fn for_run_of(&self, schedule: &[Step], is_native: impl FnOnce() -> bool) -> Program {
        let mut program = self.clone();
        if schedule.len() > LONG_RUN
            && let Some(stack) = self.subject.stack.with_vector_map()
            && is_native()
        {
            Arc::make_mut(&mut program.code).stack = Arc::clone(stack.unit());
            program.subject.stack = stack;
        }
        program
    }

    fn trace(&self, schedule: Option<&[Step]>, goal: &Goal, limits: &Limits) -> Result<Run, NoRun> {
        let mut graph = self.guided(schedule, false, limits);
        let frontier = CheapestFirst::new(graph.monitor.cost());
        let traversal = Traversal::new(&mut graph, frontier, limits);
        let moves = path::find(traversal, |graph, ends| path::has_goal(graph, ends, goal));
        let picks = found(moves)?.into_iter().flatten();
        trace::record(&mut graph.tracer, self.run_and_main(), picks, goal, limits)
    }

    /// A run that hangs under the handlers as written, and begins with the schedule.
    fn trace_hang(&self, schedule: Option<&[Step]>, limits: &Limits) -> Result<Run, NoRun> {
        let mut graph = self.guided(schedule, true, limits);
        let space = found(StateSpace::search(&mut graph, limits).map(Some))?;
        let Hang { stem, tail } = space.hang().ok_or(match space.hazards.completeness {
            Completeness::Cut(limit) => NoRun::Cut(limit),
            _ => NoRun::Unreachable,
        })?;
        let moves = [&stem[..], &tail].concat();
        let mut steps = |count: usize| graph.progress_after(&moves[..count]).steps as usize;
        // The last move of the stem may go far beyond the step that dooms the run.
        let no_return = (stem.len().checked_sub(1)).map_or(0, |before| steps(before) + 1);
        let hanging = Hanging {
            no_return: no_return.min(steps(stem.len())),
            settled: steps(moves.len()),
            picks: moves.into_iter().flatten().collect(),
        };
        trace::record_hang(&mut graph.tracer, self.run_and_main(), hanging, limits)
    }

    /// The run of a schedule that is known to hang once it has taken the steps of the stem.
    fn follow_to_hang(&self, stem: &[Step], all: &[Step], limits: &Limits) -> Result<Run, NoRun> {
        let mut graph = self.guided(Some(all), true, limits);
        let frontier = CheapestFirst::new(graph.monitor.cost());
        let traversal = Traversal::new(&mut graph, frontier, limits);
        let moves = path::find(traversal, |graph, _| {
            graph.progress().steps as usize >= all.len()
        });
        let hanging = Hanging {
            picks: found(moves)?.into_iter().flatten().collect(),
            no_return: hangs::steps_to_cover(stem, all),
            settled: all.len(),
        };
        trace::record_hang(&mut graph.tracer, self.run_and_main(), hanging, limits)
    }
}

fn found<T>(searched: Result<Option<T>, Halt>) -> Result<T, NoRun> {
    match searched {
        Ok(found) => found.ok_or(NoRun::Unreachable),
        Err(Halt::Limit(limit)) => Err(NoRun::Cut(limit)),
        Err(halt) => unreachable!("the search for a run ended with {halt:?}"),
    }
}
