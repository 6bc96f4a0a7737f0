//! The two ways in which nothing more is owed.

use crate::obstacle::Condition;
use crate::{Goal, LEFT, Result};

impl Goal {
    /// The running thread is stuck, loops, or is a child that has finished. Without threads the run has no
    /// outcome. With them, it has done nothing visible in this turn, so the run is as good as one in which it
    /// was never scheduled, and those are other cases of [`crate::Rule::Schedule`].
    pub(super) fn halted(&mut self) -> Result<()> {
        self.check_turn(LEFT, 0)?;
        (self.thread(LEFT, 0)?.is_over()).otherwise("the left has not halted")
    }

    /// The left has no thread, and all that the context can use has been left to summaries.
    pub(super) fn done(&self) -> Result<()> {
        let position = &self.position;
        (position.sides[LEFT].threads.is_empty()).otherwise("the left is still running")?;
        position
            .target
            .is_none()
            .otherwise("a goal ends short of its target")?;
        (!position.status.is_doomed).otherwise("the left ends where the right has given up")?;
        self.check_settled()
    }

    /// Fails if the context or another thread could use something that no summary answers for.
    pub(super) fn check_settled(&self) -> Result<()> {
        let position = &self.position;
        position
            .public
            .is_empty()
            .otherwise("a public cell is not flushed")?;
        position
            .handles
            .is_empty()
            .otherwise("a handle is left to no summary")?;
        (position.parties.is_empty()).otherwise("a party is left to no island")?;
        (position.islands.iter().all(|island| !island.is_open)).otherwise("an island is left open")
    }
}
