//! The sets of states that the specification can be in.
//!
//! This is the subset construction (Rabin and Scott, "Finite Automata and Their Decision Problems",
//! 1959), done lazily, with a thread's steps as the silent transitions. We depart from it in one
//! way. Calls can nearly always be matched by running them one at a time, which takes far fewer
//! states than all their interleavings. So a set starts *coarse*, and is worked out exactly only
//! when it would become empty. A long play starts with a still smaller, *sparse* set.

use std::collections::VecDeque;

use ficus_machine::{Edge, Source, State};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::game::Game;
use super::moves::Move;
use super::observation::Arities;
use super::position::{Node, PositionId, Precision, Set, SetId, TurnId};
use crate::random::mix;
use crate::work;

/// At scale 1, how many states a set may have.
const SET_SIZE: usize = 4000;
/// The work that an exact set may take beyond a deadline.
const EXACT_WORK: u64 = 3_000_000;
/// How many states a sparse set keeps.
const SPARSE_SIZE: usize = 32;
/// In a sparse set of so few, a call may act early in each.
const FEW_STATES: usize = 4;

impl Game {
    pub(super) fn set_of(&self, node: Node) -> &Set {
        &self.sides[node.specification()].sets[node.set as usize]
    }

    pub(super) fn first_set(&mut self, side: usize, precision: Precision) -> SetId {
        self.set(side, vec![self.sides[side].start], precision, false)
    }

    /// Whether the first of two sets that go with the node is at least as good for the client.
    pub fn is_within(&self, node: Node, first: SetId, second: SetId) -> bool {
        let sets = &self.sides[node.specification()].sets;
        let (first, second) = (&sets[first as usize], &sets[second as usize]);
        // An empty set ends a game for hazards.
        let is_over = self.setup.seeks_hazards && first.states.is_empty();
        first.is_within(second) && (!is_over || second.states.is_empty())
    }

    /// How many states the specification can be in.
    pub fn set_size(&self, node: Node) -> usize {
        self.set_of(node).states.len()
    }

    /// The set after the implementation's output at a node, and the least arities of what it gave.
    pub(super) fn match_output(&mut self, node: Node, turn: TurnId) -> (SetId, Arities) {
        let side = node.specification();
        let (mut set, mut was_coarse) = (node.set, false);
        loop {
            let followed = self.follow_set(side, set, node.position, turn);
            let found = &self.sides[side].sets[followed.0 as usize];
            let finer = match found.precision {
                _ if !found.states.is_empty() => {
                    self.coarse_misses += u64::from(was_coarse);
                    return followed;
                }
                Precision::Sparse if self.is_concurrent => Precision::Coarse,
                Precision::Sparse | Precision::Coarse => Precision::Exact,
                Precision::Exact | Precision::Cut => return followed,
            };
            was_coarse = found.precision == Precision::Coarse;
            // What a whole coarse set cannot match is most likely a win, and worth more work.
            if was_coarse && !self.is_late() {
                self.deadline = self.deadline.max(self.work() + EXACT_WORK);
            }
            set = self.set_at(node, finer);
        }
    }

    /// The node's set, worked out again with this precision.
    pub(super) fn set_at(&mut self, node: Node, precision: Precision) -> SetId {
        let side = node.specification();
        let mut set = self.first_set(side, precision);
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
        let before = &self.sides[side].sets[set as usize];
        let retraces = self.retraces && before.precision == Precision::Sparse;
        if let Some(known) = self.sides[side]
            .followed
            .get(&(set, turn))
            .filter(|_| !retraces)
        {
            return known.clone();
        }
        let mut states = SmallVec::<[State; 16]>::from_slice(&before.states);
        let (mut precision, mut may_stick) = (before.precision, before.may_stick);
        let (mut after, mut arities) = (Vec::new(), Arities::new());
        if let Move::Output(source, _) = self.turns[turn as usize].made {
            if precision == Precision::Sparse {
                self.catch_up(side, &mut states, source);
            }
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
            let enter = if retraces {
                Game::enter_anew
            } else {
                Game::enter_state
            };
            let entered =
                Vec::from_iter(states.iter().map(|&state| enter(self, side, state, turn)));
            may_stick |= entered.iter().any(|edge| edge.is_stuck);
            match precision {
                Precision::Sparse => after = self.close_sparsely(side, &entered),
                Precision::Coarse => after = self.close_coarsely(side, &entered, &mut may_stick),
                _ if self.close(side, entered, &mut after, &mut may_stick) => {}
                Precision::Exact | Precision::Cut => precision = Precision::Cut,
            }
        }
        let result = (self.set(side, after, precision, may_stick), arities);
        if !self.is_late() {
            let followed = &mut self.sides[side].followed;
            followed.insert((set, turn), result.clone());
        }
        result
    }

    pub fn is_late(&self) -> bool {
        self.deadline < u64::MAX && self.work() > self.deadline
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
            let unseen = unseen + edge.length;
            long_moves += u32::from(edge.is_long);
            let is_wide = states.len() > SET_SIZE * self.scale as usize;
            self.wide_cuts += u64::from(is_wide);
            if unseen.max(long_moves) > most_unseen || is_wide || self.is_late() {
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
        while let Some(&state) = states
            .get(next)
            .filter(|_| states.len() < SET_SIZE && !self.is_late())
        {
            for (thread, _) in self.runnable_in(side, state) {
                let stops = self.stops(side, state, thread);
                *may_stick |= stops.may_stick;
                states.extend(stops.ends.into_iter().filter(|&stop| seen.insert(stop)));
            }
            next += 1;
        }
        states
    }

    /// The states that these edges lead to, and those in which their own threads stop.
    fn close_sparsely(&mut self, side: usize, entered: &[Edge]) -> Vec<State> {
        let mut states = Vec::new();
        for edge in entered.iter().take(SPARSE_SIZE) {
            states.extend(edge.to);
            // Among many open calls, one acts early only if all before it have.
            if let (Some(state), Some(thread)) = (edge.to, edge.thread_after)
                && (entered.len() <= FEW_STATES || self.is_last_to_run(side, state, thread))
            {
                let stops = self.stops(side, state, thread);
                states.extend(stops.ends.into_iter().chain(stops.waiting));
            }
        }
        states
    }

    /// Whether every other thread that can move is one that waits.
    fn is_last_to_run(&mut self, side: usize, state: State, thread: usize) -> bool {
        let mut others = self.runnable_in(side, state).into_iter();
        others.all(|(other, _)| other == thread || self.stops(side, state, other).ends.is_empty())
    }

    /// Adds to a sparse set the states in which a thread that may give this output has stopped.
    fn catch_up(&mut self, side: usize, states: &mut SmallVec<[State; 16]>, source: Source) {
        let retraces = std::mem::take(&mut self.retraces);
        for index in 0..states.len() {
            for (thread, call) in self.runnable_in(side, states[index]) {
                if !matches!(source, Source::Return(due) if call != Some(due)) {
                    states.extend(self.stops(side, states[index], thread).ends);
                }
            }
        }
        self.retraces = retraces;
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
        let bit = |state: &State| 1 << (mix(state.number().into(), 0) % 64);
        let filter = states.iter().map(bit).fold(0, |all, bit| all | bit);
        let (size, states) = (states.len(), states.into());
        let set = Set {
            states,
            filter,
            precision,
            may_stick: may_stick && self.setup.seeks_hazards,
        };
        let (index, is_new) = self.sides[side].sets.insert_full(set);
        self.spent += work::STORE_SET + work::SET_MEMBER * size as u64;
        self.heap_bytes += (work::SET_BYTES + size_of::<State>() * size) * usize::from(is_new);
        index as u32
    }
}
