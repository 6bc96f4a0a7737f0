//! Campaigns: many trials, each a function of a seed and an index, recorded in a folder.

mod law;
mod mutants;
mod pair;
mod preemption;
mod programs;
mod proofs;
mod replay;
mod runner;
mod sample;
mod self_check;
mod trials;

pub(crate) use law::{Law, decide_any};
pub(crate) use mutants::Mutants;
pub(crate) use pair::Pair;
pub(crate) use preemption::Preemption;
pub(crate) use programs::Programs;
pub(crate) use replay::replay;
pub(crate) use runner::{Plan, run};
pub(crate) use self_check::{ProofCheck, SelfCheck};
pub(crate) use trials::Trials;
