//! The lines of a block, and the expression that they make.

use ficus_syntax::build::{binary, boolean, if_, let_, match_, seq, unary, unit, wildcard};
use ficus_syntax::{Alias, BinaryOp, Expr, ExprKind, Name, Pattern, UnaryOp};

use crate::edit::{diverge, store};

pub enum Line {
    Do(Expr),
    Let(Pattern, Expr),
    /// Goes on only if the value fits.
    Match(Pattern, Expr),
    /// Goes on only if this holds.
    Require(Expr),
    Unpack(Name, Pattern, Expr),
    Alias(Alias),
    /// Sets this flag.
    Raise(Expr),
}

/// The main thread: it is `false` where a requirement fails.
pub fn test(lines: Vec<Line>) -> Expr {
    lines
        .into_iter()
        .rfold(boolean(true), |rest, line| match line {
            Line::Require(condition) if rest == boolean(true) => condition,
            Line::Require(condition) => and(condition, rest),
            line => before(line, rest, boolean(false)),
        })
}

/// A thread or a callback: it gets no further where a requirement fails.
pub fn block(mut lines: Vec<Line>, mut result: Expr, is_unit_enough: bool) -> Expr {
    if let Some(Line::Raise(flag)) = lines.pop_if(|last| matches!(last, Line::Raise(_))) {
        let mut all = None;
        while let Some(Line::Require(earlier)) =
            lines.pop_if(|last| matches!(last, Line::Require(_)))
        {
            all = Some(all.into_iter().fold(earlier, and));
        }
        let raised = store(flag, all.unwrap_or_else(|| boolean(true)));
        result = if result == unit() {
            raised
        } else {
            seq(raised, result)
        };
    } else if is_unit_enough
        && let Some(Line::Do(last)) = lines.pop_if(|last| matches!(last, Line::Do(_)))
    {
        result = last;
    }
    lines
        .into_iter()
        .rfold(result, |rest, line| before(line, rest, diverge()))
}

/// A thread or a callback that gives up where a requirement fails, with the value `otherwise`.
pub fn lenient_block(lines: Vec<Line>, result: Expr, otherwise: &Expr) -> Expr {
    lines.into_iter().rfold(result, |rest, line| match line {
        Line::Require(condition) => if_(condition, rest, otherwise.clone()),
        line => before(line, rest, otherwise.clone()),
    })
}

fn before(line: Line, rest: Expr, otherwise: Expr) -> Expr {
    match line {
        Line::Do(action) => seq(action, rest),
        Line::Let(pattern, value) => let_(pattern, value, rest),
        Line::Match(pattern, value) => match_(value, [(pattern, rest), (wildcard(), otherwise)]),
        Line::Require(condition) => seq(unary(UnaryOp::Assert, condition), rest),
        Line::Unpack(name, pattern, value) => ExprKind::Unpack(name, pattern, value, rest).into(),
        Line::Alias(alias) => ExprKind::Alias(alias, rest).into(),
        Line::Raise(flag) => seq(store(flag, boolean(true)), rest),
    }
}

/// `first && second`, nested to the right.
fn and(first: Expr, second: Expr) -> Expr {
    binary(BinaryOp::And, first, second)
}
