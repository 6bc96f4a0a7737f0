//! Shapes, and the steps between them.

use super::finality::Origin;
use crate::native::item::Request;

/// A set of pinned cells is one word.
pub const MOST_PINNED: usize = 64;

/// The shape of a pinned cell that nothing can reach any more.
pub const DEAD: u32 = 0;

/// A thread or a content, but for which dynamic cells it names.
#[derive(Clone, Copy)]
pub struct Shape {
    /// Orders threads, the main one first. It does not depend on the order of interning, so that
    /// any number of workers makes the same states.
    pub rank: u64,
    /// The pinned cells that it names.
    pub pinned: u64,
    /// How many dynamic cells it names.
    pub names: u32,
    /// The cell that a thread is about to touch: a pinned one, or, counting on, one of its names.
    /// Where allocations have labels, one that is about to allocate has its label here.
    pub target: u32,
    pub template: u32,
    pub request: Request,
    pub is_main: bool,
    pub origin: Origin,
}

/// All that a step depends on. None is asked of the shape 0.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Question {
    pub thread: u32,
    /// The shape of the content that it reads, the site of the cell that it only writes, or the
    /// result of its `pick`.
    pub input: u32,
    /// Stands for which names the thread and the content have in common.
    pub aliases: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// Nothing changes, not even the thread.
    Stutter,
    /// Only the thread changes.
    Local,
    Write,
    Alloc,
    Fork,
}

/// A shape, and its names as positions among the thread's, the content's and a fresh cell.
#[derive(Clone, Default, PartialEq)]
pub struct Product {
    pub shape: u32,
    pub sources: Vec<u32>,
}

pub struct Answer {
    pub effect: Effect,
    pub thread: Product,
    /// The content or the child, if the effect makes one.
    pub other: Product,
}

/// The members of a set that is one word.
#[inline]
pub fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let cell = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        cell
    })
}
