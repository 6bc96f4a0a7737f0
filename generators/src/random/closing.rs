//! Closing a driver with a test that only one term can pass.

use std::collections::BTreeSet;

use ficus_machine::Datum;
use ficus_syntax::build::{binary, boolean, tuple};
use ficus_syntax::{BinaryOp, Expr};

use super::block::Observation;
use super::contexts::Driver;
use crate::literal::literal;
use crate::logs::{items, needed_columns};

/// One result of [`Driver::logging`].
struct Log<'a> {
    exit: usize,
    values: Vec<&'a Datum>,
}

/// A context that is `true` on one of the `own` results and on none of the `others`, if they
/// differ. If the others are `all` there are, it tests only what it needs to.
pub(super) fn separating_context(
    driver: &Driver,
    own: &BTreeSet<Datum>,
    others: &BTreeSet<Datum>,
    all: bool,
) -> Option<Expr> {
    const CANDIDATES: usize = 16;
    let unmatched = own
        .difference(others)
        .filter_map(Log::read)
        .take(CANDIDATES);
    let tests = unmatched.map(|log| {
        let rivals = others.iter().filter_map(Log::read);
        let rivals = rivals.filter(|rival| rival.exit == log.exit);
        let rivals: Vec<_> = rivals.map(|rival| rival.values).collect();
        let mut columns: Vec<_> = (0..log.values.len()).collect();
        if all {
            columns = needed_columns(&log.values, &rivals, columns.into_iter().rev());
            columns.reverse();
        }
        (log, rivals, columns)
    });
    let (log, rivals, columns) = tests.min_by_key(|(.., columns)| columns.len())?;
    Some(driver.ending_with(|exit, seen| match exit == log.exit {
        true => test(seen, &log, &rivals, &columns),
        false => boolean(false),
    }))
}

/// `(a, b, …) = (1, true, …)`. An unchecked term may give a value that has no literal of its
/// type; that one is told by being none of the rivals' values.
fn test(seen: &[Observation], log: &Log, rivals: &[Vec<&Datum>], columns: &[usize]) -> Expr {
    let (mut equal, mut unequal) = (Vec::new(), Vec::new());
    for &column in columns {
        let Some(Observation { expr, ty }) = seen.get(column) else {
            continue;
        };
        if let Some(value) = literal(log.values[column], ty) {
            equal.push((expr.clone(), value));
            continue;
        }
        let values = BTreeSet::from_iter(rivals.iter().filter_map(|rival| rival.get(column)));
        let values = values.into_iter().filter_map(|value| literal(value, ty));
        unequal.extend(values.map(|value| binary(BinaryOp::Ne, expr.clone(), value)));
    }
    let (exprs, values): (Vec<_>, Vec<_>) = equal.into_iter().unzip();
    let equal = (!exprs.is_empty()).then(|| binary(BinaryOp::Eq, tuple(exprs), tuple(values)));
    let parts = equal.into_iter().chain(unequal).rev();
    let all = parts.reduce(|rest, part| binary(BinaryOp::And, part, rest));
    all.unwrap_or_else(|| boolean(true))
}

impl Log<'_> {
    fn read(result: &Datum) -> Option<Log<'_>> {
        let Datum::Pair(exit, list) = result else {
            return None;
        };
        let Datum::Int(exit) = &**exit else {
            return None;
        };
        let (exit, values) = (exit.try_into().ok()?, items(list)?);
        Some(Log { exit, values })
    }
}
