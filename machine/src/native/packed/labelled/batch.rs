//! The children that wait to be looked up, and how those that are new are written to the queue.
//!
//! Most are not new, so a child is only copied at first. A queued state is its fingerprint, its two
//! sets of cells, the number of threads, the threads, and the contents of the live cells.

use super::board::{Board, Head, MOST_THREADS};
use crate::native::packed::shape::{MOST_PINNED, members};
use crate::native::packed::units::{self, Unit, WIDEST};

/// They should stay in the processor's cache.
const MOST_CHILDREN: usize = 256;
/// The units of the fingerprint and of the two sets.
const FIXED_UNITS: usize = 16;
/// Contents are copied so many at once, as far as the last that is live.
const RUN: usize = 16;

pub struct Batch {
    children: Vec<Board>,
    len: usize,
    state: [Unit; FIXED_UNITS + 1 + WIDEST * (MOST_THREADS + MOST_PINNED)],
}

impl Batch {
    pub const BYTES: usize = size_of::<[Board; MOST_CHILDREN]>();

    pub fn new() -> Batch {
        Batch {
            children: vec![Board::EMPTY; MOST_CHILDREN],
            len: 0,
            state: [[0; 2]; _],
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
    pub fn push(&mut self, board: &Board) {
        let child = &mut self.children[self.len];
        self.len += 1;
        child.head = board.head;
        let runs = child.contents.as_chunks_mut::<RUN>().0.iter_mut();
        let mut live = board.head.live;
        for (copy, run) in runs.zip(board.contents.as_chunks().0) {
            *copy = *run;
            live >>= RUN;
            if live == 0 {
                break;
            }
        }
    }

    #[inline(always)]
    pub fn write(&mut self, child: usize, out: &mut Vec<Unit>) {
        let (board, state) = (&self.children[child], &mut self.state);
        let sets = u128::from(board.head.live) << 64 | u128::from(board.head.pointing);
        let fixed = [board.head.fingerprint, sets].map(u128::to_le_bytes);
        state[..FIXED_UNITS].copy_from_slice(fixed.as_flattened().as_chunks().0);
        let mut at = FIXED_UNITS;
        units::put(state, &mut at, board.threads().len() as u32);
        for &thread in board.threads() {
            units::put(state, &mut at, thread);
        }
        for cell in members(board.head.live) {
            units::put(state, &mut at, board.content(cell));
        }
        out.extend_from_slice(&state[..at]);
    }
}

/// Makes the board the queued state that `units` begin with, and returns the rest.
#[inline(always)]
pub fn read<'u>(board: &mut Board, units: &'u [Unit]) -> &'u [Unit] {
    let (fixed, mut rest) = units.split_at(FIXED_UNITS);
    let words = fixed.as_flattened().as_chunks().0;
    let sets = u128::from_le_bytes(words[1]);
    let head: &mut Head = &mut board.head;
    head.fingerprint = u128::from_le_bytes(words[0]);
    (head.live, head.pointing) = ((sets >> 64) as u64, sets as u64);
    head.thread_count = units::take(&mut rest) as usize;
    for thread in &mut head.threads[..head.thread_count] {
        *thread = units::take(&mut rest);
    }
    for cell in members(head.live) {
        board.contents[cell] = units::take(&mut rest);
    }
    rest
}

#[inline(always)]
pub fn read_each(mut states: &[Unit], mut visit: impl FnMut(&Board)) {
    let mut board = Board::EMPTY;
    while !states.is_empty() {
        states = read(&mut board, states);
        visit(&board);
    }
}
