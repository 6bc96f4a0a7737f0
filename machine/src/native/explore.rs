//! Visits every state of a program, and collects how its runs end.

use rustc_hash::FxHashSet;

use super::HandOver;
use super::item::Request;
use super::mover::Mover;
use super::stepper::BuiltIn;
use super::walk::Walk;
use crate::value::Value;
use crate::vm::Control;
use crate::{Completeness, Engine, Exploration, Limit, Search};

/// A search that ends within this many states is not worth repeating to find constant cells.
const SMALL_SEARCH: u64 = 2048;

/// Why an attempt ended before it had seen every state.
enum Halt {
    Limit(Limit),
    Found,
    HandOver,
    /// Another attempt should assume that these sites make constant cells.
    Assume(u64),
}

struct Findings<'a> {
    search: &'a Search,
    exploration: Exploration,
    read: FxHashSet<(u32, bool)>,
    outcome_bytes: usize,
}

/// Constant cells are found by trial: the search assumes that a site's cells are never written,
/// and starts again without that site if one is. Up to the first such write the reads
/// do commute, so a search that meets none has missed none.
pub fn explore(mut mover: Mover, main: Control, search: &Search) -> Result<Exploration, HandOver> {
    let built_in = mover.stepper.built_in;
    let mut findings = Findings {
        search,
        exploration: Exploration::empty(match built_in {
            BuiltIn::Nothing => Engine::Machine,
            _ => Engine::Native,
        }),
        read: FxHashSet::default(),
        outcome_bytes: 0,
    };
    let mut may_assume = search.reductions.constant_cells && built_in == BuiltIn::HeapAndThreads;
    loop {
        let mut walk = Walk::new(&mut mover, main, &search.limits);
        let ended = findings.attempt(&mut walk, may_assume);
        findings.exploration.states = walk.visited.count();
        match ended {
            Ok(()) => {}
            Err(Halt::Limit(limit)) => findings.exploration.completeness = Completeness::Cut(limit),
            Err(Halt::Found) => findings.exploration.completeness = Completeness::Stopped,
            Err(Halt::HandOver) => return Err(HandOver),
            Err(Halt::Assume(sites)) => {
                (mover.constant_sites, mover.written_sites, may_assume) = (sites, 0, false);
                continue;
            }
        }
        return Ok(Exploration {
            fuel: mover.fuel(),
            ran_hole: mover.stepper.vm.covered[0],
            ..findings.exploration
        });
    }
}

impl Findings<'_> {
    fn attempt(&mut self, walk: &mut Walk, may_assume: bool) -> Result<(), Halt> {
        self.take_child(walk)?;
        let mut moves = Vec::new();
        while walk.expand(&mut moves) {
            if !self.exploration.contended {
                self.exploration.contended = walk.parent.is_contended();
            }
            if may_assume && moves.len() > 1 && walk.visited.count() > SMALL_SEARCH {
                return Err(Halt::Assume(!1));
            }
            for &chosen in &moves {
                walk.make(chosen);
                self.take_child(walk)?;
                walk.check_limits(self.outcome_bytes).map_err(Halt::Limit)?;
            }
        }
        Ok(())
    }

    fn take_child(&mut self, walk: &mut Walk) -> Result<(), Halt> {
        if walk.mover.written_sites != 0 {
            return Err(Halt::Assume(
                walk.mover.constant_sites & !walk.mover.written_sites,
            ));
        }
        while let Some(ending) = walk.mover.endings.pop() {
            match ending.request {
                Request::HandOver => return Err(Halt::HandOver),
                Request::Stuck | Request::Unhandled => self.exploration.stuck = true,
                Request::Finished if ending.is_main => {
                    self.read(walk.mover, ending.template, false)?
                }
                Request::Fault => self.read(walk.mover, ending.template, true)?,
                _ => ending.limit().into_iter().for_each(|limit| self.cut(limit)),
            }
        }
        if walk.child.threads.len() > Limit::MAX_THREADS {
            self.cut(Limit::Threads);
        } else if !self.search.outcomes_only || walk.child.has_main_thread() {
            walk.keep_child();
        }
        Ok(())
    }

    fn read(&mut self, mover: &Mover, template: u32, is_fault: bool) -> Result<(), Halt> {
        if !self.read.insert((template, is_fault)) {
            return Ok(());
        }
        let vm = &mover.stepper.vm;
        match vm.outcome(vm.store.fields(Value::Old(template))[0]) {
            Err(limit) => self.cut(limit),
            Ok(datum) => {
                self.outcome_bytes += datum.bytes();
                let is_wanted = !is_fault && self.search.stop_at.as_ref() == Some(&datum);
                let Exploration {
                    faults, outcomes, ..
                } = &mut self.exploration;
                if is_fault { faults } else { outcomes }.insert(datum);
                if is_wanted {
                    return Err(Halt::Found);
                }
            }
        }
        Ok(())
    }

    /// Records a limit that hid one run. The others go on.
    fn cut(&mut self, limit: Limit) {
        self.exploration.completeness = Completeness::Cut(limit);
    }
}
