//! Which typing rules a generated expression uses.

use std::collections::BTreeSet;

use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, UnaryOp};

/// The rules of the type system. The generators reach all of them.
pub const TYPING_RULES: [&str; 30] = [
    "variable",
    "unit",
    "bool",
    "int",
    "arithmetic",
    "comparison",
    "equality",
    "logic",
    "if",
    "let",
    "sequence",
    "pair",
    "projection",
    "injection",
    "match",
    "fun",
    "rec",
    "application",
    "tfun",
    "instantiation",
    "pack",
    "unpack",
    "fold",
    "unfold",
    "ref",
    "load",
    "store",
    "cas",
    "faa",
    "fork",
];

/// Those of [`TYPING_RULES`] that `expr` uses.
pub fn typing_rules(expr: &Expr) -> BTreeSet<&'static str> {
    expr.descendants().filter_map(rule).collect()
}

fn rule(expr: &Expr) -> Option<&'static str> {
    use BinaryOp::*;
    Some(match expr.kind() {
        ExprKind::Var(name) => match &**name {
            "fst" | "snd" => "projection",
            "inl" | "inr" | "Some" => "injection",
            "cas" | "cmpxchg" => "cas",
            "not" => "logic",
            "ref" => "ref",
            "faa" => "faa",
            _ => "variable",
        },
        ExprKind::Literal(Literal::Unit) => "unit",
        ExprKind::Literal(Literal::Bool(_)) | ExprKind::Pick => "bool",
        ExprKind::Literal(Literal::Int(_)) => "int",
        ExprKind::Literal(Literal::None) | ExprKind::List(_) | ExprKind::Binary(Cons, ..) => {
            "injection"
        }
        ExprKind::Binary(Add | Sub | Mul | Div | Mod, ..) | ExprKind::Unary(UnaryOp::Neg, _) => {
            "arithmetic"
        }
        ExprKind::Binary(Lt | Le | Gt | Ge, ..) => "comparison",
        ExprKind::Binary(Eq | Ne, ..) => "equality",
        ExprKind::Binary(And | Or, ..) => "logic",
        ExprKind::Binary(Store, ..) => "store",
        ExprKind::Unary(UnaryOp::Load, _) => "load",
        ExprKind::Unary(UnaryOp::Fork, _) | ExprKind::Yield => "fork",
        ExprKind::Unary(UnaryOp::Fold, _) => "fold",
        ExprKind::Unary(UnaryOp::Unfold, _) => "unfold",
        ExprKind::If(..) => "if",
        ExprKind::Let(..) => "let",
        ExprKind::Seq(..) => "sequence",
        ExprKind::Pair(..) => "pair",
        ExprKind::Match(..) => "match",
        ExprKind::Fun(None, ..) => "fun",
        ExprKind::Fun(Some(_), ..) => "rec",
        ExprKind::Apply(..) => "application",
        ExprKind::TypeFun(..) => "tfun",
        ExprKind::TypeApply(..) => "instantiation",
        ExprKind::Pack(..) => "pack",
        ExprKind::Unpack(..) => "unpack",
        _ => return None,
    })
}
