//! The path from two terms to a verdict. It does no I/O.

mod budget;
mod claim;
mod confirm;
mod decide;
mod proof;
mod search;
mod typecheck;
mod verdict;

pub use budget::Budget;
pub(crate) use claim::{Claim, STDIN, Sides, direction_name, is_bundled};
pub(crate) use confirm::{
    Comparison, Confirmation, Context, CutComparison, Difference, Refutation, confirm, cut_by,
};
pub use decide::Report;
pub(crate) use decide::{decide, decide_in};
pub(crate) use proof::{Attempt, Proof, attempt};
pub(crate) use search::{Effort, Progress, Strategy};
pub(crate) use typecheck::ParsedClaim;
pub(crate) use verdict::Evidence;
pub use verdict::Verdict;
