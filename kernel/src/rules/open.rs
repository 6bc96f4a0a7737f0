//! An unknown is a value of its type, so it has one of that type's forms, on both sides at once.
//!
//! A context cannot make a value of a type that the terms keep abstract. It can only give back a pair that
//! it was given, and the goal that owns the type lists all those among its handles. A pair in a relation is in
//! one of its cases.

use super::relation::cases;
use crate::{
    Change, Goal, Handle, Head, Id, LEFT, Obstacle, RIGHT, Result, Scope, Tree, TypeHead, types,
};

impl Goal {
    pub(super) fn open(&mut self, id: Id, scope: &Scope) -> Result<Vec<Goal>> {
        let Some(Tree::Unknown(_, ty)) = self.position.symbols().remove(&id) else {
            return Err("what is opened is no unknown".into());
        };
        let forms = match (&*ty, types::parts(&ty)) {
            (Tree::Atom(atom), _) => return self.open_abstract(id, *atom),
            (_, Some((TypeHead::Related(_), _))) => return self.open_pair(id, &cases(&ty, scope)?),
            (_, Some((TypeHead::Bool, _))) => {
                [false, true].map(|b| Tree::leaf(Head::Bool(b))).into()
            }
            (_, Some((TypeHead::Sum, [a, b]))) => {
                vec![
                    Tree::node(Head::Inl, [self.input(a)?])?,
                    Tree::node(Head::Inr, [self.input(b)?])?,
                ]
            }
            (_, Some((TypeHead::Mu, [body]))) => vec![self.input(&types::open(body, &ty)?)?],
            (_, Some((TypeHead::Exists, [body]))) => {
                let hidden = types::chosen(self.fresh());
                vec![self.input(&types::open(body, &hidden)?)?]
            }
            _ => return Err("a value of this type has no cases".into()),
        };
        let case = |form: Tree| {
            let mut case = self.clone();
            case.change(Change::Replace(id, &form)).map(|()| case)
        };
        forms.into_iter().map(case).collect()
    }

    fn open_abstract(&self, id: Id, ty: Id) -> Result<Vec<Goal>> {
        self.check_not_silent()?;
        self.position.content(ty).ok_or(Obstacle::Absent(ty))?;
        let mut handles = self.position.handles.clone();
        handles.retain(|handle| handle.ty == Tree::Atom(ty));
        self.open_pair(id, &handles)
    }

    /// The unknown stands for one value on the left and another on the right.
    fn open_pair(&self, id: Id, families: &[Handle]) -> Result<Vec<Goal>> {
        let case = |(mut case, member): (Goal, Handle)| {
            for side in [LEFT, RIGHT] {
                case.position
                    .change_side(side, Change::Replace(id, &member.values[side]))?;
            }
            case.assume(member.facts).map(|()| case)
        };
        let members = families.iter().map(|family| self.members(family));
        let members = members.collect::<Result<Vec<_>>>()?;
        members.into_iter().flatten().map(case).collect()
    }
}
