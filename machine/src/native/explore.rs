//! Finds a program's outcomes: on plain states, and again on packed ones if there are many.

use super::configuration::Configuration;
use super::executor::Executor;
use super::graph::{NativeGraph, Options};
use super::packed;
use crate::graph::Halt;
use crate::search::outcomes::Outcomes;
use crate::{Engine, Exploration, Search};

/// None if the program must be handed over to the machine engine.
pub fn explore(mut executor: Executor, search: &Search) -> Option<Exploration> {
    let mut outcomes = Outcomes::new(search, Engine::Native);
    executor.most_fuel = search.limits.fuel;
    let ended = search_all(&mut executor, &mut outcomes);
    outcomes.exploration.ran_hole = executor.stepper.vm.covered[0];
    (!matches!(ended, Err(Halt::HandOver))).then(|| outcomes.finish(ended, executor.fuel()))
}

fn search_all(executor: &mut Executor, outcomes: &mut Outcomes<u32>) -> Result<(), Halt> {
    if search_until(executor.reductions.small_search, executor, outcomes)?.is_none() {
        return Ok(());
    }
    if executor.reductions.symmetry {
        executor.stepper.merge_twin_functions();
    }
    let Some(first_choice) = search_until(0, executor, outcomes)? else {
        return Ok(());
    };
    match packed::search(executor, first_choice, outcomes) {
        Err(Halt::Large) => {
            executor.stepper.remember();
            search_until(u64::MAX, executor, outcomes).map(drop)
        }
        ended => ended,
    }
}

/// Searches to the end, or else returns the first state with a choice after so many states.
fn search_until(
    states: u64,
    executor: &mut Executor,
    outcomes: &mut Outcomes<u32>,
) -> Result<Option<Configuration>, Halt> {
    let options = Options {
        needs_main: outcomes.search.outcomes_only,
        large_after: Some(states),
        ..Options::default()
    };
    let mut graph = NativeGraph::new(executor, options);
    let ended = outcomes.collect(&mut graph);
    outcomes.exploration.contended |= graph.contended;
    match ended {
        Err(Halt::Large) => Ok(Some(graph.source)),
        _ => ended.map(|()| None),
    }
}
