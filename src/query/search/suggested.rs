//! A short interaction search with the integers at which a proof failed.

use ficus_generators::{Bounds, Direction, Worker, workers};

use super::effort::Effort;
use super::rounds::{FIRST_ROUND, play_round};
use super::triage::Triage;
use crate::error::Result;
use crate::query::claim::Claim;
use crate::query::confirm::Refutation;

/// The most rounds of one such search.
const ROUNDS: usize = 8;

/// The suggestions that have been tried.
#[derive(Default)]
pub(super) struct Suggested(Vec<(Direction, Vec<i64>)>);

impl Suggested {
    /// Tries those that are new, and have an integer that the search does not give anyway.
    pub fn try_all(
        &mut self,
        suggestions: Vec<(Direction, Vec<i64>)>,
        claim: &Claim,
        effort: &Effort,
    ) -> Result<Option<Box<Refutation>>> {
        for suggestion in suggestions {
            let (direction, integers) = &suggestion;
            let is_usual = |integer| effort.bounds.integers.contains(integer);
            if self.0.contains(&suggestion) || integers.iter().all(is_usual) {
                continue;
            }
            if let Some(refutation) = search(&claim.towards(*direction), integers, effort)? {
                return Ok(Some(refutation));
            }
            self.0.push(suggestion);
        }
        Ok(None)
    }
}

/// It keeps no suspects and counts toward no coverage, so it can only add a refutation.
fn search(claim: &Claim, integers: &[i64], effort: &Effort) -> Result<Option<Box<Refutation>>> {
    let bounds = Bounds {
        integers: integers.to_vec(),
        ..effort.bounds.clone()
    };
    let (problem, mut triage) = (&claim.problem, Triage::new(claim, effort));
    let limits = triage.search_limits.clone();
    let mut workers = workers(problem, &bounds, effort.seed, 1, &limits).unwrap_or_default();
    for _ in 0..ROUNDS {
        if limits.check_clock().is_err() || workers.iter().all(Worker::is_finished) {
            break;
        }
        let mut candidates = play_round(problem, &mut workers, FIRST_ROUND);
        candidates.retain(|candidate| candidate.is_complete);
        candidates.sort_by_key(|candidate| candidate.client.context.size());
        for candidate in candidates {
            if let Some(refutation) = triage.follow(candidate.client)? {
                return Ok(Some(refutation));
            }
        }
    }
    Ok(None)
}
