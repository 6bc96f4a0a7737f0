//! A step on the heap.
//!
//! A private cell must be owned. A public one that has not been touched since the context last could has
//! the same content on both sides, which may be any value of its type. It may be any of those that have
//! been touched, so each of these must be known to be it or not.
//!
//! With threads, an access of the left ends its turn unless no other thread can reach the cell. Such an
//! access commutes with every step of the others, so a run loses nothing by putting it off until just
//! before its thread's next visible step, or by taking it just after the last. A cell may look private
//! because the only way to it is through one that a pattern has dropped. But a thread that went that way would
//! be refused at the dropped cell, so none does. That needs the drop to come between turns: one inside a turn
//! is not seen by the cases in which another thread goes first.

use std::collections::BTreeSet;

use crate::obstacle::Condition;
use crate::step::{decide, equal, integer};
use crate::types::force;
use crate::{
    Access, Fact, Goal, Head, Id, LEFT, Obstacle, PublicCell, Result, Scope, Thread, Tree,
};

impl Goal {
    pub(super) fn access(
        &mut self,
        side: usize,
        access: Access,
        operands: &[Tree],
        scope: &Scope,
    ) -> Result<Tree> {
        let (cell, operands) = operands.split_first().ok_or("an access has no operand")?;
        if access == Access::Alloc {
            let atom = self.fresh();
            self.position.sides[side].heap.insert(atom, cell.clone());
            return Ok(Tree::Atom(atom));
        }
        (cell.head() != Some(Head::Frozen)).otherwise("a frozen cell may be written")?;
        let old = self.content(side, force(cell)?)?.clone();
        let (new, result) = match (access, operands) {
            (Access::Load, []) => (old.clone(), old),
            (Access::Store, [new]) => (new.clone(), Tree::leaf(Head::Unit)),
            (Access::Xchg, [new]) => (new.clone(), old),
            (Access::Faa, [amount]) => (
                Tree::Int((integer(&old)? + integer(amount)?).bounded()?),
                old,
            ),
            (Access::Cas, [expected, new]) => {
                let is_same = equal(&old, expected, &self.position.facts)?;
                let result =
                    Tree::node(Head::Pair, [old.clone(), Tree::leaf(Head::Bool(is_same))])?;
                (if is_same { new.clone() } else { old }, result)
            }
            _ => return Err("an access has the wrong operands".into()),
        };
        if scope.has_threads && side == LEFT && !self.is_private(access, cell) {
            self.position.status.is_turn_over = true;
        }
        *self.content(side, cell)? = new;
        Ok(result)
    }

    /// Whether an access of the left's first thread is one that no other can see.
    pub fn is_private(&self, access: Access, cell: &Tree) -> bool {
        access == Access::Alloc || matches!(cell, Tree::Atom(atom) if !self.shared().contains(atom))
    }

    /// The atoms that a thread of the left other than the running one can reach. A call that is not parked
    /// holds nothing of an island but its arguments. A lemma's thread may hold all of the lemma's, in the
    /// frames of its caller.
    pub fn shared(&self) -> BTreeSet<Id> {
        let position = &self.position;
        let threads = position.sides[LEFT].threads.iter().skip(1);
        let has_caller = |thread: &Thread| thread.stack.first() == Some(&Tree::leaf(Head::Exit));
        let lemma = (position.target.iter()).filter(|_| threads.clone().any(has_caller));
        let islands = position.islands.iter().map(|island| &island.invariant);
        position.reach(
            (threads.clone().flat_map(Thread::trees))
                .chain((islands.chain(lemma)).flat_map(|instance| instance.arguments.values()))
                .chain(position.public.iter().flat_map(|cell| &cell.contents))
                .chain(position.held_by_others()),
        )
    }

    /// The left's cells that others can reach, if a turn is under way. No rule may hide an access to one, since
    /// the turn would then run past a point at which another thread can interfere.
    pub(super) fn contended(&self, scope: &Scope) -> BTreeSet<Id> {
        if !scope.has_threads || self.position.status.is_turn_over {
            return BTreeSet::new();
        }
        let mut cells = self.shared();
        cells.retain(|cell| self.position.sides[LEFT].heap.contains_key(cell));
        cells
    }

    /// Fails if a cell that was contended before others were dropped is still owned, and no longer shared.
    pub(super) fn check_still_shared(&self, contended: &BTreeSet<Id>) -> Result<()> {
        let shared = self.shared();
        let mut hidden = contended.difference(&shared);
        (hidden.all(|&cell| self.position.content(cell).is_none()))
            .otherwise("a shared cell is made to look private during a turn")
    }

    /// The same, for a pattern that keeps only these cells.
    pub(super) fn check_dropping(&self, kept: &BTreeSet<Id>, scope: &Scope) -> Result<()> {
        let mut after = self.clone();
        for side in &mut after.position.sides {
            side.heap.retain(|atom, _| kept.contains(atom));
        }
        after.check_still_shared(&self.contended(scope))
    }

    /// The first touch of a public cell is a step of its own, which gives it a content. Says whether this
    /// was one.
    pub(super) fn touch(&mut self, access: Access, operands: &[Tree]) -> Result<bool> {
        let Some(cell) = operands
            .first()
            .filter(|cell| access != Access::Alloc && cell.head() == Some(Head::Public))
        else {
            return Ok(false);
        };
        self.check_not_silent()?;
        let is_new = self.find_public(cell)?.is_none();
        if is_new {
            let content = self.input(public_parts(cell)?.1)?;
            self.position.public.push(PublicCell {
                cell: cell.clone(),
                contents: [content.clone(), content],
            });
        }
        Ok(is_new)
    }

    fn content(&mut self, side: usize, cell: &Tree) -> Result<&mut Tree> {
        if let Tree::Atom(atom) = cell {
            let heap = &mut self.position.sides[side].heap;
            return heap.get_mut(atom).ok_or(Obstacle::Absent(*atom));
        }
        let index = self
            .find_public(cell)?
            .ok_or("a public cell has not been touched")?;
        Ok(&mut self.position.public[index].contents[side])
    }

    fn find_public(&self, cell: &Tree) -> Result<Option<usize>> {
        let (address, ty) = public_parts(cell)?;
        for (index, touched) in self.position.public.iter().enumerate() {
            let (other_address, other_ty) = public_parts(&touched.cell)?;
            // A cell has one type. But a type with an id in it may be another type in disguise.
            let may_alias = ty == other_ty || ty.has_symbols() || other_ty.has_symbols();
            let is_same = Fact::equal(integer(address)?, integer(other_address)?);
            if may_alias && decide(is_same, &self.position.facts)? {
                return (ty == other_ty)
                    .otherwise("one cell may be touched at two types")
                    .map(|()| Some(index));
            }
        }
        Ok(None)
    }
}

/// The integer that stands for a public cell, and the type of its content.
pub(super) fn public_parts(cell: &Tree) -> Result<(&Tree, &Tree)> {
    match cell.open() {
        Some((Head::Public, [address, ty])) => Ok((address, ty)),
        _ => Err("what is used as a cell is none".into()),
    }
}
