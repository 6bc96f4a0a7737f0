//! Collects how the runs of a program end.

use rustc_hash::FxHashSet;

use super::item::Request;
use super::mover::Ending;
use crate::value::Value;
use crate::vm::Vm;
use crate::{Completeness, Engine, Exploration, Limit, Search};

/// Why a search ends before it has seen every state.
#[derive(Clone, Copy, Debug)]
pub enum Halt {
    Limit(Limit),
    Found,
    HandOver,
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Halt {
        Halt::Limit(limit)
    }
}

pub struct Findings<'a> {
    pub search: &'a Search,
    pub exploration: Exploration,
    /// The memory that the outcomes and faults take.
    pub bytes: usize,
    read: FxHashSet<(u32, bool)>,
}

impl<'a> Findings<'a> {
    pub fn new(search: &'a Search, engine: Engine) -> Findings<'a> {
        Findings {
            search,
            exploration: Exploration::empty(engine),
            bytes: 0,
            read: FxHashSet::default(),
        }
    }

    pub fn note(&mut self, vm: &Vm, ending: Ending) -> Result<(), Halt> {
        match ending.request {
            Request::HandOver => return Err(Halt::HandOver),
            Request::Stuck | Request::Unhandled => self.exploration.stuck = true,
            Request::Finished if ending.is_main => self.read(vm, ending.template, false)?,
            Request::Fault => self.read(vm, ending.template, true)?,
            _ => ending.limit().into_iter().for_each(|limit| self.cut(limit)),
        }
        Ok(())
    }

    fn read(&mut self, vm: &Vm, template: u32, is_fault: bool) -> Result<(), Halt> {
        if !self.read.insert((template, is_fault)) {
            return Ok(());
        }
        match vm.outcome(vm.store.fields(Value::Old(template))[0]) {
            Err(limit) => self.cut(limit),
            Ok(datum) => {
                self.bytes += datum.bytes();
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
    pub fn cut(&mut self, limit: Limit) {
        self.exploration.completeness = Completeness::Cut(limit);
    }
}
