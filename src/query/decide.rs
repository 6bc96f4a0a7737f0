//! From a claim to its report: by proof where there is one, and otherwise by search.

use ficus_machine::{Hazard, Limit, Limits};

use super::answer::{Report, StopReason, Unconfirmed};
use super::claim::Claim;
use super::confirm::{Comparison, Confirmation, Sought, confirm};
use super::context::Context;
use super::proof::{self, Attempt, Basis, Proof};
use super::search::{self, Effort, Searched};
use super::verdict::Evidence;
use crate::error::Result;

/// What one check for hazards may take where it can only lead to a warning.
const WARNING_SHARE: f64 = 0.05;
const WARNING_STATES: u64 = 50_000;
const WARNING_FUEL: u64 = 5_000_000;

/// The context in which a term that returns plain data shows every hazard that it has.
const EVALUATE_ONCE: &str = "let _ = hole in\ntrue";

/// Decides a claim as far as the effort allows.
pub(super) fn decide(claim: &Claim, effort: &Effort) -> Result<Report> {
    let limits = effort.share_of_time(0.5);
    match proof::attempt(claim, &limits) {
        Attempt::Proved(proof) => return after_proof(claim, proof, effort),
        Attempt::Separating(context) => {
            let context = Context::generated(&context);
            match confirm(claim, &context, Sought::Outcomes, &effort.to_confirm())? {
                Confirmation::Agrees(_) => {}
                Confirmation::Open(cut) if cut.difference.is_none() => {}
                settled => {
                    let mut report = report(claim, effort, settled.into());
                    check_for_hazards(&mut report, &evaluate_once(), &for_warning(effort))?;
                    return Ok(report);
                }
            }
        }
        Attempt::Undecided => {}
    }
    Ok(conclude(claim, effort, search::search(claim, effort)?))
}

/// Tests a claim in one context only.
pub(super) fn decide_in(claim: &Claim, context: &Context, effort: &Effort) -> Result<Report> {
    let sought = match (claim.strict, &context.stored) {
        (false, _) => Sought::Outcomes,
        // A stored run is followed even if the context shows something else as well.
        (true, Some((symptom, _))) => Sought::from(*symptom),
        (true, None) => Sought::All,
    };
    let limits = effort.share_of_time(1.0);
    let mut confirmation = confirm(claim, context, sought, &limits)?;
    if claim.strict && sought != Sought::All && matches!(confirmation, Confirmation::Agrees(_)) {
        confirmation = confirm(claim, context, Sought::All, &limits)?;
    }
    let mut report = report(claim, effort, confirmation.into());
    if !claim.strict {
        check_for_hazards(&mut report, context, &for_warning(effort))?;
    } else if let Evidence::Agrees(comparison) = &report.evidence {
        report.unconfirmed = retried(claim, comparison);
    }
    Ok(report)
}

/// Looks for the hazards that a proof does not rule out.
fn after_proof(claim: &Claim, proof: Proof, effort: &Effort) -> Result<Report> {
    let limits = || match claim.strict {
        true => effort.share_of_time(0.5),
        false => for_warning(effort),
    };
    let proof = proof.extended_to_hazards(claim, &limits());
    let mut proved = report(claim, effort, Evidence::Proved(proof.clone()));
    if proof.covers_hazards() {
        return Ok(proved);
    }
    if let Basis::Values(_) = proof.basis() {
        check_for_hazards(&mut proved, &evaluate_once(), &limits())?;
        return Ok(proved);
    }
    let mut report = conclude(claim, effort, search::hazards(claim, effort)?);
    let is_doubted = matches!(report.evidence, Evidence::Refuted(_) | Evidence::Open(_));
    if !(claim.strict && is_doubted) {
        report.evidence = proved.evidence;
    }
    Ok(report)
}

/// Adds the hazards that one context shows, or why it may show more. A suspect leaves a strict
/// claim open.
fn check_for_hazards(report: &mut Report, context: &Context, limits: &Limits) -> Result<()> {
    for direction in report.claim.problem.directions.clone() {
        let claim = report.claim.towards(direction);
        for hazard in Hazard::ALL {
            match confirm(&claim, context, Sought::Hazard(hazard), limits)? {
                Confirmation::Refuted(refutation) => report.add_hazard(*refutation),
                Confirmation::Agrees(comparison) => {
                    report.unconfirmed.extend(retried(&claim, &comparison));
                }
                Confirmation::Open(cut) => {
                    report.stop = StopReason::of(cut.limit);
                    report.unconfirmed.push(Unconfirmed::Cut(cut.limit));
                    if claim.strict && cut.difference.is_some() && report.verdict().holds() {
                        report.evidence = Evidence::Open(cut);
                    }
                }
            }
        }
    }
    report.unconfirmed.dedup();
    Ok(())
}

fn retried(claim: &Claim, comparison: &Comparison) -> Vec<Unconfirmed> {
    let directions = claim.problem.directions.iter().copied();
    let retried = directions.filter(|&direction| comparison.hangs_by_retrying(direction));
    retried.map(Unconfirmed::Retries).collect()
}

fn evaluate_once() -> Context {
    Context::written("context.fl".to_owned(), EVALUATE_ONCE.to_owned())
}

fn for_warning(effort: &Effort) -> Limits {
    (effort.share_of_time(WARNING_SHARE)).capped(WARNING_STATES, WARNING_FUEL)
}

/// The report of a search.
fn conclude(claim: &Claim, effort: &Effort, searched: Searched) -> Report {
    let (mut evidence, clock) = (searched.evidence, effort.limits.check_clock());
    let unrefuted = matches!(evidence, Evidence::NoCounterexample | Evidence::NothingRan);
    if unrefuted && clock == Err(Limit::Interrupt) {
        evidence = Evidence::CutShort(Limit::Interrupt);
    }
    let mut report = Report {
        statistics: Some(searched.statistics),
        stop: match clock {
            _ if searched.is_exhausted => StopReason::Exhausted,
            Err(limit) => StopReason::of(limit),
            Ok(()) if effort.contexts.is_some() => StopReason::Work,
            Ok(()) => StopReason::Time,
        },
        ..report(claim, effort, evidence)
    };
    for hazard in searched.hazards {
        report.add_hazard(hazard);
    }
    report
}

fn report(claim: &Claim, effort: &Effort, evidence: Evidence) -> Report {
    let hazards = match &evidence {
        Evidence::Refuted(witness) if witness.hazard().is_some() => vec![(**witness).clone()],
        _ => Vec::new(),
    };
    Report {
        claim: claim.clone(),
        evidence,
        hazards,
        unconfirmed: Vec::new(),
        statistics: None,
        stop: StopReason::Decided,
        seed: effort.seed,
    }
}
