//! Collects how the runs of a program end.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use super::traversal::Traversal;
use crate::graph::{End, Graph, Halt};
use crate::{Completeness, Datum, Engine, Exploration, Limit, Search};

pub struct Outcomes<'a, Value> {
    pub search: &'a Search,
    pub exploration: Exploration,
    /// The memory that the outcomes and faults take.
    pub bytes: usize,
    /// The values that have been read, and whether as faults.
    read: FxHashSet<(Value, bool)>,
}

/// Visits every state of a graph.
pub fn explore<G: Graph>(graph: &mut G, engine: Engine, search: &Search) -> Exploration {
    let mut outcomes = Outcomes::new(search, engine);
    let ended = outcomes.collect(graph);
    outcomes.finish(ended, graph.fuel())
}

impl<'a, Value: Clone + Eq + Hash> Outcomes<'a, Value> {
    pub fn new(search: &'a Search, engine: Engine) -> Self {
        Outcomes {
            search,
            exploration: Exploration::empty(engine),
            bytes: 0,
            read: FxHashSet::default(),
        }
    }

    pub fn collect(&mut self, graph: &mut impl Graph<Value = Value>) -> Result<(), Halt> {
        let mut traversal = Traversal::breadth_first(graph, &self.search.limits);
        while traversal.advance(self.bytes)?.is_some() {
            for end in traversal.ends.drain(..) {
                self.note(end, |value| traversal.graph.read(value))?;
            }
            self.exploration.states = traversal.states();
        }
        Ok(())
    }

    pub fn note(
        &mut self,
        end: End<Value>,
        read: impl FnOnce(&Value) -> Result<Datum, Limit>,
    ) -> Result<(), Halt> {
        match end {
            End::Outcome(value) => return self.add(value, false, read),
            End::Fault(value) => return self.add(value, true, read),
            End::Stuck => self.exploration.stuck = true,
            End::Cut(limit) => self.cut(limit),
            End::RuledOut => {}
        }
        Ok(())
    }

    fn add(
        &mut self,
        value: Value,
        is_fault: bool,
        read: impl FnOnce(&Value) -> Result<Datum, Limit>,
    ) -> Result<(), Halt> {
        if !self.read.insert((value.clone(), is_fault)) {
            return Ok(());
        }
        match read(&value) {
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

    /// The result of a search that ended in this way.
    pub fn finish(mut self, ended: Result<(), Halt>, fuel: u64) -> Exploration {
        match ended {
            Ok(()) => {}
            Err(Halt::Limit(limit)) => self.cut(limit),
            Err(Halt::Found | Halt::Large | Halt::HandOver) => {
                self.exploration.completeness = Completeness::Stopped;
            }
        }
        Exploration {
            fuel,
            ..self.exploration
        }
    }
}
