//! With threads, a goal borrows shared state for one turn.
//!
//! Every call that can reach an island's cells closes it at the end of each turn, in one of its exits. So it
//! is in one of them whenever a turn begins, whatever the number of threads. An open island is seen at the
//! instant of the turn's visible step, since the steps before that one are invisible.

use crate::obstacle::Condition;
use crate::{Cover, Goal, Island, Result, Scope};

impl Goal {
    pub(super) fn open_island(&mut self, number: usize, scope: &Scope) -> Result<Vec<Goal>> {
        let island = self.island(number, false)?;
        island.is_open = true;
        let invariant = island.invariant.clone();
        let case = |exit| {
            let mut case = self.clone();
            case.receive(exit, &invariant.arguments)?;
            case.assume([]).map(|()| case)
        };
        let exits = &scope.tables.summary(invariant.summary)?.exits;
        exits.iter().map(case).collect()
    }

    /// The next to open the island takes the exit's own atoms for new ones, so the goal must not keep them.
    /// The parties go with the state.
    pub(super) fn close_island(
        &mut self,
        number: usize,
        exit: usize,
        handles: &[usize],
        cover: &Cover,
        scope: &mut Scope,
    ) -> Result<()> {
        let contended = self.contended(scope);
        let island = self.island(number, true)?;
        island.is_open = false;
        let invariant = island.invariant.clone();
        let covered = self.hand_over(handles, true, |goal, part| {
            goal.cover_by_exit((&invariant, exit), part, cover, scope)
        })?;
        let fixed = invariant.atoms();
        self.release(&fixed)?;
        self.check_still_shared(&contended)?;
        let position = &self.position;
        let kept = position.reach(position.roots().chain(position.held_by_others()));
        let is_kept = covered
            .owned
            .difference(&fixed)
            .any(|atom| kept.contains(atom));
        (!is_kept).otherwise("a thread keeps a cell that the shared state has since gained")
    }

    /// The goal owns nothing of a closed island, so it loses only the right to open it.
    pub(super) fn forget_island(&mut self, number: usize) -> Result<()> {
        self.island(number, false)?;
        self.position.islands.remove(number);
        Ok(())
    }

    pub(super) fn island(&mut self, number: usize, is_open: bool) -> Result<&mut Island> {
        let island = self
            .position
            .islands
            .get_mut(number)
            .ok_or("there is no such island")?;
        match (island.is_open, is_open) {
            (false, true) => Err("an island is not open".into()),
            (true, false) => Err("an island is open".into()),
            _ => Ok(island),
        }
    }
}
