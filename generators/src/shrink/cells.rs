//! Does with less of the cells in which a context records what it sees.

use ficus_syntax::build::{self, bind, boolean, call, let_, unary, var};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Name, PatternKind, UnaryOp};

use super::tidy::diverges;
use crate::edit::{Statement, named_call, replace_all};

/// Rewrites of `let cell = ref … in rest`.
pub(super) fn with_simpler_cell(site: &Expr) -> Vec<Expr> {
    let Some((cell, rest)) = allocation(site) else {
        return Vec::new();
    };
    let mut all = Vec::from_iter(as_variable(cell, rest));
    all.extend(with_threads_swapped(cell, rest).and_then(|rest| as_variable(cell, &rest)));
    all.extend(as_flag(cell, rest));
    all.extend(as_last_entry(cell, rest));
    all.extend(as_sighting(cell, rest));
    all.extend(with_default(cell, rest));
    for (other, _) in rest.descendants().filter_map(allocation) {
        let merged = replace_all(site, &|expr| {
            (*expr == var(other.clone())).then(|| var(cell.clone()))
        });
        all.push(merged);
    }
    all
}

fn allocation(expr: &Expr) -> Option<(&Name, &Expr)> {
    let ExprKind::Let(pattern, value, rest) = expr.kind() else {
        return None;
    };
    match (pattern.unannotated().kind(), named_call(value)) {
        (PatternKind::Var(cell), Some(("ref", _))) => Some((cell, rest)),
        _ => None,
    }
}

/// The `value` of `cell <- value`.
fn stored<'a>(cell: &Name, expr: &'a Expr) -> Option<&'a Expr> {
    match expr.kind() {
        ExprKind::Binary(BinaryOp::Store, target, value) if *target == var(cell.clone()) => {
            Some(value)
        }
        _ => None,
    }
}

fn read(cell: &Name) -> Expr {
    unary(UnaryOp::Load, var(cell.clone()))
}

fn store(cell: &Name, value: Expr) -> Expr {
    build::binary(BinaryOp::Store, var(cell.clone()), value)
}

/// `let cell = value in … cell …` for `cell <- value; … !cell …`.
fn as_variable(cell: &Name, rest: &Expr) -> Option<Expr> {
    let (mut statements, rests) = Statement::chain(rest);
    let write = statements
        .iter_mut()
        .find(|statement| stored(cell, &statement.value).is_some())?;
    *write = Statement {
        pattern: Some(bind(cell.clone())),
        value: stored(cell, &write.value)?.clone(),
    };
    let whole = Statement::join(&statements, rests[statements.len()].clone());
    Some(replace_all(&whole, &|expr| {
        (*expr == read(cell)).then(|| var(cell.clone()))
    }))
}

/// Has the main thread do the work of the child that writes the cell, and a child the rest of its own.
fn with_threads_swapped(cell: &Name, rest: &Expr) -> Option<Expr> {
    let (statements, rests) = Statement::chain(rest);
    let (index, child) = statements
        .iter()
        .enumerate()
        .find_map(|(index, statement)| match statement.value.kind() {
            ExprKind::Unary(UnaryOp::Fork, child) if child.free_variables().contains(cell) => {
                Some((index, child))
            }
            _ => None,
        })?;
    let forked = unary(
        UnaryOp::Fork,
        Statement::join(&statements[index + 1..], build::unit()),
    );
    let (mut steps, ends) = Statement::chain(child);
    steps.push(Statement {
        pattern: None,
        value: ends[steps.len()].clone(),
    });
    let main = Statement::join(&steps, rests[statements.len()].clone());
    Some(Statement::join(
        &statements[..index],
        build::seq(forked, main),
    ))
}

/// A boolean, for a cell that matters only in whether it has been written.
fn as_flag(cell: &Name, rest: &Expr) -> Option<Expr> {
    let flagged = replace_all(rest, &|expr| match (expr.kind(), stored(cell, expr)) {
        (_, Some(value)) => Some(build::seq(value.clone(), store(cell, boolean(true)))),
        (ExprKind::Binary(operator @ (BinaryOp::Eq | BinaryOp::Ne), left, right), _)
            if *left == read(cell) =>
        {
            let is_empty = *right == build::none() || *right == ExprKind::List(Vec::new()).into();
            Some(if is_empty == (*operator == BinaryOp::Eq) {
                call("not", [read(cell)])
            } else {
                read(cell)
            })
        }
        _ => None,
    });
    (flagged != *rest).then(|| let_(bind(cell.clone()), call("ref", [boolean(false)]), flagged))
}

/// An option, for a log in which only the last entry matters.
fn as_last_entry(cell: &Name, rest: &Expr) -> Option<Expr> {
    let some = |value: &Expr| call("Some", [value.clone()]);
    let shortened = replace_all(rest, &|expr| match (
        expr.kind(),
        stored(cell, expr).map(Expr::kind),
    ) {
        (_, Some(ExprKind::Binary(BinaryOp::Cons, entry, _))) => Some(store(cell, some(entry))),
        (ExprKind::Binary(BinaryOp::Eq, left, right), _) if *left == read(cell) => {
            match right.kind() {
                ExprKind::List(entries) => Some(build::binary(
                    BinaryOp::Eq,
                    read(cell),
                    entries.first().map_or_else(build::none, some),
                )),
                _ => None,
            }
        }
        _ => None,
    });
    (shortened != *rest).then(|| let_(bind(cell.clone()), call("ref", [build::none()]), shortened))
}

/// A flag, for a log that matters only in whether it has some entry.
fn as_sighting(cell: &Name, rest: &Expr) -> Vec<Expr> {
    const MOST_ENTRIES: usize = 4;
    let entries_of = |test: &Expr| match test.kind() {
        ExprKind::Binary(BinaryOp::Eq, left, right)
            if *left == read(cell)
                && let ExprKind::List(entries) = right.kind() =>
        {
            Some(entries.clone())
        }
        _ => None,
    };
    let mut entries = rest.descendants().find_map(entries_of).unwrap_or_default();
    entries.dedup();
    let watch_for = |wanted: &Expr| {
        let watching = replace_all(rest, &|expr| match stored(cell, expr).map(Expr::kind) {
            Some(ExprKind::Binary(BinaryOp::Cons, entry, _)) => {
                let is_wanted = build::binary(BinaryOp::Eq, entry.clone(), wanted.clone());
                Some(ExprKind::If(is_wanted, store(cell, boolean(true)), None).into())
            }
            _ => entries_of(expr).map(|_| read(cell)),
        });
        let_(bind(cell.clone()), call("ref", [boolean(false)]), watching)
    };
    entries
        .iter()
        .rev()
        .take(MOST_ENTRIES)
        .map(watch_for)
        .collect()
}

/// A cell that starts with a stand-in, for an option that is only read once it is full.
fn with_default(cell: &Name, rest: &Expr) -> Vec<Expr> {
    let plain = replace_all(rest, &|expr| match (
        expr.kind(),
        stored(cell, expr).and_then(named_call),
    ) {
        (_, Some(("Some", content))) => Some(store(cell, content[0].clone())),
        (ExprKind::Match(option, arms), _) if *option == read(cell) => {
            let [(pattern, content), (_, otherwise)] = &arms[..] else {
                return None;
            };
            let is_content = pattern
                .variables()
                .into_iter()
                .map(var)
                .eq([content.clone()]);
            (is_content && diverges(otherwise)).then(|| read(cell))
        }
        _ => None,
    });
    let stand_ins = [
        var("ignore"),
        build::fun(build::wildcard(), call("diverge", [build::unit()])),
        call("ref", [build::int(0)]),
    ];
    let starting_with = |stand_in| let_(bind(cell.clone()), call("ref", [stand_in]), plain.clone());
    stand_ins
        .into_iter()
        .filter(|_| plain != *rest)
        .map(starting_with)
        .collect()
}
