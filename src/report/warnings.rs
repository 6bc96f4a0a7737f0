//! What is worth knowing but changes no verdict, a sentence each.

use ficus_generators::Symptom;
use ficus_machine::Hazard;

use crate::query::{Claim, Difference, Refutation, Report, Unconfirmed};

pub(super) fn all(report: &Report) -> Vec<String> {
    let hazards = report.warned_of().map(|hazard| of_hazard(report, hazard));
    hazards.chain(brief(report)).collect()
}

pub(super) fn of_hazard(report: &Report, hazard: &Refutation) -> String {
    let contrast = contrast(&report.claim, hazard.difference());
    match report.verdict().holds() {
        true => format!("{contrast}; with --strict, that refutes the claim"),
        false => contrast,
    }
}

/// The warnings that have no run to show.
pub(super) fn brief(report: &Report) -> Vec<String> {
    let explain = |reason: &Unconfirmed| match *reason {
        Unconfirmed::Retries(direction) => {
            let (implementation, _) = report.claim.names.ordered(direction);
            format!(
                "this context can hang with {implementation}, but that is no hazard: it retries \
                 an operation without bound, so it may be waiting for an answer that is only allowed, not promised"
            )
        }
        Unconfirmed::Cut(limit) => format!("{limit} ended the search for hangs and stuck runs"),
    };
    report.unconfirmed.iter().map(explain).collect()
}

/// Such as `a.fl can hang where b.fl cannot`.
pub(super) fn contrast(claim: &Claim, difference: Difference) -> String {
    let (implementation, specification) = claim.names.ordered(difference.direction);
    let verb = verb(difference.symptom);
    format!("{implementation} can {verb} where {specification} cannot")
}

pub(super) fn verb(symptom: Symptom) -> &'static str {
    match symptom {
        Symptom::Outcome(true) => "return true",
        Symptom::Outcome(false) => "return false",
        Symptom::Hazard(Hazard::Stuck) => "get stuck",
        Symptom::Hazard(Hazard::Hang) => "hang",
    }
}
