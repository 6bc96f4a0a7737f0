//! Writing a value that a run returned as typed source.

use ficus_machine::Datum;
use ficus_syntax::build::{boolean, call, int, none, pair, unary, unit};
use ficus_syntax::{Expr, ExprKind, UnaryOp, deep};
use ficus_typechecker::{Shape, Type};

/// Source for `value` that checks against `ty`, if it is plain data of that type. Its `fold`s need
/// the type to be known, as it is on the right of `x = …`.
pub fn literal(value: &Datum, ty: &Type) -> Option<Expr> {
    if let Some(element) = ty.list_element() {
        return list(value, element);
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
    call(
        if *left == Type::unit() { "Some" } else { "inr" },
        [content],
    )
}

fn list(mut value: &Datum, element: &Type) -> Option<Expr> {
    let mut items = Vec::new();
    while let Datum::Inr(cell) = value {
        let Datum::Pair(head, tail) = &**cell else {
            return None;
        };
        items.push(deep(|| literal(head, element))?);
        value = tail;
    }
    matches!(value, Datum::Inl(nil) if **nil == Datum::Unit).then(|| ExprKind::List(items).into())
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
