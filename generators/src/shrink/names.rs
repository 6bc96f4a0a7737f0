//! Chooses the names that a person would: the term's own for what it gives, and else by role.

use ficus_syntax::{BinaryOp, Builtin, Expr, ExprKind, Name, UnaryOp, build, is_name};
use rustc_hash::FxHashMap;

use super::rename::{rename, stem};
use crate::edit::named_call;
use crate::outline::Outline;
use crate::problem::Problem;

/// The context with readable names. Its binders must be distinct.
pub(super) fn readable(context: &Expr, problem: &Problem) -> Expr {
    let mut wishes = roles(context);
    for term in [problem.right.term(), problem.left.term()] {
        wishes.extend(Outline::of(term).names_in(context));
    }
    let free = context.free_variables();
    rename(context, &mut |name, in_scope| {
        let wish = wishes.get(name).map_or(stem(name), |wish| wish);
        let choices = match wish {
            "" | "x" | "v" => vec!["x", "y", "z"],
            "f" => vec!["f", "g", "h"],
            "r" => vec!["cell"],
            _ => vec![wish],
        };
        let numbered = (2..).map(|number| format!("{}{number}", choices[0]));
        let mut all = choices
            .iter()
            .map(|choice| choice.to_string())
            .chain(numbered)
            .map(Name::from);
        let is_taken = |choice: &Name| {
            in_scope.contains(choice) || free.contains(choice) || Builtin::named(choice).is_some()
        };
        all.find(|choice| !is_taken(choice) && is_name(choice))
            .expect("the numbers do not run out")
    })
}

/// A cell in which a thread leaves its result is `other`, and its flag is `finished`.
fn roles(context: &Expr) -> FxHashMap<Name, Name> {
    let mut wishes = FxHashMap::default();
    let threads = context
        .descendants()
        .filter(|expr| matches!(expr.kind(), ExprKind::Unary(UnaryOp::Fork, _)));
    for thread in threads {
        let mut last = thread.children()[0];
        while let ExprKind::Let(_, _, rest) | ExprKind::Seq(_, rest) = last.kind() {
            last = rest;
        }
        if let ExprKind::Binary(BinaryOp::Store, cell, value) = last.kind()
            && let ExprKind::Var(cell) = cell.kind()
        {
            let role = match named_call(value) {
                Some(("Some", _)) => Some("other"),
                _ => (*value == build::boolean(true)).then_some("finished"),
            };
            wishes.extend(role.map(|role| (cell.clone(), role.into())));
        }
    }
    wishes
}
