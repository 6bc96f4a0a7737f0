//! Calls in progress, as a part of the state that they share.
//!
//! An exit of an island lists the calls that are parked in it. So it says both what a call knows of the shared
//! state, and which calls can be in progress together: if the exits with a lock taken have one holder each,
//! that is mutual exclusion.

use serde::{Deserialize, Serialize};

use crate::tree::collect_variables;
use crate::{Change, Fact, Poly, Result, Side, Symbols, Tree};

/// The threads of the left that one call has started, and those of the right that answer for them.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Party {
    /// Its threads. In a crowd, also the cells that each member has to itself.
    pub sides: [Side; 2],
    /// Without it, there is exactly one such party.
    pub crowd: Option<Crowd>,
}

/// Any number of parties, each with its own values for the ids from [`crate::BOUND`] on.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Crowd {
    /// What holds of each member. It says nothing if there is none.
    pub facts: Vec<Fact>,
    /// No two members of the crowds that have a key have the same one.
    pub key: Option<Poly>,
    /// The number of members.
    pub count: Option<Poly>,
}

impl Party {
    /// What its threads and its cells hold.
    pub fn trees(&self) -> impl Iterator<Item = &Tree> {
        self.sides.iter().flat_map(Side::trees)
    }

    /// The ids of a member, those that it binds included.
    pub fn symbols(&self) -> Symbols {
        let mut symbols = Symbols::new();
        if let Some(Crowd { facts, key, .. }) = &self.crowd {
            let polys = facts.iter().map(Fact::poly).chain(key);
            polys.for_each(|poly| collect_variables(poly, &mut symbols));
        }
        self.sides
            .iter()
            .for_each(|side| side.collect(&mut symbols));
        symbols
    }

    pub(crate) fn changed(&self, change: Change) -> Result<Party> {
        let mut party = self.clone();
        (party.sides.iter_mut()).try_for_each(|side| side.change(change))?;
        (party.crowd.iter_mut()).try_for_each(|crowd| crowd.change(change))?;
        Ok(party)
    }
}

impl Crowd {
    /// What is known once there is a member.
    pub fn of_member(&self) -> Vec<Fact> {
        let is_inhabited = (self.count.iter()).map(|count| Fact::above(count, &Poly::default()));
        self.facts.iter().cloned().chain(is_inhabited).collect()
    }

    pub(crate) fn change(&mut self, change: Change) -> Result<()> {
        for fact in &mut self.facts {
            *fact = change.fact(fact)?;
        }
        for poly in self.key.iter_mut().chain(&mut self.count) {
            *poly = change.poly(poly)?;
        }
        Ok(())
    }
}
