//! The searches over a program's states. Each is a loop over a [`traversal::Traversal`], in a file
//! of its own, and serves every engine.

pub mod frontier;
pub mod hazards;
pub mod outcomes;
pub mod path;
pub mod traces;
pub mod traversal;
