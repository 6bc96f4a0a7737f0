//! One attempt at the whole search, by any number of workers.
//!
//! A state's children depend on nothing but the state, so one attempt, if it is complete, visits the
//! same states in whatever order the workers come to them.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;

use super::expander::Expander;
use super::finality::{Classes, Evidence};
use super::frontier::{Chunk, Frontier};
use super::layout::{Abort, Layout};
use super::recent::Recent;
use super::shape::members;
use super::table::Table;
use super::units::Unit;
use super::usage::Usage;
use crate::{Limit, Search};

/// The most children that wait to be looked up.
const BATCH: usize = 512;
const CHUNK_UNITS: usize = 1 << 11;

pub struct Attempt<'a> {
    search: &'a Search,
    table: Table<'a>,
    frontier: Frontier<'a, Abort>,
    evidence: Mutex<Evidence>,
    states: AtomicU64,
}

impl<'a> Attempt<'a> {
    pub fn new(search: &'a Search, usage: &'a Usage<'a>, jobs: usize) -> Attempt<'a> {
        Attempt {
            search,
            table: Table::new(jobs, usage),
            frontier: Frontier::new(usage),
            evidence: Mutex::new(Evidence::NONE),
            states: AtomicU64::new(0),
        }
    }

    pub fn states(&self) -> u64 {
        self.states.load(Relaxed)
    }

    pub fn run(
        &self,
        expanders: &mut [Expander<impl Layout>],
        assumed: Classes,
    ) -> Result<(), Abort> {
        for expander in &mut *expanders {
            expander.layout.clear_batch();
            expander.recent = Recent::new();
            (expander.assumed, expander.evidence) = (assumed, Evidence::NONE);
        }
        let (first, others) = expanders.split_first_mut().expect("there is a worker");
        let mut first = Worker::new(self, first);
        if let Some(start) = first.expander.open() {
            first.propose(start);
        }
        first.look_up()?;
        if others.is_empty() {
            first.work();
        } else {
            rayon::in_place_scope(|scope| {
                for expander in others {
                    scope.spawn(|_| Worker::new(self, expander).work());
                }
                first.work();
            });
        }
        self.frontier.finish().map_or(Ok(()), Err)
    }
}

struct Worker<'w, 'attempt, 'a, L> {
    attempt: &'w Attempt<'attempt>,
    expander: &'w mut Expander<'a, L>,
    /// How many children wait in the expander's batch, and how many may.
    children: usize,
    room: usize,
    /// Their fingerprints and numbers, by shard.
    candidates: Vec<Vec<(u128, usize)>>,
    /// New states on their way to the frontier.
    chunk: Vec<Unit>,
    chunks: Vec<Chunk>,
}

impl<'w, 'attempt, 'a, L: Layout> Worker<'w, 'attempt, 'a, L> {
    fn new(attempt: &'w Attempt<'attempt>, expander: &'w mut Expander<'a, L>) -> Self {
        Worker {
            attempt,
            expander,
            candidates: vec![Vec::new(); attempt.table.shards()],
            children: 0,
            room: 1,
            chunk: Vec::new(),
            chunks: Vec::new(),
        }
    }

    fn work(mut self) {
        let mut portion = Vec::new();
        while self.attempt.frontier.exchange(&mut portion) {
            if let Err(abort) = self.expand(&portion) {
                self.attempt.frontier.stop(abort);
            }
        }
    }

    fn expand(&mut self, portion: &[Chunk]) -> Result<(), Abort> {
        self.expander.layout.catch_up();
        let needs_main = self.attempt.search.outcomes_only;
        for chunk in portion {
            self.expander.layout.preview(chunk);
            let mut units = &chunk[..];
            while !units.is_empty() {
                units = self.expander.load(units);
                for thread in self.expander.movers()? {
                    for choice in 0..self.expander.choices(thread) {
                        if let Some(child) = self.expander.make(thread, choice, needs_main)?
                            && !self.propose(child)
                        {
                            self.look_up()?;
                        }
                    }
                }
            }
        }
        self.look_up()
    }

    /// Adds a state to the batch, and says whether there is room for another.
    #[inline]
    fn propose(&mut self, fingerprint: u128) -> bool {
        let shard = self.attempt.table.announce(fingerprint);
        self.candidates[shard].push((fingerprint, self.children));
        self.children += 1;
        self.children < self.room && self.expander.layout.has_room()
    }

    /// The children that are new, as bits.
    fn sift(&mut self) -> Result<[u64; BATCH / 64], Limit> {
        let mut new = [0; BATCH / 64];
        // Another worker's shard is left for last.
        for may_wait in [false, true] {
            for (shard, candidates) in self.candidates.iter_mut().enumerate() {
                if !candidates.is_empty() && self.attempt.table.sift(shard, candidates, may_wait)? {
                    for (_, child) in candidates.drain(..) {
                        new[child / 64] |= 1 << (child % 64);
                    }
                }
            }
        }
        Ok(new)
    }

    /// Queues the states of the batch that are new, and checks the assumption and the limits.
    ///
    /// They keep their order, in which neighbours are alike. Caches and branch prediction live on that.
    fn look_up(&mut self) -> Result<(), Abort> {
        let (attempt, mut new) = (self.attempt, 0);
        for (word, bits) in self.sift()?.into_iter().enumerate() {
            new += u64::from(bits.count_ones());
            for bit in members(bits) {
                self.expander.layout.write(word * 64 + bit, &mut self.chunk);
            }
            if self.chunk.len() >= CHUNK_UNITS {
                self.chunks.push(self.chunk[..].into());
                self.chunk.clear();
            }
        }
        if !self.chunk.is_empty() {
            self.chunks.push(self.chunk[..].into());
            self.chunk.clear();
        }
        self.children = 0;
        self.expander.layout.clear_batch();
        let states = attempt.states.fetch_add(new, Relaxed) + new;
        attempt.frontier.add(&mut self.chunks)?;

        let mut evidence = attempt.evidence.lock();
        evidence.add(self.expander.evidence);
        if evidence.is_contradictory() {
            return Err(Abort::Overwritten(evidence.overwritten));
        }
        drop(evidence);
        let allowed = attempt.search.limits.states.checked_sub(states);
        self.room = allowed.ok_or(Limit::States)?.clamp(1, BATCH as u64) as usize;
        Ok(self.expander.report()?)
    }
}

impl<L> Drop for Worker<'_, '_, '_, L> {
    /// The others must not wait for a worker that has panicked.
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.attempt.frontier.stop(Limit::Interrupt.into());
        }
    }
}
