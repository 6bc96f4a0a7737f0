//! Finds the schedule of a short run that reaches a goal.

use super::HandOver;
use super::item::Request;
use super::mover::{Ending, Move, Mover};
use super::walk::Walk;
use crate::value::Value;
use crate::vm::Control;
use crate::{Goal, Limit, Limits, NoRun, Schedule, Step};

/// How a queued state was first reached.
struct Arrival {
    parent: usize,
    by: Move,
    /// Where the thread that moved now stands.
    mover_position: Option<usize>,
}

pub fn find(
    mut mover: Mover,
    main: Control,
    goal: &Goal,
    limits: &Limits,
) -> Result<Result<Schedule, NoRun>, HandOver> {
    Ok(find_moves(&mut mover, main, goal, limits)?.map(|moves| retrace(mover, main, goal, &moves)))
}

fn find_moves(
    mover: &mut Mover,
    main: Control,
    goal: &Goal,
    limits: &Limits,
) -> Result<Result<Vec<Move>, NoRun>, HandOver> {
    let mut walk = Walk::new(mover, main, limits);
    let mut failure = NoRun::Unreachable;
    if reached(walk.mover, goal, &mut failure)?.is_some() {
        return Ok(Ok(Vec::new()));
    }
    walk.keep_child();
    // State 0 is the first, so state `n` arrived as `arrivals[n - 1]`.
    let mut arrivals: Vec<Arrival> = Vec::new();
    let arrival = |state: usize| state.checked_sub(1);
    let (mut moves, mut parent) = (Vec::new(), 0);
    while walk.expand(&mut moves) {
        // The thread that moved last goes first, so that the run switches seldom.
        let last = arrival(parent).and_then(|index| arrivals[index].mover_position);
        moves.sort_by_key(|chosen| Some(chosen.thread as usize) != last);
        for &by in &moves {
            walk.mover.next_label = walk.parent.threads.len() as u32;
            walk.make(by);
            if reached(walk.mover, goal, &mut failure)?.is_some() {
                let back = |&index: &usize| arrival(arrivals[index].parent);
                let earlier = std::iter::successors(arrival(parent), back);
                let mut path: Vec<Move> = earlier.map(|index| arrivals[index].by).collect();
                path.reverse();
                path.push(by);
                return Ok(Ok(path));
            }
            let is_hopeless = matches!(goal, Goal::Outcome(_)) && !walk.child.has_main_thread();
            if walk.child.threads.len() > Limit::MAX_THREADS {
                failure = NoRun::Cut(Limit::Threads);
            } else if !is_hopeless && walk.keep_child() {
                let mover_position = walk.child.threads.iter().position(|t| t.label == by.thread);
                arrivals.push(Arrival {
                    parent,
                    by,
                    mover_position,
                });
            }
            if let Err(limit) = walk.check_limits(arrivals.capacity() * size_of::<Arrival>()) {
                return Ok(Err(NoRun::Cut(limit)));
            }
        }
        parent += 1;
    }
    Ok(Err(failure))
}

/// Drains the endings, and returns the first that is the goal.
fn reached(
    mover: &mut Mover,
    goal: &Goal,
    failure: &mut NoRun,
) -> Result<Option<Ending>, HandOver> {
    let vm = &mover.stepper.vm;
    for ending in mover.endings.drain(..) {
        let value = || {
            vm.outcome(vm.store.fields(Value::Old(ending.template))[0])
                .ok()
        };
        let is_goal = match (ending.request, goal) {
            (Request::HandOver, _) => return Err(HandOver),
            (Request::Stuck | Request::Unhandled, Goal::Stuck) => true,
            (Request::Finished, Goal::Outcome(wanted)) if ending.is_main => {
                value().as_ref() == Some(wanted)
            }
            (Request::Fault, Goal::Fault(wanted)) => value().as_ref() == Some(wanted),
            _ => false,
        };
        if is_goal {
            return Ok(Some(ending));
        }
        if let Some(limit) = ending.limit() {
            *failure = NoRun::Cut(limit);
        }
    }
    Ok(None)
}

/// Makes the moves again, following each thread through the reorderings.
fn retrace(mut mover: Mover, main: Control, goal: &Goal, moves: &[Move]) -> Schedule {
    mover.log = Some(Vec::new());
    mover.stepper.vm.limits = Limits::default();
    let limits = Limits::default();
    let mut walk = Walk::new(&mut mover, main, &limits);
    for &chosen in moves {
        walk.mover.endings.clear();
        let state = walk.encode_child().to_vec();
        walk.parent.decode(&state);
        for (decoded, sorted) in walk.parent.threads.iter_mut().zip(&walk.child.threads) {
            decoded.label = sorted.label;
        }
        walk.make(chosen);
    }
    let ending = reached(&mut mover, goal, &mut NoRun::Unreachable)
        .ok()
        .flatten();
    let mut steps = mover.log.take().unwrap_or_default();
    steps.truncate(ending.map_or(0, |ending| ending.logged));
    let unhandled = ending.filter(|ending| ending.request == Request::Unhandled);
    steps.extend(unhandled.map(|ending| Step::Effect(ending.label as usize)));
    postpone_picks(steps, ending.map_or(0, |ending| ending.label as usize))
}

/// Under the handlers a thread is not preempted between a `pick` and its next effect, so each pick
/// moves to just before that effect, or to the end for the thread that ends the run.
fn postpone_picks(steps: Vec<Step>, last_thread: usize) -> Schedule {
    let mut schedule = Vec::new();
    let mut picks: Vec<Step> = Vec::new();
    let of = |thread| move |step: &mut Step| matches!(*step, Step::Pick(by, _) if by == thread);
    for step in steps {
        match step {
            Step::Pick(..) => picks.push(step),
            Step::Effect(thread) => {
                schedule.extend(picks.extract_if(.., of(thread)));
                schedule.push(step);
            }
        }
    }
    schedule.extend(picks.extract_if(.., of(last_thread)));
    schedule
}
