//! The kernel and the prover, through their public interfaces.

mod builder;
mod case;
mod claims;
mod conditions;
mod corruptions;
mod programs;
mod semantics;
