//! Tries random contexts in parallel, with a result that does not depend on the number of threads.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use ficus_generators::{Problem, Trial, TrialResult, random_trial};
use ficus_machine::Limits;
use rayon::prelude::*;

use super::statistics::Statistics;
use super::triage::Triage;
use crate::error::Result;
use crate::query::confirm::Refutation;

/// Tries the contexts of these indices, up to the first that probably ends the search.
pub(super) fn try_contexts(
    problem: &Problem,
    seed: u64,
    indices: Range<u64>,
    limits: &Limits,
) -> Vec<Trial> {
    let is_ended = AtomicBool::new(false);
    // Indices are handed out in order, so those that are tried have no gap, however early a
    // thread calls a halt. They are judged in order too.
    let mut trials: Vec<(u64, Trial)> = indices
        .take_while(|_| !is_ended.load(Ordering::Relaxed) && limits.check_clock().is_ok())
        .par_bridge()
        .map(|index| {
            let trial = random_trial(problem, seed, index, limits);
            is_ended.fetch_or(ends_search(&trial), Ordering::Relaxed);
            (index, trial)
        })
        .collect();
    trials.sort_unstable_by_key(|(index, _)| *index);
    trials.into_iter().map(|(_, trial)| trial).collect()
}

/// The refutation of the first trial that leads to one.
pub(super) fn judge(
    trials: Vec<Trial>,
    triage: &mut Triage<'_>,
    statistics: &mut Statistics,
) -> Result<Option<Box<Refutation>>> {
    for trial in trials {
        statistics.record(&trial);
        let ends_round = ends_search(&trial);
        let refutation = match trial.result {
            TrialResult::Proposal(proposal) => triage.follow(proposal)?,
            TrialResult::Suspect(suspect, limit) => {
                triage.waiting.push((suspect, limit));
                None
            }
            TrialResult::Fault => triage.try_context(&trial.context)?,
            TrialResult::Agree | TrialResult::Cut(_) => None,
        };
        if refutation.is_some() || ends_round {
            return Ok(refutation);
        }
    }
    Ok(None)
}

/// Whether the trial probably ends the search.
fn ends_search(trial: &Trial) -> bool {
    matches!(trial.result, TrialResult::Proposal(_) | TrialResult::Fault)
}
