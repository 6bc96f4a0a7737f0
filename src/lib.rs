//! May this program replace that one? This crate tests contextual refinement of FicusLang terms:
//! it builds well-typed clients, runs each on both terms in every interleaving, and compares the
//! booleans that they can return. Beside that search it looks for a proof, which a small kernel checks.
//!
//! A test can assert that one term refines another:
//!
//! ```
//! use ficus_refine::{Budget, Query, Verdict};
//!
//! let atomic = "let count = ref 0 in fun () -> faa count 1";
//! let racy = "let count = ref 0 in fun () -> let n = !count in count <- n + 1; n";
//!
//! // Without threads the two are equivalent.
//! Query::new(racy, atomic).both_ways().under("heap").assert_holds();
//!
//! // With threads, two overlapping calls of the racy one can both return 0.
//! let report = Query::new(racy, atomic).check(&Budget::default())?;
//! assert_eq!(report.verdict(), Verdict::Refuted);
//! assert!(report.witness().is_some_and(|client| client.contains("fork")));
//! # Ok::<(), ficus_refine::Error>(())
//! ```
//!
//! A context in which only the left term can hang or get stuck is a [`Hazard`]. It refutes a
//! [strict](Query::strict) query, and is otherwise listed beside the verdict.
//!
//! [`Case`] runs the entries of a case file as tests.

mod campaign;
mod certify;
mod check;
mod commands;
mod error;
mod input;
mod query;
mod report;
mod store;
mod suite;
mod wording;

pub use certify::verify_certificate;
#[doc(hidden)]
pub use commands::command_line;
#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub use commands::fuzzing;
pub use error::Error;
pub use input::Query;
pub use query::{Budget, Hazard, Report, StopReason, Verdict, WitnessKind};
pub use store::cases::Case;

/// Runs the Rust example of the manual.
#[cfg(doctest)]
#[doc = include_str!("../docs/command-line.md")]
struct Manual;
