//! The children that wait to be looked up, and how those that are new are written to the queue.
//!
//! Most are not new, so a child is only copied at first. A queued state is its fingerprint, its two
//! sets of cells, the number of threads, the threads, and the contents of the live cells.

use super::state::{Head, LabelledState, MOST_THREADS};
use crate::native::packed::shape::{MOST_PINNED, members};
use crate::native::packed::units::{self, Unit, WIDEST};

/// They should stay in the processor's cache.
const MOST_CHILDREN: usize = 256;
/// The units of the fingerprint and of the two sets.
const FIXED_UNITS: usize = 16;
/// Contents are copied so many at once, as far as the last that is live.
const RUN: usize = 16;

pub struct Batch {
    children: Vec<LabelledState>,
    len: usize,
    units: [Unit; FIXED_UNITS + 1 + WIDEST * (MOST_THREADS + MOST_PINNED)],
}

impl Batch {
    pub const BYTES: usize = size_of::<[LabelledState; MOST_CHILDREN]>();

    pub fn new() -> Batch {
        Batch {
            children: vec![LabelledState::EMPTY; MOST_CHILDREN],
            len: 0,
            units: [[0; 2]; _],
        }
    }

    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.len < MOST_CHILDREN
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    #[inline(always)]
    pub fn push(&mut self, state: &LabelledState) {
        let child = &mut self.children[self.len];
        self.len += 1;
        child.head = state.head;
        let runs = child.contents.as_chunks_mut::<RUN>().0.iter_mut();
        let mut live = state.head.live;
        for (copy, run) in runs.zip(state.contents.as_chunks().0) {
            *copy = *run;
            live >>= RUN;
            if live == 0 {
                break;
            }
        }
    }

    #[inline(always)]
    pub fn write(&mut self, child: usize, out: &mut Vec<Unit>) {
        let (state, written) = (&self.children[child], &mut self.units);
        let sets = u128::from(state.head.live) << 64 | u128::from(state.head.pointing);
        let fixed = [state.head.fingerprint, sets].map(u128::to_le_bytes);
        written[..FIXED_UNITS].copy_from_slice(fixed.as_flattened().as_chunks().0);
        let mut at = FIXED_UNITS;
        units::put(written, &mut at, state.threads().len() as u32);
        for &thread in state.threads() {
            units::put(written, &mut at, thread);
        }
        for cell in members(state.head.live) {
            units::put(written, &mut at, state.content(cell));
        }
        out.extend_from_slice(&written[..at]);
    }
}

/// Reads the queued state that `units` begin with, and returns the rest.
#[inline(always)]
pub fn read<'u>(state: &mut LabelledState, units: &'u [Unit]) -> &'u [Unit] {
    let (fixed, mut rest) = units.split_at(FIXED_UNITS);
    let words = fixed.as_flattened().as_chunks().0;
    let sets = u128::from_le_bytes(words[1]);
    let head: &mut Head = &mut state.head;
    head.fingerprint = u128::from_le_bytes(words[0]);
    (head.live, head.pointing) = ((sets >> 64) as u64, sets as u64);
    head.thread_count = units::take(&mut rest) as usize;
    for thread in &mut head.threads[..head.thread_count] {
        *thread = units::take(&mut rest);
    }
    for cell in members(head.live) {
        state.contents[cell] = units::take(&mut rest);
    }
    rest
}

#[inline(always)]
pub fn read_each(mut states: &[Unit], mut visit: impl FnMut(&LabelledState)) {
    let mut state = LabelledState::EMPTY;
    while !states.is_empty() {
        states = read(&mut state, states);
        visit(&state);
    }
}
