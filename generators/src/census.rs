//! Which typing rules a generated expression uses.

use std::collections::BTreeSet;

use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal as Constant, UnaryOp};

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
    use {BinaryOp::*, ExprKind::*, UnaryOp::*};
    Some(match expr.kind() {
        Var(name) => match &**name {
            "fst" | "snd" => "projection",
            "inl" | "inr" | "Some" => "injection",
            "cas" | "cmpxchg" => "cas",
            "not" => "logic",
            "ref" => "ref",
            "faa" => "faa",
            _ => "variable",
        },
        Literal(Constant::Unit) => "unit",
        Literal(Constant::Bool(_)) | Pick => "bool",
        Literal(Constant::Int(_)) => "int",
        Literal(Constant::None) | List(_) | Binary(Cons, ..) => "injection",
        Binary(Add | Sub | Mul | Div | Mod, ..) | Unary(Neg, _) => "arithmetic",
        Binary(Lt | Le | Gt | Ge, ..) => "comparison",
        Binary(Eq | Ne, ..) => "equality",
        Binary(And | Or, ..) => "logic",
        Binary(Store, ..) => "store",
        Unary(Load, _) => "load",
        Unary(Fork, _) | Yield => "fork",
        Unary(Fold, _) => "fold",
        Unary(Unfold, _) => "unfold",
        If(..) => "if",
        Let(..) => "let",
        Seq(..) => "sequence",
        Pair(..) => "pair",
        Match(..) => "match",
        Fun(None, ..) => "fun",
        Fun(Some(_), ..) => "rec",
        Apply(..) => "application",
        TypeFun(..) => "tfun",
        TypeApply(..) => "instantiation",
        Pack(..) => "pack",
        Unpack(..) => "unpack",
        Unary(Do | Observe | Label | Assert, _)
        | Literal(Constant::Tag(_))
        | Hole
        | Annotated(..)
        | Alias(..)
        | Try(..) => return None,
    })
}
