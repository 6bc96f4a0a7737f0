//! One shard of the set of visited states, as 128-bit fingerprints.
//!
//! Nearly every look-up misses the processor's caches, so they come in batches whose misses
//! overlap, and large shards ask for huge pages.

use std::hint::black_box;
use std::ops::DerefMut;

use memmap2::MmapMut;

use super::ledger::Ledger;
use crate::Limit;

type Entry = [u8; 16];

const EMPTY: Entry = [0; 16];
const FIRST_CAPACITY: f64 = 256.0;
const HUGE_PAGE: usize = 2 << 20;
/// How many look-ups wait for memory at once.
const OVERLAPPED: usize = 64;

/// A state that may be new.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub fingerprint: u128,
    /// Where its units are.
    pub start: usize,
    pub end: usize,
}

/// An open-addressed table that is never more than three quarters full.
pub struct Shard {
    memory: Box<dyn DerefMut<Target = [u8]> + Send>,
    capacity: usize,
    len: usize,
    held: usize,
}

/// Which of so many shards, a power of two, holds a fingerprint.
#[inline]
pub fn shard_of(fingerprint: u128, shards: usize) -> usize {
    (fingerprint >> 64) as usize & (shards - 1)
}

/// It grows with the fingerprint, so moving to a larger table reads and writes in order.
#[inline]
fn home(fingerprint: u128, capacity: usize) -> usize {
    ((u128::from(fingerprint as u64) * capacity as u128) >> 64) as usize
}

/// Says whether the fingerprint is new.
#[inline]
fn insert(entries: &mut [Entry], fingerprint: u128) -> bool {
    let (entry, mut index) = (fingerprint.to_ne_bytes(), home(fingerprint, entries.len()));
    loop {
        match entries.get_mut(index) {
            Some(seen) if *seen == entry => return false,
            Some(free) if *free == EMPTY => {
                *free = entry;
                return true;
            }
            Some(_) => index += 1,
            None => index = 0,
        }
    }
}

impl Shard {
    /// Shards start at different sizes and so double at different times: the memory that a state
    /// takes stays level.
    pub fn new(index: usize, shards: usize) -> Shard {
        let capacity = (FIRST_CAPACITY * (index as f64 / shards as f64).exp2()) as usize;
        Shard {
            memory: Box::new(vec![0; capacity * size_of::<Entry>()]),
            capacity,
            len: 0,
            held: 0,
        }
    }

    /// Adds the candidates, and leaves only those that are new.
    pub fn sift(&mut self, candidates: &mut Vec<Candidate>, ledger: &Ledger) -> Result<(), Limit> {
        while (self.len + candidates.len()) * 4 > self.capacity * 3 {
            self.double(ledger)?;
        }
        let entries = &mut self.memory.as_chunks_mut().0[..self.capacity];
        let mut kept = 0;
        for first in (0..candidates.len()).step_by(OVERLAPPED) {
            let group = first..candidates.len().min(first + OVERLAPPED);
            let touch = |candidate: &Candidate| {
                let index = home(candidate.fingerprint, entries.len());
                entries[index][0] ^ entries[(index + 2).min(entries.len() - 1)][0]
            };
            black_box(candidates[group.clone()].iter().map(touch).fold(0, u8::max));
            for index in group {
                let candidate = candidates[index];
                candidates[kept] = candidate;
                // The one fingerprint that looks like an empty entry stands in for its neighbour.
                kept += usize::from(insert(entries, candidate.fingerprint.max(1)));
            }
        }
        candidates.truncate(kept);
        self.len += kept;
        Ok(())
    }

    fn double(&mut self, ledger: &Ledger) -> Result<(), Limit> {
        let bytes = self.capacity * size_of::<Entry>();
        ledger.hold(&mut self.held, 3 * bytes)?;
        let mut memory = zeroed(2 * bytes).ok_or(Limit::Memory)?;
        let entries = &mut memory.as_chunks_mut().0[..2 * self.capacity];
        // A page that is read before it is written would be faulted in twice.
        for entry in entries.iter_mut().step_by(4096 / size_of::<Entry>()) {
            *entry = black_box(EMPTY);
        }
        for &entry in &self.memory.as_chunks().0[..self.capacity] {
            if entry != EMPTY {
                insert(entries, u128::from_ne_bytes(entry));
            }
        }
        (self.memory, self.capacity) = (memory, 2 * self.capacity);
        ledger.hold(&mut self.held, 2 * bytes)
    }

    pub fn release(&mut self, ledger: &Ledger) {
        ledger.release(&mut self.held);
    }
}

fn zeroed(bytes: usize) -> Option<Box<dyn DerefMut<Target = [u8]> + Send>> {
    if bytes < HUGE_PAGE / 16 {
        return Some(Box::new(vec![0; bytes]));
    }
    // A mapping of whole huge pages is aligned to them. What is never touched takes no memory.
    let mapping = MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE)).ok()?;
    #[cfg(target_os = "linux")]
    {
        // A kernel that refuses the advice is only slower.
        let whole = bytes / HUGE_PAGE * HUGE_PAGE;
        let _ = mapping.advise_range(memmap2::Advice::HugePage, 0, whole);
    }
    Some(Box::new(mapping))
}
