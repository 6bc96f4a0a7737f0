//! The measure that shrinking lowers.

use ficus_syntax::{
    Expr, ExprKind, Literal, Pattern, PatternKind, TypeExpr, TypeKind, UnaryOp, deep,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(super) struct Cost {
    /// About the number of tokens in print.
    tokens: usize,
    /// Variables count, because a constant in the place of one may free its binding.
    variables: usize,
    /// How far the constants are from 0, 1, …, and the names of types from one letter.
    oddity: u64,
}

impl Cost {
    pub fn of(whole: &Expr) -> Cost {
        let mut cost = Cost::default();
        for expr in whole.descendants() {
            cost.tokens += own_tokens(expr);
            let oddity = match expr.kind() {
                ExprKind::Var(_) => {
                    cost.variables += 1;
                    0
                }
                ExprKind::Literal(Literal::Int(number)) => {
                    let size = u64::try_from(number.magnitude()).unwrap_or(u64::MAX);
                    size.saturating_mul(2)
                        .saturating_add(u64::from(*number < 0.into()))
                }
                ExprKind::Unpack(name, ..) | ExprKind::TypeFun(name, _) => name.len() as u64,
                _ => 0,
            };
            cost.oddity = cost.oddity.saturating_add(oddity);
        }
        cost
    }
}

fn own_tokens(expr: &Expr) -> usize {
    use {ExprKind::*, UnaryOp::*};
    match expr.kind() {
        Apply(..) => 0,
        Var(_) | Literal(_) | Pick | Yield | Hole | Seq(..) | Binary(..) => 1,
        Unary(Load | Neg, _) => 1,
        Unary(Do | Observe | Label | Fork | Assert | Fold | Unfold, _) | Pair(..) => 2,
        TypeFun(..) => 3,
        List(items) => 1 + items.len(),
        If(_, _, no) => 2 + usize::from(no.is_some()),
        Annotated(_, ty) => 3 + type_tokens(ty),
        TypeApply(_, ty) => 1 + type_tokens(ty),
        Pack(hidden, _) => 1 + hidden.as_ref().map_or(0, type_tokens),
        Alias(alias, _) => 4 + type_tokens(&alias.body),
        Let(pattern, ..) => 3 + pattern_tokens(pattern),
        Unpack(_, pattern, ..) => 5 + pattern_tokens(pattern),
        Fun(name, pattern, _) => 2 + usize::from(name.is_some()) + pattern_tokens(pattern),
        Match(_, arms) => {
            1 + arms
                .iter()
                .map(|(pattern, _)| 2 + pattern_tokens(pattern))
                .sum::<usize>()
        }
        Try(..) => 9,
    }
}

fn pattern_tokens(pattern: &Pattern) -> usize {
    let own = match pattern.kind() {
        PatternKind::Annotated(_, ty) => 3 + type_tokens(ty),
        _ => 1,
    };
    own + deep(|| {
        pattern
            .children()
            .into_iter()
            .map(pattern_tokens)
            .sum::<usize>()
    })
}

fn type_tokens(ty: &TypeExpr) -> usize {
    use TypeKind::*;
    1 + deep(|| match ty.kind() {
        Inferred => 0,
        Named(_, arguments) => arguments.iter().map(type_tokens).sum(),
        Product(left, right) | Sum(left, right) | Arrow(left, right) => {
            type_tokens(left) + type_tokens(right)
        }
        Forall(_, body) | Exists(_, body) | Mu(_, body) => 2 + type_tokens(body),
    })
}
