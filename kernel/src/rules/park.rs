//! With threads, a call waits for its next turn inside an island.
//!
//! Between two turns the goal's threads become a party, and closing the island hands that over with the rest of
//! the state. Every thread of every party of every exit owes a turn that ends in an exit, so each turn is still
//! matched, and each begins in a state that all the turns before it have kept up to date. A party is parked
//! only after a turn or a call, so that is an induction on the left's run.

use std::collections::BTreeSet;

use crate::cover::check_known;
use crate::obstacle::Condition;
use crate::{BOUND, Change, Crowd, Fact, Goal, Id, Party, Poly, Result, Scope, Side, Tree};

impl Goal {
    pub(super) fn park(&mut self) -> Result<()> {
        let party = self.leave()?;
        self.position.parties.push(party);
        Ok(())
    }

    /// The threads become a crowd of one, with these cells.
    pub(super) fn join(
        &mut self,
        cells: &[Id],
        key: Option<&Poly>,
        scope: &mut Scope,
    ) -> Result<()> {
        if let Some(key) = key {
            check_known(&Tree::Int(key.clone()), &self.position.symbols())?;
            for crowd in self.position.parties.iter().flat_map(|each| &each.crowd) {
                if let Some(other) = &crowd.key {
                    let facts = [self.position.facts.clone(), crowd.of_member()].concat();
                    scope.entail(&facts, &Fact::equal(key, other).negation())?;
                }
            }
        }
        let mut party = self.leave()?;
        for (side, own) in self.position.sides.iter_mut().zip(&mut party.sides) {
            own.heap
                .extend(cells.iter().filter_map(|cell| side.heap.remove_entry(cell)));
        }
        let own: BTreeSet<Id> = (party
            .sides
            .iter()
            .flat_map(|side| side.heap.keys().copied()))
        .collect();
        let position = &self.position;
        let kept = position.sides.iter().flat_map(Side::trees);
        let others = position.reach(
            kept.chain(position.roots())
                .chain(position.held_by_others()),
        );
        (others.is_disjoint(&own))
            .otherwise("a member of a crowd takes a cell that others reach")?;

        let mut party = party.changed(Change::Rename(&|id| match own.contains(&id) {
            true => BOUND + own.range(..id).count() as Id,
            false => id,
        }))?;
        party.crowd = Some(Crowd {
            facts: Vec::new(),
            key: key.cloned(),
            count: Some(Poly::constant(1)),
        });
        self.position.parties.push(party);
        Ok(())
    }

    /// A lemma's threads end in frames of its caller, so they cannot go on without it.
    fn leave(&mut self) -> Result<Party> {
        (self.position.status.is_turn_over).otherwise("a party is parked during its turn")?;
        (self.position.target.is_none()).otherwise("a party is parked inside a lemma")?;
        let sides = self.position.sides.each_mut().map(|side| Side {
            threads: std::mem::take(&mut side.threads),
            ..Side::default()
        });
        Ok(Party { sides, crowd: None })
    }

    /// A thread of a party, or of any one member of a crowd, begins its turn.
    pub(crate) fn resume(mut self, number: usize, thread: usize) -> Result<Goal> {
        let party = self.party(number)?.clone();
        let member = party.changed(Change::Rename(&self.unbind(&party.symbols())?))?;
        let position = &mut self.position;
        if let Some(drawn) = &member.crowd {
            position.facts.extend(drawn.of_member());
            let crowds = position.parties.iter_mut().map(|each| &mut each.crowd);
            for (other, crowd) in crowds
                .enumerate()
                .filter_map(|(n, it)| Some((n, it.as_mut()?)))
            {
                let keys = drawn.key.as_ref().zip(crowd.key.as_ref());
                (crowd.facts).extend(keys.map(|(a, b)| Fact::equal(a, b).negation()));
                if let Some(count) = crowd.count.as_mut().filter(|_| other == number) {
                    *count = &*count - &Poly::constant(1);
                }
            }
        } else {
            position.parties.remove(number);
        }
        for (side, own) in position.sides.iter_mut().zip(member.sides) {
            side.threads = own.threads;
            side.heap.extend(own.heap);
        }
        self.begin_turn(thread)
    }

    /// A crowd that can have no member is dropped.
    pub(super) fn vacate(&mut self, number: usize, scope: &mut Scope) -> Result<()> {
        let crowd = self.party(number)?.crowd.clone();
        let crowd = crowd.ok_or("what is vacated is no crowd")?;
        scope.refute([self.position.facts.clone(), crowd.of_member()].concat())?;
        self.position.parties.remove(number);
        self.assume((crowd.count).map(|count| Fact::equal(&count, &Poly::default())))
    }

    pub(super) fn party(&mut self, number: usize) -> Result<&mut Party> {
        Ok((self.position.parties.get_mut(number)).ok_or("there is no such party")?)
    }
}
