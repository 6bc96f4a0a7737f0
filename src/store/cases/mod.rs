//! Case files: TOML with one `[[case]]` a pair of terms, and a label for each direction.

mod case;
mod file;
mod save;
mod write;

pub use case::Case;
pub(crate) use file::Label;
pub(crate) use save::{check_destination, save};
pub(super) use write::lone_case;
