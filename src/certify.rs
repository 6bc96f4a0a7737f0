//! From a report to the text of its certificate, and back to whether that stands.

use crate::error::{Error, Result};
use crate::input::Input;
use crate::query::{Budget, Effort, Evidence, Proving, Report};
use crate::report::proof::why_not;
use crate::store::certificate;

/// Whether the kernel accepts the text of a certificate, as `ficus-refine verify` says.
///
/// # Errors
///
/// When the text is no certificate, or is in a newer version of the format.
pub fn verify_certificate(text: &str) -> Result<bool, Error> {
    let verified = certificate::verify(&Input::text("the text", text))?;
    Ok(verified.proof.is_ok())
}

impl Report {
    /// The text that `--certificate` stores, if the outcomes are proved. A proof by α-equality or by
    /// sets of values has none of its own, so the prover then looks for one within the budget.
    ///
    /// # Errors
    ///
    /// When the certificate is too large to be read again.
    pub fn certificate(&self, budget: &Budget) -> Result<Option<String>, Error> {
        Ok(certify(self, &budget.effort())?.ok())
    }
}

/// The text of a certificate, or why there is none.
pub(crate) fn certify(report: &Report, effort: &Effort) -> Result<Result<String, String>> {
    let claim = &report.claim;
    let Evidence::Proved(proof) = &report.evidence else {
        return Ok(Err("the claim is not proved".to_owned()));
    };
    let mut proving = Proving::new(claim);
    if proof.certified().is_none() {
        let effort = Effort {
            wants_certificate: true,
            ..effort.clone()
        };
        proving.advance(effort.all_proof_work(), &effort.limits);
    }
    if let Some(unproved) = proving.unproved() {
        let why = why_not(claim, &unproved);
        return Ok(Err(format!("this proof is not the kernel's, and {why}")));
    }
    let parts = proving.proof().unwrap_or(proof).certified();
    certificate::to_text(claim, parts.unwrap_or_default()).map(Ok)
}
