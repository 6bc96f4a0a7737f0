//! Collects what the runs of a program observe.
//!
//! A crash ends a trace and the next boot begins another, so endless crashing gives few traces.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::follow::{Census, Follower, Sight};
use crate::value::Value;
use crate::vm::{Stop, Vm};
use crate::{Completeness, Datum, Limit, Limits};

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

/// A sequence of observations, as an index into [`Collector::histories`].
type History = usize;
const FIRST_BOOT: History = 0;
const LATER_BOOT: History = 1;

/// A run that waits at a `pick`, with its result, or at a pause.
type State = (u32, Option<bool>, Census, History);

struct Collector {
    follower: Follower,
    /// For each history, the one before it and its last observation. The two roots have none.
    histories: Vec<Option<(History, Datum)>>,
    extensions: FxHashMap<(History, Datum), History>,
    history_bytes: usize,
    seen: FxHashSet<State>,
    queue: VecDeque<State>,
    ends: FxHashSet<(History, TraceEnd)>,
    completeness: Completeness,
}

/// The traces of `run main`, breadth first, until there are `most`.
pub fn observations(vm: Vm, [run, main]: [Value; 2], most: usize, limits: &Limits) -> Traces {
    let mut collector = Collector {
        follower: Follower::new(vm),
        histories: vec![None, None],
        extensions: FxHashMap::default(),
        history_bytes: 0,
        seen: FxHashSet::default(),
        queue: VecDeque::new(),
        ends: FxHashSet::default(),
        completeness: Completeness::Complete,
    };
    collector.follower.begin(run, main);
    collector.run(FIRST_BOOT);
    while let Some((template, choice, census, history)) = collector.queue.pop_front() {
        if collector.ends.len() >= most {
            collector.completeness = Completeness::Stopped;
            break;
        }
        if let Err(limit) = collector.check(limits) {
            collector.completeness = Completeness::Cut(limit);
            break;
        }
        collector.follower.wake(template, choice);
        collector.follower.census = census;
        collector.run(history);
    }
    let ends = collector.ends.iter().cloned();
    Traces {
        found: ends
            .map(|(history, end)| collector.trace(history, end))
            .collect(),
        completeness: collector.completeness,
    }
}

impl Collector {
    /// Runs on to the next `pick` or pause, and queues what follows.
    fn run(&mut self, mut history: History) {
        let stop = loop {
            match self.follower.advance() {
                Sight::Observe(value) => history = self.extend(history, value),
                Sight::Restart => {
                    self.ends.insert((history, TraceEnd::Crash));
                    history = LATER_BOOT;
                }
                Sight::Stop(stop) => break stop,
                _ => {}
            }
        };
        let vm = &self.follower.vm;
        let end = match stop {
            Stop::Pick => self.wait(&[], &[Some(false), Some(true)], history),
            Stop::Paused(callee, argument) => self.wait(&[callee, argument], &[None], history),
            Stop::Finished(value) => vm.outcome(value).map(TraceEnd::Outcome).map(Some),
            Stop::Fault(value) => vm.outcome(value).map(TraceEnd::Fault).map(Some),
            Stop::Stuck(_) | Stop::Unhandled(_) => Ok(Some(TraceEnd::Stuck)),
            Stop::Cut(limit) => Err(limit),
            _ => Ok(None),
        };
        match end {
            Ok(end) => self.ends.extend(end.map(|end| (history, end))),
            Err(limit) => self.completeness = Completeness::Cut(limit),
        }
    }

    fn wait(
        &mut self,
        payload: &[Value],
        choices: &[Option<bool>],
        history: History,
    ) -> Result<Option<TraceEnd>, Limit> {
        let template = self.follower.vm.suspend(payload)?;
        for &choice in choices {
            let state = (template, choice, self.follower.census, history);
            if self.seen.insert(state) {
                self.queue.push_back(state);
            }
        }
        Ok(None)
    }

    fn extend(&mut self, history: History, value: Value) -> History {
        let step = (history, self.follower.vm.glimpse(value));
        *self.extensions.entry(step).or_insert_with_key(|step| {
            self.history_bytes += 2 * step.1.bytes();
            self.histories.push(Some(step.clone()));
            self.histories.len() - 1
        })
    }

    fn trace(&self, mut history: History, end: TraceEnd) -> Trace {
        let mut observed = Vec::new();
        while let Some((earlier, last)) = &self.histories[history] {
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

    fn check(&self, limits: &Limits) -> Result<(), Limit> {
        let held = self.history_bytes + self.seen.capacity() * 2 * size_of::<State>();
        self.follower.check(Some(self.seen.len() / 2), held, limits)
    }
}
