//! The readers of stored folders, for the targets in `fuzz/`. This is no part of the supported API.

use std::path::{Path, PathBuf};

use crate::error::Error;
use crate::query::{Budget, Report, decide_in};
use crate::report::Palette;
use crate::report::campaign::{to_json, to_text};
use crate::store::{campaign, witness};

/// What `replay` reports.
pub fn replay(folder: &Path, budget: &Budget) -> Result<Report, Error> {
    let (claim, context) = witness::read(folder)?;
    decide_in(&claim, &context, &budget.effort())
}

/// What `fuzz merge` prints, as text and as JSON.
pub fn merge(shards: &[PathBuf], out: &Path) -> Result<[String; 2], Error> {
    let ledger = campaign::merge(shards, out)?;
    Ok([
        to_text(&ledger, out, Palette { color: false }),
        to_json(&ledger, out).to_string(),
    ])
}
