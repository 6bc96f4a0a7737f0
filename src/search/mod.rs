//! Looks for a context that refutes a claim. Strategies propose; only `confirm` decides.

mod effort;
mod pursuit;
mod random;
mod statistics;

pub(crate) use effort::{Effort, Progress, Strategy};
pub(crate) use statistics::Statistics;

use crate::claim::Claim;
use crate::error::Result;
use crate::verdict::Finding;
use pursuit::Pursuit;

/// The random contexts of the first round, and of the largest. Rounds double, and do not depend on
/// the number of threads.
const FIRST_ROUND: u64 = 16;
const LARGEST_ROUND: u64 = 1024;

/// Searches until a context refutes the claim or the effort is spent.
pub(crate) fn search(claim: &Claim, effort: &Effort) -> Result<(Finding, Statistics)> {
    let mut pursuit = Pursuit::new(claim, effort);
    let mut statistics = Statistics::default();
    let budget = effort.contexts.unwrap_or(u64::MAX);
    let mut round = FIRST_ROUND;
    while statistics.contexts < budget && pursuit.search_limits().check_clock().is_ok() {
        let count = round.min(budget - statistics.contexts);
        let refutation = match effort.strategy {
            Strategy::Auto | Strategy::Random => {
                random::try_next(count, &mut pursuit, &mut statistics)?
            }
        };
        if let Some(refutation) = refutation {
            return Ok((Finding::Refuted(refutation), statistics));
        }
        if let Some(progress) = &effort.progress {
            progress(statistics.progress());
        }
        round = LARGEST_ROUND.min(round * 2);
    }
    let finding = match pursuit.settle_suspects()? {
        Some(finding) => finding,
        None if statistics.decided == 0 => Finding::NothingRan,
        None => Finding::NoCounterexample,
    };
    Ok((finding, statistics))
}
