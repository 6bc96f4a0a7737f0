//! Reads what a user gives, from files, pipes and strings.

mod api;
mod query;
mod reader;
pub(crate) mod rocq;

pub use query::Query;
pub(crate) use query::{DEFAULT_STACK, Terms};
pub(crate) use reader::{Input, ProgramPath, Reader, term_of};
