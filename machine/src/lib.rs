//! Runs erased FicusLang terms: three engines, and the searches over their states.

mod bundled;
mod code;
mod collecting;
mod compile;
mod datum;
mod exploration;
mod footprint;
mod ghosts;
mod graph;
mod hazard;
mod limits;
mod native;
mod open;
mod probe;
mod program;
mod reference;
mod run;
mod search;
mod stack;
mod store;
mod trace;
mod translate;
mod value;
mod vm;

pub use bundled::{BundledFiles, bundled_library};
pub use datum::{Datum, Part};
pub use exploration::{Completeness, Engine, Exploration, Reductions, Search};
pub use ghosts::{Ghosts, with_ghosts};
pub use hazard::{Hazard, Hazards};
pub use limits::{Limit, Limits};
pub use open::{
    Access, Desk, Edge, Entry, Handle, NextMove, Notices, OpenTerm, Solo, Source, State, View,
};
pub use program::{Program, Subject};
pub use run::{Awaited, Cause, Event, EventKind, Goal, NoRun, Run, Schedule, Standstill, Step};
pub use search::traces::{Trace, TraceEnd, Traces};
pub use stack::Stack;
pub use vm::{Comparison, Feedback, Site};
