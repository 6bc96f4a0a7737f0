//! The test at the end of a context: `a = 0 && !b = Some 1 && c`.

use std::collections::BTreeSet;

use ficus_machine::Datum;
use ficus_syntax::build::{self, binary, bind, boolean, call, let_, var};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, UnaryOp, deep};

use super::rename::numbered;
use super::tidy::{diverges, is_idle, negation};
use crate::edit::{map_indexed, named_call};
use crate::literal::inject_left;
use crate::logs::{items, needed_columns};

/// How many of the results that only one term has are looked at.
const CANDIDATES: usize = 24;

/// One conjunct: an expression, and the constant that it must equal if it is no condition itself.
#[derive(Clone)]
pub(super) struct Column {
    pub observed: Expr,
    pub expected: Option<Expr>,
}

/// A context, seen as the way to its test, and the test.
pub(super) struct Ending<'a> {
    context: &'a Expr,
    columns: Vec<Column>,
}

impl<'a> Ending<'a> {
    pub fn of(context: &'a Expr) -> Self {
        let mut last = context;
        while let Some(index) = way_on(last) {
            last = last.children()[index];
        }
        Ending {
            context,
            columns: columns(last),
        }
    }

    /// The context with a test that takes values of any type.
    pub fn untested(&self) -> Expr {
        let observe = |rest, column: &Column| build::seq(column.observed.clone(), rest);
        with_test(
            self.context,
            &self.columns.iter().rev().fold(boolean(true), observe),
        )
    }

    /// An untyped context that returns the list of what the test looks at.
    pub fn logging(&self) -> Expr {
        let name = |index| numbered("column", index);
        let log = ExprKind::List((0..self.columns.len()).map(name).map(var).collect()).into();
        let observe = |rest, (index, column): (usize, &Column)| {
            let_(bind(name(index)), column.observed.clone(), rest)
        };
        with_test(
            self.context,
            &self.columns.iter().enumerate().rev().fold(log, observe),
        )
    }

    /// The contexts that pass one of the `own` results of [`Self::logging`], and none of the `others`.
    pub fn separating(&self, own: &BTreeSet<Datum>, others: &BTreeSet<Datum>) -> Vec<Expr> {
        let rivals = others.iter().filter_map(items).collect::<Vec<_>>();
        let rows = own.difference(others).filter_map(items).take(CANDIDATES);
        rows.filter_map(|row| Some(with_test(self.context, &self.test(&row, &rivals)?)))
            .collect()
    }

    /// Tests for this row, in only the columns that it takes to tell it from the rivals.
    fn test(&self, row: &[&Datum], rivals: &[Vec<&Datum>]) -> Option<Expr> {
        let needed = needed_columns(row, rivals, 0..row.len());
        let mut test = boolean(true);
        for (index, column) in self.columns.iter().enumerate().rev() {
            let observed = column.observed.clone();
            test = match (needed.contains(&index), row[index]) {
                (false, _) if is_idle(&observed) => test,
                (false, _) => build::seq(observed, test),
                (true, Datum::Bool(true)) => both(observed, test),
                (true, Datum::Bool(false)) => both(negation(&observed), test),
                (true, value) => {
                    let expected = spelled(value, column.expected.as_ref())?;
                    both(binary(BinaryOp::Eq, observed, expected), test)
                }
            };
        }
        Some(test)
    }
}

pub(super) fn both(first: Expr, second: Expr) -> Expr {
    if second == boolean(true) {
        first
    } else {
        binary(BinaryOp::And, first, second)
    }
}

/// Whether a run that comes here cannot end in `true`.
pub(super) fn is_dead_end(expr: &Expr) -> bool {
    *expr == boolean(false) || diverges(expr)
}

/// The child through which every run that ends in `true` goes on, if there is one.
fn way_on(expr: &Expr) -> Option<usize> {
    match expr.kind() {
        ExprKind::Let(..) | ExprKind::Unpack(..) | ExprKind::Seq(..) => Some(1),
        ExprKind::Alias(..) => Some(0),
        ExprKind::Match(..) | ExprKind::If(_, _, Some(_)) => {
            let mut live = expr
                .children()
                .into_iter()
                .enumerate()
                .skip(1)
                .filter(|(_, arm)| !is_dead_end(arm));
            live.next()
                .filter(|_| live.next().is_none())
                .map(|(index, _)| index)
        }
        _ => None,
    }
}

fn map_way_on(expr: &Expr, index: usize, mut replace: impl FnMut(&Expr) -> Expr) -> Expr {
    map_indexed(expr, |at, child| match at == index {
        true => replace(child),
        false => child.clone(),
    })
}

fn with_test(context: &Expr, test: &Expr) -> Expr {
    match way_on(context) {
        Some(index) => map_way_on(context, index, |rest| with_test(rest, test)),
        None => test.clone(),
    }
}

/// The conjuncts of a condition, in the order in which they are evaluated.
pub(super) fn columns(condition: &Expr) -> Vec<Column> {
    let (mut all, mut pending) = (Vec::new(), vec![condition.clone()]);
    while let Some(next) = pending.pop() {
        match next.kind() {
            ExprKind::Literal(Literal::Bool(true)) => {}
            ExprKind::Binary(BinaryOp::And, first, second) => {
                pending.extend([second.clone(), first.clone()])
            }
            ExprKind::Binary(BinaryOp::Eq, left, right) if is_constant(right) => {
                match (left.kind(), right.kind()) {
                    (ExprKind::Pair(a, b), ExprKind::Pair(x, y)) => {
                        let mut parts = [(a, x), (b, y)]
                            .map(|(part, value)| binary(BinaryOp::Eq, part.clone(), value.clone()));
                        // A pair is evaluated from the right, which matters only if both parts act.
                        if a.is_value() || b.is_value() {
                            parts.reverse();
                        }
                        pending.extend(parts);
                    }
                    (ExprKind::Apply(wrap, inner), ExprKind::Apply(same, value))
                        if wrap == same =>
                    {
                        pending.push(binary(BinaryOp::Eq, inner.clone(), value.clone()));
                    }
                    _ => all.push(Column {
                        observed: left.clone(),
                        expected: Some(right.clone()),
                    }),
                }
            }
            _ => all.push(Column {
                observed: next,
                expected: None,
            }),
        }
    }
    all
}

/// The inverse of [`columns`], with one more conjunct at the end.
pub(super) fn conjoined(columns: &[Column], last: Expr) -> Expr {
    columns
        .iter()
        .cloned()
        .rfold(last, |rest, column| match column.expected {
            Some(expected) => both(binary(BinaryOp::Eq, column.observed, expected), rest),
            None => both(column.observed, rest),
        })
}

pub(super) fn is_constant(expr: &Expr) -> bool {
    expr.descendants().all(|part| match part.kind() {
        ExprKind::Var(name) => matches!(&**name, "Some" | "inl" | "inr"),
        kind => matches!(
            kind,
            ExprKind::Literal(_)
                | ExprKind::Pair(..)
                | ExprKind::List(_)
                | ExprKind::Apply(..)
                | ExprKind::Unary(UnaryOp::Fold, _)
        ),
    })
}

/// The same context with its main thread's `assert`s as part of its test, where they can be
/// restated or found needless together. `None` if it has none.
pub(super) fn assertions_moved_to_test(context: &Expr) -> Option<Expr> {
    let mut moved = Vec::new();
    let opened = move_assertions(context, &mut moved);
    (!moved.is_empty()).then_some(opened)
}

/// `assert condition; rest`, or `condition && rest` where the rest has more to do than to test.
fn assumption(expr: &Expr) -> Option<(&Expr, &Expr)> {
    match expr.kind() {
        ExprKind::Seq(first, rest)
            if let ExprKind::Unary(UnaryOp::Assert, condition) = first.kind() =>
        {
            Some((condition, rest))
        }
        ExprKind::Binary(BinaryOp::And, condition, rest) => {
            let mut last = rest;
            while let ExprKind::Binary(BinaryOp::And, _, next) = last.kind() {
                last = next;
            }
            way_on(last).map(|_| (condition, rest))
        }
        _ => None,
    }
}

fn move_assertions(expr: &Expr, moved: &mut Vec<Column>) -> Expr {
    if let Some((condition, rest)) = assumption(expr) {
        let mut bindings = Vec::new();
        for column in columns(condition) {
            let name = numbered("x#asserted", moved.len());
            moved.push(Column {
                observed: var(name.clone()),
                ..column.clone()
            });
            bindings.push((name, column.observed));
        }
        let rest = deep(|| move_assertions(rest, moved));
        return bindings
            .into_iter()
            .rev()
            .fold(rest, |rest, (name, value)| let_(bind(name), value, rest));
    }
    match way_on(expr) {
        Some(index) => map_way_on(expr, index, |rest| move_assertions(rest, moved)),
        None => conjoined(moved, expr.clone()),
    }
}

/// Source for a value. Types are erased, so where its lists and `fold`s are is read from the
/// constant that it replaces.
fn spelled(value: &Datum, model: Option<&Expr>) -> Option<Expr> {
    let part = |index: usize| model.and_then(|model| model.children().get(index).copied());
    deep(|| {
        Some(match (value, model.map(Expr::kind)) {
            (_, Some(ExprKind::Unary(UnaryOp::Fold, inner))) => {
                build::unary(UnaryOp::Fold, spelled(value, Some(inner))?)
            }
            (Datum::Inl(_) | Datum::Inr(_), Some(ExprKind::List(_))) => {
                let items = items(value)?.into_iter().map(|item| spelled(item, part(0)));
                ExprKind::List(items.collect::<Option<_>>()?).into()
            }
            (Datum::Unit, _) => build::unit(),
            (Datum::Bool(truth), _) => boolean(*truth),
            (Datum::Int(number), _) => build::int(number.clone()),
            (Datum::Pair(first, second), _) => {
                build::pair(spelled(first, part(0))?, spelled(second, part(1))?)
            }
            (Datum::Inl(inner), _) => inject_left(spelled(inner, part(1))?),
            (Datum::Inr(inner), _) => {
                let is_sum = matches!(model.and_then(named_call), Some(("inl" | "inr", _)));
                let name = if is_sum { "inr" } else { "Some" };
                call(name, [spelled(inner, part(1))?])
            }
            _ => return None,
        })
    })
}
