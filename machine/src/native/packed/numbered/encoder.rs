//! Writes a state as a canonical state: children in order of rank, unreachable cells dropped, and
//! the dynamic ones numbered as they are reached.
//!
//! A state is the pinned cells, the number of threads, and the threads. Each is a shape and then its
//! names, and the dynamic cells come as soon as they have been named: after the pinned ones, and
//! after each thread.
//!
//! Equal states are always the same state up to renaming. The converse fails only where two
//! children differ in nothing but cells far down, which costs a state and no outcome.

use std::hash::Hasher;
use std::ops::Range;

use rustc_hash::FxHasher;

use super::state::{NumberedState, Slot};
use crate::native::packed::shape::{DEAD, Shape, members};
use crate::native::packed::units::{self, Unit, WIDEST};

const UNREACHED: u32 = u32::MAX;

#[derive(Default)]
pub struct Encoder {
    /// The states written since the last `clear`, then room for more.
    units: Vec<Unit>,
    used: usize,
    /// For each dynamic cell of the state, its new number; and the reverse.
    numbers: Vec<u32>,
    reached: Vec<u32>,
}

impl Encoder {
    pub fn clear(&mut self) {
        self.used = 0;
    }

    pub fn written(&self) -> &[Unit] {
        &self.units[..self.used]
    }

    /// Appends the state, and says where it is. The state's threads and dead cells change to match.
    pub fn encode(
        &mut self,
        state: &mut NumberedState,
        shapes: &[Shape],
        symmetry: bool,
    ) -> Range<usize> {
        let held = order(&mut state.threads, shapes, symmetry);
        if state.undead & !held != 0 {
            for cell in members(state.undead & !state.live(held, shapes, &mut self.numbers)) {
                state.write(cell, Slot::nameless(DEAD));
            }
        }
        let (pinned, cells) = (state.pinned_cells, state.cells.len());
        let head = &state.head;
        let kept = if head.is_current {
            head.offsets.len()
        } else {
            pinned
        };
        if cells > pinned {
            let number = |cell| if cell < kept as u32 { cell } else { UNREACHED };
            self.numbers.clear();
            self.numbers.extend((0..cells as u32).map(number));
            if self.reached.len() <= cells {
                self.reached.resize(cells + 1, 0);
            }
        }
        let most = WIDEST * (1 + state.threads.len() + cells + state.names.len());
        if self.units.len() < self.used + most {
            self.units.resize(self.used + most, [0; 2]);
        }

        let mut writer = Writer {
            units: &mut self.units,
            at: self.used,
            numbers: &mut self.numbers,
            reached: &mut self.reached,
            named: kept,
            written: kept,
        };
        if head.is_current {
            writer.patched_head(state);
        } else {
            for &cell in &state.cells[..pinned] {
                writer.slot(state, cell);
            }
            writer.cells(state);
        }
        writer.number(state.threads.len() as u32);
        for index in 0..state.threads.len() {
            if symmetry
                && state.threads[index].has_names()
                && starts_symmetric(&state.threads, index)
            {
                order_symmetric(state, shapes, writer.numbers, index);
            }
            writer.slot(state, state.threads[index]);
            writer.cells(state);
        }
        std::mem::replace(&mut self.used, writer.at)..self.used
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.units[..])
    }
}

/// Sorts threads that are nearly in order, and returns the pinned cells that they hold.
#[inline(always)]
fn order(threads: &mut [Slot], shapes: &[Shape], symmetry: bool) -> u64 {
    let (mut held, mut highest) = (0, 0);
    for mut index in 0..threads.len() {
        let thread = threads[index];
        let Shape { rank, pinned, .. } = shapes[thread.shape() as usize];
        held |= pinned;
        if rank < highest && symmetry {
            while index > 0 && shapes[threads[index - 1].shape() as usize].rank > rank {
                threads[index] = threads[index - 1];
                index -= 1;
            }
            threads[index] = thread;
        }
        highest = highest.max(rank);
    }
    held
}

#[inline(always)]
fn starts_symmetric(threads: &[Slot], index: usize) -> bool {
    let is_alike = |other: &Slot| other.shape() == threads[index].shape();
    threads.get(index + 1).is_some_and(is_alike) && !threads[..index].last().is_some_and(is_alike)
}

/// Tells apart threads of one shape by the cells that they hold, and by what is in those.
#[inline(never)]
fn order_symmetric(state: &mut NumberedState, shapes: &[Shape], numbers: &[u32], first: usize) {
    let mut threads = std::mem::take(&mut state.threads);
    let outlook = |thread: &Slot| {
        let mut hasher = FxHasher::default();
        for &cell in state.names_of(*thread) {
            let (number, content) = (numbers[cell as usize], state.cells[cell as usize]);
            hasher.write_u32(number);
            if number == UNREACHED {
                hasher.write_u64(shapes[content.shape() as usize].rank);
                for &next in state.names_of(content) {
                    hasher.write_u32(numbers[next as usize]);
                }
            }
        }
        hasher.finish()
    };
    let mut runs = threads[first..].chunk_by_mut(|a, b| a.shape() == b.shape());
    runs.next().unwrap_or_default().sort_by_key(outlook);
    state.threads = threads;
}

struct Writer<'a> {
    units: &'a mut [Unit],
    at: usize,
    numbers: &'a mut [u32],
    reached: &'a mut [u32],
    /// How many cells have a number, and how many of those have been written.
    named: usize,
    written: usize,
}

impl Writer<'_> {
    #[inline(always)]
    fn number(&mut self, number: u32) {
        units::put(self.units, &mut self.at, number);
    }

    #[inline(always)]
    fn slot(&mut self, state: &NumberedState, slot: Slot) {
        self.number(slot.shape());
        if slot.has_names() {
            for &cell in state.names_of(slot) {
                // Whether a cell is new is hard to predict, so nothing branches on it.
                let number = self.numbers[cell as usize].min(self.named as u32);
                self.numbers[cell as usize] = number;
                self.reached[self.named] = cell;
                self.named += usize::from(number as usize == self.named);
                self.number(number);
            }
        }
    }

    #[inline(always)]
    fn patched_head(&mut self, state: &NumberedState) {
        let units = &mut self.units[self.at..][..state.head.units.len()];
        units.copy_from_slice(&state.head.units);
        for &cell in &state.changed {
            if let Some(&offset) = state.head.offsets.get(cell as usize) {
                units[offset as usize] = (state.cells[cell as usize].shape() as u16).to_le_bytes();
            }
        }
        self.at += units.len();
    }

    /// Writes the cells that have been named, and those that they name.
    #[inline(always)]
    fn cells(&mut self, state: &NumberedState) {
        while self.written < self.named {
            self.slot(state, state.cells[self.reached[self.written] as usize]);
            self.written += 1;
        }
    }
}
