//! Leaves some handles to a summary, with every atom that they mention.
//!
//! The goal gives up those atoms, so what the context does with these handles and what it does with the
//! rest touch different cells, and each part can be proved alone. That is what closes a function that makes a
//! new object at each call.
//!
//! Without threads this is for good, and no exit may be doomed: nothing else would stop the program from
//! ending there. With threads the summary becomes an island, which the goal may borrow for a turn, and
//! which may have the goal's own threads as a party from the start.

use std::collections::BTreeSet;

use crate::cover::Covered;
use crate::obstacle::Condition;
use crate::{Cover, Goal, Id, Instance, Island, Position, Result, Scope, Tree};

impl Goal {
    pub(super) fn share(
        &mut self,
        number: usize,
        handles: &[usize],
        cover: &Cover,
        scope: &mut Scope,
    ) -> Result<()> {
        self.check_not_silent()?;
        let summary = scope.tables.summary(number)?;
        let is_owned = |(id, symbol): (Id, Tree)| {
            !matches!(symbol, Tree::Atom(_)) || summary.entry.content(id).is_some()
        };
        (summary.entry.symbols().into_iter().all(is_owned))
            .otherwise("a handle is parted from its atoms")?;
        let may_doom = summary.exits.iter().any(|exit| exit.status.is_doomed);
        (!may_doom || self.position.status.is_doomed)
            .otherwise("the left may end where the right has given up")?;
        let covered =
            self.hand_over(handles, !summary.entry.parties.is_empty(), |goal, part| {
                goal.cover(&summary.entry, part, cover, scope)
            })?;
        let mut islands = self.position.islands.iter();
        (islands.all(|island| island.invariant.atoms().is_disjoint(&covered.owned)))
            .otherwise("a cell is given to a second island")?;
        if scope.has_threads {
            let invariant = Instance {
                summary: number,
                arguments: covered.arguments,
            };
            self.position.islands.push(Island {
                invariant,
                is_open: false,
            });
        }
        Ok(())
    }

    /// Removes these handles and perhaps the parties, once `check` has covered them, and the atoms that the pattern owns.
    pub(super) fn hand_over(
        &mut self,
        handles: &[usize],
        with_parties: bool,
        check: impl FnOnce(&Goal, &Position) -> Result<Covered>,
    ) -> Result<Covered> {
        let mut part = self.bare_part();
        part.status.is_doomed = self.position.status.is_doomed;
        for &handle in handles {
            part.handles.push(self.handle(handle)?);
        }
        if with_parties {
            part.parties.clone_from(&self.position.parties);
        }
        let covered = check(self, &part)?;
        self.position.parties.retain(|_| !with_parties);
        let (taken, mut numbers): (BTreeSet<_>, _) = (handles.iter().copied().collect(), 0..);
        self.position.handles.retain(|_| {
            numbers
                .next()
                .is_some_and(|number| !taken.contains(&number))
        });
        self.release(&covered.owned)?;
        Ok(covered)
    }
}
