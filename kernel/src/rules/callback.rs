//! Without threads, the context answers a callback.
//!
//! Until it does, it can make any calls of its handles, and each returns before the callback does. A summary
//! whose entry covers all the handles says where those can lead. They are fewer moves than the whole, so the
//! induction allows its use. The cells that the entry does not own stay as they are, since the summary was
//! proved without touching them.

use crate::obstacle::Condition;
use crate::{Cover, Goal, Head, LEFT, Result, Scope, Tree};

impl Goal {
    pub(super) fn answer(
        &mut self,
        summary: Option<&(usize, Cover)>,
        scope: &mut Scope,
    ) -> Result<Vec<Goal>> {
        (!scope.has_threads).otherwise("calls are taken to nest under a stack with threads")?;
        let Some((summary, cover)) = summary else {
            self.check_settled()?;
            self.wake()?;
            return Ok(vec![self.clone()]);
        };
        self.position
            .public
            .is_empty()
            .otherwise("a public cell is not flushed")?;
        let summary = scope.tables.summary(*summary)?;
        let all: Vec<usize> = (0..self.position.handles.len()).collect();
        let covered = self.hand_over(&all, false, |goal, part| {
            goal.cover(&summary.entry, part, cover, scope)
        })?;
        let case = |exit| {
            let mut case = self.clone();
            case.receive(exit, &covered.arguments)?;
            case.wake()?;
            case.assume([]).map(|()| case)
        };
        summary.exits.iter().map(case).collect()
    }

    /// The context answers the callback of the left's first thread, and with it that of the right.
    pub(super) fn wake(&mut self) -> Result<()> {
        let frame = self.thread(LEFT, 0)?.stack.last().cloned();
        let Some((Head::Waiting, [_, ty])) = frame.as_ref().and_then(Tree::open) else {
            return Err("the left waits for no answer".into());
        };
        let answer = self.input(ty)?;
        let threads = self
            .position
            .sides
            .iter_mut()
            .flat_map(|side| &mut side.threads);
        for thread in threads.filter(|thread| thread.stack.last() == frame.as_ref()) {
            thread.stack.pop();
            thread.value = answer.clone();
        }
        self.origin = None;
        Ok(())
    }
}
