//! The native engine's search of a large state space.
//!
//! The shared cells that threads hold at the first choice are *pinned*: they keep their numbers for
//! good. A thread or a content, together with the pinned cells that it names, is then one number,
//! its *shape*, and a state is little more than a list of shapes. Only the other, *dynamic*, cells
//! are numbered afresh in each state.

mod catalog;
mod encoder;
mod finality;
mod frontier;
mod ledger;
mod locking;
mod memo;
mod player;
mod scene;
mod shape;
mod table;
mod transitions;
mod worker;

use std::sync::Mutex;

use super::canonical::Canonicalizer;
use super::findings::{Findings, Halt};
use super::mover::Mover;
use super::world::World;
use catalog::Catalog;
use finality::Classes;
use ledger::Ledger;
use player::Player;
use worker::{Attempt, Setback};

/// Visits every state that `world` leads to.
pub fn search(mover: &mut Mover, mut world: World, findings: &mut Findings) -> Result<(), Halt> {
    settle_all(mover, &mut world, findings)?;
    let search = findings.search;
    let ledger = Ledger::new(&search.limits, mover.fuel());
    let mut catalog = Catalog::new(mover, findings, &ledger);
    let start = catalog.pin(&world);
    let catalog = Mutex::new(catalog);
    let jobs = match search.parallel {
        true => rayon::current_num_threads(),
        false => 1,
    };
    let new_player = |_| Player::new(&catalog, &ledger, search.reductions, &start);
    let mut players: Vec<Player> = (0..jobs).map(new_player).collect();

    let mut states = 0;
    let mut attempts = || {
        let mut assumed = match search.reductions.constant_cells {
            true => Classes::ALL.without(players[0].sample_writes(&start)?),
            false => Classes::NONE,
        };
        loop {
            let attempt = Attempt::new(search, &ledger, jobs);
            let ended = attempt.run(&mut players, &start, assumed);
            states = attempt.states();
            match ended {
                Ok(()) => return Ok(()),
                Err(Setback::Halt(halt)) => return Err(halt),
                Err(Setback::Overwritten(classes)) => assumed = assumed.without(classes),
            }
        }
    };
    let ended = attempts();
    let contended = players.iter().any(|player| player.contended);
    findings.exploration.contended |= contended;
    findings.exploration.states = states;
    mover.steps = ledger.fuel() - mover.stepper.vm.calls;
    ended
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
