//! The interaction search: it plays the context's part against both terms, and writes a context
//! only once the refining term has shown a play that the other cannot.

mod client;
mod coverage;
mod game;
mod offers;
mod player;
mod position;
mod ramble;
mod reading;
mod shorten;
mod solve;
mod style;
mod sweep;
mod types;
mod walker;

pub use client::Lead;
pub use coverage::{Coverage, Exhausted};
pub use player::{Bounds, Player};
