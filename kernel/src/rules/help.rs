//! A turn runs the right's threads of another party, so that one call takes effect in another's step.
//!
//! We choose the right's schedule, so any of its threads may go. The party is surely there, as it is no crowd.
//! But a move belongs to its own call, so until the threads are given back, only rules that run them apply.

use crate::obstacle::Condition;
use crate::{Goal, RIGHT, Result, Rule};

impl Goal {
    /// Borrows the threads, and gives them back the second time.
    pub(super) fn help(&mut self, number: usize) -> Result<()> {
        (self.party(number)?.crowd.is_none()).otherwise("a crowd is helped")?;
        let position = &mut self.position;
        std::mem::swap(
            &mut position.sides[RIGHT].threads,
            &mut position.parties[number].sides[RIGHT].threads,
        );
        self.helped = self.helped.xor(Some(number));
        Ok(())
    }

    pub(super) fn check_helping(&self, rule: &Rule) -> Result<()> {
        let may_apply = match rule {
            Rule::Help(number) => self.helped.is_none_or(|helped| helped == *number),
            Rule::Run { side: RIGHT, .. }
            | Rule::Choose { .. }
            | Rule::Delay { .. }
            | Rule::Decide { .. }
            | Rule::Commit { .. }
            | Rule::Split(_)
            | Rule::Absurd
            | Rule::Open(_) => true,
            _ => self.helped.is_none(),
        };
        may_apply.otherwise("a helper does more than run the threads that it has borrowed")
    }
}
