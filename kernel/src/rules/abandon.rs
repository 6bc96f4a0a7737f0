//! The right gives up, and the left must then be shown never to bring the program to its end.
//!
//! Without threads, a run has an outcome only if every call returns. So a move that the right cannot match
//! does no harm if some call that is open never returns after it. With threads that is false: another thread
//! can see the move, and end the program.

use crate::obstacle::Condition;
use crate::{Goal, Result, Scope};

impl Goal {
    pub(super) fn abandon(&mut self, scope: &Scope) -> Result<()> {
        (!scope.has_threads).otherwise("the right gives up under a stack with threads")?;
        self.check_not_silent()?;
        self.doom();
        Ok(())
    }
}
