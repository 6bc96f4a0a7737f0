//! The sets of states that the specification can be in.
//!
//! This is the subset construction (Rabin and Scott, "Finite Automata and Their Decision Problems",
//! 1959), done lazily, with a thread's steps as the silent transitions. We depart from it in one
//! way. Calls can nearly always be matched by running them one at a time, which takes far fewer
//! states than all their interleavings. So a set starts *coarse*, and is worked out exactly only
//! when it would become empty.

use std::collections::VecDeque;

use ficus_machine::{Edge, State};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::game::{Game, length};
use super::observation::Arities;
use super::position::{Node, PositionId, Precision, Set, SetId, TurnId};
use crate::work;

/// At scale 1, how many states a set may have.
const SET_SIZE: usize = 4000;
/// The most states that one thread passes while it runs alone.
const SOLO_STATES: usize = 96;

impl Game {
    pub(super) fn set_of(&self, node: Node) -> &Set {
        &self.sides[node.specification()].sets[node.set as usize]
    }

    pub(super) fn first_set(&mut self, side: usize, precision: Precision) -> SetId {
        self.set(side, vec![self.sides[side].start], precision, false)
    }

    /// The set after the implementation's output at a node, and the least arities of what it gave.
    pub(super) fn match_output(&mut self, node: Node, turn: TurnId) -> (SetId, Arities) {
        let side = node.specification();
        let coarse = self.follow_set(side, node.set, node.position, turn);
        let found = &self.sides[side].sets[coarse.0 as usize];
        if found.precision != Precision::Coarse || !found.states.is_empty() {
            return coarse;
        }
        let set = self.exact_set(node);
        let exact = self.follow_set(side, set, node.position, turn);
        self.coarse_misses += u64::from(!self.sides[side].sets[exact.0 as usize].states.is_empty());
        exact
    }

    /// The node's set, worked out from every interleaving.
    pub(super) fn exact_set(&mut self, node: Node) -> SetId {
        let side = node.specification();
        let mut set = self.first_set(side, Precision::Exact);
        for step in self.steps_to(node) {
            set = self.follow_set(side, set, step.from, step.turn).0;
        }
        set
    }

    pub(super) fn follow_set(
        &mut self,
        side: usize,
        set: SetId,
        position: PositionId,
        turn: TurnId,
    ) -> (SetId, Arities) {
        self.spent += work::FIND_SET;
        if let Some(known) = self.sides[side].followed.get(&(set, turn)) {
            return known.clone();
        }
        let before = &self.sides[side].sets[set as usize];
        let (states, mut precision) = (before.states.clone(), before.precision);
        let mut may_stick = before.may_stick;
        let (mut after, mut arities) = (Vec::new(), Arities::new());
        if self.turns[turn as usize].made.is_output() {
            // Taking an output commutes with every step, so what was closed under steps stays so.
            for state in states {
                let outputs = self.outputs(side, state, position).iter().flatten();
                for output in outputs.filter(|output| output.turn == turn) {
                    after.push(output.to);
                    arities.resize(output.arities.len(), u8::MAX);
                    for (least, &own) in arities.iter_mut().zip(&output.arities) {
                        *least = own.min(*least);
                    }
                }
            }
        } else {
            let entered: Vec<Edge> = states
                .iter()
                .map(|&state| self.enter_state(side, state, turn))
                .collect();
            if precision == Precision::Coarse {
                may_stick |= entered.iter().any(|edge| edge.is_stuck);
                after = self.close_coarsely(side, &entered, &mut may_stick);
            } else if !self.close(side, entered, &mut after, &mut may_stick) {
                precision = Precision::Cut;
            }
        }
        let result = (self.set(side, after, precision, may_stick), arities);
        let followed = &mut self.sides[side].followed;
        followed.insert((set, turn), result.clone());
        result
    }

    /// Collects all the states that these edges and any further steps lead to, if it can.
    fn close(
        &mut self,
        side: usize,
        entered: Vec<Edge>,
        states: &mut Vec<State>,
        may_stick: &mut bool,
    ) -> bool {
        // The specification gets more room, so that being slower is no difference.
        let most_unseen = 3 * self.most_unseen();
        let mut queue: VecDeque<(Edge, u32)> = entered.into_iter().map(|edge| (edge, 0)).collect();
        let (mut seen, mut is_complete, mut long_moves) = (FxHashSet::default(), true, 0);
        while let Some((edge, unseen)) = queue.pop_front() {
            self.spent += work::CLOSE_EDGE;
            *may_stick |= edge.is_stuck;
            let Some(state) = edge.to else {
                is_complete = false;
                continue;
            };
            if !seen.insert(state) {
                continue;
            }
            let unseen = unseen + length(edge);
            long_moves += u32::from(edge.is_long);
            if unseen.max(long_moves) > most_unseen || states.len() > SET_SIZE * self.scale as usize
            {
                is_complete = false;
                continue;
            }
            let edges = self.sides[side].term.edges(state);
            // Without threads the client moves only when the term has stopped. One that never
            // stops is a hazard.
            if self.is_concurrent || self.setup.seeks_hazards || edges.is_empty() {
                states.push(state);
            }
            queue.extend(edges.iter().map(|&edge| (edge, unseen)));
        }
        is_complete
    }

    /// The states that these edges lead to, and then threads that each run alone until they stop.
    fn close_coarsely(
        &mut self,
        side: usize,
        entered: &[Edge],
        may_stick: &mut bool,
    ) -> Vec<State> {
        let mut seen = FxHashSet::default();
        let mut states: Vec<State> = entered.iter().filter_map(|edge| edge.to).collect();
        states.retain(|&state| seen.insert(state));
        let mut next = 0;
        while let Some(&state) = states.get(next).filter(|_| states.len() < SET_SIZE) {
            let stops = self.stops(side, state, may_stick);
            states.extend(stops.into_iter().filter(|&stop| seen.insert(stop)));
            next += 1;
        }
        states
    }

    /// Where each thread of a state stops, if it runs alone.
    fn stops(&mut self, side: usize, state: State, may_stick: &mut bool) -> SmallVec<[State; 4]> {
        let most = SOLO_STATES * self.setup.bounds.patience as usize;
        let term = &mut self.sides[side].term;
        let mut stops = SmallVec::new();
        let mut passed = SmallVec::<[(State, usize); 32]>::new();
        let mut pending: SmallVec<[Edge; 8]> = term.edges(state).into();
        while let Some(edge) = pending.pop() {
            self.spent += work::CLOSE_EDGE;
            *may_stick |= edge.is_stuck;
            match (edge.to, edge.thread_after) {
                (Some(stop), None) => stops.push(stop),
                (Some(to), Some(thread))
                    if !edge.is_long && passed.len() < most && !passed.contains(&(to, thread)) =>
                {
                    passed.push((to, thread));
                    pending.extend(term.edges_of(to, thread).iter().copied());
                }
                _ => {}
            }
        }
        stops
    }

    fn set(
        &mut self,
        side: usize,
        mut states: Vec<State>,
        precision: Precision,
        may_stick: bool,
    ) -> SetId {
        states.sort_unstable();
        states.dedup();
        let (size, states) = (states.len(), states.into());
        let set = Set {
            states,
            precision,
            may_stick: may_stick && self.setup.seeks_hazards,
        };
        let (index, is_new) = self.sides[side].sets.insert_full(set);
        self.spent += work::STORE_SET + work::SET_MEMBER * size as u64;
        self.heap_bytes += (work::SET_BYTES + size_of::<State>() * size) * usize::from(is_new);
        index as u32
    }
}
