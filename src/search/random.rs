//! Tries random contexts in parallel, with a result that does not depend on the number of threads.

use std::sync::atomic::{AtomicBool, Ordering};

use ficus_generators::{Trial, TrialResult, random_trial};
use rayon::prelude::*;

use super::pursuit::Pursuit;
use super::statistics::Statistics;
use crate::confirm::Refutation;
use crate::error::Result;

/// Tries up to `count` more contexts, and gives the refutation of the first that leads to one.
pub(super) fn try_next(
    count: u64,
    pursuit: &mut Pursuit<'_>,
    statistics: &mut Statistics,
) -> Result<Option<Box<Refutation>>> {
    let (problem, seed) = (&pursuit.claim.problem, pursuit.effort.seed);
    let limits = pursuit.effort.scaled(&pursuit.search_limits(), 1);
    let has_lead = AtomicBool::new(false);
    // Indices are handed out in order, so those that are tried have no gap, however early a
    // thread calls a halt. They are judged in order too.
    let mut trials: Vec<(u64, Trial)> = (statistics.contexts..)
        .take(count as usize)
        .take_while(|_| !has_lead.load(Ordering::Relaxed) && limits.check_clock().is_ok())
        .par_bridge()
        .map(|index| {
            let trial = random_trial(problem, seed, index, &limits);
            has_lead.fetch_or(is_lead(&trial), Ordering::Relaxed);
            (index, trial)
        })
        .collect();
    trials.sort_unstable_by_key(|(index, _)| *index);

    for (_, trial) in trials {
        statistics.record(&trial);
        let ends_round = is_lead(&trial);
        let refutation = match trial.result {
            TrialResult::Proposal(proposal) => pursuit.follow(proposal)?,
            TrialResult::Suspect(suspect, limit) => pursuit.suspect(suspect, limit)?,
            TrialResult::Fault => pursuit.try_context(&trial.context)?,
            TrialResult::Agree | TrialResult::Cut(_) => None,
        };
        if refutation.is_some() || ends_round {
            return Ok(refutation);
        }
    }
    Ok(None)
}

/// Whether the trial probably ends the search.
fn is_lead(trial: &Trial) -> bool {
    matches!(trial.result, TrialResult::Proposal(_) | TrialResult::Fault)
}
