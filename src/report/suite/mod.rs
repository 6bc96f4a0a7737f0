//! Shows the results of a suite.

mod junit;
mod result;
mod summary;

pub(crate) use junit::to_junit;
pub(crate) use result::{CaseResult, LabelResult, Status, StoredWitness};
pub(crate) use summary::{COLUMNS, row, to_json, to_text, totals, worst};
