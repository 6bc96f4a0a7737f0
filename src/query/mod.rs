//! The path from two terms to a verdict. It does no I/O.

mod claim;
mod confirm;
mod decide;
mod proof;
mod search;
mod verdict;

pub(crate) use claim::{Claim, STDIN, Sides, direction_name, is_bundled};
pub(crate) use confirm::{
    Comparison, Confirmation, Context, Difference, Doubt, Refutation, confirm, cut_by,
};
pub use decide::Report;
pub(crate) use decide::{decide, decide_in};
pub(crate) use proof::{Attempt, Proof, attempt};
pub(crate) use search::{Effort, Progress, Strategy};
pub(crate) use verdict::Finding;
pub use verdict::Verdict;
