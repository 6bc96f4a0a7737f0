//! One query, searched ever deeper.

use ficus_generators::TrialResult;

use super::sample::Sample;
use super::trials::{TrialInput, TrialOutput, Trials};
use crate::error::Result;
use crate::query::{Claim, decide, direction_name};
use crate::store::campaign::{Finding, key};

/// Every so many trials, one also makes a whole search. It is prime, so that those fall evenly on
/// any likely number of shards.
const SEARCH_INTERVAL: u64 = 1009;
/// The budget of the smallest whole search, in contexts.
const LEAST_BUDGET: u64 = 256;

pub(crate) struct Pair(pub Claim);

impl Trials for Pair {
    fn run(&self, input: &TrialInput) -> Result<TrialOutput> {
        // Each direction has trials of its own, so that an easy one cannot hide the other.
        let directions = &self.0.problem.directions;
        let choice = input.seed_for(0) as usize % directions.len();
        let claim = self.0.towards(directions[choice]);
        let trial = input.try_context(&claim);
        let sample = Sample::of_context(&trial);
        let about = format!("the pair fails {}", direction_name(directions[choice]));
        let finding = match trial.result {
            _ if (input.is_known)(&key(&claim, directions[choice])) => None,
            TrialResult::Proposal(proposal) => input.finding(&claim, proposal, &about)?,
            _ if input.index % SEARCH_INTERVAL == SEARCH_INTERVAL - 1 => {
                // The budgets go 1, 2, 1, 4, 1, 2, 1, 8, …
                let depth = (input.index / SEARCH_INTERVAL + 1).trailing_zeros();
                let report = decide(&claim, &input.effort(LEAST_BUDGET << depth.min(32)))?;
                let refutation = report.refutation();
                refutation.map(|_| Finding::new(&claim, refutation, &about))
            }
            _ => None,
        };
        Ok(TrialOutput { sample, finding })
    }

    fn most_findings(&self) -> Option<u64> {
        Some(self.0.problem.directions.len() as u64)
    }
}
