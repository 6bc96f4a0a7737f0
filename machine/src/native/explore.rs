//! Visits every state of a program: by a plain walk, which costs nothing to set up, and again on
//! packed states if the search turns out to be large.

use super::findings::{Findings, Halt};
use super::mover::Mover;
use super::stepper::BuiltIn;
use super::walk::Walk;
use super::world::World;
use super::{HandOver, packed};
use crate::vm::Control;
use crate::{Completeness, Engine, Exploration, Limit, Search};

pub fn explore(mut mover: Mover, main: Control, search: &Search) -> Result<Exploration, HandOver> {
    let (engine, small) = match mover.stepper.built_in {
        BuiltIn::Nothing => (Engine::Machine, u64::MAX),
        _ => (Engine::Native, search.reductions.small_search),
    };
    let mut findings = Findings::new(search, engine);
    match search_all(&mut mover, main, &mut findings, small) {
        Ok(()) => {}
        Err(Halt::Limit(limit)) => findings.cut(limit),
        Err(Halt::Found) => findings.exploration.completeness = Completeness::Stopped,
        Err(Halt::HandOver) => return Err(HandOver),
    }
    Ok(Exploration {
        fuel: mover.fuel(),
        ran_hole: mover.stepper.vm.covered[0],
        ..findings.exploration
    })
}

fn search_all(
    mover: &mut Mover,
    main: Control,
    findings: &mut Findings,
    small: u64,
) -> Result<(), Halt> {
    if walk_until(small, mover, main, findings)?.is_none() {
        return Ok(());
    }
    if mover.reductions.symmetry {
        mover.stepper.merge_twin_functions();
    }
    match walk_until(0, mover, main, findings)? {
        Some(first_branching) => packed::search(mover, first_branching, findings),
        None => Ok(()),
    }
}

/// Walks to the end, or else returns the first state with a choice after so many states.
fn walk_until(
    states: u64,
    mover: &mut Mover,
    main: Control,
    findings: &mut Findings,
) -> Result<Option<World>, Halt> {
    let mut walk = Walk::new(mover, main, &findings.search.limits);
    take_child(&mut walk, findings)?;
    let mut moves = Vec::new();
    while walk.expand(&mut moves) {
        if moves.len() > 1 && walk.visited.count() > states {
            return Ok(Some(walk.parent));
        }
        if !findings.exploration.contended {
            findings.exploration.contended = walk.parent.is_contended();
        }
        for &chosen in &moves {
            walk.make(chosen);
            take_child(&mut walk, findings)?;
            walk.check_limits(findings.bytes)?;
        }
    }
    Ok(None)
}

fn take_child(walk: &mut Walk, findings: &mut Findings) -> Result<(), Halt> {
    while let Some(ending) = walk.mover.endings.pop() {
        findings.note(&walk.mover.stepper.vm, ending)?;
    }
    if walk.child.threads.len() > Limit::MAX_THREADS {
        findings.cut(Limit::Threads);
    } else if !findings.search.outcomes_only || walk.child.has_main_thread() {
        walk.keep_child();
        findings.exploration.states = walk.visited.count();
    }
    Ok(())
}
