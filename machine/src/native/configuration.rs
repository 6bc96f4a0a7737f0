//! A state being worked on: its threads, its cells, and the values that a context holds.

use super::item::{HEADER_WORDS, Item, Request, SHARED};
use super::reduction::Threads;

/// Each list holds offsets into `words`, where replaced items stay as garbage.
#[derive(Default)]
pub struct Configuration {
    pub words: Vec<u32>,
    pub threads: Vec<Thread>,
    pub held: Vec<u32>,
    pub cells: Vec<u32>,
    /// The blocks that have become shared during this move.
    pub published: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Thread {
    pub at: u32,
    /// Tells threads apart while they are reordered. It is no part of the state.
    pub label: u32,
}

impl Configuration {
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
        self.published.clear();
    }

    pub fn copy_from(&mut self, other: &Configuration) {
        self.words.clone_from(&other.words);
        self.threads.clone_from(&other.threads);
        self.held.clone_from(&other.held);
        self.cells.clone_from(&other.cells);
        self.published.clear();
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
                let number = self.item(at).cells()[index];
                let cell = self.cells[number as usize];
                if !self.item(cell).is_shared() {
                    self.words[cell as usize + 1] |= SHARED;
                    pending.push(cell);
                    if self.item(cell).request() == Request::Block {
                        self.published.push(number);
                    }
                }
            }
        }
    }

    pub fn drop_ended_threads(&mut self) {
        let item = |thread: &Thread| Item::first(&self.words[thread.at as usize..]);
        (self.threads).retain(|thread| !item(thread).request().has_ended());
    }
}

impl Threads for Configuration {
    fn threads(&self) -> usize {
        self.threads.len()
    }

    fn cells(&self) -> usize {
        self.cells.len()
    }

    fn words(&self) -> usize {
        self.words.len()
    }

    fn request(&self, thread: usize) -> Request {
        self.thread(thread).request()
    }

    fn is_main(&self, thread: usize) -> bool {
        self.thread(thread).is_main()
    }

    /// Threads are in order, so duplicates are neighbours.
    fn is_duplicate(&self, thread: usize) -> bool {
        thread > 0 && self.thread(thread) == self.thread(thread - 1)
    }

    fn target(&self, thread: usize) -> usize {
        self.thread(thread).cells()[0] as usize
    }

    fn is_shared(&self, cell: usize) -> bool {
        self.cell(cell as u32).is_shared()
    }
}
