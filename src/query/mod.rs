//! The path from two terms to a verdict. It does no I/O.
//!
//! `typecheck` makes a `Claim` of the terms. `decide` tries `proof`, and then `search`, which
//! proposes contexts to `confirm`. Between its rounds, `proving` proposes certificates to `proof`.
//! Only `proof` can give `proved`, and only `confirm` `refuted`.

mod answer;
mod budget;
mod claim;
mod confirm;
mod context;
mod decide;
mod dispatch;
mod double_free;
mod explore;
mod interface;
mod linearizable;
mod mismatch;
mod ocaml;
mod ocaml_client;
mod parallel;
mod proof;
mod proving;
mod search;
mod typecheck;
mod verdict;

pub(crate) use answer::Unconfirmed;
pub use answer::{Hazard, Report, StopReason, WitnessKind};
pub use budget::Budget;
pub(crate) use claim::{Claim, Parameters, Provable, STDIN, Sides, direction_name, is_bundled};
pub(crate) use confirm::{
    Comparison, Confirmation, CutComparison, Difference, Refutation, confirm,
};
pub(crate) use context::Context;
pub(crate) use dispatch::{decide, decide_in, of_samples, so_far};
pub(crate) use explore::{Found, cut_by, reject_faults};
pub(crate) use interface::{BlockedCall, Usage, without_locks};
pub(crate) use mismatch::Mismatch;
pub(crate) use ocaml::{Ocaml, OcamlModule, ocaml_value, refusal};
pub(crate) use ocaml_client::{OcamlClient, is_stateless};
pub(crate) use parallel::map_prefix;
pub(crate) use proof::{
    Attempt, Basis, Certified, Grounds, Proof, Rejection, attempt, kernel_claim, value_test,
};
pub(crate) use proving::{Proving, Unproved};
pub(crate) use search::{Effort, NeverReturns, Progress, Statistics, Strategy};
pub(crate) use typecheck::ParsedClaim;
pub(crate) use verdict::Evidence;
pub use verdict::Verdict;
