//! Gives each claim to the module that decides its kind.

use super::answer::Report;
use super::claim::Claim;
use super::context::Context;
use super::linearizable;
use super::search::Effort;
use crate::error::Result;

/// Decides a claim as far as the effort allows.
pub(crate) fn decide(claim: &Claim, effort: &Effort) -> Result<Report> {
    match claim.linearized() {
        Some(interface) => linearizable::decide(claim, interface, effort),
        None => super::decide::decide(claim, effort),
    }
}

/// Tests a claim in one context only.
pub(crate) fn decide_in(claim: &Claim, context: &Context, effort: &Effort) -> Result<Report> {
    match claim.linearized() {
        Some(interface) => linearizable::decide_in(claim, interface, context, effort),
        None => super::decide::decide_in(claim, context, effort),
    }
}
