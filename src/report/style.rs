//! The small pieces that every text report is made of.

use clap::builder::styling::{AnsiColor, Style};
use ficus_machine::Exploration;
use tabled::builder::Builder;
use tabled::settings::{Padding, Style as Borders};

use crate::verdict::Verdict;

/// The most outcomes that a set shows, and the most characters of each.
const MOST_OUTCOMES: usize = 12;
const WIDEST_OUTCOME: usize = 200;

/// Whether text may be coloured.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Palette {
    pub color: bool,
}

impl Palette {
    /// The text in the colour of a verdict.
    pub fn paint(self, verdict: Verdict, text: &str) -> String {
        if !self.color {
            return text.to_owned();
        }
        let color = match verdict {
            Verdict::Proved | Verdict::Passed => AnsiColor::Green,
            Verdict::Refuted => AnsiColor::Red,
            Verdict::Inconclusive => AnsiColor::Yellow,
        };
        let style = Style::new().bold().fg_color(Some(color.into()));
        format!("{style}{text}{style:#}")
    }

    pub fn verdict(self, verdict: Verdict) -> String {
        self.paint(verdict, &verdict.to_string())
    }
}

/// Rows in aligned columns, `gap` blanks apart, with no borders.
pub(crate) fn columns(rows: impl IntoIterator<Item = Vec<String>>, gap: usize) -> String {
    let mut table = Builder::from_iter(rows).build();
    table
        .with(Borders::empty())
        .with(Padding::new(0, gap, 0, 0));
    let text = table.to_string();
    let lines: Vec<&str> = text.lines().map(str::trim_end).collect();
    lines.join("\n")
}

/// The text, two blanks further right.
pub(crate) fn indented(text: &str) -> String {
    let lines = text.trim_end().lines();
    let lines = lines.map(|line| format!("  {line}").trim_end().to_owned());
    lines.collect::<Vec<_>>().join("\n")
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

/// `{false, true}`
pub(crate) fn outcome_set(exploration: &Exploration) -> String {
    let outcomes = &exploration.outcomes;
    let shown = outcomes.iter().take(MOST_OUTCOMES).map(|outcome| {
        let text = outcome.to_string();
        match text.char_indices().nth(WIDEST_OUTCOME) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text,
        }
    });
    let mut shown: Vec<String> = shown.collect();
    if outcomes.len() > MOST_OUTCOMES {
        let hidden = (outcomes.len() - MOST_OUTCOMES) as u64;
        shown.push(format!("and {} more", grouped(hidden)));
    }
    format!("{{{}}}", shown.join(", "))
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
