//! The search over states. With the heap and the threads built in it is the native engine; with
//! nothing built in, a program and its handlers are one thread, and it is the machine engine.

mod canonical;
mod explore;
mod findings;
mod item;
mod mover;
pub mod open;
mod packed;
mod schedule;
mod stepper;
mod visited;
mod walk;
mod world;

pub use explore::explore;
pub use mover::Mover;
pub use schedule::find as find_schedule;
pub use stepper::{BuiltIn, Stepper};

/// The program could tell the built-in handlers from those written in FicusLang.
#[derive(Debug)]
pub struct HandOver;
