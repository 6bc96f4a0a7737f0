//! The machine engine: a program under its handlers as written. Every run that a user sees is
//! recorded here.

mod answers;
mod graph;
mod guide;
mod record;
mod tracer;

pub use graph::{MachineGraph, Monitor, Unmonitored};
pub use guide::Guide;
pub use record::record;
pub use tracer::{Action, Tracer};
