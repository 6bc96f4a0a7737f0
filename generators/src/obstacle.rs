//! The constant that kept a branch from being reached.

use ficus_game::Approaches;
use ficus_syntax::{BinaryOp, Expr, ExprKind, Span};

use crate::problem::Problem;

/// A comparison with a constant that always came out the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Obstacle {
    /// The operand that never changed, and its value.
    pub constant: (Span, i64),
    /// The other operand, and the closest that it came.
    pub variable: (Span, i64),
}

/// The last such comparison in the condition of the branch at this place.
pub fn obstacle(problem: &Problem, seen: &Approaches, branch: Span) -> Option<Obstacle> {
    let terms = problem.subjects().map(|side| side.term().descendants());
    let condition = terms
        .into_iter()
        .flatten()
        .find_map(|it| condition_of(it, branch))?;
    condition
        .descendants()
        .filter_map(|it| undecided(it, seen))
        .last()
}

fn condition_of(whole: &Expr, branch: Span) -> Option<&Expr> {
    let is_branch = |it: &Expr| it.span() == branch;
    match whole.kind() {
        ExprKind::If(condition, yes, no) if is_branch(yes) || no.iter().any(is_branch) => {
            Some(condition)
        }
        ExprKind::Binary(BinaryOp::And | BinaryOp::Or, first, second) if is_branch(second) => {
            Some(first)
        }
        _ => None,
    }
}

fn undecided(comparison: &Expr, seen: &Approaches) -> Option<Obstacle> {
    let ExprKind::Binary(operator, left, right) = comparison.kind() else {
        return None;
    };
    let approach = seen.get(&comparison.span())?;
    let [below, equal, above] = approach.orders;
    let goes_both_ways = match operator {
        BinaryOp::Lt | BinaryOp::Ge => below && (equal || above),
        BinaryOp::Gt | BinaryOp::Le => above && (equal || below),
        BinaryOp::Eq | BinaryOp::Ne => equal && (below || above),
        _ => return None,
    };
    let [left, right] = [
        (left.span(), approach.closest[0]),
        (right.span(), approach.closest[1]),
    ];
    let (constant, variable) = match approach.varies {
        _ if goes_both_ways => return None,
        [true, false] => (right, left),
        [false, true] => (left, right),
        _ => return None,
    };
    Some(Obstacle { constant, variable })
}
