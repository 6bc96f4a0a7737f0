//! A thread of the right reads now, and it is decided later whether it did.
//!
//! Steps that together leave every cell as it was, and start no thread, can be put into a run of the right or
//! left out, and no other thread can tell. So the thread may be in the state before them or the one after, and
//! the right's run need not say which until the thread does anything more. The frame that holds the earlier
//! state has no step and is no move, so nothing else applies to the thread until it commits.

use crate::obstacle::Condition;
use crate::{Goal, Head, RIGHT, Result, Scope, Tree};

impl Goal {
    pub(super) fn peek(&mut self, thread: usize, steps: u32, scope: &Scope) -> Result<()> {
        let earlier = Vec::from_iter(self.thread(RIGHT, thread)?.trees().cloned());
        let visible = |goal: &Goal| {
            let right = &goal.position.sides[RIGHT];
            (
                right.heap.clone(),
                right.threads.len(),
                goal.position.public.clone(),
            )
        };
        let before = visible(self);
        (0..steps).try_for_each(|_| self.step(RIGHT, thread, scope))?;
        (visible(self) == before).otherwise("a read in hindsight leaves a trace")?;
        let frame = Tree::node(Head::Earlier, earlier)?;
        self.thread(RIGHT, thread)?.stack.push(frame);
        Ok(())
    }

    pub(super) fn commit(&mut self, thread: usize, has_read: bool) -> Result<()> {
        let thread = self.thread(RIGHT, thread)?;
        let frame = thread.stack.pop();
        let Some((Head::Earlier, [stack @ .., value])) = frame.as_ref().and_then(Tree::open) else {
            return Err("a thread has no earlier state".into());
        };
        if !has_read {
            (thread.stack, thread.value) = (stack.to_vec(), value.clone());
        }
        Ok(())
    }
}
