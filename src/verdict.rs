//! The four verdicts, and the evidence behind each.

use std::fmt;

use ficus_machine::Limit;

use crate::claim::Claim;
use crate::confirm::{Comparison, Confirmation, Doubt, Refutation};
use crate::proof::Proof;
use crate::search::Statistics;

/// The answer to a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The claim holds in every context.
    Proved,
    /// No context that was tried refutes the claim.
    Passed,
    /// A typed context separates the terms.
    Refuted,
    /// A limit left a suspect context undecided, or nothing could be run, or the search was
    /// interrupted.
    Inconclusive,
}

impl Verdict {
    /// Whether it is [`Verdict::Proved`] or [`Verdict::Passed`].
    pub fn holds(self) -> bool {
        matches!(self, Verdict::Proved | Verdict::Passed)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Verdict::Proved => "proved",
            Verdict::Passed => "passed",
            Verdict::Refuted => "refuted",
            Verdict::Inconclusive => "inconclusive",
        })
    }
}

/// The evidence for a verdict.
#[derive(Clone)]
pub(crate) enum Finding {
    Proved(Proof),
    /// A search ran contexts, and none refutes the claim.
    NoCounterexample,
    /// The one context that was given does not refute the claim.
    Agrees(Box<Comparison>),
    Refuted(Box<Refutation>),
    Open(Box<Doubt>),
    /// No context could be searched to the end.
    NothingRan,
    /// This limit ended the search before its budget was spent.
    CutShort(Limit),
}

impl From<Confirmation> for Finding {
    fn from(confirmation: Confirmation) -> Finding {
        match confirmation {
            Confirmation::Refuted(refutation) => Finding::Refuted(refutation),
            Confirmation::Agrees(comparison) => Finding::Agrees(comparison),
            Confirmation::Open(doubt) => Finding::Open(doubt),
        }
    }
}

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
