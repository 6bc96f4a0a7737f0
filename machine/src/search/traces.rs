//! Collects what the runs of a program observe.
//!
//! A crash ends a trace and the next boot begins another, so endless crashing gives few traces.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::traversal::Traversal;
use crate::graph::{End, Graph, Halt};
use crate::trace::{Action, MachineGraph, Monitor, Tracer};
use crate::value::Value;
use crate::vm::{Stop, Vm};
use crate::{Completeness, Datum, Limits};

/// The traces that a search found.
#[derive(Clone, Debug)]
pub struct Traces {
    /// The distinct traces.
    pub found: BTreeSet<Trace>,
    /// Whether these are all. [`Completeness::Stopped`] means that enough were found.
    pub completeness: Completeness,
}

/// What one boot of one run observes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Trace {
    /// Whether a crash came before it.
    pub after_crash: bool,
    /// How it ends.
    pub end: TraceEnd,
    /// The arguments of `observe`, in order.
    pub observed: Vec<Datum>,
}

/// How a boot ends.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum TraceEnd {
    /// The program returns this value.
    Outcome(Datum),
    /// The stack runs the program again.
    Crash,
    /// A thread is stuck.
    Stuck,
    /// `fault` is called with this value.
    Fault(Datum),
}

impl Trace {
    /// The paper's `filter` for every prophecy that is resolved: its pairs `(v, w)`, up to the
    /// first observation that is no `(p, v, w)`.
    pub fn slices(&self) -> BTreeMap<Datum, Vec<Datum>> {
        let mut slices: BTreeMap<Datum, Vec<Datum>> = BTreeMap::new();
        for observation in &self.observed {
            let Datum::Pair(front, note) = observation else {
                break;
            };
            let Datum::Pair(prophecy, value) = &**front else {
                break;
            };
            let slice = slices.entry(Datum::clone(prophecy)).or_default();
            slice.push(Datum::Pair(value.clone(), note.clone()));
        }
        slices
    }
}

/// A sequence of observations, as an index into [`Histories::steps`].
type History = u32;
/// The empty history after a crash. That of the first boot is 0.
const LATER_BOOT: History = 1;

/// Makes what a run has observed part of its state.
struct Histories {
    /// For each history, the one before it and its last observation. The two roots have none.
    steps: Vec<Option<(History, Datum)>>,
    extensions: FxHashMap<(History, Datum), History>,
    bytes: usize,
    /// The histories that a crash has ended since this was last drained.
    crashed: Vec<History>,
}

/// The traces of `run main`, breadth first, until there are `most`.
pub fn traces(vm: Vm, program: [Value; 2], most: usize, limits: &Limits) -> Traces {
    let histories = Histories {
        steps: vec![None, None],
        extensions: FxHashMap::default(),
        bytes: 0,
        crashed: Vec::new(),
    };
    let mut graph = MachineGraph::new(vm, program, histories);
    let mut traversal = Traversal::breadth_first(&mut graph, limits);
    let mut ends = FxHashSet::default();
    let mut completeness = Completeness::Complete;
    loop {
        match traversal.advance(traversal.graph.monitor.bytes) {
            Ok(None) => break,
            Ok(Some(_)) if ends.len() < most => {}
            stopped => {
                completeness = match stopped {
                    Err(Halt::Limit(limit)) => Completeness::Cut(limit),
                    _ => Completeness::Stopped,
                };
                break;
            }
        }
        let graph = &mut *traversal.graph;
        ends.extend((graph.monitor.crashed.drain(..)).map(|history| (history, TraceEnd::Crash)));
        for end in &traversal.ends {
            let end = match end {
                End::Outcome(value) => graph.read(value).map(TraceEnd::Outcome),
                End::Fault(value) => graph.read(value).map(TraceEnd::Fault),
                End::Stuck => Ok(TraceEnd::Stuck),
                End::Cut(limit) => Err(*limit),
                End::RuledOut => continue,
            };
            match end {
                Ok(end) => _ = ends.insert((graph.progress(), end)),
                Err(limit) => completeness = Completeness::Cut(limit),
            }
        }
    }
    let traces = (ends.into_iter()).map(|(history, end)| graph.monitor.trace(history, end));
    Traces {
        found: traces.collect(),
        completeness,
    }
}

impl Monitor for Histories {
    type Progress = History;

    fn run(&mut self, tracer: &mut Tracer, _: Option<bool>, history: &mut History) -> Option<Stop> {
        loop {
            match tracer.advance() {
                Action::Observe(value) => {
                    *history = self.extend(*history, tracer.vm.glimpse(value))
                }
                Action::Restart => self.crashed.push(std::mem::replace(history, LATER_BOOT)),
                Action::Stop(stop) => return Some(stop),
                _ => {}
            }
        }
    }

    fn key(&self, history: History) -> u64 {
        history.into()
    }
}

impl Histories {
    fn extend(&mut self, history: History, observed: Datum) -> History {
        let entry = self.extensions.entry((history, observed));
        *entry.or_insert_with_key(|step| {
            self.bytes += 2 * (size_of_val(step) + step.1.bytes());
            self.steps.push(Some(step.clone()));
            self.steps.len() as History - 1
        })
    }

    fn trace(&self, mut history: History, end: TraceEnd) -> Trace {
        let mut observed = Vec::new();
        while let Some((earlier, last)) = &self.steps[history as usize] {
            observed.push(last.clone());
            history = *earlier;
        }
        observed.reverse();
        Trace {
            after_crash: history == LATER_BOOT,
            end,
            observed,
        }
    }
}
