//! The types of an expression's parts, by which a report shows the values of a run.

use ficus_syntax::{Expr, Span};
use rustc_hash::FxHashMap;

use crate::checker::Checker;
use crate::scope::Scope;
use crate::types::Type;

/// What is known of an expression before it is checked.
#[derive(Clone, Copy)]
pub enum Role<'a> {
    /// It is a whole program, of any type.
    Program,
    /// It is a term of this type.
    Term(&'a Type),
    /// It is a context, whose hole has this type.
    Context(&'a Type),
}

/// The types of the parts at these places. There are none if the expression is ill-typed. In
/// polymorphic code they hold variables.
pub fn types_at(
    expr: &Expr,
    role: Role,
    scope: &Scope,
    places: impl IntoIterator<Item = Span>,
) -> FxHashMap<Span, Type> {
    let mut checker = Checker::new(scope);
    checker.parts = Some(FxHashMap::default());
    let checked = match role {
        Role::Program => checker.infer(expr).map(drop),
        Role::Term(ty) => checker.check(expr, ty),
        Role::Context(hole) => {
            checker.hole = Some(hole.clone());
            checker.check(expr, &Type::bool())
        }
    };
    let parts = (checker.parts.take().filter(|_| checked.is_ok())).unwrap_or_default();
    let solve = |place: Span| {
        checker.solver.refuel();
        Some((place, checker.solver.solved(parts.get(&place)?).ok()?))
    };
    places.into_iter().filter_map(solve).collect()
}

impl Checker<'_> {
    pub(crate) fn note_type(&mut self, part: &Expr, ty: &Type) {
        if let Some(parts) = &mut self.parts
            && part.span() != Span::NONE
        {
            parts.insert(part.span(), ty.clone());
        }
    }
}
