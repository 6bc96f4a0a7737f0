//! One query, searched ever deeper.

use ficus_generators::{TrialResult, random_trial};

use super::finding::{Finding, key};
use super::tally::Sample;
use super::trials::{Outcome, Trials, Turn};
use crate::error::Result;
use crate::query::{Claim, decide, direction_name};

/// Every so many trials, one also makes a whole search. It is prime, so that those fall evenly on
/// any likely number of shards.
const SEARCH_INTERVAL: u64 = 1009;
/// The budget of the smallest whole search, in contexts.
const LEAST_BUDGET: u64 = 256;

pub(crate) struct Pair(pub Claim);

impl Trials for Pair {
    fn run(&self, turn: &Turn) -> Result<Outcome> {
        // Each direction has trials of its own, so that an easy one cannot hide the other.
        let directions = &self.0.problem.directions;
        let choice = turn.seed_for(0) as usize % directions.len();
        let claim = self.0.towards(directions[choice]);
        let trial = random_trial(&claim.problem, turn.seed, turn.index, turn.limits);
        let sample = Sample::of_context(&trial);
        let refutation = match trial.result {
            _ if (turn.is_known)(&key(&claim, directions[choice])) => None,
            TrialResult::Proposal(proposal) => turn.confirmed(&claim, proposal)?,
            _ if turn.index % SEARCH_INTERVAL == SEARCH_INTERVAL - 1 => {
                // The budgets go 1, 2, 1, 4, 1, 2, 1, 8, …
                let depth = (turn.index / SEARCH_INTERVAL + 1).trailing_zeros();
                let effort = turn.effort(LEAST_BUDGET << depth.min(32));
                decide(&claim, &effort)?.refutation().cloned()
            }
            _ => None,
        };
        let about = format!("the pair fails {}", direction_name(directions[choice]));
        let finding = refutation.map(|found| Finding::refuted(&claim, &found, &about));
        Ok(Outcome { sample, finding })
    }

    fn claim(&self) -> &Claim {
        &self.0
    }

    fn most_findings(&self) -> Option<u64> {
        Some(self.0.problem.directions.len() as u64)
    }
}
