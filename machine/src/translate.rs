//! What a stack changes in a term or a context before it is compiled.

use ficus_syntax::{Expr, ExprKind, Handler, Literal, Pattern, PatternKind, UnaryOp, build, deep};

/// Marks a context's effects, in a stack that treats them differently from a term's.
const CONTEXT: &str = "context";
/// What that tag is in a term's own text, if the stack names this one. So no term can forge the mark.
pub const CONTEXT_IN_TERM: &str = "context_in_term";

/// The expression with `do (#pick, ())` for `pick`, and `do (#observe, v)` for `observe v`.
pub fn without_primitives(expr: &Expr) -> Expr {
    let expr = expr.map_children(without_primitives);
    let (tag, argument) = match expr.kind() {
        ExprKind::Pick => ("pick", build::unit()),
        ExprKind::Unary(UnaryOp::Observe, value) => ("observe", value.clone()),
        _ => return expr,
    };
    let effect = build::pair(ExprKind::Literal(Literal::Tag(tag.into())).into(), argument);
    Expr::new(ExprKind::Unary(UnaryOp::Do, effect), expr.span())
}

/// The term with [`CONTEXT_IN_TERM`] for [`CONTEXT`], in its patterns too.
pub fn without_context_mark(term: &Expr) -> Expr {
    use ExprKind::{Fun, Let, Match, Try, Unpack};
    let term = term.map_children(without_context_mark);
    let kind = match term.kind().clone() {
        ExprKind::Literal(literal) => ExprKind::Literal(in_literal(literal)),
        Let(pattern, value, body) => Let(in_pattern(&pattern), value, body),
        Unpack(name, pattern, value, body) => Unpack(name, in_pattern(&pattern), value, body),
        Fun(name, pattern, body) => Fun(name, in_pattern(&pattern), body),
        Match(value, arms) => {
            let arms = arms
                .into_iter()
                .map(|(pattern, arm)| (in_pattern(&pattern), arm));
            Match(value, arms.collect())
        }
        Try(body, handler) => Try(
            body,
            Handler {
                effect: in_pattern(&handler.effect),
                result: in_pattern(&handler.result),
                ..handler
            },
        ),
        _ => return term,
    };
    Expr::new(kind, term.span())
}

fn in_pattern(pattern: &Pattern) -> Pattern {
    use PatternKind::{Annotated, Cons, Inl, Inr, List, Pair, Some, Var, Wildcard};
    let kind = deep(|| match pattern.kind() {
        Wildcard | Var(_) => pattern.kind().clone(),
        PatternKind::Literal(literal) => PatternKind::Literal(in_literal(literal.clone())),
        Pair(first, second) => Pair(in_pattern(first), in_pattern(second)),
        Cons(head, tail) => Cons(in_pattern(head), in_pattern(tail)),
        Inl(inner) => Inl(in_pattern(inner)),
        Inr(inner) => Inr(in_pattern(inner)),
        Some(inner) => Some(in_pattern(inner)),
        List(items) => List(items.iter().map(in_pattern).collect()),
        Annotated(inner, ty) => Annotated(in_pattern(inner), ty.clone()),
    });
    Pattern::new(kind, pattern.span())
}

fn in_literal(literal: Literal) -> Literal {
    match literal {
        Literal::Tag(name) if &*name == CONTEXT => Literal::Tag(CONTEXT_IN_TERM.into()),
        other => other,
    }
}
