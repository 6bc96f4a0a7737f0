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

/// `whole` with each outermost node that has a replacement replaced.
pub(crate) fn replace_all(whole: &Expr, replacement: &impl Fn(&Expr) -> Option<Expr>) -> Expr {
    replacement(whole)
        .unwrap_or_else(|| whole.map_children(|child| replace_all(child, replacement)))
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

    /// All the links of a chain, and what is left of it after none of them, one, two, ….
    pub fn chain(expr: &Expr) -> (Vec<Statement>, Vec<&Expr>) {
        let (mut statements, mut rests) = (Vec::new(), vec![expr]);
        while let Some((statement, rest)) = Statement::first_of(rests[statements.len()]) {
            statements.push(statement);
            rests.push(rest);
        }
        (statements, rests)
    }

    pub fn join(statements: &[Statement], last: Expr) -> Expr {
        statements
            .iter()
            .cloned()
            .rev()
            .fold(last, |rest, first| first.before(rest))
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
