//! What the search needs from a way to hold states.

use super::finality::{Class, Classes};
use super::recent::Recent;
use super::units::Unit;
use crate::graph::Halt;
use crate::native::reduction::Threads;

/// Why an attempt at the search ends early.
#[derive(Clone, Copy)]
pub enum Abort {
    Halt(Halt),
    /// Some of these classes were wrongly taken for final.
    Overwritten(Classes),
    /// The layout cannot hold this program's states, or would hold too many.
    Unsuited,
}

impl<Cause: Into<Halt>> From<Cause> for Abort {
    fn from(cause: Cause) -> Abort {
        Abort::Halt(cause.into())
    }
}

/// One worker's *current* state, the *parent* that it came from, and a *batch* of finished children.
pub trait Layout: Threads + Send {
    /// Learns the shapes that other workers have found, which queued states may hold.
    fn catch_up(&mut self);

    /// Hears which states are about to be loaded.
    fn preview(&mut self, _states: &[Unit]) {}

    /// Makes the first state of the search the current one.
    fn open(&mut self);

    /// Makes the state that `units` begin with the parent and the current one, and returns the rest.
    fn load<'u>(&mut self, units: &'u [Unit]) -> &'u [Unit];

    /// Makes the parent the current state again.
    fn restore(&mut self);

    /// Whether a sample state shows that another layout would do better.
    fn is_unsuited(&self) -> bool;

    fn class(&self, cell: usize) -> Class;

    /// A thread of the parent whose moves are the only ones that need be made, if one is easy to find.
    fn persistent(&mut self, _written: &mut Classes) -> Result<Option<usize>, Halt> {
        Ok(None)
    }

    /// Takes one step, adds the class of any content that it replaces, and says whether anything
    /// changed.
    fn step(&mut self, thread: usize, choice: u32, written: &mut Classes) -> Result<bool, Abort>;

    fn drop_ended_threads(&mut self);

    /// Adds the current state to the batch and returns its fingerprint, unless a limit cuts it.
    /// It may leave out a recent one.
    fn keep(&mut self, recent: &mut Recent) -> Option<u128>;

    fn has_room(&self) -> bool;

    /// Appends the units of a state of the batch.
    fn write(&mut self, child: usize, units: &mut Vec<Unit>);

    fn clear_batch(&mut self);

    fn bytes(&self) -> usize;
}
