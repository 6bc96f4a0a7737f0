//! Reads what a user gives, from files, pipes and strings.

pub(crate) mod ocaml;
mod query;
mod reader;
pub(crate) mod rocq;
mod source;

pub use query::Query;
pub(crate) use query::{DEFAULT_STACK, Terms};
pub(crate) use reader::{ProgramPath, Reader, term_of};
pub(crate) use source::Input;
