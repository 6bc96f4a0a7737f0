//! What a position of the game holds.
//!
//! A [`Position`] is what the client knows: the values that it holds, the callbacks that it has
//! given, and the calls that are open. It has only their types and numbers, so both terms share it.
//! The values themselves are in a term's [`State`], under the same numbers, with its heap and
//! threads.
//!
//! A [`Node`] is a whole configuration of the game: a position, *one* state of the implementation,
//! and the *set* of states that the specification can be in after the same moves.

use ficus_machine::{Hazard, State};
use smallvec::SmallVec;

use super::types::TypeId;
use crate::random::mix;
use crate::setup::Direction;

// Indices into the tables of one game.
pub type PositionId = u32;
pub type SetId = u32;
/// A move, with the position that it leads to.
pub type TurnId = u32;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Position {
    /// The functions, references and abstract values that the client has. The first is the hole.
    pub held: Vec<Held>,
    /// The functions that it has given.
    pub callbacks: Vec<TypeId>,
    /// By number, the calls that have not returned.
    pub calls: Vec<Option<Awaited>>,
    /// The result types of the callbacks that it has not answered, oldest first.
    pub parked: Vec<TypeId>,
    /// The last of the distinct integers that it has used.
    pub fresh: u32,
    /// How many abstract types there are.
    pub variables: u32,
    /// Whether it has called the hole, and the first value that it got from that.
    pub called: [bool; 2],
    /// Under a bound on objects, the abstract type of each that it has asked for, in order.
    pub objects: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Held {
    pub ty: TypeId,
    /// Values that play one part, such as the `push` of two stacks, are of one class.
    pub class: u64,
    /// How many arguments both terms take before they do anything.
    pub arity: u8,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Awaited {
    Value(TypeId),
    /// Whether a `cas` succeeded.
    Success,
}

#[derive(Clone, Copy)]
pub struct Node {
    /// Which term is the implementation.
    pub direction: Direction,
    pub position: PositionId,
    /// The implementation's state.
    pub state: State,
    /// The specification's states. With none, it cannot match the moves so far.
    pub(super) set: SetId,
    /// The last step of the play that led here.
    pub(super) last_step: Option<u32>,
    /// How long the implementation has run since the client last saw anything.
    pub(super) unseen: u32,
    /// Whether a thread of the implementation has got stuck since the node was last judged.
    pub is_stuck: bool,
    /// The hazard by which the client has won here.
    pub hazard: Option<Hazard>,
}

/// States of the specification.
#[derive(PartialEq, Eq, Hash)]
pub struct Set {
    pub states: Box<[State]>,
    pub precision: Precision,
    /// In a game for hazards, whether some run on the way here gets stuck.
    pub may_stick: bool,
    /// A Bloom filter of the states, which rules out most inclusions at once.
    pub filter: u64,
}

impl Set {
    /// Whether whatever wins against `other` wins against this one too.
    pub fn is_within(&self, other: &Set) -> bool {
        let mut others = other.states.iter();
        self.filter & !other.filter == 0
            && self.precision == other.precision
            && self.may_stick <= other.may_stick
            && (self.states.iter()).all(|own| others.find(|it| *it >= own) == Some(own))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Precision {
    /// Only states in which each call has run alone until it returned or waited, as soon as it was made
    /// or as late as it could.
    Sparse,
    /// Only the states in which no thread is in the middle of its work.
    Coarse,
    Exact,
    /// A limit hid some states.
    Cut,
}

/// Where a thread stops if it runs alone.
#[derive(Clone, Default)]
pub struct Stops {
    /// The states in which the thread has ended, or has something for the client.
    pub ends: SmallVec<[State; 2]>,
    /// One in which it waits for another thread.
    pub waiting: Option<State>,
    pub may_stick: bool,
}

/// What a term can come to if the client makes no further move.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Future {
    /// Some run returns or calls back.
    Output,
    /// None does, and none gets stuck.
    Silence,
    /// None does, and some run gets stuck.
    Stuck,
    /// A limit hid that.
    Unknown,
}

impl Future {
    pub fn is_silent(self) -> bool {
        matches!(self, Future::Silence | Future::Stuck)
    }
}

impl Node {
    /// What decides its future.
    pub fn key(&self) -> (PositionId, State, SetId) {
        (self.position, self.state, self.set)
    }

    /// 0 for the left term, 1 for the right.
    pub fn implementation(&self) -> usize {
        self.direction.order(0, 1).0
    }

    pub(super) fn specification(&self) -> usize {
        1 - self.implementation()
    }
}

impl Position {
    /// How many of the client's threads are inside the term. One that is in a callback is not.
    pub fn busy_threads(&self) -> usize {
        let open = self.calls.iter().flatten().count();
        open.saturating_sub(self.parked.len())
    }

    /// Opens a call under the lowest free number.
    pub fn open_call(&mut self, awaited: Awaited) -> u32 {
        self.open_call_among(0, 1, awaited)
    }

    /// The same, among the numbers that are `first` and then every `step`th.
    pub fn open_call_among(&mut self, first: usize, step: usize, awaited: Awaited) -> u32 {
        let is_taken = |number: &usize| self.calls.get(*number).is_some_and(Option::is_some);
        let free = first + step * (first..).step_by(step).take_while(is_taken).count();
        self.calls.resize(self.calls.len().max(free + 1), None);
        self.calls[free] = Some(awaited);
        free as u32
    }

    pub fn close_call(&mut self, call: u32) -> Option<Awaited> {
        let awaited = self.calls.get_mut(call as usize)?.take();
        while self.calls.pop_if(|last| last.is_none()).is_some() {}
        awaited
    }

    /// Holds a value, the `ordinal`th new one of its move.
    pub fn hold(&mut self, ty: TypeId, fingerprint: u64, ordinal: usize) -> u32 {
        let (class, arity) = (mix(fingerprint, ordinal as u64), 1);
        self.held.push(Held { ty, class, arity });
        self.held.len() as u32 - 1
    }

    pub fn give_callback(&mut self, ty: TypeId) -> u32 {
        self.callbacks.push(ty);
        self.callbacks.len() as u32 - 1
    }
}
