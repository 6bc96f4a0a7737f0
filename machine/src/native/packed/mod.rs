//! The native engine's search of a large state space.
//!
//! The shared cells that threads hold at the first choice are *pinned*: they keep their numbers for
//! good. A thread or a content, together with the pinned cells that it names, is then one number,
//! its *shape*, and a state is little more than a list of shapes.
//!
//! There are two layouts for the other cells. [`labelled`] pins those too, which is much the faster
//! but does not suit every program. [`numbered`] numbers these *dynamic* cells afresh in each state.
//!
//! This is a second copy of [`crate::search::outcomes`], the only one, and it pays: `cargo bench
//! --bench speed -- packing` times both. Its loop batches look-ups so that their cache misses overlap,
//! and spreads over several workers, which [`crate::graph::Graph`] cannot express. Which steps make
//! up a move is not copied: see [`super::reduction`].

mod catalog;
mod expander;
mod finality;
mod frontier;
mod labelled;
mod labels;
mod layout;
mod memo;
mod numbered;
mod recent;
mod shape;
mod start;
mod table;
mod units;
mod usage;
mod worker;

use super::canonical::Canonicalizer;
use super::configuration::Configuration;
use super::executor::Executor;
use crate::Search;
use crate::graph::Halt;
use crate::search::outcomes::Outcomes;
use catalog::Catalog;
use expander::Expander;
use finality::Classes;
use labelled::Labelled;
use labels::Labels;
use layout::{Abort, Layout};
use numbered::Numbered;
use parking_lot::Mutex;
use start::Start;
use usage::Usage;
use worker::Attempt;

/// Visits every state that `configuration` leads to.
pub fn search(
    executor: &mut Executor,
    mut config: Configuration,
    outcomes: &mut Outcomes<u32>,
) -> Result<(), Halt> {
    settle_all(executor, &mut config, outcomes)?;
    let search = outcomes.search;
    let start = Start::new(&config, search.reductions.pinned_cells);
    let mut search_with = |labels: Option<Labels>| {
        let usage = Usage::new(&search.limits, executor.fuel());
        let is_labelled = labels.is_some();
        let mut catalog = Catalog::new(executor, outcomes, &usage, start.pinned_cells, labels);
        let initial = start.describe(&mut catalog);
        let catalog = Mutex::new(catalog);
        let tally = match is_labelled {
            true => search_in(search, &usage, || Labelled::new(&catalog, &initial)),
            false => search_in(search, &usage, || {
                Numbered::new(&catalog, &initial, search.reductions.symmetry)
            }),
        };
        outcomes.exploration.contended |= tally.contended;
        outcomes.exploration.states = tally.states;
        executor.steps = usage.fuel() - executor.stepper.vm.calls;
        tally.ended
    };
    let mut ended = Err(Abort::Unsuited);
    if search.reductions.pinned_cells && search.reductions.symmetry && labelled::fits(&config) {
        ended = search_with(Some(Labels::new(config.cells.len())));
    }
    if let Err(Abort::Unsuited) = ended {
        ended = search_with(None);
    }
    ended.map_err(|abort| match abort {
        Abort::Halt(halt) => halt,
        _ => unreachable!("numbering suits every program, and `search_in` drops wrong assumptions"),
    })
}

struct Tally {
    ended: Result<(), Abort>,
    states: u64,
    contended: bool,
}

/// Searches in one layout, as often as it takes to assume nothing that is false.
fn search_in<L: Layout>(search: &Search, usage: &Usage, layout: impl Fn() -> L) -> Tally {
    let jobs = match search.parallel {
        true => rayon::current_num_threads(),
        false => 1,
    };
    let new_expander = |_| Expander::new(layout(), usage, search.reductions);
    let mut expanders: Vec<Expander<L>> = (0..jobs).map(new_expander).collect();

    let mut states = 0;
    let mut attempts = || {
        let overwritten = expanders[0].sample()?;
        let mut assumed = match search.reductions.constant_cells {
            true => Classes::ALL.without(overwritten),
            false => Classes::NONE,
        };
        loop {
            let attempt = Attempt::new(search, usage, jobs);
            let ended = attempt.run(&mut expanders, assumed);
            states = attempt.states();
            match ended {
                Err(Abort::Overwritten(classes)) => assumed = assumed.without(classes),
                _ => return ended,
            }
        }
    };
    let ended = attempts();
    Tally {
        ended,
        states,
        contended: expanders.iter().any(|expander| expander.contended),
    }
}

/// A move takes a cell for shared once a child has been given it. Those that only the child kept
/// are known to be private by now, so the steps on them need not branch.
fn settle_all(
    executor: &mut Executor,
    config: &mut Configuration,
    outcomes: &mut Outcomes<u32>,
) -> Result<(), Halt> {
    for thread in (0..config.threads.len()).rev() {
        executor.settle(config, thread);
    }
    while let Some(ending) = executor.endings.pop() {
        ending.note(&executor.stepper.vm, outcomes)?;
    }
    Canonicalizer::default().normalize(config, executor.reductions.symmetry);
    Ok(())
}
