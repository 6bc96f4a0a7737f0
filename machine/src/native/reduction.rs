//! When a step is private, and which steps make up one move. Every layout of states follows this.
//!
//! A step is *private* if no other thread could see it or change its result: an allocation, a fork,
//! going on after a pause, or an access to a cell that only this thread can reach. Such a step
//! commutes with every step of the others, so it can be taken at once, with no switch before it.
//! A *move* is therefore one step of any kind, and then the private steps that follow.
//!
//! This is partial-order reduction with ample sets of one step (Peled, *All from One, One for All*,
//! 1993). We depart from it in the cycle condition: a move is bounded, and every stored state tries
//! all its threads, so a private loop starves nobody and no cycle need be looked for.

use super::item::Request;

/// The private steps of one move, beyond those that its cells allow.
const PRIVATE_STEPS: usize = 64;
/// The pauses of long computations in one move.
pub const PAUSES: usize = 8;
/// The words that one move may add to a state.
const GROWTH: usize = 1 << 20;

/// What the rules need to know of a state. Threads and cells are known by their positions.
pub trait Threads {
    fn threads(&self) -> usize;

    fn cells(&self) -> usize;

    /// The words of the state that can grow.
    fn words(&self) -> usize;

    fn request(&self, thread: usize) -> Request;

    fn is_main(&self, thread: usize) -> bool;

    /// Whether an earlier thread is the same in everything. Asked only before a move.
    fn is_duplicate(&self, thread: usize) -> bool;

    /// The cell that a thread is about to touch, if its request is for one.
    fn target(&self, thread: usize) -> usize;

    /// Whether more than one thread may reach the cell.
    fn is_shared(&self, cell: usize) -> bool;
}

/// Whether a thread's next step is private. In an open state, a context may start a thread that
/// reaches the shared cells, so being the only thread is not enough.
#[inline(always)]
pub fn is_private(state: &impl Threads, thread: usize, is_open: bool) -> bool {
    let request = state.request(thread);
    match request.touches_cell() {
        true => state.threads() == 1 && !is_open || !state.is_shared(state.target(thread)),
        false => request.is_runnable() && request != Request::Pick,
    }
}

/// How many moves a thread has. Under symmetry reduction, a duplicate of another needs none.
#[inline(always)]
pub fn choices(state: &impl Threads, thread: usize, symmetry: bool) -> u32 {
    if symmetry && state.is_duplicate(thread) {
        return 0;
    }
    let request = state.request(thread);
    u32::from(request.is_runnable()) + u32::from(request == Request::Pick)
}

/// A move that is being made.
pub trait Moving {
    type Error;

    fn state(&self) -> &impl Threads;

    /// How many private steps the move may take, beyond [`PRIVATE_STEPS`].
    #[inline(always)]
    fn allowance(&self) -> usize {
        self.state().cells()
    }

    /// Takes the thread's next step if no other thread need go first, and perhaps more such steps, up
    /// to `most`. Returns their number, or 0 if the state has not changed.
    fn step_if_private(&mut self, thread: usize, most: usize) -> Result<usize, Self::Error>;

    /// Hears that a thread has ended.
    fn note_end(&mut self, thread: usize);
}

/// Takes the private steps of a thread, and of the children from `first_child` on that it forks.
#[inline(always)]
pub fn finish_move<M: Moving>(
    moving: &mut M,
    thread: usize,
    first_child: usize,
    mut pauses: usize,
) -> Result<(), M::Error> {
    let mut steps = PRIVATE_STEPS + moving.allowance();
    let most_words = moving.state().words() + GROWTH;
    let (mut current, mut next) = (thread, first_child);
    while current < moving.state().threads() {
        while steps > 0 && pauses > 0 && moving.state().words() < most_words {
            let is_pause = moving.state().request(current) == Request::Pause;
            match moving.step_if_private(current, steps)? {
                0 => break,
                taken => steps -= taken,
            }
            pauses -= usize::from(is_pause);
        }
        if moving.state().request(current).has_ended() {
            moving.note_end(current);
        }
        (current, next) = (next, next + 1);
    }
    Ok(())
}

pub fn has_main_thread(state: &impl Threads) -> bool {
    (0..state.threads()).any(|thread| state.is_main(thread))
}

/// Whether two threads are about to touch one cell.
pub fn is_contended(state: &impl Threads) -> bool {
    let touching = (0..state.threads()).filter(|&thread| state.request(thread).touches_cell());
    let mut targets = touching.map(|thread| state.target(thread));
    while let Some(first) = targets.next() {
        if targets.clone().any(|later| later == first) {
            return true;
        }
    }
    false
}
