//! End-to-end tests: each runs the `ficus-refine` binary as a user would.

mod docs;
mod heaplang;
mod inputs;
mod process;
mod query;
mod run;
mod sandbox;
mod suite;
mod witness;
