//! A handle takes an island with it, so that each member of a family can have cells of its own.
//!
//! Whoever gets a member from the context may open its island, as any thread that knows an island may. But the
//! member's atoms are fresh, and so taken to differ from all others. That is right of an atom that the goal
//! owns, or that belongs to an island of another summary, since a cell is in one island only. So the goal must
//! have no other atom, and no caller, whose frames it does not see.

use crate::obstacle::Condition;
use crate::{Goal, Instance, Island, Result, Tree};

impl Goal {
    pub(super) fn attach(&mut self, handle: usize, island: usize) -> Result<()> {
        self.handle(handle)?;
        self.position.handles[handle].object = Some(self.island(island, false)?.invariant.clone());
        Ok(())
    }

    pub(crate) fn adopt(&mut self, object: &Instance) -> Result<()> {
        let position = &mut self.position;
        (position.target.is_none()).otherwise("an object is drawn inside a lemma")?;
        let islands = || position.islands.iter().map(|island| &island.invariant);
        let is_another = |(id, symbol)| {
            !matches!(symbol, Tree::Atom(_))
                || position.content(id).is_some()
                || islands().any(|island| island.atoms().contains(&id))
        };
        (islands().all(|island| island.summary != object.summary)
            && position.symbols().into_iter().all(is_another))
        .otherwise("an object may be one that the goal already holds")?;
        position.islands.push(Island {
            invariant: object.clone(),
            is_open: false,
        });
        Ok(())
    }
}
