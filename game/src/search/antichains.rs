//! The nodes that a sweep has reached, but for those that another subsumes.
//!
//! With the same position and the same state of the implementation, a smaller set is at least as
//! good for the client: what the smaller set can match, the larger can too. So only the minimal sets
//! are kept, as in De Wulf, Doyen, Henzinger and Raskin, "Antichains: A New Algorithm for Checking
//! Universality of Finite Automata" (CAV 2006). Our searches have a bound, so a node subsumes only
//! those that cost no less.

use ficus_machine::State;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::rules::{Game, Node, PositionId, SetId};
use crate::work;

/// Sets, each with its cost.
type Antichain = SmallVec<[(SetId, u32); 2]>;

#[derive(Default)]
pub struct Antichains {
    all: FxHashMap<(PositionId, State), Antichain>,
    /// How many nodes were ever added.
    pub added: u64,
}

impl Antichains {
    /// Adds a node and drops those that it subsumes, unless it is subsumed itself.
    pub fn add(&mut self, game: &mut Game, node: Node, cost: usize) -> bool {
        let ((position, state, set), cost) = (node.key(), cost as u32);
        let known = self.all.entry((position, state)).or_default();
        game.spent += work::VISIT_NODE + work::COMPARE_SETS * known.len() as u64;
        let is_within = |first, second| first == second || game.is_within(node, first, second);
        if known
            .iter()
            .any(|old| old.1 <= cost && is_within(old.0, set))
        {
            return false;
        }
        known.retain(|old| !(cost <= old.1 && is_within(set, old.0)));
        known.push((set, cost));
        self.added += 1;
        true
    }

    /// Whether a node that was added at this cost is still there.
    pub fn has(&self, node: Node, cost: usize) -> bool {
        let (position, state, set) = node.key();
        let known = self.all.get(&(position, state));
        known.is_some_and(|known| known.contains(&(set, cost as u32)))
    }

    pub fn bytes(&self) -> usize {
        self.all.capacity() * work::VISITED_BYTES
    }
}
