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
    let traversal = Traversal::breadth_first(&mut graph, limits);
    let Some(moves) = path::find(traversal, |graph, ends| path::has_goal(graph, ends, goal))?
    else {
        return Ok(None);
    };
    let mut config = Configuration::default();
    start_log(graph.executor, &mut config);
    retrace(graph.executor, &mut config, &moves);
    let mut steps = graph.executor.log.take().unwrap_or_default();
    let mut endings = graph.executor.endings.iter();
    let ending = endings.find(
        |ending| matches!(ending.end(), Ok(Some(end)) if path::has_goal(&graph, &[end], goal)),
    );
    let ending = ending.expect("the same moves reach the goal again");
    steps.truncate(ending.logged);
    if ending.request == Request::Unhandled {
        steps.push(Step::Effect(ending.label as usize));
    }
    Ok(Some(postpone_picks(steps, [ending.label as usize])))
}

/// Makes `config` the program's first state, and has the executor log its steps from there.
pub(super) fn start_log(executor: &mut Executor, config: &mut Configuration) {
    executor.log = Some(Vec::new());
    executor.stepper.vm.limits = Limits::default();
    executor.start(config);
}

/// Makes a search's moves again, following each thread through the reorderings. The executor is left
/// with the endings of the last.
pub(super) fn retrace(executor: &mut Executor, config: &mut Configuration, moves: &[Move]) {
    for &chosen in moves {
        executor.endings.clear();
        Canonicalizer::default().normalize(config, executor.reductions.symmetry);
        executor.make(config, chosen);
    }
}

/// Under the handlers a thread is not preempted between a `pick` and its next effect, so each pick
/// moves to just before that effect, or to the end for the threads that end the run.
pub(super) fn postpone_picks(steps: Vec<Step>, last: impl IntoIterator<Item = usize>) -> Schedule {
    let mut schedule = Vec::new();
    let mut picks: Vec<Step> = Vec::new();
    let of = |thread| move |step: &mut Step| step.thread() == thread;
    for step in steps {
        match step {
            Step::Pick(..) => picks.push(step),
            Step::Effect(thread) => {
                schedule.extend(picks.extract_if(.., of(thread)));
                schedule.push(step);
            }
        }
    }
    for thread in last {
        schedule.extend(picks.extract_if(.., of(thread)));
    }
    schedule
}
