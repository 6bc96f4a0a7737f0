//! To FicusLang, a variant such as `Nil | Cons of int * t` is a list. A client may spell a value of
//! either as a list or as a sum, and is respelled to fit the type that it meets.

use ficus_syntax::build::{binary, call, none, pair, var, wildcard};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, Pattern, PatternKind};

use super::types::Shape;

pub(super) fn respelled(expr: &Expr, wanted: Shape) -> Option<Expr> {
    let node = |head: &Expr, tail| call("inr", [pair(head.clone(), tail)]);
    match (expr.kind(), wanted) {
        (ExprKind::List(items), Shape::Sum) => {
            Some(items.iter().rfold(none(), |tail, it| node(it, tail)))
        }
        (ExprKind::Binary(BinaryOp::Cons, head, tail), Shape::Sum) => {
            Some(node(head, tail.clone()))
        }
        (ExprKind::Literal(Literal::None), Shape::List) => Some(ExprKind::List(Vec::new()).into()),
        (ExprKind::Apply(side, inner), Shape::List) => match inner.kind() {
            ExprKind::Literal(Literal::Unit) if *side == var("inl") => respelled(&none(), wanted),
            ExprKind::Pair(head, tail) if *side == var("inr") || *side == var("Some") => {
                Some(binary(BinaryOp::Cons, head.clone(), tail.clone()))
            }
            _ => None,
        },
        _ => None,
    }
}

pub(super) fn respelled_pattern(pattern: &Pattern, wanted: Shape) -> Option<Pattern> {
    use PatternKind::{Cons, Inl, Inr, List, Pair, Wildcard};
    let node = |head: &Pattern, tail| Pattern::from(Inr(Pair(head.clone(), tail).into()));
    match (pattern.kind(), wanted) {
        (List(items), Shape::Sum) => Some(
            items
                .iter()
                .rfold(Inl(wildcard()).into(), |tail, it| node(it, tail)),
        ),
        (Cons(head, tail), Shape::Sum) => Some(node(head, tail.clone())),
        (Inl(_) | PatternKind::Literal(Literal::None), Shape::List)
            if pattern.variables().is_empty() =>
        {
            Some(List(Vec::new()).into())
        }
        (Inr(inner) | PatternKind::Some(inner), Shape::List) => match inner.kind() {
            Pair(head, tail) => Some(Cons(head.clone(), tail.clone()).into()),
            Wildcard => Some(Cons(wildcard(), wildcard()).into()),
            _ => None,
        },
        _ => None,
    }
}
