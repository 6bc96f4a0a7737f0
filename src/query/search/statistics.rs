//! What a search did, for the report of a claim that it could not refute.

use std::collections::BTreeMap;

use ficus_generators::{Trial, TrialResult};
use ficus_machine::Limit;
use ficus_syntax::Span;
use itertools::Itertools;
use serde::Serialize;

use super::blocked::NeverReturns;
use super::covered::Covered;
use crate::wording::{columns, counted, grouped};

/// Counts of work. Under a budget in work they are the same on every machine.
#[derive(Clone, Default, Serialize)]
pub(crate) struct Statistics {
    /// The random contexts that were tried.
    pub contexts: u64,
    /// Those that entered a term and whose searches settled the comparison.
    pub decided: u64,
    /// Those in which some run returned.
    pub returned: u64,
    /// Those in which two threads were at once about to touch one cell.
    pub contended: u64,
    /// Those that a limit cut.
    pub cut: u64,
    pub states: u64,
    /// What the interaction search covered, if it ran.
    pub interaction: Option<Covered>,
    #[serde(skip)]
    cut_by: BTreeMap<Limit, u64>,
    /// The operations that were not tested, because neither term ever returned from them.
    #[serde(skip)]
    pub never_returning: Vec<NeverReturns>,
    /// The data races that OCaml modules were seen to have, each as a write and another access.
    #[serde(skip)]
    pub races: Vec<[Span; 2]>,
}

impl Statistics {
    pub fn record(&mut self, trial: &Trial) {
        self.contexts += 1;
        self.states += trial.states;
        self.returned += u64::from(trial.returned);
        self.contended += u64::from(trial.contended);
        match trial.result {
            TrialResult::Cut(limit) | TrialResult::Suspect(_, limit) => {
                self.cut += 1;
                *self.cut_by.entry(limit).or_default() += 1;
            }
            TrialResult::Agree => self.decided += u64::from(trial.ran_hole),
            TrialResult::Proposal(_) | TrialResult::Fault => {}
        }
    }

    /// The limit that cut the most contexts.
    pub fn main_limit(&self) -> Option<Limit> {
        let most = self.cut_by.iter().max_by_key(|(_, count)| **count);
        most.map(|(limit, _)| *limit)
    }

    /// One line, for a terminal to show while the search runs.
    pub(super) fn progress(&self) -> String {
        let random = (self.contexts > 0).then(|| counted(self.contexts, "random context"));
        let played = self.interaction.as_ref().map(Covered::progress);
        played.into_iter().chain(random).join(", ")
    }

    /// What was sampled, what was covered, and what was cut.
    pub fn summary(&self) -> String {
        // Only the native engine looks for races, so a count of none would say too much.
        let raced = match self.contended {
            0 => String::new(),
            count => format!(", and in {} two threads raced for a cell", grouped(count)),
        };
        let sampled = format!(
            "{}: {} returned{raced}",
            counted(self.contexts, "random context"),
            grouped(self.returned),
        );
        let covered = format!(
            "every schedule of {} of them; {} in all",
            grouped(self.decided),
            counted(self.states, "state"),
        );
        let cut = self.cut_by.iter();
        let cut = cut.map(|(limit, count)| ("cut", format!("{} by {limit}", grouped(*count))));
        let random = (self.contexts > 0).then_some([("sampled", sampled), ("", covered)]);
        let played = self.interaction.iter().flat_map(Covered::rows);
        let unreached = self.interaction.iter().flat_map(Covered::unreached_rows);
        let rows = played
            .chain(random.into_iter().flatten())
            .chain(cut)
            .chain(unreached);
        columns(rows.map(|(what, text)| vec![what.to_owned(), text]), 2)
    }
}
