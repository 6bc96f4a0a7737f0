//! The four verdicts, and the evidence behind each.

use ficus_machine::Limit;

use super::confirm::{Comparison, Confirmation, CutComparison, Refutation};
use super::interface::BlockedCall;
use super::proof::Proof;

/// The answer to a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Verdict {
    /// The claim holds in every context. Unless the query is strict, that speaks of outcomes alone.
    Proved,
    /// No context that was tried refutes the claim.
    Passed,
    /// A typed context separates the terms.
    Refuted,
    /// A limit left a suspect context undecided, or nothing could be run, or the search was
    /// interrupted. Or a call blocks, in a term that was to be linearizable. Or a proof was
    /// required, and none was found.
    Inconclusive,
}

impl Verdict {
    /// Whether it is [`Verdict::Proved`] or [`Verdict::Passed`].
    pub fn holds(self) -> bool {
        matches!(self, Verdict::Proved | Verdict::Passed)
    }
}

/// The evidence for a verdict.
#[derive(Clone)]
pub(crate) enum Evidence {
    Proved(Proof),
    /// The prover ran alone, and found no proof.
    NoProof,
    /// A search ran contexts, and none refutes the claim.
    NoCounterexample,
    /// The one context that was given does not refute the claim.
    Agrees(Box<Comparison>),
    Refuted(Box<Refutation>),
    Open(Box<CutComparison>),
    /// No context could be searched to the end.
    NothingRan,
    /// This limit ended the search before its budget was spent.
    CutShort(Limit),
    /// These calls can block when the term is run one call at a time, and no other refutes it.
    Blocks(Vec<BlockedCall>),
}

impl From<Confirmation> for Evidence {
    fn from(confirmation: Confirmation) -> Evidence {
        match confirmation {
            Confirmation::Refuted(refutation) => Evidence::Refuted(refutation),
            Confirmation::Agrees(comparison) => Evidence::Agrees(comparison),
            Confirmation::Open(cut) => Evidence::Open(cut),
        }
    }
}
