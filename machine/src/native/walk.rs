//! The breadth-first walk over states that both the explorer and the search for a run follow.

use super::canonical::Canonicalizer;
use super::mover::{Move, Mover};
use super::visited::Visited;
use super::world::World;
use crate::footprint::with_gaps;
use crate::vm::Control;
use crate::{Limit, Limits};

/// How many words of states are handled between two looks at the clock.
const WORDS_A_LOOK: usize = 1 << 13;

pub struct Walk<'a> {
    pub mover: &'a mut Mover,
    /// The state being expanded.
    pub parent: World,
    /// The result of the last move.
    pub child: World,
    pub visited: Visited,
    limits: &'a Limits,
    canonicalizer: Canonicalizer,
    state: Vec<u32>,
    words_handled: usize,
    computed: u64,
}

impl<'a> Walk<'a> {
    /// A walk whose `child` is the program's first state.
    pub fn new(mover: &'a mut Mover, main: Control, limits: &'a Limits) -> Walk<'a> {
        let mut child = World::default();
        mover.endings.clear();
        mover.start(&mut child, main);
        Walk {
            mover,
            parent: World::default(),
            child,
            visited: Visited::default(),
            limits,
            canonicalizer: Canonicalizer::default(),
            state: Vec::new(),
            words_handled: 0,
            computed: 0,
        }
    }

    /// Makes the oldest queued state the parent and lists its moves; false if there is none.
    pub fn expand(&mut self, moves: &mut Vec<Move>) -> bool {
        let found = self.visited.take(&mut self.state);
        if found {
            self.parent.decode(&self.state);
            self.mover.moves(&self.parent, moves);
        }
        found
    }

    pub fn make(&mut self, chosen: Move) {
        self.child.copy_from(&self.parent);
        self.mover.make(&mut self.child, chosen);
    }

    /// Puts the child in canonical form, and returns that.
    pub fn encode_child(&mut self) -> &[u32] {
        let symmetry = self.mover.reductions.symmetry;
        self.canonicalizer
            .encode(&mut self.child, symmetry, &mut self.state);
        &self.state
    }

    /// Queues the child, and says whether it is new.
    pub fn keep_child(&mut self) -> bool {
        self.encode_child();
        self.words_handled += self.state.len();
        self.visited.add(&self.state)
    }

    /// Fails once a limit is passed. `held` is the caller's own memory.
    pub fn check_limits(&mut self, held: usize) -> Result<(), Limit> {
        if self.visited.count() > self.limits.states {
            return Err(Limit::States);
        }
        if self.mover.fuel() > self.limits.fuel {
            return Err(Limit::Fuel);
        }
        self.words_handled += 1;
        if self.words_handled < WORDS_A_LOOK && self.computed == self.mover.stepper.computed {
            return Ok(());
        }
        (self.words_handled, self.computed) = (0, self.mover.stepper.computed);
        let bytes = held + self.visited.bytes() + self.mover.stepper.bytes();
        if with_gaps(bytes) > self.limits.memory {
            return Err(Limit::Memory);
        }
        self.limits.check_clock()
    }
}
