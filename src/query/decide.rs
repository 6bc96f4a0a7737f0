//! From a claim to its report: by a look at the terms, or else by the search and the prover.

use ficus_machine::{Hazard, Limit, Limits};

use super::answer::{Report, StopReason, Unconfirmed};
use super::claim::Claim;
use super::confirm::{Comparison, Confirmation, Sought, confirm};
use super::context::Context;
use super::proof::{self, Attempt, Proof};
use super::proving::Proving;
use super::search::{self, Effort, Searched, Statistics};
use super::verdict::Evidence;
use crate::error::{Error, Result};

/// What one check for hazards may take where it can only lead to a warning.
const WARNING_SHARE: f64 = 0.05;
const WARNING_STATES: u64 = 50_000;
const WARNING_FUEL: u64 = 5_000_000;

/// The context in which a term that returns plain data shows every hazard that it has.
const EVALUATE_ONCE: &str = "let _ = hole in\ntrue";

/// Decides a claim as far as the effort allows. `proving` is at work on this claim, or on one that
/// implies it.
pub(super) fn decide(claim: &Claim, effort: &Effort, proving: &mut Proving) -> Result<Report> {
    let limits = effort.share_of_time(0.5);
    let mut attempt = proof::first_look(claim, &limits);
    if matches!(attempt, Attempt::Undecided) && proof::is_about_values(claim) {
        // The last look is slow, and only a strict claim needs more of it than the prover gives.
        if !claim.strict {
            search::first_turn(proving, effort, &limits);
        }
        attempt = match proving.proof() {
            Some(proof) => Attempt::Proved(proof.clone()),
            None => proof::last_look(claim, &limits),
        };
    }
    match attempt {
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
    let report = conclude(claim, effort, search::search(claim, effort, proving)?);
    with_proof(report, proving)
}

/// Decides a claim by proof alone.
pub(super) fn prove(claim: &Claim, effort: &Effort) -> Report {
    let (mut proving, limits) = (Proving::new(claim), effort.share_of_time(1.0));
    let mut attempt = proof::first_look(claim, &limits);
    if !matches!(attempt, Attempt::Proved(_)) {
        let may_look_again = matches!(attempt, Attempt::Undecided) && proof::is_about_values(claim);
        let share = if may_look_again { 0.5 } else { 1.0 };
        proving.advance(effort.all_proof_work(), &effort.share_of_time(share));
        if may_look_again && (proving.proof().is_none() || claim.strict) {
            attempt = proof::last_look(claim, &limits);
        }
    }
    let proof = match attempt {
        Attempt::Proved(proof) => Some(proof),
        Attempt::Separating(_) | Attempt::Undecided => proving.proof().cloned(),
    };
    if let Some(proof) = proof {
        let proof = proof.extended_to_hazards(claim, &for_hazards(claim, effort));
        return report(claim, effort, Evidence::Proved(proof));
    }
    let unproved = proving.unproved();
    Report {
        stop: stop_reason(effort, unproved.as_ref().is_some_and(|it| it.has_given_up)),
        unproved,
        ..report(claim, effort, Evidence::NoProof)
    }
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

/// Looks for the hazards that a proof does not rule out. It is of one term on both sides, or of
/// terms that return plain data.
fn after_proof(claim: &Claim, proof: Proof, effort: &Effort) -> Result<Report> {
    let proof = proof.extended_to_hazards(claim, &for_hazards(claim, effort));
    let covers_hazards = proof.covers_hazards();
    let mut proved = report(claim, effort, Evidence::Proved(proof));
    if !covers_hazards {
        check_for_hazards(&mut proved, &evaluate_once(), &for_hazards(claim, effort))?;
    }
    Ok(proved)
}

/// Adds what the prover came to, to the report of a search.
fn with_proof(mut report: Report, proving: &Proving) -> Result<Report> {
    match (proving.proof(), &report.evidence) {
        (Some(_), Evidence::Refuted(witness)) if witness.hazard().is_none() => {
            let context = &witness.comparison().text;
            return Err(Error::internal(format!(
                "the claim is proved, and yet this context refutes it:\n{context}"
            )));
        }
        (_, Evidence::Refuted(_)) => {}
        (None, _) => report.unproved = proving.unproved(),
        (Some(proof), Evidence::NoCounterexample) => {
            report.evidence = Evidence::Proved(proof.clone());
        }
        // The search for hazards is incomplete, and a strict verdict rests on it.
        (Some(_), _) if report.claim.strict => {}
        (Some(proof), _) => report.evidence = Evidence::Proved(proof.clone()),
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

fn for_hazards(claim: &Claim, effort: &Effort) -> Limits {
    match claim.strict {
        true => effort.share_of_time(0.5),
        false => for_warning(effort),
    }
}

pub(super) fn for_warning(effort: &Effort) -> Limits {
    (effort.share_of_time(WARNING_SHARE)).capped(WARNING_STATES, WARNING_FUEL)
}

pub(super) fn of_samples(claim: &Claim, statistics: Statistics, effort: &Effort) -> Report {
    let searched = Searched {
        evidence: match statistics.decided {
            0 => Evidence::NothingRan,
            _ => Evidence::NoCounterexample,
        },
        hazards: Vec::new(),
        statistics,
        is_exhausted: false,
    };
    conclude(claim, effort, searched)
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
        stop: stop_reason(effort, searched.is_exhausted),
        ..report(claim, effort, evidence)
    };
    for hazard in searched.hazards {
        report.add_hazard(hazard);
    }
    report
}

fn stop_reason(effort: &Effort, is_exhausted: bool) -> StopReason {
    match effort.limits.check_clock() {
        _ if is_exhausted => StopReason::Exhausted,
        Err(limit) => StopReason::of(limit),
        Ok(()) if effort.contexts.is_some() => StopReason::Work,
        Ok(()) => StopReason::Time,
    }
}

pub(super) fn report(claim: &Claim, effort: &Effort, evidence: Evidence) -> Report {
    let hazards = match &evidence {
        Evidence::Refuted(witness) if witness.hazard().is_some() => vec![(**witness).clone()],
        _ => Vec::new(),
    };
    Report {
        claim: claim.clone(),
        evidence,
        hazards,
        unconfirmed: Vec::new(),
        mismatches: Vec::new(),
        candidate: None,
        statistics: None,
        unproved: None,
        needs_proof: false,
        stop: StopReason::Decided,
        seed: effort.seed,
    }
}

#[cfg(test)]
mod tests {
    use ficus_machine::Stack;
    use ficus_syntax::{Sources, parse_expr};

    use super::*;
    use crate::query::claim::Sides;
    use crate::query::typecheck::ParsedClaim;

    fn strict_claim(left: &str, right: &str) -> Claim {
        let mut sources = Sources::default();
        let stack = Stack::bundled("heap", &mut sources).unwrap();
        let texts = Sides { left, right };
        let files = texts.map(|text| sources.add("term", *text));
        let parsed = ParsedClaim {
            names: texts.map(ToString::to_string),
            terms: files.map(|file| parse_expr(&sources, *file).unwrap()),
            stacks: texts.map(|_| stack.clone()),
            ty: None,
            directions: vec![ficus_generators::Direction::Forward],
            unchecked: false,
            strict: true,
        };
        parsed.check(&sources).unwrap()
    }

    /// The proof of another claim stands in for an unsound kernel.
    #[test]
    fn a_refutation_beside_a_proof_is_an_error() {
        let proved = strict_claim("fun x -> x + 1", "fun x -> 1 + x");
        let mut proving = Proving::new(&proved);
        proving.advance(100_000, &Limits::default());
        let effort = Effort {
            contexts: Some(20),
            ..Effort::default()
        };
        let refuted = strict_claim("fun x -> x + 1", "fun x -> 2 + x");
        let error = decide(&refuted, &effort, &mut proving).err().unwrap();
        assert!(
            error
                .to_string()
                .contains("internal error: the claim is proved")
        );
    }
}
