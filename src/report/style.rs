//! How reports, verdicts and outcomes look in a terminal.

use std::fmt::Display;

use clap::builder::styling::{AnsiColor, Style};
use ficus_machine::Exploration;

use crate::query::Verdict;
use crate::wording::{grouped, indented, shortened};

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
    pub fn paint(self, verdict: Verdict, text: impl Display) -> String {
        if !self.color {
            return text.to_string();
        }
        let color = match verdict {
            Verdict::Proved | Verdict::Passed => AnsiColor::Green,
            Verdict::Refuted => AnsiColor::Red,
            Verdict::Inconclusive => AnsiColor::Yellow,
        };
        let style = Style::new().bold().fg_color(Some(color.into()));
        format!("{style}{text}{style:#}")
    }

    /// The word that heads a warning.
    pub fn warning(self) -> String {
        self.paint(Verdict::Inconclusive, "warning")
    }
}

/// The shape of every text report, with no final newline: a heading, indented paragraphs of
/// evidence, and groups of notes.
pub(super) fn layout(heading: String, evidence: &[String], notes: &[Vec<String>]) -> String {
    let mut paragraphs = vec![heading];
    paragraphs.extend(evidence.iter().map(|text| indented(text)));
    let notes = notes.iter().filter(|lines| !lines.is_empty());
    paragraphs.extend(notes.map(|lines| lines.join("\n")));
    paragraphs.join("\n\n")
}

/// `{false, true}`
pub(super) fn outcome_set(exploration: &Exploration) -> String {
    let outcomes = &exploration.outcomes;
    let shown = outcomes
        .iter()
        .take(MOST_OUTCOMES)
        .map(|outcome| shortened(&outcome.to_string(), WIDEST_OUTCOME));
    let mut shown: Vec<String> = shown.collect();
    if outcomes.len() > MOST_OUTCOMES {
        let hidden = (outcomes.len() - MOST_OUTCOMES) as u64;
        shown.push(format!("and {} more", grouped(hidden)));
    }
    format!("{{{}}}", shown.join(", "))
}
