//! Campaigns: many trials, each a function of a seed and an index, recorded in a folder.

mod finding;
mod folder;
mod law;
mod ledger;
mod merge;
mod mutants;
mod page;
mod pair;
mod preemption;
mod runner;
mod self_check;
mod summary;
mod tally;
mod trials;

pub(crate) use folder::case_in;
pub(crate) use law::Law;
pub(crate) use ledger::{Entry, Identity, Ledger, Shard};
pub(crate) use merge::merge;
pub(crate) use mutants::Mutants;
pub(crate) use pair::Pair;
pub(crate) use preemption::Preemption;
pub(crate) use runner::{Plan, run};
pub(crate) use self_check::SelfCheck;
pub(crate) use summary::{coverage, shortfalls, status, title, to_json, to_text};
pub(crate) use trials::{Trials, blank_claim};
