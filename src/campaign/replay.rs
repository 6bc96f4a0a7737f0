//! Runs the witnesses of a campaign's findings again, since its folder stores no schedules.

use std::path::Path;

use ficus_machine::Limits;
use rayon::prelude::*;

use crate::error::Result;
use crate::query::{Effort, Report, decide_in};
use crate::store::campaign::{Entry, Ledger, case_in};
use crate::store::cases::Case;

/// The campaign has used up its time by then, so these bound the work.
const MOST_STATES: u64 = 200_000;
const MOST_FUEL: u64 = 20_000_000;

/// The case of each finding, and what its witness shows if it has one.
pub(crate) fn replay(ledger: &Ledger, folder: &Path) -> Result<Vec<(Case, Option<Report>)>> {
    let effort = Effort::within(Limits::default().capped(MOST_STATES, MOST_FUEL));
    let replay_one = |entry: &Entry| {
        let case = Case::load_all(case_in(folder, &entry.key))?.swap_remove(0);
        let mut report = None;
        for (direction, _) in case.labels() {
            if let Some(context) = case.witness(direction)? {
                let claim = case.claim()?.towards(direction);
                report = Some(decide_in(&claim, &context, &effort)?);
            }
        }
        Ok((case, report))
    };
    ledger.findings.par_iter().map(replay_one).collect()
}
