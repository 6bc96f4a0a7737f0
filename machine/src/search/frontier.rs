//! The states that wait to be expanded, and the order in which they are taken.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use derive_new::new;

/// States are numbered from 0 in the order in which they are first reached.
pub type StateId = u32;

pub trait Frontier<State> {
    /// Hears of a way to a state, and says whether it is the best so far.
    fn offer(&mut self, id: StateId, is_new: bool, state: impl FnOnce() -> State) -> bool;

    fn take(&mut self) -> Option<(StateId, State)>;

    fn bytes(&self) -> usize;
}

/// Breadth first.
pub type OldestFirst<State> = VecDeque<(StateId, State)>;

impl<State> Frontier<State> for OldestFirst<State> {
    fn offer(&mut self, id: StateId, is_new: bool, state: impl FnOnce() -> State) -> bool {
        self.extend(is_new.then(|| (id, state())));
        is_new
    }

    fn take(&mut self) -> Option<(StateId, State)> {
        self.pop_front()
    }

    fn bytes(&self) -> usize {
        // A ring is written all round, and to twice its size as it grows.
        (self.capacity() + self.len()) * size_of::<(StateId, State)>()
    }
}

/// Compared part by part.
pub type Cost = (u32, u32);

/// Dijkstra's order, for states that record what it cost to reach them.
#[derive(new)]
pub struct CheapestFirst<State> {
    cost: fn(&State) -> Cost,
    /// For each state, its cheapest copy.
    #[new(default)]
    best: Vec<State>,
    #[new(default)]
    queue: BinaryHeap<Reverse<(Cost, StateId)>>,
}

impl<State: Copy> Frontier<State> for CheapestFirst<State> {
    fn offer(&mut self, id: StateId, _: bool, state: impl FnOnce() -> State) -> bool {
        let state = state();
        let cost = (self.cost)(&state);
        match self.best.get_mut(id as usize) {
            Some(best) if (self.cost)(best) <= cost => return false,
            Some(best) => *best = state,
            None => self.best.push(state),
        }
        self.queue.push(Reverse((cost, id)));
        true
    }

    fn take(&mut self) -> Option<(StateId, State)> {
        std::iter::from_fn(|| self.queue.pop()).find_map(|Reverse((cost, id))| {
            let state = self.best[id as usize];
            ((self.cost)(&state) == cost).then_some((id, state))
        })
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.best[..]) + size_of_val(self.queue.as_slice())
    }
}
