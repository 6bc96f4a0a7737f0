//! The small pieces that every text report is made of.

use itertools::Itertools;
use tabled::builder::Builder;
use tabled::settings::{Padding, Style as Borders};

/// Rows in aligned columns, `gap` blanks apart, with no borders.
pub(crate) fn columns(rows: impl IntoIterator<Item = Vec<String>>, gap: usize) -> String {
    let mut table = Builder::from_iter(rows).build();
    table
        .with(Borders::empty())
        .with(Padding::new(0, gap, 0, 0));
    trimmed(&table)
}

/// A table with no blanks at the ends of its lines.
pub(crate) fn trimmed(table: &tabled::Table) -> String {
    table.to_string().lines().map(str::trim_end).join("\n")
}

/// The text, two blanks further right.
pub(crate) fn indented(text: &str) -> String {
    let lines = text.trim_end().lines();
    let mut lines = lines.map(|line| format!("  {line}").trim_end().to_owned());
    lines.join("\n")
}

/// `1,234,567`
pub(crate) fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// `1 state`, `2 states`
pub(crate) fn counted(number: u64, noun: &str) -> String {
    let plural = if number == 1 { "" } else { "s" };
    format!("{} {noun}{plural}", grouped(number))
}

/// The first `width` characters of the text, and a mark if there are more.
pub(crate) fn shortened(text: &str, width: usize) -> String {
    match text.char_indices().nth(width) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// The text on one line of at most `width` characters.
pub(crate) fn abbreviate(text: &str, width: usize) -> String {
    let words = text.split_whitespace().flat_map(|word| [" ", word]).skip(1);
    let mut characters = words.flat_map(str::chars);
    let mut line: String = characters.by_ref().take(width).collect();
    if characters.next().is_some() {
        line.pop();
        line.push('…');
    }
    line
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_in_threes() {
        assert_eq!(grouped(999), "999");
        assert_eq!(grouped(1_002_030), "1,002,030");
        assert_eq!(counted(1, "state"), "1 state");
        assert_eq!(counted(0, "state"), "0 states");
    }
}
