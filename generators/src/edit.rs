//! Small changes to trees, which the shrinker and the mutator are made of.

use ficus_syntax::{Expr, ExprKind, Pattern, build};

/// `whole` with its node of this index in [`Expr::descendants`] replaced.
pub(crate) fn replace_at(whole: &Expr, index: usize, replacement: &Expr) -> Expr {
    fn visit(expr: &Expr, remaining: &mut Option<usize>, replacement: &Expr) -> Expr {
        let Some(before) = *remaining else {
            return expr.clone();
        };
        *remaining = before.checked_sub(1);
        match before {
            0 => replacement.clone(),
            _ => expr.map_children(|child| visit(child, remaining, replacement)),
        }
    }
    visit(whole, &mut Some(index), replacement)
}

/// A link of a chain: `let pattern = value in …`, or with no pattern, `value; …`.
#[derive(Clone, PartialEq)]
pub(crate) struct Statement {
    pub pattern: Option<Pattern>,
    pub value: Expr,
}

impl Statement {
    /// The first link of a chain, and the rest of it.
    pub fn first_of(expr: &Expr) -> Option<(Statement, &Expr)> {
        let (pattern, value, rest) = match expr.kind() {
            ExprKind::Let(pattern, value, rest) => (Some(pattern.clone()), value.clone(), rest),
            ExprKind::Seq(value, rest) => (None, value.clone(), rest),
            _ => return None,
        };
        Some((Statement { pattern, value }, rest))
    }

    pub fn before(self, rest: Expr) -> Expr {
        match self.pattern {
            Some(pattern) => build::let_(pattern, self.value, rest),
            None => build::seq(self.value, rest),
        }
    }
}

/// The name of the function that `expr` calls, and its arguments.
pub(crate) fn named_call(expr: &Expr) -> Option<(&str, Vec<&Expr>)> {
    let (head, arguments) = expr.spine();
    match head.kind() {
        ExprKind::Var(name) if !arguments.is_empty() => Some((name, arguments)),
        _ => None,
    }
}
