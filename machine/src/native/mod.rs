//! The native engine: the machine with the heap and the threads built in.

mod blocks;
mod burst;
pub mod canonical;
pub mod configuration;
pub mod executor;
mod explore;
pub mod graph;
pub mod hangs;
pub mod item;
mod names;
mod packed;
mod reduction;
mod schedule;
pub mod stepper;

pub use executor::Executor;
pub use explore::explore;
pub use schedule::find as find_schedule;
pub use stepper::{BuiltIn, Stepper};
