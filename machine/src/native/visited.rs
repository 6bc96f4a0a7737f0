//! The states seen so far, as 128-bit fingerprints, and those still to be expanded.

use std::collections::VecDeque;

use hashbrown::HashTable;
use xxhash_rust::xxh3::xxh3_128;

use crate::footprint::table_bytes;

#[derive(Default)]
pub struct Visited {
    fingerprints: HashTable<u128>,
    /// Each state's length, then its words, oldest first.
    queue: VecDeque<u32>,
    bytes: Vec<u8>,
}

impl Visited {
    /// Queues a state unless it was seen before, and says whether it is new.
    pub fn add(&mut self, state: &[u32]) -> bool {
        self.bytes.clear();
        self.bytes
            .extend(state.iter().flat_map(|word| word.to_le_bytes()));
        let fingerprint = xxh3_128(&self.bytes);
        let hash = |fingerprint: &u128| *fingerprint as u64;
        if self
            .fingerprints
            .find(hash(&fingerprint), |&seen| seen == fingerprint)
            .is_some()
        {
            return false;
        }
        self.fingerprints
            .insert_unique(hash(&fingerprint), fingerprint, hash);
        self.queue.push_back(state.len() as u32);
        self.queue.extend(state);
        true
    }

    /// Moves the oldest queued state into `state`, and says whether there was one.
    pub fn take(&mut self, state: &mut Vec<u32>) -> bool {
        let Some(len) = self.queue.pop_front() else {
            return false;
        };
        state.clear();
        state.extend(self.queue.drain(..len as usize));
        true
    }

    pub fn count(&self) -> u64 {
        self.fingerprints.len() as u64
    }

    pub fn bytes(&self) -> usize {
        // A ring is written all round, and to twice its size as it grows.
        table_bytes(&self.fingerprints)
            + (self.queue.capacity() + self.queue.len()) * size_of::<u32>()
    }
}
