//! The interaction game: it plays the client's part against two terms, and wins when the
//! implementation shows a sequence of moves that the specification cannot. In a game for hazards, it
//! wins when only the implementation gets stuck or hangs.
//!
//! `rules/` says what can happen, `search/` has the algorithms that move through the game, and
//! `strategies/` says how to run those. A [`Worker`] runs one strategy, on a budget of [`work`].

mod fuzz;
mod random;
mod rules;
mod search;
mod setup;
mod strategies;
pub mod work;
mod worker;

pub use fuzz::Approach;
pub use rules::{Move, Play, Sampled, Value, variable_name};
pub use setup::{Bounds, Direction, Setup};
pub use strategies::{Approaches, Coverage, Exhausted};
pub use worker::{Candidate, Worker};
