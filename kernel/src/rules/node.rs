//! A node covers the goal, and is proved as an obligation of its own.
//!
//! The cells that the node does not own are dropped, which is sound since its proof never touches them. A
//! circle through nodes is an induction on the left's steps, or else on a rank: see `termination`.

use crate::{Cover, Cut, Goal, Result, Scope};

impl Goal {
    pub(super) fn node(&self, number: usize, cover: &Cover, scope: &mut Scope) -> Result<()> {
        let covered = self.cover(scope.tables.node(number)?, &self.position, cover, scope)?;
        self.descend(Cut::Node(number), &covered.arguments, scope);
        self.check_dropping(&covered.owned, scope)
    }
}
