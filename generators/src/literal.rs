//! Writing a value that a run returned as typed source.

use ficus_machine::Datum;
use ficus_syntax::build::{boolean, call, int, none, pair, unary, unit};
use ficus_syntax::{Expr, ExprKind, UnaryOp, deep};
use ficus_typechecker::{Shape, Type};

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
