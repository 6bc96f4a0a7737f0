//! `pick`. Both results of the left must be matched. The right's result is ours to choose, but it is chosen
//! here and now, so it cannot depend on what the left or the context do later. `coin` has the rule for that.

use crate::obstacle::Condition;
use crate::{Goal, Head, LEFT, RIGHT, Result, Tree};

impl Goal {
    pub(super) fn pick(&mut self) -> Result<Vec<Goal>> {
        self.check_turn(LEFT, 0)?;
        self.origin = None;
        let case = |choice| {
            let mut case = self.clone();
            case.give(LEFT, 0, Tree::leaf(Head::Bool(choice)))
                .map(|()| case)
        };
        [false, true].into_iter().map(case).collect()
    }

    pub(super) fn choose(&mut self, thread: usize, choice: bool) -> Result<()> {
        self.give(RIGHT, thread, Tree::leaf(Head::Bool(choice)))
    }

    pub(super) fn give(&mut self, side: usize, thread: usize, result: Tree) -> Result<()> {
        let thread = self.thread(side, thread)?;
        (thread.top() == Some(Head::Pick)).otherwise("a thread is at no `pick`")?;
        thread.stack.pop();
        thread.value = result;
        Ok(())
    }
}
