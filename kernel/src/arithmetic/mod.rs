//! Exact arithmetic on symbolic integers.

mod fact;
mod poly;
mod refutation;

pub use fact::{Fact, Relation};
pub use poly::{Factor, Id, Monomial, Poly};
pub use refutation::Refutation;

/// The error says which condition failed.
type Result<T> = std::result::Result<T, &'static str>;
