//! The logs that a context returns in place of a test, and what it takes to tell them apart.

use ficus_machine::Datum;

/// The items of a list, if it is one.
pub(crate) fn items(mut list: &Datum) -> Option<Vec<&Datum>> {
    let mut items = Vec::new();
    while let Datum::Inr(cell) = list
        && let Datum::Pair(head, tail) = &**cell
    {
        items.push(&**head);
        list = tail;
    }
    matches!(list, Datum::Inl(nil) if **nil == Datum::Unit).then_some(items)
}

/// The columns that it takes to tell a row from all its rivals. Each in turn is left out if it can
/// be.
pub(crate) fn needed_columns(
    row: &[&Datum],
    rivals: &[Vec<&Datum>],
    columns: impl Iterator<Item = usize>,
) -> Vec<usize> {
    let differs = |rival: usize, column: usize| rivals[rival].get(column) != row.get(column);
    // For each rival, in how many of the remaining columns it differs.
    let count = |rival| (0..row.len()).filter(|&at| differs(rival, at)).count();
    let mut left: Vec<usize> = (0..rivals.len()).map(count).collect();
    let is_needed = |&column: &usize| {
        let here = |rival| usize::from(differs(rival, column));
        let is_needed = (0..left.len()).any(|rival| left[rival] == here(rival));
        if !is_needed {
            (0..left.len()).for_each(|rival| left[rival] -= here(rival));
        }
        is_needed
    };
    columns.filter(is_needed).collect()
}
