//! Steers the search for a run: along a given schedule, or else toward the fewest steps.

use super::graph::{Monitor, State};
use super::tracer::{Action, Tracer};
use crate::value::Value;
use crate::vm::Stop;
use crate::{Limit, Step};

/// Rules out the runs that leave the schedule, if there is one.
pub struct Guide<'a> {
    pub schedule: Option<&'a [Step]>,
    /// In a search for hangs a run is free to go on after the schedule, and a child that is stuck or
    /// loops does not take the other threads with it.
    pub is_for_hangs: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Progress {
    /// The steps of a schedule taken so far.
    pub steps: u32,
    is_at_own_pick: bool,
    /// The pauses, and the times that a thread ran out of turn without taking a step.
    detours: u32,
    /// For hangs: whether the last thread to run was a child, and how often that has stopped at a
    /// `pick` or a pause since its last effect.
    was_child: bool,
    child_turn: u8,
}

impl Guide<'_> {
    /// The order in which to try runs. Along a schedule, it is that of the fewest detours and then
    /// of the most steps.
    pub fn cost(&self) -> fn(&State<Progress>) -> (u32, u32) {
        fn steps(state: &State<Progress>) -> u32 {
            state.progress.steps + u32::from(state.progress.is_at_own_pick)
        }
        match self.schedule {
            Some(_) => |state| (state.progress.detours, !steps(state)),
            None => |state| (steps(state) + state.progress.detours, 0),
        }
    }

    /// The rest of the schedule, while there is one to follow.
    fn ahead(&self, steps: u32) -> Option<&[Step]> {
        let rest = self.schedule?.get(steps as usize..)?;
        (!(self.is_for_hangs && rest.is_empty())).then_some(rest)
    }

    /// Counts a step, unless it leaves the schedule.
    fn take(&self, step: Step, progress: &mut Progress) -> Option<()> {
        let is_allowed =
            (self.ahead(progress.steps)).is_none_or(|rest| rest.first() == Some(&step));
        is_allowed.then(|| progress.steps += 1)
    }

    /// A child that cannot be stopped would keep the others from running, which is no hang.
    fn watch_child(&self, tracer: &mut Tracer, stop: Stop, progress: &mut Progress) -> Stop {
        let is_free = self.ahead(progress.steps).is_none();
        let is_in_child = is_free && tracer.thread().is_some_and(|thread| thread != 0);
        progress.child_turn = if is_in_child {
            progress.child_turn + 1
        } else {
            0
        };
        match stop {
            Stop::Stuck(_) | Stop::Unhandled(_) | Stop::Diverged if progress.was_child => {
                tracer.has_stuck_child |= !matches!(stop, Stop::Diverged);
                Stop::Cut(Limit::Child)
            }
            Stop::Pick | Stop::Paused(..) if progress.child_turn > Limit::MAX_CHILD_TURN => {
                Stop::Cut(Limit::Child)
            }
            _ => stop,
        }
    }
}

impl Monitor for Guide<'_> {
    type Progress = Progress;

    fn begin(&self, tracer: &mut Tracer, program: [Value; 2]) {
        tracer.stops_children = self.is_for_hangs;
        tracer.begin(program);
    }

    fn run(
        &mut self,
        tracer: &mut Tracer,
        choice: Option<bool>,
        progress: &mut Progress,
    ) -> Option<Stop> {
        if let Some((choice, thread)) = choice.zip(tracer.thread()) {
            self.take(Step::Pick(thread, choice), progress)?;
        }
        let stop = loop {
            match tracer.advance() {
                Action::Effect { thread, .. } => {
                    self.take(Step::Effect(thread), progress)?;
                    progress.child_turn = 0;
                }
                Action::Enter(thread, _) => {
                    // After the last step of a schedule, it is the main thread's turn.
                    let due = |rest: &[Step]| rest.first().map_or(0, |step| step.thread());
                    let due = self.ahead(progress.steps).map(due);
                    progress.detours += u32::from(due.is_some_and(|due| due != thread));
                    progress.was_child = self.is_for_hangs && thread != 0;
                }
                Action::Stop(stop) => break stop,
                _ => {}
            }
        };
        progress.is_at_own_pick = matches!(stop, Stop::Pick) && tracer.thread().is_some();
        match stop {
            Stop::Pick | Stop::Cut(_) => {}
            Stop::Paused(..) => progress.detours += 1,
            _ if (self.ahead(progress.steps)).is_some_and(|rest| !rest.is_empty()) => return None,
            _ => {}
        }
        Some(match self.is_for_hangs {
            true => self.watch_child(tracer, stop, progress),
            false => stop,
        })
    }

    fn key(&self, progress: Progress) -> u64 {
        let position = (self.schedule).map_or(0, |all| all.len().min(progress.steps as usize));
        (position as u64) << 9 | u64::from(progress.child_turn) << 1 | u64::from(progress.was_child)
    }
}
