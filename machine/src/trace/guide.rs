//! Steers the search for a run: along a given schedule, or else toward the fewest steps.

use super::graph::{Monitor, State};
use super::tracer::{Action, Tracer};
use crate::Step;
use crate::vm::Stop;

/// Rules out the runs that leave the schedule, if there is one.
pub struct Guide<'a>(pub Option<&'a [Step]>);

#[derive(Clone, Copy, Default)]
pub struct Progress {
    /// The steps of a schedule taken so far, counting a thread's `pick` at which the run waits.
    steps: u32,
    /// The pauses, and the times that a thread ran out of turn without taking a step.
    detours: u32,
}

impl Guide<'_> {
    /// The order in which to try runs. Along a schedule, it is that of the fewest detours and then
    /// of the most steps.
    pub fn cost(&self) -> fn(&State<Progress>) -> (u32, u32) {
        match self.0 {
            Some(_) => |state| (state.progress.detours, !state.progress.steps),
            None => |state| (state.progress.steps + state.progress.detours, 0),
        }
    }

    fn allows(&self, position: u32, step: Step) -> bool {
        (self.0).is_none_or(|schedule| schedule.get(position as usize) == Some(&step))
    }

    /// Whether the schedule has another thread go next. After its last step, that is the main one.
    fn is_out_of_turn(&self, position: u32, thread: usize) -> bool {
        self.0
            .is_some_and(|schedule| match schedule.get(position as usize) {
                Some(Step::Effect(due) | Step::Pick(due, _)) => *due != thread,
                None => thread != 0,
            })
    }
}

impl Monitor for Guide<'_> {
    type Progress = Progress;

    fn run(
        &mut self,
        tracer: &mut Tracer,
        choice: Option<bool>,
        Progress { steps, detours }: &mut Progress,
    ) -> Option<Stop> {
        if let Some((choice, thread)) = choice.zip(tracer.thread())
            && !self.allows(*steps - 1, Step::Pick(thread, choice))
        {
            return None;
        }
        let stop = loop {
            match tracer.advance() {
                Action::Effect { thread, .. } if !self.allows(*steps, Step::Effect(thread)) => {
                    return None;
                }
                Action::Effect { .. } => *steps += 1,
                Action::Enter(thread, _) => {
                    *detours += u32::from(self.is_out_of_turn(*steps, thread))
                }
                Action::Stop(stop) => break stop,
                _ => {}
            }
        };
        match stop {
            Stop::Pick => *steps += u32::from(tracer.thread().is_some()),
            Stop::Paused(..) => *detours += 1,
            Stop::Cut(_) => {}
            _ if self
                .0
                .is_some_and(|schedule| schedule.len() != *steps as usize) =>
            {
                return None;
            }
            _ => {}
        }
        Some(stop)
    }

    fn key(&self, progress: Progress) -> u32 {
        self.0.map_or(0, |_| progress.steps)
    }
}
