//! The types of a client's patterns, and of the values that they take apart.

use ficus_syntax::{Expr, Pattern, PatternKind, deep};

use super::Result;
use super::infer::{Binding, Inference};
use super::lists::respelled_pattern;
use super::term::{Kind, Term};
use super::types::{Shape, Ty};

impl Inference<'_> {
    pub fn matching(&mut self, value: &Expr, arms: &[(Pattern, Expr)], ty: Ty) -> Result<Term> {
        if let (Some((first, last)), [(pattern, body), ..]) = (self.operations(value), arms)
            && self.bind_operations(pattern, first, last)
        {
            return self.check(body, ty);
        }
        let mut value = self.infer(value)?;
        // A pattern of a list does not fit an array, which is then converted.
        let (mark, names, depth) = (self.types.mark(), self.names.clone(), self.scope.len());
        if arms
            .iter()
            .any(|arm| self.pattern(&arm.0, value.ty).is_err())
        {
            self.types.undo(mark);
            let wanted = self.types.unknown();
            for (pattern, _) in arms {
                self.pattern(pattern, wanted)?;
            }
            value = self.coerce(value, wanted)?;
        } else {
            self.names = names;
        }
        let mut typed = Vec::new();
        for (pattern, body) in arms {
            self.scope.truncate(depth);
            let pattern = match (pattern.kind(), &*value.kind) {
                // That is `let rec`, which needs only one name.
                (PatternKind::Var(name), Kind::Fun(Some(own), ..)) => {
                    self.scope
                        .push((name.clone(), Binding::Value(own.clone(), value.ty)));
                    Term::new(Kind::Var(own.clone()), value.ty)
                }
                _ => self.pattern(pattern, value.ty)?,
            };
            typed.push((pattern, self.check(body, ty)?));
        }
        Ok(Term::new(Kind::Match(value, typed), ty))
    }

    pub fn pattern(&mut self, pattern: &Pattern, ty: Ty) -> Result<Term> {
        let kind = deep(|| {
            Ok(match pattern.kind() {
                PatternKind::Annotated(inner, _) => *self.pattern(inner, ty)?.kind,
                PatternKind::Wildcard => Kind::Any,
                PatternKind::Var(name) => Kind::Var(self.bind(name, ty)),
                _ if let Some(inner) = self.wrapped(ty) => {
                    Kind::Wrap(self.pattern(pattern, inner)?)
                }
                _ if let Some(other) = respelled_pattern(pattern, self.types.node(ty).shape) => {
                    *self.pattern(&other, ty)?.kind
                }
                PatternKind::Literal(literal) => self.literal(literal, ty)?,
                PatternKind::Pair(first, second) => {
                    let [left, right] = self.parts(ty, Shape::Pair)?;
                    Kind::Pair(self.pattern(first, left)?, self.pattern(second, right)?)
                }
                PatternKind::Inl(inner) => {
                    let [left, _] = self.parts(ty, Shape::Sum)?;
                    Kind::Inl(self.pattern(inner, left)?)
                }
                PatternKind::Inr(inner) | PatternKind::Some(inner) => {
                    let [_, right] = self.parts(ty, Shape::Sum)?;
                    Kind::Inr(self.pattern(inner, right)?)
                }
                PatternKind::List(items) => {
                    let item = self.item_of_list(ty)?;
                    Kind::List(
                        items
                            .iter()
                            .map(|it| self.pattern(it, item))
                            .collect::<Result<_>>()?,
                    )
                }
                PatternKind::Cons(head, tail) => {
                    let item = self.item_of_list(ty)?;
                    Kind::Cons(self.pattern(head, item)?, self.pattern(tail, ty)?)
                }
            })
        });
        kind.map(|kind| Term::new(kind, ty))
    }
}
