//! Gives each claim to the module that decides its kind.

use super::answer::Report;
use super::claim::Claim;
use super::context::Context;
use super::linearizable;
use super::proving::Proving;
use super::search::{Effort, Statistics, Strategy};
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
    Ok(as_required(report?, effort))
}

/// Tests a claim in one context only.
pub(crate) fn decide_in(claim: &Claim, context: &Context, effort: &Effort) -> Result<Report> {
    let report = match claim.linearized() {
        Some(interface) => linearizable::decide_in(claim, interface, context, effort),
        None => super::decide::decide_in(claim, context, effort),
    };
    Ok(as_required(report?, effort))
}

/// The report of random trials that refuted nothing.
pub(crate) fn of_samples(claim: &Claim, statistics: Statistics, effort: &Effort) -> Report {
    as_required(super::decide::of_samples(claim, statistics, effort), effort)
}

fn as_required(report: Report, effort: &Effort) -> Report {
    Report {
        needs_proof: effort.needs_proof(),
        ..report
    }
}
