//! Random well-typed contexts and terms, as proptest strategies.
//!
//! One generator makes both. It fills blocks with statements that use what is in scope by its
//! type's elimination rule, and builds their operands by the introduction rules.

mod block;
mod closing;
mod computed;
mod contexts;
mod entries;
mod functions;
mod generator;
mod handlers;
mod integers;
mod journal;
mod log;
mod objects;
mod shapes;
mod statements;
mod systems;
mod tape;
mod terms;
mod trial;
mod types;
mod uses;
mod values;

pub use contexts::{Driver, Setting, drivers};
pub use generator::Effects;
pub(crate) use integers::integer_literals;
pub use objects::object_pairs;
pub use shapes::standalone;
pub use tape::sample;
pub use terms::{Typed, modules, programs, terms, terms_of_any_type};
pub use trial::{Trial, TrialResult, hazards_of_trial, random_trial};
