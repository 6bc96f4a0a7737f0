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

/// The columns that it takes to tell a row from all its rivals. Each in turn is left out if it can be.
pub(crate) fn needed_columns(
    row: &[&Datum],
    rivals: &[Vec<&Datum>],
    columns: impl Iterator<Item = usize>,
) -> Vec<usize> {
    let differences = |rival: &Vec<&Datum>| row.iter().zip(rival).filter(|(a, b)| a != b).count();
    let mut left: Vec<usize> = rivals.iter().map(differences).collect();
    let is_needed = |&column: &usize| {
        let differing = (0..rivals.len()).filter(|&rival| rivals[rival][column] != row[column]);
        let is_needed = differing.clone().any(|rival| left[rival] == 1);
        differing.for_each(|rival| left[rival] -= usize::from(!is_needed));
        is_needed
    };
    columns.filter(is_needed).collect()
}
