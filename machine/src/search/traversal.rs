//! The loop that every search follows: take a state from the frontier, make each of its moves, and
//! queue the targets that are new.
//!
//! A visited state is kept only as its fingerprint. That is hash compaction (Wolper and Leroy,
//! *Reliable Hashing without Collision Detection*, 1993), with 128 bits where they use 64.

use std::hash::BuildHasher;

use derive_new::new;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::frontier::{Frontier, OldestFirst, StateId};
use crate::footprint::{table_bytes, with_gaps};
use crate::graph::{End, Fingerprint, Graph, Halt};
use crate::{Limit, Limits};

#[derive(new)]
pub struct Traversal<'a, G: Graph, F = OldestFirst<<G as Graph>::State>> {
    pub graph: &'a mut G,
    /// What ended during the last transition.
    #[new(default)]
    pub ends: Vec<End<G::Value>>,
    frontier: F,
    limits: &'a Limits,
    /// Fingerprints are kept in halves, which need less alignment.
    #[new(default)]
    visited: HashTable<([u64; 2], StateId)>,
    /// The state being expanded, and its moves that are still to be made, the next one last.
    #[new(default)]
    source: Option<StateId>,
    #[new(default)]
    moves: Vec<G::Move>,
    #[new(default)]
    has_started: bool,
}

#[derive(Clone, Copy)]
pub struct Transition<Move> {
    /// The source and the move; none for the start of the program.
    pub from: Option<(StateId, Move)>,
    /// The target; none if the run goes no further.
    pub to: Option<StateId>,
    /// Whether this is the best way to the target so far. Breadth first, that is the first way.
    pub is_best: bool,
}

impl<'a, G: Graph> Traversal<'a, G> {
    pub fn breadth_first(graph: &'a mut G, limits: &'a Limits) -> Self {
        Traversal::new(graph, OldestFirst::new(), limits)
    }
}

impl<'a, G: Graph, F: Frontier<G::State>> Traversal<'a, G, F> {
    /// Makes the next transition, until there is none. `held` is the caller's own memory.
    pub fn advance(&mut self, held: usize) -> Result<Option<Transition<G::Move>>, Halt> {
        self.ends.clear();
        if !std::mem::replace(&mut self.has_started, true) {
            let target = self.graph.start(&mut self.ends)?;
            return Ok(Some(self.visit(None, target)));
        }
        if self.source.is_some() {
            self.check_limits(held)?;
        }
        loop {
            if let Some((source, chosen)) = self.source.zip(self.moves.pop()) {
                let target = self.graph.make(chosen, &mut self.ends)?;
                return Ok(Some(self.visit(Some((source, chosen)), target)));
            }
            let Some((id, state)) = self.frontier.take() else {
                return Ok(None);
            };
            self.source = Some(id);
            self.graph.load(state, &mut self.moves)?;
            self.moves.reverse();
        }
    }

    pub fn states(&self) -> u64 {
        self.visited.len() as u64
    }

    fn visit(
        &mut self,
        from: Option<(StateId, G::Move)>,
        target: Option<Fingerprint>,
    ) -> Transition<G::Move> {
        let unused = self.visited.len() as StateId;
        let to = target.map(|fingerprint| {
            let halves = [fingerprint as u64, (fingerprint >> 64) as u64];
            let hash = |halves| FxBuildHasher.hash_one(halves);
            let entry = (self.visited).entry(hash(halves), |e| e.0 == halves, |e| hash(e.0));
            entry.or_insert((halves, unused)).get().1
        });
        let is_best =
            to.is_some_and(|id| (self.frontier).offer(id, id == unused, || self.graph.target()));
        Transition { from, to, is_best }
    }

    fn check_limits(&mut self, held: usize) -> Result<(), Limit> {
        if self.states() > self.limits.states.min(u64::from(StateId::MAX - 1)) {
            return Err(Limit::States);
        }
        if self.graph.fuel() > self.limits.fuel {
            return Err(Limit::Fuel);
        }
        if !self.graph.is_due_for_check() {
            return Ok(());
        }
        let own = table_bytes(&self.visited) + self.frontier.bytes();
        if with_gaps(held + own + self.graph.bytes()) > self.limits.memory {
            return Err(Limit::Memory);
        }
        self.limits.check_clock()
    }
}
