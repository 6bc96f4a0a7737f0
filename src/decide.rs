//! From a claim to its report: by proof where there is one, and otherwise by search.

use ficus_machine::Limit;

use crate::claim::Claim;
use crate::confirm::{Confirmation, Context, confirm};
use crate::error::Result;
use crate::proof::{self, Attempt};
use crate::report::Report;
use crate::search::{self, Effort};
use crate::verdict::Finding;

/// Decides a claim as far as the effort allows.
pub(crate) fn decide(claim: &Claim, effort: &Effort) -> Result<Report> {
    let limits = effort.share_of_time(0.5);
    match proof::attempt(claim, &limits) {
        Attempt::Proved(proof) => return Ok(report(claim, effort, Finding::Proved(proof))),
        Attempt::Separating(context) => {
            match confirm(claim, &Context::generated(&context), &effort.to_confirm())? {
                Confirmation::Agrees(_) => {}
                Confirmation::Open(doubt) if doubt.difference.is_none() => {}
                settled => return Ok(report(claim, effort, settled.into())),
            }
        }
        Attempt::Undecided => {}
    }
    let (mut finding, statistics) = search::search(claim, effort)?;
    let unrefuted = matches!(finding, Finding::NoCounterexample | Finding::NothingRan);
    if unrefuted && effort.limits.check_clock() == Err(Limit::Interrupt) {
        finding = Finding::CutShort(Limit::Interrupt);
    }
    Ok(Report {
        statistics: Some(statistics),
        ..report(claim, effort, finding)
    })
}

/// Tests a claim in one context only.
pub(crate) fn decide_in(claim: &Claim, context: &Context, effort: &Effort) -> Result<Report> {
    let confirmation = confirm(claim, context, &effort.share_of_time(1.0))?;
    Ok(report(claim, effort, confirmation.into()))
}

fn report(claim: &Claim, effort: &Effort, finding: Finding) -> Report {
    Report {
        claim: claim.clone(),
        finding,
        statistics: None,
        seed: effort.seed,
    }
}
