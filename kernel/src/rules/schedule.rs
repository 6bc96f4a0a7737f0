//! With threads, any thread of the left takes the next turn.
//!
//! A turn is some steps that no other thread can see, and then one that it can. Between two turns the context
//! and the other calls may do anything. The goal keeps nothing that they can change: the public cells are
//! flushed, the islands closed, and the handles left to summaries.
//!
//! The right answers each turn with any steps of its own threads, and no interference, since we choose its
//! schedule. A thread that waits for a callback takes its turn when the context answers, which may be never.

use crate::obstacle::Condition;
use crate::{Goal, Head, LEFT, Result};

impl Goal {
    pub(super) fn schedule(&self) -> Result<Vec<Goal>> {
        (self.position.status.is_turn_over).otherwise("a turn begins in the middle of another")?;
        self.check_settled()?;
        let threads = self.position.sides[LEFT].threads.len();
        (threads > 0).otherwise("the left has no thread to schedule")?;
        let case = |thread| self.clone().begin_turn(thread);
        (0..threads).map(case).collect()
    }

    pub(super) fn begin_turn(mut self, thread: usize) -> Result<Goal> {
        let is_waiting = self.thread(LEFT, thread)?.top() == Some(Head::Waiting);
        self.position.sides[LEFT].threads.swap(0, thread);
        self.position.status.is_turn_over = false;
        if is_waiting {
            self.wake()?;
        }
        Ok(self)
    }
}
