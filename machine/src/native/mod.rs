//! The search over states. With the heap and the threads built in it is the native engine; with
//! nothing built in, a program and its handlers are one thread, and it is the machine engine.

pub mod canonical;
mod explore;
mod findings;
pub mod item;
pub mod mover;
mod packed;
mod schedule;
pub mod stepper;
mod visited;
mod walk;
pub mod world;

pub use explore::explore;
pub use mover::Mover;
pub use schedule::find as find_schedule;
pub use stepper::{BuiltIn, Stepper};

/// The program could tell the built-in handlers from those written in FicusLang.
#[derive(Debug)]
pub struct HandOver;
