//! Short constructors for generated code, which has no place in any file.

use num_bigint::BigInt;

use crate::{
    BinaryOp, Expr, ExprKind, Literal, Name, Pattern, PatternKind, TypeExpr, TypeKind, UnaryOp,
};

/// `name`
pub fn var(name: impl Into<Name>) -> Expr {
    ExprKind::Var(name.into()).into()
}

/// `3`
pub fn int(number: impl Into<BigInt>) -> Expr {
    ExprKind::Literal(Literal::Int(number.into())).into()
}

/// `true`, `false`
pub fn boolean(truth: bool) -> Expr {
    ExprKind::Literal(Literal::Bool(truth)).into()
}

/// `()`
pub fn unit() -> Expr {
    ExprKind::Literal(Literal::Unit).into()
}

/// `None`
pub fn none() -> Expr {
    ExprKind::Literal(Literal::None).into()
}

/// `hole`
pub fn hole() -> Expr {
    ExprKind::Hole.into()
}

/// `function argument`
pub fn apply(function: Expr, argument: Expr) -> Expr {
    ExprKind::Apply(function, argument).into()
}

/// `name a b …`, such as `ref 0` or `cas r 0 1`
pub fn call(name: impl Into<Name>, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    arguments.into_iter().fold(var(name), apply)
}

/// `let pattern = value in body`
pub fn let_(pattern: Pattern, value: Expr, body: Expr) -> Expr {
    ExprKind::Let(pattern, value, body).into()
}

/// `fun parameter -> body`
pub fn fun(parameter: Pattern, body: Expr) -> Expr {
    ExprKind::Fun(None, parameter, body).into()
}

/// `rec name parameter -> body`
pub fn rec(name: impl Into<Name>, parameter: Pattern, body: Expr) -> Expr {
    ExprKind::Fun(Some(name.into()), parameter, body).into()
}

/// `first; second`
pub fn seq(first: Expr, second: Expr) -> Expr {
    ExprKind::Seq(first, second).into()
}

/// `(first, second)`
pub fn pair(first: Expr, second: Expr) -> Expr {
    ExprKind::Pair(first, second).into()
}

/// `(a, b, …)`. One component stands alone, and none is `()`.
pub fn tuple(components: impl IntoIterator<Item = Expr>) -> Expr {
    components.into_iter().reduce(pair).unwrap_or_else(unit)
}

/// `if condition then yes else no`
pub fn if_(condition: Expr, yes: Expr, no: Expr) -> Expr {
    ExprKind::If(condition, yes, Some(no)).into()
}

/// `match scrutinee with …`
pub fn match_(scrutinee: Expr, arms: impl IntoIterator<Item = (Pattern, Expr)>) -> Expr {
    ExprKind::Match(scrutinee, arms.into_iter().collect()).into()
}

/// `left + right`, `left <- right`, …
pub fn binary(operator: BinaryOp, left: Expr, right: Expr) -> Expr {
    ExprKind::Binary(operator, left, right).into()
}

/// `!operand`, `fork operand`, …
pub fn unary(operator: UnaryOp, operand: Expr) -> Expr {
    ExprKind::Unary(operator, operand).into()
}

/// `(expr : ty)`
pub fn annotated(expr: Expr, ty: TypeExpr) -> Expr {
    ExprKind::Annotated(expr, ty).into()
}

/// The pattern `name`
pub fn bind(name: impl Into<Name>) -> Pattern {
    PatternKind::Var(name.into()).into()
}

/// The pattern `_`
pub fn wildcard() -> Pattern {
    PatternKind::Wildcard.into()
}

/// The pattern `()`
pub fn unit_pattern() -> Pattern {
    PatternKind::Literal(Literal::Unit).into()
}

/// The pattern `(a, b, …)`. One component stands alone, and none is `()`.
pub fn tuple_pattern(components: impl IntoIterator<Item = Pattern>) -> Pattern {
    let pair = |first, second| PatternKind::Pair(first, second).into();
    components
        .into_iter()
        .reduce(pair)
        .unwrap_or_else(unit_pattern)
}

/// The type `name τ…`, such as `int` or `ref int`
pub fn named_type(
    name: impl Into<Name>,
    arguments: impl IntoIterator<Item = TypeExpr>,
) -> TypeExpr {
    TypeKind::Named(name.into(), arguments.into_iter().collect()).into()
}
