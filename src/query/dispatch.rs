//! Gives each claim to the module that decides its kind.

use ficus_machine::Limit;

use super::answer::Report;
use super::claim::Claim;
use super::confirm::Refutation;
use super::context::Context;
use super::proving::Proving;
use super::search::{Effort, Statistics, Strategy};
use super::verdict::Evidence;
use super::{linearizable, mismatch};
use crate::error::Result;

/// A call of real code takes several times the steps of a model's.
const OCAML_PATIENCE: u32 = 4;

/// Decides a claim as far as the effort allows.
pub(crate) fn decide(claim: &Claim, effort: &Effort) -> Result<Report> {
    let mut effort = effort.clone();
    if let Some(ocaml) = &claim.ocaml {
        effort.bounds.objects = effort.bounds.objects.or(ocaml.interface.objects());
        effort.bounds.patience = OCAML_PATIENCE;
    }
    let effort = &effort;
    let report = match (claim.linearized(), effort.strategy) {
        (Some(interface), Strategy::Proof) => linearizable::prove(claim, interface, effort),
        (Some(interface), _) => linearizable::decide(claim, interface, effort),
        (None, Strategy::Proof) => Ok(super::decide::prove(claim, effort)),
        (None, _) => super::decide::decide(claim, effort, &mut Proving::new(claim)),
    };
    Ok(completed(report?, effort))
}

/// Tests a claim in one context only.
pub(crate) fn decide_in(claim: &Claim, context: &Context, effort: &Effort) -> Result<Report> {
    let report = match claim.linearized() {
        Some(interface) => linearizable::decide_in(claim, interface, context, effort),
        None => super::decide::decide_in(claim, context, effort),
    };
    Ok(completed(report?, effort))
}

/// The report of random trials that refuted nothing.
pub(crate) fn of_samples(claim: &Claim, statistics: Statistics, effort: &Effort) -> Report {
    completed(super::decide::of_samples(claim, statistics, effort), effort)
}

/// The report of a search that has overrun this limit, if it has got anywhere.
pub(crate) fn so_far(claim: &Claim, effort: &Effort, limit: Limit) -> Option<Report> {
    let (statistics, candidate) = effort.interim.known();
    (statistics.is_some() || candidate.is_some()).then(|| Report {
        statistics,
        candidate,
        ..super::decide::report(claim, effort, Evidence::CutShort(limit))
    })
}

fn completed(report: Report, effort: &Effort) -> Report {
    let limits = super::decide::for_warning(effort);
    let explain =
        |finding: &Refutation| mismatch::find(&report.claim, finding.comparison(), &limits);
    Report {
        needs_proof: effort.needs_proof(),
        mismatches: report.finding().map(explain).unwrap_or_default(),
        ..report
    }
}
