//! Equality up to the names of bound variables.

use std::iter::zip;
use std::mem::discriminant;

use itertools::Itertools;

use crate::{Bindings, Expr, ExprKind, Name, Pattern, PatternKind, deep};

impl Expr {
    /// Whether the two are the same program, but for the names of bound variables and for what is
    /// written about types, which is erased before a run.
    pub fn alpha_eq(&self, other: &Expr) -> bool {
        Binders::default().same(self, other)
    }
}

/// For each side, the depth at which each name in scope was bound.
#[derive(Default)]
struct Binders([Bindings<usize>; 2]);

impl Binders {
    fn same(&mut self, left: &Expr, right: &Expr) -> bool {
        let (left, right) = (without_types(left), without_types(right));
        if let (ExprKind::Var(left), ExprKind::Var(right)) = (left.kind(), right.kind()) {
            let binder = |side: usize, name| self.0[side].get(name);
            return binder(0, left) == binder(1, right)
                && (binder(0, left).is_some() || left == right);
        }
        let (lefts, rights) = (left.children(), right.children());
        lefts.len() == rights.len()
            && same_form(left.kind(), right.kind())
            && zip(lefts, rights).enumerate().all(|(index, children)| {
                let bound = [left.bound_in_child(index), right.bound_in_child(index)];
                deep(|| self.same_under(&bound, children))
            })
    }

    fn same_under(&mut self, bound: &[Vec<Name>; 2], (left, right): (&Expr, &Expr)) -> bool {
        // Which of two equal names in one binder wins is the machine's business, not assumed here.
        let repeats = |names: &Vec<Name>| !names.iter().all_unique();
        if bound[0] != bound[1] && bound.iter().any(repeats) {
            return false;
        }
        let depth = self.0[0].depth();
        for (side, names) in self.0.iter_mut().zip(bound) {
            names.iter().for_each(|name| side.bind(name, side.depth()));
        }
        let same = self.same(left, right);
        self.0.iter_mut().for_each(|side| side.truncate(depth));
        same
    }
}

fn without_types(mut expr: &Expr) -> &Expr {
    while let ExprKind::Annotated(inner, _) | ExprKind::Alias(_, inner) = expr.kind() {
        expr = inner;
    }
    expr
}

/// Compares all but the children and the names.
fn same_form(left: &ExprKind, right: &ExprKind) -> bool {
    use ExprKind::*;
    match (left, right) {
        (Literal(left), Literal(right)) => left == right,
        (Binary(left, ..), Binary(right, ..)) => left == right,
        (Unary(left, _), Unary(right, _)) => left == right,
        (Let(left, ..), Let(right, ..)) | (Unpack(_, left, ..), Unpack(_, right, ..)) => {
            same_shape(left, right)
        }
        (Fun(left_name, left, _), Fun(right_name, right, _)) => {
            left_name.is_some() == right_name.is_some() && same_shape(left, right)
        }
        (Match(_, left), Match(_, right)) => {
            zip(left, right).all(|(left, right)| same_shape(&left.0, &right.0))
        }
        (Try(_, left), Try(_, right)) => {
            left.deep == right.deep
                && same_shape(&left.effect, &right.effect)
                && same_shape(&left.continuation, &right.continuation)
                && same_shape(&left.result, &right.result)
        }
        (Var(_) | Pick | Yield | Hole | Pair(..) | List(_) | Seq(..) | If(..) | Apply(..), _)
        | (Annotated(..) | Alias(..) | TypeFun(..) | TypeApply(..) | Pack(..), _) => {
            discriminant(left) == discriminant(right)
        }
        (Literal(_) | Binary(..) | Unary(..) | Let(..) | Unpack(..), _)
        | (Fun(..) | Match(..) | Try(..), _) => false,
    }
}

fn same_shape(left: &Pattern, right: &Pattern) -> bool {
    let (left, right) = (left.unannotated(), right.unannotated());
    if let (PatternKind::Literal(left), PatternKind::Literal(right)) = (left.kind(), right.kind()) {
        return left == right;
    }
    let (lefts, rights) = (left.children(), right.children());
    discriminant(left.kind()) == discriminant(right.kind())
        && lefts.len() == rights.len()
        && deep(|| zip(lefts, rights).all(|(left, right)| same_shape(left, right)))
}
