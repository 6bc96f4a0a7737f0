//! A cell that is never written again becomes a value with an identity.
//!
//! Every mention of the cell is replaced, and a write to what replaces it is refused, so the content is right
//! for good. The new variable may be any integer, and one of those is a number that no other cell has. That
//! forgets that the cell differs from other frozen ones, and so only adds cases. It is kept of those that the
//! parties hold, so that a call can tell that a cell has been replaced since it looked.

use ficus_syntax::deep;

use crate::obstacle::Condition;
use crate::step::integer;
use crate::{Change, Fact, Goal, Head, Id, LEFT, Obstacle, Poly, Result, Scope, Tree};

impl Goal {
    pub(super) fn freeze(&mut self, side: usize, atom: Id, scope: &Scope) -> Result<()> {
        (!self.is_held_outside(atom)).otherwise("a cell that others take for mutable is frozen")?;
        // Its loads would end no turn, and a write that comes between two of them would never be seen.
        (!self.contended(scope).contains(&atom))
            .otherwise("a shared cell is frozen during a turn")?;
        let content = self.side(side)?.heap.remove(&atom);
        let content = content.ok_or(Obstacle::Absent(atom))?;
        (content.is_content()).otherwise("what is frozen is no cell")?;
        (!content.contains(&Tree::Atom(atom))).otherwise("a frozen cell holds itself")?;
        let identity = Poly::variable(self.fresh());
        for party in &mut self.position.parties {
            let held = party.sides[side].trees().flat_map(Tree::frozen_cells);
            let others =
                held.map(|cell| Ok(Fact::equal(frozen_parts(cell)?.0, &identity).negation()));
            let others = others.collect::<Result<Vec<_>>>()?;
            let crowd = party.crowd.as_mut().map(|crowd| &mut crowd.facts);
            crowd.unwrap_or(&mut self.position.facts).extend(others);
        }
        let frozen = Tree::node(Head::Frozen, [Tree::Int(identity), content])?;
        self.position
            .change_side(side, Change::Replace(atom, &frozen))
    }

    /// Two frozen cells of the left with one identity are one cell, so their contents are one value. What
    /// the first has as an unknown becomes what the second has. That says nothing of the right, on which
    /// the same unknowns may stand for other values.
    pub(super) fn identify(&mut self, cells: &[Tree; 2], scope: &mut Scope) -> Result<Vec<Goal>> {
        let left = &self.position.sides[LEFT];
        (cells
            .iter()
            .all(|cell| left.trees().any(|tree| tree.contains(cell))))
        .otherwise("the left does not hold a cell that is identified")?;
        let ((one, _), (other, _)) = (frozen_parts(&cells[0])?, frozen_parts(&cells[1])?);
        scope.entail(&self.position.facts, &Fact::equal(one, other))?;
        let mut facts = Vec::new();
        if !self.unify(&cells[0], &cells[1], &mut facts)? {
            return Ok(Vec::new());
        }
        self.assume(facts).map(|()| vec![self.clone()])
    }

    /// Says whether they can be one value.
    fn unify(&mut self, one: &Tree, other: &Tree, facts: &mut Vec<Fact>) -> Result<bool> {
        match (one, other, one.open(), other.open()) {
            (Tree::Int(a), Tree::Int(b), ..) => facts.push(Fact::equal(a, b)),
            (Tree::Unknown(id, _), ..) => {
                (self.position).change_side(LEFT, Change::Replace(*id, other))?
            }
            (.., Some((head, parts)), Some((other_head, others))) => match (head, other_head) {
                (Head::Inl, Head::Inr) | (Head::Inr, Head::Inl) => return Ok(false),
                (Head::Bool(a), Head::Bool(b)) => return Ok(a == b),
                (Head::Pair | Head::Inl | Head::Inr | Head::Frozen, _) if head == other_head => {
                    for (part, other) in parts.iter().zip(others) {
                        if !deep(|| self.unify(part, other, facts))? {
                            return Ok(false);
                        }
                    }
                }
                _ => {}
            },
            _ => {}
        }
        Ok(true)
    }
}

/// The integer that stands for a frozen cell, and its content.
pub(super) fn frozen_parts(cell: &Tree) -> Result<(&Poly, &Tree)> {
    match cell.open() {
        Some((Head::Frozen, [identity, content])) => Ok((integer(identity)?, content)),
        _ => Err("what is taken for a frozen cell is none".into()),
    }
}
