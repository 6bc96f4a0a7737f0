//! The set of visited states, as 128-bit fingerprints, in shards that grow one at a time.
//!
//! Nearly every look-up misses the processor's caches. So a bucket is prefetched long before it is
//! read, and large shards ask for huge pages.

use std::hint::black_box;
use std::ops::DerefMut;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicPtr, AtomicUsize};

use memmap2::MmapMut;
use parking_lot::Mutex;

use super::shape::members;
use super::usage::Usage;
use crate::Limit;

type Entry = [u8; 16];
/// One cache line, filled from the front.
type Bucket = [Entry; 4];

const FIRST_BUCKETS: f64 = 64.0;
const PAGE: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;

pub struct Table<'a> {
    shards: Vec<Line<Mutex<Shard>>>,
    /// Where each shard's buckets were last seen, and how many. A prefetch needs no lock, since a
    /// stale address does no harm.
    whereabouts: Vec<(AtomicPtr<Bucket>, AtomicUsize)>,
    usage: &'a Usage<'a>,
}

/// Has its cache lines to itself.
#[repr(align(128))]
struct Line<T>(T);

/// An open-addressed table that is never more than three quarters full.
struct Shard {
    memory: Box<dyn DerefMut<Target = [u8]> + Send>,
    buckets: usize,
    len: usize,
    held: usize,
}

impl<'a> Table<'a> {
    pub fn new(workers: usize, usage: &'a Usage<'a>) -> Table<'a> {
        let shards = (4 * workers).next_power_of_two().clamp(8, 64);
        // Shards start at different sizes and so double at different times: the memory that a state
        // takes stays level. But there is one of each size for each worker, to be doubled at once.
        let sizes = shards.div_ceil(workers).max(4);
        let scale = |index| ((index % sizes) as f64 / sizes as f64).exp2();
        let shard = |index| {
            Line(Mutex::new(Shard::new(
                (FIRST_BUCKETS * scale(index)) as usize,
            )))
        };
        Table {
            shards: (0..shards).map(shard).collect(),
            whereabouts: (0..shards).map(|_| Default::default()).collect(),
            usage,
        }
    }

    pub fn shards(&self) -> usize {
        self.shards.len()
    }

    /// Prefetches the bucket of a fingerprint, and returns its shard.
    #[inline]
    pub fn announce(&self, fingerprint: u128) -> usize {
        let shard = (fingerprint >> 64) as usize & (self.whereabouts.len() - 1);
        let (first, buckets) = &self.whereabouts[shard];
        let index = home(fingerprint, buckets.load(Relaxed));
        // A full bucket spills into the next.
        for bucket in [index, index + 1] {
            branches::prefetch_read_data::<_, 1>(first.load(Relaxed).wrapping_add(bucket));
        }
        shard
    }

    /// Adds fingerprints of one shard, and leaves only those that are new, with what they came
    /// with. False if it did nothing, because another worker has the shard and this one cannot wait.
    pub fn sift<T: Copy>(
        &self,
        index: usize,
        batch: &mut Vec<(u128, T)>,
        may_wait: bool,
    ) -> Result<bool, Limit> {
        let shard = &self.shards[index].0;
        let mut shard = match shard.try_lock() {
            Some(shard) => shard,
            None if may_wait => {
                self.double_any_that_is_due()?;
                shard.lock()
            }
            None => return Ok(false),
        };
        while shard.len + batch.len() > shard.room() {
            self.double(index, &mut shard)?;
        }
        shard.sift(batch);
        Ok(true)
    }

    /// A worker that waits is most likely waiting for a shard to double, and others are then due.
    fn double_any_that_is_due(&self) -> Result<(), Limit> {
        for (index, shard) in self.shards.iter().enumerate() {
            if let Some(mut shard) = shard.0.try_lock()
                && shard.len > shard.room() / 32 * 31
            {
                return self.double(index, &mut shard);
            }
        }
        Ok(())
    }

    fn double(&self, index: usize, shard: &mut Shard) -> Result<(), Limit> {
        shard.double(self.usage)?;
        let (first, buckets) = &self.whereabouts[index];
        first.store(shard.memory.as_mut_ptr().cast(), Relaxed);
        buckets.store(shard.buckets, Relaxed);
        Ok(())
    }
}

impl Drop for Table<'_> {
    fn drop(&mut self) {
        for shard in &self.shards {
            self.usage.release(&mut shard.0.lock().held);
        }
    }
}

/// It grows with the fingerprint, so moving to a larger table reads and writes in order.
#[inline]
fn home(fingerprint: u128, buckets: usize) -> usize {
    ((u128::from(fingerprint as u64) * buckets as u128) >> 64) as usize
}

/// An entry whose upper half is 0 is empty, so no fingerprint may have that.
#[inline(always)]
fn upper_half(entry: Entry) -> u64 {
    (u128::from_ne_bytes(entry) >> 64) as u64
}

/// Says whether the fingerprint is new. As a rule, only a full bucket takes a branch.
#[inline(always)]
fn insert(buckets: &mut [Bucket], fingerprint: u128) -> bool {
    let mut index = home(fingerprint, buckets.len());
    let new = fingerprint.to_ne_bytes();
    loop {
        let bucket = &mut buckets[index];
        let may_fit = |place: usize| {
            let half = upper_half(bucket[place]);
            u64::from(half.min(half ^ upper_half(new)) == 0) << place
        };
        for place in members(may_fit(0) | may_fit(1) | may_fit(2) | may_fit(3)) {
            let entry = &mut bucket[place % 4];
            let old = u128::from_ne_bytes(*entry);
            if old.min(old ^ fingerprint) == 0 {
                *entry = new;
                return old == 0;
            }
        }
        index = if index + 1 < buckets.len() {
            index + 1
        } else {
            0
        };
    }
}

fn as_buckets(memory: &mut [u8], count: usize) -> &mut [Bucket] {
    &mut memory.as_chunks_mut().0.as_chunks_mut().0[..count]
}

impl Shard {
    fn new(buckets: usize) -> Shard {
        Shard {
            memory: Box::new(vec![0; buckets * size_of::<Bucket>()]),
            buckets,
            len: 0,
            held: 0,
        }
    }

    fn room(&self) -> usize {
        self.buckets * 3
    }

    fn sift<T: Copy>(&mut self, batch: &mut Vec<(u128, T)>) {
        let buckets = as_buckets(&mut self.memory, self.buckets);
        let mut kept = 0;
        for index in 0..batch.len() {
            batch[kept] = batch[index];
            let fingerprint = batch[index].0;
            let looks_empty = upper_half(fingerprint.to_ne_bytes()) == 0;
            kept += usize::from(insert(buckets, fingerprint | u128::from(looks_empty) << 64));
        }
        batch.truncate(kept);
        self.len += kept;
    }

    fn double(&mut self, usage: &Usage) -> Result<(), Limit> {
        let bytes = footprint(2 * self.buckets * size_of::<Bucket>());
        usage.hold(&mut self.held, self.memory.len() + bytes)?;
        let mut memory = zeroed(bytes).ok_or(Limit::Memory)?;
        // A page that is read before it is written would be faulted in twice.
        for byte in memory.iter_mut().step_by(PAGE) {
            *byte = black_box(0);
        }
        let buckets = as_buckets(&mut memory, 2 * self.buckets);
        // Which entries are empty is hard to predict, so they are first squeezed out with no branch.
        let mut taken = [[0; 16]; 64];
        for entries in as_buckets(&mut self.memory, self.buckets)
            .as_flattened()
            .chunks(taken.len())
        {
            let mut count = 0;
            for &entry in entries {
                taken[count % taken.len()] = entry;
                count += usize::from(entry != [0; 16]);
            }
            for &entry in &taken[..count] {
                insert(buckets, u128::from_ne_bytes(entry));
            }
        }
        (self.memory, self.buckets) = (memory, 2 * self.buckets);
        usage.hold(&mut self.held, bytes)
    }
}

/// A mapping of whole huge pages is aligned to them.
fn footprint(bytes: usize) -> usize {
    bytes.next_multiple_of(if bytes < HUGE_PAGE / 4 {
        PAGE
    } else {
        HUGE_PAGE
    })
}

fn zeroed(bytes: usize) -> Option<Box<dyn DerefMut<Target = [u8]> + Send>> {
    if bytes < HUGE_PAGE / 32 {
        return Some(Box::new(vec![0; bytes]));
    }
    let mapping = MmapMut::map_anon(bytes).ok()?;
    // A kernel that refuses the advice is only slower.
    #[cfg(target_os = "linux")]
    let _ = mapping.advise(memmap2::Advice::HugePage);
    Some(Box::new(mapping))
}
