//! From a claim to its report: by proof where there is one, and otherwise by search.

use ficus_machine::Limit;

use super::claim::Claim;
use super::confirm::{Confirmation, Refutation, confirm};
use super::context::Context;
use super::proof::{self, Attempt};
use super::search::{self, Effort, Statistics};
use super::verdict::{Evidence, Verdict};
use crate::error::Result;

/// A verdict and its evidence. It prints as the command line's report does.
#[derive(Clone)]
pub struct Report {
    pub(crate) claim: Claim,
    pub(crate) evidence: Evidence,
    /// What the search did, if one was needed.
    pub(crate) statistics: Option<Statistics>,
    pub(crate) seed: u64,
}

impl Report {
    /// The answer.
    pub fn verdict(&self) -> Verdict {
        match self.evidence {
            Evidence::Proved(_) => Verdict::Proved,
            Evidence::NoCounterexample | Evidence::Agrees(_) => Verdict::Passed,
            Evidence::Refuted(_) => Verdict::Refuted,
            Evidence::Open(_) | Evidence::NothingRan | Evidence::CutShort(_) => {
                Verdict::Inconclusive
            }
        }
    }

    /// The source of the context that refutes the claim, if one does.
    pub fn witness(&self) -> Option<&str> {
        Some(&self.refutation()?.comparison().text)
    }

    pub(crate) fn refutation(&self) -> Option<&Refutation> {
        match &self.evidence {
            Evidence::Refuted(refutation) => Some(refutation),
            _ => None,
        }
    }
}

/// Decides a claim as far as the effort allows.
pub(crate) fn decide(claim: &Claim, effort: &Effort) -> Result<Report> {
    let limits = effort.share_of_time(0.5);
    match proof::attempt(claim, &limits) {
        Attempt::Proved(proof) => return Ok(report(claim, effort, Evidence::Proved(proof))),
        Attempt::Separating(context) => {
            match confirm(claim, &Context::generated(&context), &effort.to_confirm())? {
                Confirmation::Agrees(_) => {}
                Confirmation::Open(cut) if cut.difference.is_none() => {}
                settled => return Ok(report(claim, effort, settled.into())),
            }
        }
        Attempt::Undecided => {}
    }
    let (mut evidence, statistics) = search::search(claim, effort)?;
    let unrefuted = matches!(evidence, Evidence::NoCounterexample | Evidence::NothingRan);
    if unrefuted && effort.limits.check_clock() == Err(Limit::Interrupt) {
        evidence = Evidence::CutShort(Limit::Interrupt);
    }
    Ok(Report {
        statistics: Some(statistics),
        ..report(claim, effort, evidence)
    })
}

/// Tests a claim in one context only.
pub(crate) fn decide_in(claim: &Claim, context: &Context, effort: &Effort) -> Result<Report> {
    let confirmation = confirm(claim, context, &effort.share_of_time(1.0))?;
    Ok(report(claim, effort, confirmation.into()))
}

fn report(claim: &Claim, effort: &Effort, evidence: Evidence) -> Report {
    Report {
        claim: claim.clone(),
        evidence,
        statistics: None,
        seed: effort.seed,
    }
}
