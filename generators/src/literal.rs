//! Writing values as typed source.

use ficus_machine::Datum;
use ficus_syntax::build::{boolean, call, fun, int, none, pair, unary, unit, wildcard};
use ficus_syntax::{Expr, ExprKind, UnaryOp, deep};
use ficus_typechecker::{Shape, Type};

use crate::edit::diverge;
use crate::logs::items;

/// Source for `value` that checks against `ty`, if it is plain data of that type. Its `fold`s need
/// the type to be known, as it is on the right of `x = …`.
pub fn literal(value: &Datum, ty: &Type) -> Option<Expr> {
    if let Some(element) = ty.list_element() {
        let items = items(value)?.into_iter();
        let items = items.map(|item| deep(|| literal(item, element)));
        return Some(ExprKind::List(items.collect::<Option<_>>()?).into());
    }
    deep(|| match (ty.shape(), value) {
        (Shape::Unit, Datum::Unit) => Some(unit()),
        (Shape::Bool, Datum::Bool(truth)) => Some(boolean(*truth)),
        (Shape::Int, Datum::Int(number)) => Some(int(number.clone())),
        (Shape::Product(left, right), Datum::Pair(first, second)) => {
            Some(pair(literal(first, left)?, literal(second, right)?))
        }
        (Shape::Sum(left, _), Datum::Inl(inner)) => Some(inject_left(literal(inner, left)?)),
        (Shape::Sum(left, right), Datum::Inr(inner)) => {
            Some(inject_right(left, literal(inner, right)?))
        }
        (Shape::Mu(_), _) if has_a_constructor(ty) => {
            Some(unary(UnaryOp::Fold, literal(value, &ty.unroll()?)?))
        }
        _ => None,
    })
}

/// Source for some small value of a type. `of_variable` gives one for a type variable, if it can.
pub(crate) fn simplest(
    ty: &Type,
    of_variable: &mut impl FnMut(&Type) -> Option<Expr>,
) -> Option<Expr> {
    if ty.list_element().is_some() {
        return Some(ExprKind::List(Vec::new()).into());
    }
    let mut part = |ty: &Type| deep(|| simplest(ty, of_variable));
    Some(match ty.shape() {
        Shape::Unit => unit(),
        Shape::Bool => boolean(false),
        Shape::Int => int(0),
        Shape::Product(first, second) => pair(part(first)?, part(second)?),
        Shape::Sum(left, right) => match part(left) {
            Some(content) => inject_left(content),
            None => inject_right(left, part(right)?),
        },
        Shape::Ref(content) => call("ref", [part(content)?]),
        Shape::Arrow(_, result) => fun(wildcard(), part(result).unwrap_or_else(diverge)),
        // No value has the type `""`, so this takes a case that does not recur.
        Shape::Mu(binder) => unary(UnaryOp::Fold, part(&binder.open(&Type::variable("")))?),
        Shape::Variable(_) => return of_variable(ty),
        Shape::Forall(_) | Shape::Exists(_) => return None,
    })
}

/// `inl content`, or `None`
pub(crate) fn inject_left(content: Expr) -> Expr {
    match content == unit() {
        true => none(),
        false => call("inl", [content]),
    }
}

/// `inr content`, or `Some content` if the left type is `unit`
pub(crate) fn inject_right(left: &Type, content: Expr) -> Expr {
    let name = if *left == Type::unit() { "Some" } else { "inr" };
    call(name, [content])
}

/// False of `mu a. a`, which unrolls for ever.
fn has_a_constructor(ty: &Type) -> bool {
    let itself = Type::variable("");
    let mut ty = ty.clone();
    while let Shape::Mu(binder) = ty.shape() {
        ty = binder.open(&itself);
    }
    ty != itself
}
