//! A handle takes an island with it, so that each member of a family can have cells of its own.
//!
//! Whoever gets a member from the context may open its island, as any thread that knows an island may. The
//! member is one that the goal holds already, or else its atoms are fresh, and so taken to differ from all others.
//! That is right of an atom that the goal owns, or that belongs to another island, since a cell is in one island
//! only. So the goal must have no other atom, and no caller, whose frames it does not see.

use crate::obstacle::Condition;
use crate::{Change, Goal, Handle, Instance, Island, Result, Substitution, Tree};

impl Goal {
    /// Only its object tells when the atoms of a member are ones that the goal holds, so that is for good.
    pub(super) fn attach(&mut self, handle: usize, island: usize) -> Result<()> {
        (self.handle(handle)?.object.is_none()).otherwise("a handle is given a second object")?;
        self.position.handles[handle].object = Some(self.island(island, false)?.invariant.clone());
        Ok(())
    }

    /// The goal with any one member of a family: first as each object that it holds, and then as a new one.
    pub(crate) fn members(&self, family: &Handle) -> Result<Vec<(Goal, Handle)>> {
        let mut goal = self.clone();
        let member = family.changed(Change::Rename(&goal.unbind(&family.symbols())?))?;
        let Some(object) = &member.object else {
            return Ok(vec![(goal, member)]);
        };
        let position = &self.position;
        (position.target.is_none()).otherwise("an object is drawn inside a lemma")?;
        let islands = || position.islands.iter().map(|island| &island.invariant);
        let is_accounted_for = |(id, symbol)| {
            !matches!(symbol, Tree::Atom(_))
                || position.content(id).is_some()
                || islands().any(|island| island.atoms().contains(&id))
        };
        (position.symbols().into_iter().all(is_accounted_for)
            && object
                .atoms()
                .is_disjoint(&position.symbols().into_keys().collect()))
        .otherwise("an object may be one that the goal already holds")?;

        let mut members = Vec::new();
        for held in islands().filter(|held| held.summary == object.summary) {
            members.push((
                goal.clone(),
                member.changed(Change::Instantiate(&same_atoms(object, held)))?,
            ));
        }
        goal.position.islands.push(Island {
            invariant: object.clone(),
            is_open: false,
        });
        members.push((goal, member));
        Ok(members)
    }
}

/// Gives each atom of one instance the value that another has for the same id of the entry.
fn same_atoms(one: &Instance, other: &Instance) -> Substitution {
    let pair = |(id, value): (_, &Tree)| match value {
        Tree::Atom(atom) => Some((*atom, other.arguments.get(id)?.clone())),
        _ => None,
    };
    one.arguments.iter().filter_map(pair).collect()
}
