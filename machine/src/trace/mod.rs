//! The machine engine: a program under its handlers as written. Every run that a user sees is
//! recorded here.

mod answers;
mod graph;
mod guide;
mod hangs;
mod record;
mod standstill;
mod tracer;

pub use graph::{MachineGraph, Monitor, Unmonitored};
pub use guide::Guide;
pub use hangs::{Hanging, record_hang};
pub use record::record;
pub use tracer::{Action, Tracer};
