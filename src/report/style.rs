//! How verdicts and outcomes look in a terminal.

use clap::builder::styling::{AnsiColor, Style};
use ficus_machine::Exploration;

use crate::query::Verdict;
use crate::wording::{grouped, shortened};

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

/// `{false, true}`
pub(crate) fn outcome_set(exploration: &Exploration) -> String {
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
