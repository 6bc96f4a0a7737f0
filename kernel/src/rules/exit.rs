//! The goal has reached an exit of its target, and whoever uses that summary goes on from there.
//!
//! The call must be over: on each side that takes part in a lemma, the only thread is at its last frame. A
//! summary of the context ends when the context has control, with no thread and no touched public cell.

use crate::obstacle::Condition;
use crate::{Cover, Goal, Head, Position, Result, Scope, Thread};

impl Goal {
    pub(super) fn exit(&self, exit: usize, cover: &Cover, scope: &mut Scope) -> Result<()> {
        let target = self
            .position
            .target
            .as_ref()
            .ok_or("a goal with no target exits")?;
        let summary = scope.tables.summary(target.summary)?;
        let mut threads = self.position.sides.iter().flat_map(|side| &side.threads);
        let is_at_end =
            |thread: &Thread| thread.stack.len() == 1 && thread.top() == Some(Head::Exit);
        threads
            .all(is_at_end)
            .otherwise("a goal exits in the middle of a call")?;
        (!self.position.status.is_turn_over).otherwise("a goal exits between two turns")?;
        (summary.is_lemma() || self.position.public.is_empty())
            .otherwise("a public cell is not flushed")?;
        let part = Position {
            target: None,
            ..self.position.clone()
        };
        let covered = self.cover_by_exit((target, exit), &part, cover, scope)?;
        self.check_dropping(&covered.owned, scope)
    }
}
