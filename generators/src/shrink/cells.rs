//! Does with less of the cells in which a context records what it sees.

use ficus_syntax::build::{self, bind, boolean, call, let_, unary, var};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Name, PatternKind, UnaryOp};

use super::tidy::diverges;
use crate::edit::{Statement, diverge, load, named_call, replace_all, some, store, substitute};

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
        all.push(substitute(site, &var(other.clone()), &var(cell.clone())));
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
    load(var(cell.clone()))
}

fn write(cell: &Name, value: Expr) -> Expr {
    store(var(cell.clone()), value)
}

/// What `!cell` is compared with, if `test` is such an equation with a list.
fn expected_entries<'a>(cell: &Name, test: &'a Expr) -> Option<&'a [Expr]> {
    match test.kind() {
        ExprKind::Binary(BinaryOp::Eq, left, right)
            if *left == read(cell)
                && let ExprKind::List(entries) = right.kind() =>
        {
            Some(entries)
        }
        _ => None,
    }
}

/// The `entry` of `cell <- entry :: …`.
fn logged<'a>(cell: &Name, expr: &'a Expr) -> Option<&'a Expr> {
    match stored(cell, expr)?.kind() {
        ExprKind::Binary(BinaryOp::Cons, entry, _) => Some(entry),
        _ => None,
    }
}

/// `let cell = ref initial in rest`
fn with_cell(cell: &Name, initial: Expr, rest: Expr) -> Expr {
    let_(bind(cell.clone()), call("ref", [initial]), rest)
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
    Some(substitute(&whole, &read(cell), &var(cell.clone())))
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
    steps.push(Statement::action(ends[steps.len()].clone()));
    let main = Statement::join(&steps, rests[statements.len()].clone());
    Some(Statement::join(
        &statements[..index],
        build::seq(forked, main),
    ))
}

/// A boolean, for a cell that matters only in whether it has been written.
fn as_flag(cell: &Name, rest: &Expr) -> Option<Expr> {
    let flagged = replace_all(rest, &|expr| match (expr.kind(), stored(cell, expr)) {
        (_, Some(value)) => Some(build::seq(value.clone(), write(cell, boolean(true)))),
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
    (flagged != *rest).then(|| with_cell(cell, boolean(false), flagged))
}

/// An option, for a log in which only the last entry matters.
fn as_last_entry(cell: &Name, rest: &Expr) -> Option<Expr> {
    let shortened = replace_all(rest, &|expr| match logged(cell, expr) {
        Some(entry) => Some(write(cell, some(entry.clone()))),
        None => {
            let last = expected_entries(cell, expr)?.first().cloned();
            let last = last.map_or_else(build::none, some);
            Some(build::binary(BinaryOp::Eq, read(cell), last))
        }
    });
    (shortened != *rest).then(|| with_cell(cell, build::none(), shortened))
}

/// A flag, for a log that matters only in whether it has some entry.
fn as_sighting(cell: &Name, rest: &Expr) -> Vec<Expr> {
    const MOST_ENTRIES: usize = 4;
    let expected = rest
        .descendants()
        .find_map(|test| expected_entries(cell, test));
    let mut entries = expected.unwrap_or_default().to_vec();
    entries.dedup();
    let watch_for = |wanted: &Expr| {
        let watching = replace_all(rest, &|expr| match logged(cell, expr) {
            Some(entry) => {
                let is_wanted = build::binary(BinaryOp::Eq, entry.clone(), wanted.clone());
                Some(ExprKind::If(is_wanted, write(cell, boolean(true)), None).into())
            }
            None => expected_entries(cell, expr).map(|_| read(cell)),
        });
        with_cell(cell, boolean(false), watching)
    };
    let latest = entries.iter().rev().take(MOST_ENTRIES);
    latest.map(watch_for).collect()
}

/// A cell that starts with a stand-in, for an option that is only read once it is full.
fn with_default(cell: &Name, rest: &Expr) -> Vec<Expr> {
    let plain = replace_all(rest, &|expr| match (
        expr.kind(),
        stored(cell, expr).and_then(named_call),
    ) {
        (_, Some(("Some", content))) => Some(write(cell, content[0].clone())),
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
        build::fun(build::wildcard(), diverge()),
        call("ref", [build::int(0)]),
    ];
    let starting_with = |stand_in| with_cell(cell, stand_in, plain.clone());
    stand_ins
        .into_iter()
        .filter(|_| plain != *rest)
        .map(starting_with)
        .collect()
}
