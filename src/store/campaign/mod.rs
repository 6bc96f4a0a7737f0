//! A campaign's folder: its ledger, and a case file for each finding.

mod finding;
mod folder;
mod ledger;
mod merge;
mod tally;

pub(crate) use finding::{Finding, key};
pub(crate) use folder::{Folder, case_in, findings_in};
pub(crate) use ledger::{Entry, Identity, Ledger, Shard};
pub(crate) use merge::merge;
pub(crate) use tally::{Pairs, Tally};
