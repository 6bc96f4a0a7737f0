//! Hazards on the native engine, and the schedule of a run that hangs.

use rustc_hash::FxHashMap;

use super::configuration::Configuration;
use super::executor::{Ending, Executor, Move};
use super::graph::{NativeGraph, Options};
use super::item::Request;
use super::reduction::Threads;
use super::schedule::{postpone_picks, retrace, start_log};
use crate::graph::Halt;
use crate::search::hazards::{Hang, StateSpace};
use crate::{Completeness, Hazards, Limit, Limits, Schedule, Step};

/// While a schedule is followed, so many steps count as one move.
const STEPS_A_TIDY: usize = 64;

pub fn hazards(mut executor: Executor, limits: &Limits) -> Result<Hazards, Halt> {
    executor.stepper.vm.term_calls = Some(0);
    let mut graph = NativeGraph::new(&mut executor, Options::default());
    Ok(StateSpace::search(&mut graph, limits)?.hazards)
}

/// The steps of a short run up to its point of no return.
pub fn find_stem(mut executor: Executor, limits: &Limits) -> Result<Option<Schedule>, Halt> {
    let Some(Hang { stem, .. }) = search(&mut executor, None, limits)? else {
        return Ok(None);
    };
    let Some((last, earlier)) = stem.split_last() else {
        return Ok(Some(Vec::new()));
    };
    let mut config = Configuration::default();
    start_log(&mut executor, &mut config);
    retrace(&mut executor, &mut config, earlier);
    // The private steps at the end of the last move change nothing.
    executor.reductions.private_steps = false;
    retrace(&mut executor, &mut config, &[*last]);
    Ok(executor.log)
}

/// If a complete search shows that no run returns after the stem, a schedule for the handlers that
/// takes its steps and goes on until the threads have settled.
pub fn settle(
    mut executor: Executor,
    stem: &[Step],
    limits: &Limits,
) -> Result<Option<Schedule>, Halt> {
    let Some(mut config) = follow(&mut executor, stem, limits)? else {
        return Ok(None);
    };
    let next_label = executor.next_label;
    let hang = search(&mut executor, Some(&config), limits)?;
    let Some(Hang { tail, .. }) = hang.filter(|hang| hang.stem.is_empty()) else {
        return Ok(None);
    };
    (executor.log, executor.next_label) = (Some(stem.to_vec()), next_label);
    executor.stepper.vm.limits = Limits::default();
    retrace(&mut executor, &mut config, &tail);

    // Under the handlers, a thread that has picked keeps control until its next effect or its end.
    let mut endless = Vec::new();
    for index in 0..config.threads.len() {
        let label = config.threads[index].label as usize;
        let has_picked = |executor: &Executor| {
            let mut steps = executor.log.iter().flatten();
            matches!(
                steps.rfind(|step| step.thread() == label),
                Some(Step::Pick(..))
            )
        };
        for turn in 0..Limit::MAX_CHILD_TURN {
            if has_picked(&executor) && config.request(index).is_runnable() {
                executor.step(&mut config, index, turn % 3 == 1);
            }
        }
        if has_picked(&executor) && config.request(index).is_runnable() && label != 0 {
            endless.push(label);
        }
    }
    let main_last = (0..executor.next_label as usize).rev();
    let last = main_last.filter(|thread| !endless.contains(thread));
    Ok(executor.log.map(|steps| postpone_picks(steps, last)))
}

/// How many steps of the whole schedule it takes until each thread has taken those of the stem.
pub fn steps_to_cover(stem: &[Step], whole: &[Step]) -> usize {
    let mut owed: FxHashMap<usize, usize> = FxHashMap::default();
    stem.iter()
        .for_each(|step| *owed.entry(step.thread()).or_default() += 1);
    let mut covered = 0;
    for (position, step) in whole.iter().enumerate() {
        if let Some(owed @ 1..) = owed.get_mut(&step.thread()) {
            (*owed, covered) = (*owed - 1, position + 1);
        }
    }
    covered
}

fn search(
    executor: &mut Executor,
    first: Option<&Configuration>,
    limits: &Limits,
) -> Result<Option<Hang<Move>>, Halt> {
    let options = Options {
        needs_main: true,
        avoids_switches: true,
        large_after: None,
    };
    let mut graph = NativeGraph::new(executor, options);
    graph.first = first;
    let space = StateSpace::search(&mut graph, limits)?;
    let hang = space.hang();
    let is_final = (hang.as_ref()).is_some_and(|hang| first.is_none() || hang.stem.is_empty());
    match space.hazards.completeness {
        Completeness::Cut(limit) if !(is_final || first.is_some() && space.hazards.returns) => {
            Err(limit.into())
        }
        _ => Ok(hang),
    }
}

/// Whether the program can follow the schedule with no step at which it would be handed over.
pub fn follows_natively(mut executor: Executor, schedule: &[Step], limits: &Limits) -> bool {
    matches!(follow(&mut executor, schedule, limits), Ok(Some(_)))
        && executor.endings.iter().all(|ending| ending.end().is_ok())
}

/// The state after a schedule, unless the program cannot follow it. The executor is left with the
/// endings on the way.
fn follow(
    executor: &mut Executor,
    schedule: &[Step],
    limits: &Limits,
) -> Result<Option<Configuration>, Halt> {
    let mut config = Configuration::default();
    executor.begin(&mut config);
    for (position, &step) in schedule.iter().enumerate() {
        // No thread is dropped here, so its position is its number.
        let thread = step.thread();
        if thread >= config.threads.len() {
            return Ok(None);
        }
        while config.request(thread) == Request::Pause {
            limits.check_clock()?;
            executor.steps += 1;
            if executor.fuel() > limits.fuel || executor.steps > Limit::MAX_FRAMES as u64 {
                return Err(Limit::Fuel.into());
            } else if executor.stepper.bytes() > limits.memory {
                return Err(Limit::Memory.into());
            }
            executor.step(&mut config, thread, false);
        }
        let request = config.request(thread);
        if !request.is_runnable() || (request == Request::Pick) != matches!(step, Step::Pick(..)) {
            Ending::of(config.thread(thread), 0, 0).end()?;
            return Ok(None);
        }
        executor.step(&mut config, thread, step == Step::Pick(thread, true));
        if position % STEPS_A_TIDY == 0 {
            executor.tidy(&mut config);
        }
    }
    let ended = (0..config.threads.len()).filter(|&thread| config.request(thread).has_ended());
    (executor.endings).extend(ended.map(|thread| Ending::of(config.thread(thread), 0, 0)));
    config.drop_ended_threads();
    Ok(Some(config))
}
