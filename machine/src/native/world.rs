//! A state being worked on: its threads, its cells, and the values that a context holds.

use super::item::{FLAG, HEADER_WORDS, Item};

/// Each list holds offsets into `words`, where replaced items stay as garbage.
#[derive(Default)]
pub struct World {
    pub words: Vec<u32>,
    pub threads: Vec<Thread>,
    pub held: Vec<u32>,
    pub cells: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Thread {
    pub at: u32,
    /// Tells threads apart while they are reordered. It is no part of the state.
    pub label: u32,
}

impl World {
    /// Reads a state that [`super::canonical::Canonicalizer`] wrote. Labels are positions.
    pub fn decode(&mut self, state: &[u32]) {
        self.clear();
        self.words.extend(state);
        let (held, threads) = (state[0] as usize, state[1] as usize);
        let mut at = 2;
        while at < state.len() {
            if self.held.len() < held {
                self.held.push(at as u32);
            } else if self.threads.len() < threads {
                let label = self.threads.len() as u32;
                self.threads.push(Thread {
                    at: at as u32,
                    label,
                });
            } else {
                self.cells.push(at as u32);
            }
            at += Item::first(&state[at..]).0.len();
        }
    }

    pub fn clear(&mut self) {
        self.words.clear();
        self.threads.clear();
        self.held.clear();
        self.cells.clear();
    }

    pub fn copy_from(&mut self, other: &World) {
        self.words.clone_from(&other.words);
        self.threads.clone_from(&other.threads);
        self.held.clone_from(&other.held);
        self.cells.clone_from(&other.cells);
    }

    #[inline]
    pub fn item(&self, at: u32) -> Item<'_> {
        Item::first(&self.words[at as usize..])
    }

    #[inline]
    pub fn thread(&self, index: usize) -> Item<'_> {
        self.item(self.threads[index].at)
    }

    #[inline]
    pub fn cell(&self, cell: u32) -> Item<'_> {
        self.item(self.cells[cell as usize])
    }

    /// Writes an item whose cell `i` is `names[i]`, with these further bits in its header, over the
    /// item at `replacing` if it fits there. Returns its offset.
    #[inline]
    pub fn write(&mut self, item: Item, names: &[u32], bits: u32, replacing: Option<u32>) -> u32 {
        let at = match replacing {
            Some(at) if self.item(at).0.len() >= item.0.len() => at as usize,
            _ => {
                self.words.resize(self.words.len() + item.0.len(), 0);
                self.words.len() - item.0.len()
            }
        };
        let words = &mut self.words[at..];
        (words[0], words[1]) = (item.0[0], item.0[1] | bits);
        for (word, &cell) in words[HEADER_WORDS..].iter_mut().zip(item.cells()) {
            *word = names[cell as usize];
        }
        at as u32
    }

    pub fn rename_in_thread(&mut self, index: usize, old: u32, new: u32) {
        let first = self.threads[index].at as usize + HEADER_WORDS;
        let count = self.thread(index).cells().len();
        let cells = self.words[first..][..count].iter_mut();
        cells
            .filter(|cell| **cell == old)
            .for_each(|cell| *cell = new);
    }

    /// Marks every cell that the item at `at` can reach as shared.
    pub fn share(&mut self, at: u32) {
        let mut pending = smallvec::SmallVec::<[u32; 8]>::from_elem(at, 1);
        while let Some(at) = pending.pop() {
            for index in 0..self.item(at).cells().len() {
                let cell = self.cells[self.item(at).cells()[index] as usize];
                if !self.item(cell).is_flagged() {
                    self.words[cell as usize + 1] |= FLAG;
                    pending.push(cell);
                }
            }
        }
    }

    pub fn has_main_thread(&self) -> bool {
        (0..self.threads.len()).any(|index| self.thread(index).is_flagged())
    }

    /// Whether two threads are about to touch one cell.
    pub fn is_contended(&self) -> bool {
        let target = |index| self.thread(index).target();
        (1..self.threads.len()).any(|later| {
            target(later).is_some() && (0..later).any(|earlier| target(earlier) == target(later))
        })
    }
}
