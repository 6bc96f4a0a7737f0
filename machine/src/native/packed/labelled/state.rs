//! A state in which every cell is pinned: a shape for each label, and one for each thread.
//!
//! Its fingerprint is the sum of the keys of its threads, in any order, and of the keys of its
//! contents, each multiplied by a factor of its label.

use super::steps::{Summary, scramble};
use crate::native::packed::shape::{MOST_PINNED, members};

pub const MOST_THREADS: usize = 16;

/// Odd, so that a product keeps all of a key.
const FACTORS: [u128; MOST_PINNED] = {
    let mut factors = [0; MOST_PINNED];
    let mut label = 0;
    while label < MOST_PINNED {
        factors[label] = scramble(!(label as u128)) | 1;
        label += 1;
    }
    factors
};

#[derive(Clone, Copy)]
pub struct LabelledState {
    pub head: Head,
    /// Valid for the labels in use.
    pub contents: [u32; MOST_PINNED],
}

/// The part of a state that is small enough to be copied whole for each move.
#[derive(Clone, Copy)]
pub struct Head {
    pub fingerprint: u128,
    /// The labels in use, and those whose contents name cells.
    pub live: u64,
    pub pointing: u64,
    pub thread_count: usize,
    pub threads: [u32; MOST_THREADS],
}

impl LabelledState {
    pub const EMPTY: LabelledState = LabelledState {
        head: Head {
            fingerprint: 0,
            live: 0,
            pointing: 0,
            thread_count: 0,
            threads: [0; MOST_THREADS],
        },
        contents: [0; MOST_PINNED],
    };

    #[inline(always)]
    pub fn threads(&self) -> &[u32] {
        &self.head.threads[..self.head.thread_count]
    }

    #[inline(always)]
    pub fn thread(&self, index: usize) -> u32 {
        self.head.threads[index % MOST_THREADS]
    }

    #[inline(always)]
    pub fn content(&self, cell: usize) -> u32 {
        self.contents[cell % MOST_PINNED]
    }

    #[inline(always)]
    pub fn is_duplicate(&self, index: usize) -> bool {
        self.head.threads[..index].contains(&self.thread(index))
    }

    #[inline(always)]
    pub fn go_on(&mut self, index: usize, next: u32, summaries: &[Summary]) {
        let old = std::mem::replace(&mut self.head.threads[index % MOST_THREADS], next);
        self.add(
            summaries[next as usize]
                .key
                .wrapping_sub(summaries[old as usize].key),
        );
    }

    pub fn fork(&mut self, child: u32, summaries: &[Summary]) {
        self.head.threads[self.head.thread_count] = child;
        self.head.thread_count += 1;
        self.add(summaries[child as usize].key);
    }

    /// Drops the threads of a shape whose key is 0.
    pub fn drop_threads(&mut self, shape: u32) {
        let all = std::mem::take(&mut self.head.thread_count);
        for index in 0..all {
            self.head.threads[self.head.thread_count] = self.head.threads[index];
            self.head.thread_count += usize::from(self.head.threads[index] != shape);
        }
    }

    pub fn allocate(&mut self, cell: usize, content: u32, summaries: &[Summary]) {
        self.head.live |= 1 << cell;
        self.fill(cell, content, 0, summaries);
    }

    #[inline(always)]
    pub fn write(&mut self, cell: usize, content: u32, summaries: &[Summary]) {
        self.fill(
            cell,
            content,
            summaries[self.content(cell) as usize].key,
            summaries,
        );
    }

    #[inline(always)]
    fn fill(&mut self, cell: usize, content: u32, old_key: u128, summaries: &[Summary]) {
        let (cell, summary) = (cell % MOST_PINNED, &summaries[content as usize]);
        self.contents[cell] = content;
        self.head.pointing =
            self.head.pointing & !(1 << cell) | u64::from(summary.cells != 0) << cell;
        self.add(
            summary
                .key
                .wrapping_sub(old_key)
                .wrapping_mul(FACTORS[cell]),
        );
    }

    #[inline(always)]
    fn add(&mut self, change: u128) {
        self.head.fingerprint = self.head.fingerprint.wrapping_add(change);
    }

    /// Frees the labels of the cells that no thread reaches.
    pub fn collect(&mut self, summaries: &[Summary]) {
        let threads = self.threads().iter();
        let held = threads.fold(0, |held, &thread| held | summaries[thread as usize].cells);
        let live = self.spread(0, held, summaries);
        for cell in members(self.head.live & !live) {
            let key = summaries[self.content(cell) as usize].key;
            self.add(key.wrapping_mul(FACTORS[cell]).wrapping_neg());
        }
        self.head.live = live;
    }

    /// Adds `roots`, and the cells that they reach, to a set that holds all that it reaches.
    #[inline(always)]
    pub fn spread(&self, mut reached: u64, roots: u64, summaries: &[Summary]) -> u64 {
        let mut pending = roots & !reached & self.head.pointing;
        reached |= roots;
        while pending != 0 {
            let named = summaries[self.content(pending.trailing_zeros() as usize) as usize].cells;
            pending = pending & (pending - 1) | named & !reached & self.head.pointing;
            reached |= named;
        }
        reached
    }

    /// The cells that hang from those that two threads hold, and all that two threads reach.
    #[inline(always)]
    pub fn sharing(&self, summaries: &[Summary]) -> (u64, u64) {
        let held = || (self.threads().iter()).map(|&thread| summaries[thread as usize].cells);
        let count = |(once, twice): (u64, u64), cells| (once | cells, twice | once & cells);
        let (once, twice) = held().fold((0, 0), count);
        let anchored = self.spread(0, twice, summaries);
        if once & !anchored & self.head.pointing == 0 {
            return (anchored, anchored);
        }
        let reached = held().map(|cells| self.spread(anchored, cells, summaries));
        (anchored, reached.fold((0, anchored), count).1)
    }
}
