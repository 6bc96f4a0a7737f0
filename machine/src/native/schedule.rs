//! Finds the schedule of a short run that reaches a goal.

use super::canonical::Canonicalizer;
use super::configuration::Configuration;
use super::executor::{Executor, Move};
use super::graph::{NativeGraph, Options};
use super::item::Request;
use crate::graph::Halt;
use crate::search::path;
use crate::search::traversal::Traversal;
use crate::{Goal, Limits, Schedule, Step};

pub fn find(
    mut executor: Executor,
    goal: &Goal,
    limits: &Limits,
) -> Result<Option<Schedule>, Halt> {
    let options = Options {
        needs_main: matches!(goal, Goal::Outcome(_)),
        avoids_switches: true,
        large_after: None,
    };
    let mut graph = NativeGraph::new(&mut executor, options);
    let Some(moves) = path::find(Traversal::breadth_first(&mut graph, limits), goal)? else {
        return Ok(None);
    };
    let mut steps = retrace(graph.executor, &moves);
    let mut endings = graph.executor.endings.iter();
    let ending = endings
        .find(|ending| matches!(ending.end(), Ok(Some(end)) if path::is_goal(&graph, &end, goal)));
    let ending = ending.expect("the same moves reach the goal again");
    steps.truncate(ending.logged);
    if ending.request == Request::Unhandled {
        steps.push(Step::Effect(ending.label as usize));
    }
    Ok(Some(postpone_picks(steps, ending.label as usize)))
}

/// Makes the moves again, following each thread through the reorderings, and returns their steps.
/// The executor is left with the endings of the last.
fn retrace(executor: &mut Executor, moves: &[Move]) -> Vec<Step> {
    executor.log = Some(Vec::new());
    executor.stepper.vm.limits = Limits::default();
    let (mut config, mut state) = (Configuration::default(), Vec::new());
    executor.start(&mut config);
    for &chosen in moves {
        executor.endings.clear();
        Canonicalizer::default().encode(&mut config, executor.reductions.symmetry, &mut state);
        let sorted = config.threads.clone();
        config.decode(&state);
        for (decoded, sorted) in config.threads.iter_mut().zip(sorted) {
            decoded.label = sorted.label;
        }
        executor.make(&mut config, chosen);
    }
    executor.log.take().unwrap_or_default()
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
