//! Records a run that hangs, and lets it go on for a while to see what each thread does.
//!
//! That the run hangs is known beforehand. What is seen here only explains it.

use ficus_syntax::Span;
use xxhash_rust::xxh3::xxh3_64;

use super::record::{Recording, UNHANDLED};
use super::standstill;
use super::tracer::{Action, Tracer};
use crate::value::Value;
use crate::vm::Stop;
use crate::{Cause, EventKind, Limits, NoRun, Run, Standstill};

/// For how many effects, or at most how many actions of any kind, the settled threads are watched.
const WATCHED_EFFECTS: usize = 400;
const WATCHED_ACTIONS: usize = 20_000;
/// A settled thread that pauses or picks so often with no effect is taken to loop.
const LONGEST_TURN: usize = 64;

/// The way to a hang.
pub struct Hanging {
    /// The results of the `pick`s, the handlers' included, until the threads have settled.
    pub picks: Vec<bool>,
    /// After how many steps no run returns, and after how many the threads have settled.
    pub no_return: usize,
    pub settled: usize,
}

pub fn record_hang(
    tracer: &mut Tracer,
    program: [Value; 2],
    hanging: Hanging,
    limits: &Limits,
) -> Result<Run, NoRun> {
    tracer.begin(program);
    (tracer.sees_calls, tracer.stops_children) = (true, true);
    let mut recording = Recording::default();
    let mut picks = hanging.picks.into_iter();
    let mut no_return = Some(hanging.no_return);
    // The places of the effects since the threads settled.
    let mut watched: Vec<Vec<Span>> = Vec::new();
    let mut stopped: Vec<Standstill> = Vec::new();
    let (mut actions, mut turn) = (0, 0);
    while watched.len() < WATCHED_EFFECTS {
        let steps = recording.schedule.len();
        let is_settled = steps >= hanging.settled && picks.len() == 0;
        if no_return.take_if(|at| steps >= *at).is_some() {
            recording.mark(EventKind::NoReturn);
        }
        actions += usize::from(is_settled);
        let is_looping = turn > LONGEST_TURN || actions > WATCHED_ACTIONS;
        let action = match is_looping {
            true if actions <= WATCHED_ACTIONS && tracer.is_in_stoppable_child() => {
                tracer.stop_child(None)
            }
            true => Action::Stop(Stop::Diverged),
            false => tracer.advance(),
        };
        let mut stop = |thread, places, stuck: Option<&'static str>| {
            let cause = stuck.map_or(Cause::Loops, Cause::Stuck);
            stopped.push(Standstill {
                thread,
                places,
                cause,
            });
        };
        let stuck = match action {
            Action::Stop(Stop::Pick) => {
                let random = xxh3_64(&actions.to_le_bytes()) & 1 == 1;
                recording.pick(tracer, picks.next().unwrap_or(random));
                turn += usize::from(is_settled && tracer.thread().is_some());
                continue;
            }
            Action::Stop(Stop::Paused(callee, argument)) => {
                limits.check_clock().map_err(NoRun::Cut)?;
                tracer.go_past_pause(callee, argument).map_err(NoRun::Cut)?;
                turn += usize::from(is_settled && tracer.thread().is_some());
                continue;
            }
            Action::Stop(Stop::Stuck(reason)) => Some(reason),
            Action::Stop(Stop::Unhandled(_)) => Some(UNHANDLED),
            Action::Stop(Stop::Diverged) => None,
            Action::Stop(Stop::Cut(limit)) => return Err(NoRun::Cut(limit)),
            Action::Stop(_) => return Err(NoRun::Unreachable),
            action => {
                match &action {
                    Action::Effect { .. } if is_settled => watched.push(tracer.places()),
                    Action::ChildStops(thread, stuck, places) => {
                        stop(*thread, places.clone(), *stuck)
                    }
                    Action::Restart => stopped.clear(),
                    _ => {}
                }
                if matches!(action, Action::Effect { .. } | Action::ChildStops(..)) {
                    turn = 0;
                }
                recording.note(tracer, action);
                continue;
            }
        };
        if let Some(reason) = stuck {
            recording.push(tracer.span, EventKind::Stuck(reason));
        }
        stop(recording.current, tracer.places(), stuck);
        break;
    }
    let mut run = recording.finish();
    run.schedule.truncate(hanging.no_return);
    standstill::explain(&mut run, watched, stopped);
    Ok(run)
}
