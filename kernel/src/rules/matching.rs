//! Two values that the context gets at a type must look the same to it.
//!
//! It can take data apart, so that must be equal. It can only call a function or give back an abstract value,
//! so those become a handle. It knows a cell by its identity: two public ones must be the same, and two
//! private ones become one public cell for good, whose contents must match in turn.

use super::access::public_parts;
use crate::obstacle::Condition;
use crate::step::integer;
use crate::types::{self, force};
use crate::{
    Change, Fact, Goal, Handle, Head, Id, LEFT, Obstacle, Poly, PublicCell, RIGHT, Result, Scope,
    Tree, TypeHead,
};

const DIFFERENT: &str = "the two sides give the context different values";
/// `mu a. a` unrolls for ever.
const MOST_PARTS: usize = 100_000;

impl Goal {
    /// Once the right has given up, the left's value is matched with itself, for its handles and cells.
    pub(super) fn match_values(
        &mut self,
        ty: &Tree,
        [left, right]: [Tree; 2],
        scope: &mut Scope,
    ) -> Result<()> {
        let is_doomed = self.position.status.is_doomed;
        let mut pending = vec![[
            ty.clone(),
            left.clone(),
            if is_doomed { left } else { right },
        ]];
        for _ in 0..MOST_PARTS {
            let Some([ty, left, right]) = pending.pop() else {
                return Ok(());
            };
            // The context gets back what it gave.
            if left == right && matches!(&left, Tree::Unknown(_, own) if **own == ty) {
                continue;
            }
            match (&ty, types::parts(&ty)) {
                (Tree::Atom(hidden), _) => {
                    self.position
                        .content(*hidden)
                        .ok_or(Obstacle::Absent(*hidden))?;
                    self.give_handle(ty, [left, right]);
                }
                (_, Some((TypeHead::Arrow | TypeHead::Forall, _))) => {
                    self.give_handle(ty, [left, right])
                }
                (_, Some((TypeHead::Mu, [body]))) => {
                    pending.push([types::open(body, &ty)?, left, right])
                }
                (_, Some((TypeHead::Exists, [body]))) => {
                    pending.push([types::open(body, &self.new_name())?, left, right]);
                }
                _ => self.match_data(&ty, [force(&left)?, force(&right)?], &mut pending, scope)?,
            }
        }
        Err("a value is too large".into())
    }

    /// An atom that is no cell: a callback, or a new type of which the context has no value yet.
    pub(super) fn new_name(&mut self) -> Tree {
        let atom = self.fresh();
        self.position.sides[LEFT]
            .heap
            .insert(atom, Tree::leaf(Head::Type(TypeHead::Kind)));
        Tree::Atom(atom)
    }

    fn give_handle(&mut self, ty: Tree, mut values: [Tree; 2]) {
        if self.position.status.is_doomed {
            values[RIGHT] = Tree::leaf(Head::Unit);
        }
        let (facts, object) = Default::default();
        self.position.handles.push(Handle {
            ty,
            values,
            facts,
            object,
        });
    }

    fn match_data(
        &mut self,
        ty: &Tree,
        [left, right]: [&Tree; 2],
        pending: &mut Vec<[Tree; 3]>,
        scope: &mut Scope,
    ) -> Result<()> {
        let (form, types) = types::parts(ty).ok_or(DIFFERENT)?;
        let [left_integer, right_integer] = match (form, types, left, right) {
            (TypeHead::Int, ..) => [left, right],
            (TypeHead::Ref, [content], Tree::Atom(left), Tree::Atom(right)) => {
                return self.publish([*left, *right], content, pending);
            }
            (TypeHead::Ref, [content], ..) => {
                let [Ok(left), Ok(right)] = [left, right].map(public_parts) else {
                    return Err(DIFFERENT.into());
                };
                (left.1 == content && right.1 == content)
                    .otherwise("one cell is given at two types")?;
                [left.0, right.0]
            }
            _ => {
                let ((head, parts), (other_head, others)) =
                    left.open().zip(right.open()).ok_or(DIFFERENT)?;
                (head == other_head).otherwise(DIFFERENT)?;
                let types = match (form, head, types) {
                    (TypeHead::Unit, Head::Unit, _) | (TypeHead::Bool, Head::Bool(_), _) => &[],
                    (TypeHead::Product, Head::Pair, _) => types,
                    (TypeHead::Sum, Head::Inl, [ty, _]) | (TypeHead::Sum, Head::Inr, [_, ty]) => {
                        std::slice::from_ref(ty)
                    }
                    _ => return Err("a term gives the context a value of another type".into()),
                };
                let parts = types.iter().zip(parts).zip(others).rev();
                pending.extend(parts.map(|((ty, left), right)| [ty, left, right].map(Tree::clone)));
                return Ok(());
            }
        };
        let same = Fact::equal(integer(left_integer)?, integer(right_integer)?);
        scope.entail(&self.position.facts, &same)
    }

    /// Whether a caller or another thread may mention an atom where the goal does not see it.
    pub(super) fn is_held_outside(&self, atom: Id) -> bool {
        let objects = self.position.handles.iter().flat_map(|each| &each.object);
        (self.position.arguments())
            .chain(objects.flat_map(|object| object.arguments.values()))
            .any(|each| *each == Tree::Atom(atom))
    }

    /// Nothing outside the goal may still take the cells for private.
    fn publish(&mut self, atoms: [Id; 2], ty: &Tree, pending: &mut [[Tree; 3]]) -> Result<()> {
        (!atoms.iter().any(|&atom| self.is_held_outside(atom)))
            .otherwise("a cell that an earlier call kept private is given to the context")?;
        let mut take = |side: usize| {
            let heap = &mut self.position.sides[side].heap;
            heap.remove(&atoms[side])
                .ok_or(Obstacle::Absent(atoms[side]))
        };
        let left = take(LEFT)?;
        let right = if atoms[LEFT] == atoms[RIGHT] {
            left.clone()
        } else {
            take(RIGHT)?
        };
        let cell = Tree::node(
            Head::Public,
            [Tree::Int(Poly::variable(self.fresh())), ty.clone()],
        )?;
        self.position.public.push(PublicCell {
            cell: cell.clone(),
            contents: [left, right],
        });
        for atom in atoms {
            self.change(Change::Replace(atom, &cell))?;
            Change::Replace(atom, &cell).all(pending.iter_mut().flatten())?;
        }
        Ok(())
    }
}
