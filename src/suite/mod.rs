//! Files of labelled claims, and the check that each label still holds.

mod case;
mod file;
mod judge;
mod junit;
mod page;
mod save;
mod summary;

pub use case::Case;
pub(crate) use file::VERSION as CASE_FILE_VERSION;
pub(crate) use judge::{Judgement, Status};
pub(crate) use junit::to_junit;
pub(crate) use page::terms_of;
pub(crate) use save::{check_destination, save};
pub(crate) use summary::{COLUMNS, row, to_json, to_text, totals, worst};
