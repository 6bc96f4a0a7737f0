//! The native engine's search of a large state space.
//!
//! The shared cells that threads hold at the first choice are *pinned*: they keep their numbers for
//! good. A thread or a content, together with the pinned cells that it names, is then one number,
//! its *shape*, and a state is little more than a list of shapes.
//!
//! There are two layouts for the other cells. [`labelled`] pins those too, which is much the faster
//! but does not suit every program. [`numbered`] numbers these *dynamic* cells afresh in each state.

mod catalog;
mod finality;
mod frontier;
mod labelled;
mod labels;
mod layout;
mod ledger;
mod locking;
mod memo;
mod numbered;
mod player;
mod shape;
mod start;
mod table;
mod units;
mod worker;

use std::sync::Mutex;

use super::canonical::Canonicalizer;
use super::findings::{Findings, Halt};
use super::mover::Mover;
use super::world::World;
use crate::Search;
use catalog::Catalog;
use finality::Classes;
use labelled::Labelled;
use labels::Labels;
use layout::{Layout, Setback};
use ledger::Ledger;
use numbered::Numbered;
use player::Player;
use start::Start;
use worker::Attempt;

/// Visits every state that `world` leads to.
pub fn search(mover: &mut Mover, mut world: World, findings: &mut Findings) -> Result<(), Halt> {
    settle_all(mover, &mut world, findings)?;
    let search = findings.search;
    let start = Start::new(&world, search.reductions.incremental);
    let mut search_with = |labels: Option<Labels>| {
        let ledger = Ledger::new(&search.limits, mover.fuel());
        let is_labelled = labels.is_some();
        let mut catalog = Catalog::new(mover, findings, &ledger, start.pinned_cells, labels);
        let opening = start.describe(&mut catalog);
        let catalog = Mutex::new(catalog);
        let tally = match is_labelled {
            true => play_out(search, &ledger, || Labelled::new(&catalog, &opening)),
            false => play_out(search, &ledger, || {
                Numbered::new(&catalog, &opening, search.reductions.symmetry)
            }),
        };
        findings.exploration.contended |= tally.contended;
        findings.exploration.states = tally.states;
        mover.steps = ledger.fuel() - mover.stepper.vm.calls;
        tally.ended
    };
    let mut ended = Err(Setback::Unsuited);
    if search.reductions.incremental && search.reductions.symmetry && labelled::fits(&world) {
        ended = search_with(Some(Labels::new(world.cells.len())));
    }
    if let Err(Setback::Unsuited) = ended {
        ended = search_with(None);
    }
    ended.map_err(|setback| match setback {
        Setback::Halt(halt) => halt,
        _ => unreachable!("numbering suits every program, and `play_out` drops wrong assumptions"),
    })
}

struct Tally {
    ended: Result<(), Setback>,
    states: u64,
    contended: bool,
}

/// Searches in one layout, as often as it takes to assume nothing that is false.
fn play_out<L: Layout>(search: &Search, ledger: &Ledger, layout: impl Fn() -> L) -> Tally {
    let jobs = match search.parallel {
        true => rayon::current_num_threads(),
        false => 1,
    };
    let new_player = |_| Player::new(layout(), ledger, search.reductions);
    let mut players: Vec<Player<L>> = (0..jobs).map(new_player).collect();

    let mut states = 0;
    let mut attempts = || {
        let overwritten = players[0].sample()?;
        let mut assumed = match search.reductions.constant_cells {
            true => Classes::ALL.without(overwritten),
            false => Classes::NONE,
        };
        loop {
            let attempt = Attempt::new(search, ledger, jobs);
            let ended = attempt.run(&mut players, assumed);
            states = attempt.states();
            match ended {
                Err(Setback::Overwritten(classes)) => assumed = assumed.without(classes),
                _ => return ended,
            }
        }
    };
    let ended = attempts();
    Tally {
        ended,
        states,
        contended: players.iter().any(|player| player.contended),
    }
}

/// A move takes a cell for shared once a child has been given it. Those that only the child kept
/// are known to be private by now, so the steps on them need not branch.
fn settle_all(mover: &mut Mover, world: &mut World, findings: &mut Findings) -> Result<(), Halt> {
    for thread in (0..world.threads.len()).rev() {
        mover.settle(world, thread);
    }
    while let Some(ending) = mover.endings.pop() {
        findings.note(&mover.stepper.vm, ending)?;
    }
    let mut state = Vec::new();
    Canonicalizer::default().encode(world, mover.reductions.symmetry, &mut state);
    world.decode(&state);
    Ok(())
}
