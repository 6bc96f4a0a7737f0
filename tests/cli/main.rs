//! End-to-end tests: each runs the `ficus-refine` binary as a user would.

#[cfg(unix)]
mod campaign;
mod certificate;
mod check;
mod covered;
mod docs;
mod hazards;
mod heaplang;
mod heaplang_semantics;
mod inputs;
mod lemmas;
mod limits;
mod linearizable;
mod objects;
mod outline;
mod pages;
mod pastes;
mod process;
mod proofs;
mod query;
mod run;
mod sandbox;
mod stacks;
mod suite;
mod values;
mod witness;
