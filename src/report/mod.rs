//! The answer to a query, and how it is shown to a person or to a script.

mod json;
mod lanes;
mod rocq;
mod style;
mod text;
pub(crate) mod traces;

pub(crate) use json::{SCHEMA, explored, to_json};
pub(crate) use lanes::draw;
pub(crate) use rocq::to_rocq;
pub(crate) use style::{Palette, outcome_set};
pub(crate) use text::{
    Outcomes, advice, evidence, headline, notes, outcomes_of, to_text, type_on_one_line,
};

use crate::claim::Claim;
use crate::confirm::Refutation;
use crate::search::Statistics;
use crate::verdict::{Finding, Verdict};

/// A verdict and its evidence. It prints as the command line's report does.
#[derive(Clone)]
pub struct Report {
    pub(crate) claim: Claim,
    pub(crate) finding: Finding,
    /// What the search did, if one was needed.
    pub(crate) statistics: Option<Statistics>,
    pub(crate) seed: u64,
}

impl Report {
    /// The answer.
    pub fn verdict(&self) -> Verdict {
        match self.finding {
            Finding::Proved(_) => Verdict::Proved,
            Finding::NoCounterexample | Finding::Agrees(_) => Verdict::Passed,
            Finding::Refuted(_) => Verdict::Refuted,
            Finding::Open(_) | Finding::NothingRan | Finding::CutShort(_) => Verdict::Inconclusive,
        }
    }

    /// The source of the context that refutes the claim, if one does.
    pub fn witness(&self) -> Option<&str> {
        Some(&self.refutation()?.comparison().text)
    }

    pub(crate) fn refutation(&self) -> Option<&Refutation> {
        match &self.finding {
            Finding::Refuted(refutation) => Some(refutation),
            _ => None,
        }
    }
}
