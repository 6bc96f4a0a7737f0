//! The interface between the engines and the searches: a program as a graph of states.
//!
//! Each engine implements [`Graph`], and each search in [`crate::search`] is written once against
//! it. A graph is computed on demand and keeps no states of its own.

use std::hash::Hash;

use derive_more::From;

use crate::{Datum, Limit};

/// A program's states and the moves between them.
///
/// The graph has two registers, so that it can reuse its buffers: [`Graph::load`] sets the *source*
/// state, and [`Graph::start`] and [`Graph::make`] set the *target*.
pub trait Graph {
    /// A state, as a frontier holds it.
    type State;
    /// One of the ways to go on from a state.
    type Move: Copy;
    /// A result of a thread, which costs less to compare than to read.
    type Value: Clone + Eq + Hash;

    /// Runs the program up to its first state, as [`Graph::make`] runs one move.
    fn start(&mut self, ends: &mut Vec<End<Self::Value>>) -> Result<Option<Fingerprint>, Halt>;

    /// Makes a state the source, and appends its moves.
    fn load(&mut self, state: Self::State, moves: &mut Vec<Self::Move>) -> Result<(), Halt>;

    /// Makes a move from the source, and appends what ended on the way. Returns the target's
    /// fingerprint, unless the run goes no further.
    fn make(
        &mut self,
        chosen: Self::Move,
        ends: &mut Vec<End<Self::Value>>,
    ) -> Result<Option<Fingerprint>, Halt>;

    /// A copy of the target.
    fn target(&mut self) -> Self::State;

    fn read(&self, value: &Self::Value) -> Result<Datum, Limit>;

    /// Whether the context called the term during the last move, if the graph was made to look.
    fn called_term(&self) -> bool {
        false
    }

    /// The work done so far, as [`crate::Limits::fuel`] counts it.
    fn fuel(&self) -> u64;

    /// The memory that the graph holds, with that of the states which it gave out.
    fn bytes(&self) -> usize;

    /// Whether it has done enough since it was last asked for the clock and the memory to be worth
    /// a look.
    fn is_due_for_check(&mut self) -> bool {
        true
    }
}

/// Stands for a state: two states with one fingerprint are taken to be the same.
pub type Fingerprint = u128;

/// How a run, or one thread of it, ends.
#[derive(Clone, Copy)]
pub enum End<Value> {
    /// The main thread returns.
    Outcome(Value),
    /// Something calls `fault`.
    Fault(Value),
    Stuck,
    /// A limit hides how the run goes on.
    Cut(Limit),
    /// The run goes on, but is of no interest to this search.
    RuledOut,
}

/// Why a search ends before it has seen every state.
#[derive(Clone, Copy, Debug, From)]
pub enum Halt {
    #[from]
    Limit(Limit),
    /// It has what it was looking for.
    Found,
    /// The search should start again: on packed states, as it has many, or from those on plain
    /// ones, as they have many cells.
    Large,
    /// The program could tell the built-in handlers from those written in FicusLang.
    HandOver,
}
