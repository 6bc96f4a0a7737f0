//! Tries random contexts in parallel, with a result that does not depend on the number of threads.

use std::ops::Range;

use ficus_generators::{Problem, Trial, TrialResult, random_trial};
use ficus_machine::Limits;

use super::statistics::Statistics;
use super::triage::Triage;
use crate::error::Result;
use crate::query::confirm::Refutation;
use crate::query::parallel::map_prefix;

/// Tries the contexts of these indices, up to the first that probably ends the search.
pub(super) fn try_contexts(
    problem: &Problem,
    seed: u64,
    indices: Range<u64>,
    limits: &Limits,
) -> Vec<Trial> {
    let goes_on = || limits.check_clock().is_ok();
    let run = |index| random_trial(problem, seed, index, limits);
    map_prefix(indices, goes_on, run, ends_search)
}

/// The refutation of the first trial that leads to one. Trials after one that ends the round are
/// dropped, since how many were made depends on the threads.
pub(super) fn judge(
    trials: &mut Vec<Trial>,
    triage: &mut Triage<'_>,
    statistics: &mut Statistics,
) -> Result<Option<Box<Refutation>>> {
    if let Some(last) = trials.iter().position(ends_search) {
        trials.truncate(last + 1);
    }
    for trial in trials {
        statistics.record(trial);
        let refutation = match &trial.result {
            TrialResult::Proposal(proposal) => triage.follow(proposal.clone())?,
            TrialResult::Suspect(suspect, limit) => {
                triage.waiting.push((suspect.clone(), *limit));
                None
            }
            TrialResult::Fault => triage.try_context(&trial.context)?,
            TrialResult::Agree | TrialResult::Cut(_) => None,
        };
        if refutation.is_some() {
            return Ok(refutation);
        }
    }
    Ok(None)
}

/// Whether the trial probably ends the search.
fn ends_search(trial: &Trial) -> bool {
    matches!(trial.result, TrialResult::Proposal(_) | TrialResult::Fault)
}
