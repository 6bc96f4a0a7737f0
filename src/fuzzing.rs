//! The readers of stored folders, for the targets in `fuzz/`. This is no part of the supported API.

use std::path::{Path, PathBuf};

use crate::query::decide_in;
use crate::report::Palette;
use crate::store::witness;
use crate::{Budget, Error, Report, campaign};

/// What `replay` reports.
pub fn replay(folder: &Path, budget: &Budget) -> Result<Report, Error> {
    let (claim, context) = witness::read(folder)?;
    decide_in(&claim, &context, &budget.effort())
}

/// What `fuzz merge` prints, as text and as JSON.
pub fn merge(shards: &[PathBuf], out: &Path) -> Result<[String; 2], Error> {
    let ledger = campaign::merge(shards, out)?;
    Ok([
        campaign::to_text(&ledger, out, Palette { color: false }),
        campaign::to_json(&ledger, out).to_string(),
    ])
}
