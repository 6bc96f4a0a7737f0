//! The states still to be expanded, oldest first, and the agreement among workers on when to stop.

use std::collections::VecDeque;

use parking_lot::{Condvar, Mutex};

use super::units::Unit;
use super::usage::Usage;
use crate::Limit;
use crate::footprint::with_gaps;

/// Whole states, one after another.
pub type Chunk = Box<[Unit]>;

/// How many units a worker takes at once, when there are plenty.
const PORTION: usize = 1 << 14;
/// Fewer units are expanded in less time than it takes to wake a worker.
const WORTH_WAKING: usize = 1 << 11;

pub struct Frontier<'a, Reason> {
    queue: Mutex<Queue<Reason>>,
    changed: Condvar,
    usage: &'a Usage<'a>,
}

struct Queue<Reason> {
    chunks: VecDeque<Chunk>,
    units: usize,
    held: usize,
    /// The workers that hold a portion, and those that wait for one.
    busy: usize,
    idle: usize,
    stopped: Option<Reason>,
}

impl<'a, Reason: Copy> Frontier<'a, Reason> {
    pub fn new(usage: &'a Usage<'a>) -> Self {
        Frontier {
            queue: Mutex::new(Queue {
                chunks: VecDeque::new(),
                units: 0,
                held: 0,
                busy: 0,
                idle: 0,
                stopped: None,
            }),
            changed: Condvar::new(),
            usage,
        }
    }

    pub fn add(&self, chunks: &mut Vec<Chunk>) -> Result<(), Limit> {
        let queue = &mut *self.queue.lock();
        queue.units += chunks.iter().map(|chunk| chunk.len()).sum::<usize>();
        queue.chunks.extend(chunks.drain(..));
        if queue.idle > 0 && queue.units > WORTH_WAKING {
            self.changed.notify_one();
        }
        let bytes = with_gaps(queue.units * size_of::<Unit>());
        self.usage.hold(&mut queue.held, bytes)
    }

    /// Replaces a portion that is done, or empty, by the next. False once the search is over.
    pub fn exchange(&self, portion: &mut Vec<Chunk>) -> bool {
        let was_busy = !portion.is_empty();
        portion.clear();
        let mut queue = self.queue.lock();
        queue.busy -= usize::from(was_busy);
        while queue.chunks.is_empty() && queue.busy > 0 && queue.stopped.is_none() {
            queue.idle += 1;
            self.changed.wait(&mut queue);
            queue.idle -= 1;
        }
        if queue.chunks.is_empty() || queue.stopped.is_some() {
            self.changed.notify_all();
            return false;
        }
        let left = queue.units - (queue.units / 2).clamp(1, PORTION);
        while queue.units > left
            && let Some(chunk) = queue.chunks.pop_front()
        {
            queue.units -= chunk.len();
            portion.push(chunk);
        }
        queue.busy += 1;
        true
    }

    /// Ends the search for every worker. The first reason stands.
    pub fn stop(&self, reason: Reason) {
        self.queue.lock().stopped.get_or_insert(reason);
        self.changed.notify_all();
    }

    /// Why the search was stopped, if it was.
    pub fn finish(&self) -> Option<Reason> {
        let mut queue = self.queue.lock();
        self.usage.release(&mut queue.held);
        queue.stopped
    }
}
