//! Reorders the threads of a side, and drops some.
//!
//! Threads have no identities, so their order matters only while the left's first one has its turn. A thread
//! of the right need never be scheduled, and so may be dropped. One of the left may be dropped only if it
//! will never act again.

use crate::obstacle::Condition;
use crate::{Goal, RIGHT, Result, Thread};

impl Goal {
    pub(super) fn arrange(&mut self, side: usize, order: &[usize]) -> Result<()> {
        let is_between_turns = self.position.status.is_turn_over;
        (side == RIGHT || is_between_turns)
            .otherwise("the left's threads are arranged during a turn")?;
        let threads = &mut self.side(side)?.threads;
        let mut old: Vec<Option<Thread>> = threads.drain(..).map(Some).collect();
        for &index in order {
            threads.push(
                old.get_mut(index)
                    .and_then(Option::take)
                    .ok_or("a thread is made up")?,
            );
        }
        let mut dropped = old.iter().flatten();
        (side == RIGHT || dropped.all(Thread::is_over))
            .otherwise("a live thread of the left is dropped")
    }
}
