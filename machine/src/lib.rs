//! Runs erased FicusLang terms: three engines and a state-space explorer.

mod datum;
mod exploration;
mod limits;
mod run;

pub use datum::Datum;
pub use exploration::{Completeness, Engine, Exploration, Reductions, Search};
pub use limits::{Limit, Limits};
pub use run::{Event, EventKind, Goal, NoRun, Run, Schedule, Step};
