//! A term without a context: its caller plays the context's part, move by move.
//!
//! Each call of the context runs in a thread of its own, over a marker frame that names the call.
//! A thread that returns or calls back waits until the context receives what it has. One that has
//! called back is then *parked* among the held values, until the context answers.

mod desk;
mod notice;
mod solo;

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::ops::Range;

use ficus_syntax::Span;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::native::canonical::Canonicalizer;
use crate::native::configuration::{Configuration, Thread};
use crate::native::executor::{Executor, Move};
use crate::native::item::Request;
use crate::value::{FunctionId, Origin, Value};
use crate::vm::{Feedback, Site};
use crate::{Limit, Limits, Search, Subject};
pub use desk::{Access, Desk, Entry, Handle, Source, View};
pub use notice::Notices;
pub use solo::{NextMove, Solo};

/// A term under `heap` or `conc`, and the states that it has been in.
pub struct OpenTerm {
    executor: Executor,
    config: Configuration,
    canonicalizer: Canonicalizer,
    /// Each state with its hash, so that the table can grow without reading the states.
    interned: HashTable<(State, u32)>,
    states: Vec<Stored>,
    words: Vec<u32>,
    edges: Vec<Edge>,
    /// For each edge that is only listed so far, the choice of its move.
    unmade: Vec<Option<bool>>,
    moves: Vec<Move>,
    encoded: Vec<u32>,
    handled_words: u64,
    /// None unless races are looked for.
    races: Option<BTreeSet<[Span; 2]>>,
}

/// The term's heap and threads, and the values that the context holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct State(u32);

impl State {
    /// States are numbered from 0, as they are met.
    pub fn number(self) -> u32 {
        self.0
    }
}

/// A move of one of the term's threads.
#[derive(Clone, Copy, Debug, Default)]
pub struct Edge {
    /// The position of the thread.
    pub thread: usize,
    /// Where the move leads; nowhere if a limit hid that.
    pub to: Option<State>,
    /// The thread's position there, if it can still move.
    pub thread_after: Option<usize>,
    /// Whether the thread forked one that lives on.
    pub forked: bool,
    /// Whether it, or one that it forked, got stuck.
    pub is_stuck: bool,
    /// Whether one of those entered a pure loop.
    pub diverges: bool,
    /// Whether the move ended only because it had gone on for long.
    pub is_long: bool,
    /// How many short moves it counts as.
    pub length: u32,
}

#[derive(Clone, Copy)]
struct Stored {
    start: usize,
    len: u32,
    has_waiting: bool,
    /// Its range of `edges`, once they are known.
    edges: Option<(u32, u32)>,
}

/// A move of more steps than this is long.
const LONG_MOVE: u64 = 60;

/// A long move counts as many short ones, and as more if it takes many steps or has a large state.
fn length(is_long: bool, steps: u64, words: usize) -> u32 {
    match is_long {
        true => 64 + ((steps + words as u64) / 8).min(1 << 24) as u32,
        false => 1,
    }
}

impl OpenTerm {
    /// None unless the term's stack is `heap` or `conc`. Only the clock of `limits` is read.
    pub fn new(subject: &Subject, limits: &Limits) -> Option<OpenTerm> {
        let stack = subject.stack();
        let search = Search::within(limits.clone());
        let mut executor = subject.alone().native_executor(&search)?;
        executor.open_to_threads = stack.has_threads();
        // The game gives up a run only between two moves, so those are kept short.
        (executor.pauses, executor.steps_a_cell) = (2, 0);
        Some(OpenTerm {
            executor,
            config: Configuration::default(),
            canonicalizer: Canonicalizer::default(),
            interned: HashTable::new(),
            states: Vec::new(),
            words: Vec::new(),
            edges: Vec::new(),
            unmade: Vec::new(),
            moves: Vec::new(),
            encoded: Vec::new(),
            handled_words: 0,
            races: None,
        })
    }

    /// The state in which the context holds one value: a function of `()` that evaluates the term.
    pub fn start(&mut self) -> State {
        self.config.clear();
        let mut desk = Desk::new(&mut self.executor.stepper, &mut self.config);
        desk.hold(Handle(Value::Function(FunctionId::entry(Origin::Term))));
        self.intern()
    }

    /// The context calls, answers or accesses, with values that `build` makes.
    pub fn enter(&mut self, state: State, build: impl FnOnce(&mut Desk) -> Entry) -> Edge {
        self.decode(state);
        let mut desk = Desk::new(&mut self.executor.stepper, &mut self.config);
        let entry = build(&mut desk);
        let at = desk.start_thread(entry);
        let thread = self.config.threads.len();
        self.config.threads.push(Thread {
            at,
            label: thread as u32,
        });
        self.edge(thread, |executor, config| executor.settle(config, thread))
    }

    /// The moves that the term's threads can make. Of identical threads only the first moves.
    pub fn edges(&mut self, state: State) -> &[Edge] {
        let all = self.list_edges(state);
        self.make_edges(state, all)
    }

    /// Those of one thread, without the cost of the others.
    pub fn edges_of(&mut self, state: State, thread: usize) -> &[Edge] {
        let all = self.list_edges(state);
        let listed = &self.edges[all.clone()];
        let [start, end] =
            [thread, thread + 1].map(|bound| listed.partition_point(|edge| edge.thread < bound));
        self.make_edges(state, all.start + start..all.start + end)
    }

    fn list_edges(&mut self, state: State) -> Range<usize> {
        let (start, end) = self.states[state.0 as usize].edges.unwrap_or_else(|| {
            let start = self.edges.len() as u32;
            self.decode(state);
            self.moves.clear();
            self.executor.moves(&self.config, &mut self.moves);
            for chosen in &self.moves {
                self.edges.push(Edge {
                    thread: chosen.thread as usize,
                    ..Edge::default()
                });
                self.unmade.push(Some(chosen.choice));
            }
            *self.states[state.0 as usize]
                .edges
                .insert((start, self.edges.len() as u32))
        });
        start as usize..end as usize
    }

    fn make_edges(&mut self, state: State, range: Range<usize>) -> &[Edge] {
        for index in range.clone() {
            if let Some(choice) = self.unmade[index].take() {
                let thread = self.edges[index].thread;
                let chosen = Move {
                    thread: thread as u32,
                    choice,
                };
                self.decode(state);
                self.edges[index] =
                    self.edge(thread, |executor, config| executor.make(config, chosen));
            }
        }
        &self.edges[range]
    }

    /// Whether some thread has a result or a call for the context.
    pub fn has_waiting(&self, state: State) -> bool {
        self.states[state.0 as usize].has_waiting
    }

    /// The positions of the threads that have a result or a call for the context.
    pub fn waiting(&mut self, state: State) -> Vec<usize> {
        self.decode(state);
        self.waiting_threads().collect()
    }

    fn waiting_threads(&self) -> impl Iterator<Item = usize> {
        let waits = |&thread: &usize| !self.config.thread(thread).request().is_runnable();
        (0..self.config.threads.len()).filter(waits)
    }

    /// The context takes what a waiting thread has. `read` looks at it, and holds what it keeps.
    pub fn receive<T>(
        &mut self,
        state: State,
        thread: usize,
        read: impl FnOnce(&mut Desk, Source, Handle) -> T,
    ) -> (T, State) {
        self.decode(state);
        let at = self.config.threads.remove(thread).at;
        let mut desk = Desk::new(&mut self.executor.stepper, &mut self.config);
        let (source, value) = desk.take_thread(at);
        let result = read(&mut desk, source, value);
        (result, self.intern())
    }

    /// Which branches of the term have run, in the order of [`Subject::branches`].
    pub fn covered(&self) -> &[bool] {
        &self.executor.stepper.vm.covered
    }

    /// Has it look for races in the states that it comes to.
    pub fn watch_for_races(&mut self) {
        self.races.get_or_insert_default();
    }

    /// Whether races are watched for, and the thread's next step is a store that is not atomic.
    pub fn may_race(&mut self, state: State, thread: usize) -> bool {
        self.races.is_some() && {
            self.decode(state);
            self.config.thread(thread).request().is_store()
        }
    }

    /// What it has been seen to do.
    pub fn notices(&self) -> Notices {
        Notices {
            races: self.races.clone().unwrap_or_default(),
            fault: self.executor.stepper.fault.clone(),
        }
    }

    /// The feedback of the steps since it was last cleared. The first call starts the collecting,
    /// and an edge that is known already takes no steps.
    pub fn feedback(&mut self) -> &mut Feedback {
        self.executor.stepper.vm.feedback.get_or_insert_default()
    }

    /// Where a comparison is in the source.
    pub fn place(&self, site: Site) -> Span {
        self.executor.stepper.vm.place_of_site(site)
    }

    /// A repeatable measure of the effort so far.
    pub fn work(&self) -> u64 {
        let stepper = &self.executor.stepper;
        self.handled_words / 4
            + self.executor.fuel() * 2
            + stepper.computed * 30
            + stepper.vm.store.frozen_nodes() * 3
    }

    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.executor.stepper.bytes()
            + self.states.capacity() * (size_of::<Stored>() + 16)
            + self.words.capacity() * size_of::<u32>()
            + self.edges.capacity() * size_of::<Edge>()
    }

    fn edge(
        &mut self,
        thread: usize,
        make: impl FnOnce(&mut Executor, &mut Configuration),
    ) -> Edge {
        let (threads, steps) = (self.config.threads.len() as u32, self.executor.steps);
        self.executor.next_label = threads;
        make(&mut self.executor, &mut self.config);
        let hides = |request| matches!(request, Request::Cut | Request::HandOver | Request::Fault);
        let endings = || self.executor.endings.iter().map(|ending| ending.request);
        let is_hidden = endings().any(hides) || self.config.threads.len() > Limit::MAX_THREADS;
        let is_stuck = endings().any(|end| matches!(end, Request::Stuck | Request::Unhandled));
        let diverges = endings().any(|end| end == Request::Diverged);
        self.executor.endings.clear();
        let to = (!is_hidden).then(|| self.intern());

        // Each step copies the thread's cells.
        self.handled_words += (self.executor.steps - steps) * self.config.cells.len() as u64;

        let config = &self.config;
        let moved = config
            .threads
            .iter()
            .find(|each| each.label == thread as u32);
        let moved = moved.map(|moved| config.item(moved.at));
        let first_copy =
            |moved| (0..config.threads.len()).find(|&index| config.thread(index) == moved);
        let thread_after = moved
            .filter(|moved| moved.request().is_runnable())
            .and_then(first_copy);
        let is_paused = |index| config.thread(index).request() == Request::Pause;
        let steps = self.executor.steps - steps;
        let is_long = steps > LONG_MOVE || (0..config.threads.len()).any(is_paused);
        Edge {
            thread,
            to,
            thread_after,
            is_stuck,
            diverges,
            length: length(is_long, steps, self.encoded.len()),
            forked: config.threads.iter().any(|each| each.label >= threads),
            is_long,
        }
    }

    fn decode(&mut self, state: State) {
        let words = self.states[state.0 as usize].words(&self.words);
        self.handled_words += 8 + words.len() as u64;
        self.config.decode(words);
    }

    fn intern(&mut self) -> State {
        self.executor.stepper.vm.store.drop_young();
        self.canonicalizer
            .encode(&mut self.config, true, &mut self.encoded);
        self.handled_words += 32 + 2 * self.encoded.len() as u64;
        let hash = FxBuildHasher.hash_one(&self.encoded[..]) as u32;
        let widened = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_same = |&(state, own): &(State, u32)| {
            own == hash && self.states[state.0 as usize].words(&self.words) == self.encoded
        };
        if let Some(&(known, _)) = self.interned.find(widened(hash), is_same) {
            return known;
        }
        let state = State(self.states.len() as u32);
        (self.interned).insert_unique(widened(hash), (state, hash), |entry| widened(entry.1));
        if let Some(races) = &mut self.races {
            notice::note_races(races, &self.config, &self.executor.stepper.vm);
        }
        let has_waiting = self.waiting_threads().next().is_some();
        self.states.push(Stored {
            start: self.words.len(),
            len: self.encoded.len() as u32,
            has_waiting,
            edges: None,
        });
        self.words.extend(&self.encoded);
        state
    }
}

impl Stored {
    fn words(self, all: &[u32]) -> &[u32] {
        &all[self.start..][..self.len as usize]
    }
}
