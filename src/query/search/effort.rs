//! What a search may spend, and how it shares that among its stages.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ficus_generators::{Bounds, Problem};
use ficus_machine::Limits;

use super::interim::Interim;

/// Under a budget in work there may be no clock, so each search of one program has these bounds.
const MOST_STATES: u64 = 5_000_000;
const MOST_FUEL: u64 = 500_000_000;

/// The measures of [`Effort::scaled`].
const FEWEST_STATES: u64 = 500;
const STATES_PER_CONTEXT: u64 = 2;

/// The prover's work for each context of the budget, when it runs beside the search. That comes to
/// about a fifth of the whole.
const PROOF_WORK_PER_CONTEXT: u64 = 300;
/// It gets so many times as much when a proof is what the user is after.
const EAGER_FACTOR: u64 = 5;
/// Most proofs with threads need more than the share of the default budget, so the prover's last
/// turn makes that up to the share of so many contexts. A smaller budget asks for a quick answer.
const LAST_TURN_CONTEXTS: u64 = 2_000;

/// A counterexample found at the last moment gets this long to be confirmed.
const GRACE: Duration = Duration::from_millis(400);

/// How a claim is decided.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Strategy {
    /// Every strategy, sharing the budget
    #[default]
    Auto,
    /// Contexts drawn from the typing rules
    Random,
    /// Plays the client's part move by move; needs the stack heap or conc
    Interaction,
    /// Only the prover, with no search for a counterexample; needs the stack heap or conc
    Proof,
}

impl Strategy {
    /// Whether it runs the prover.
    pub fn proves(self) -> bool {
        matches!(self, Strategy::Auto | Strategy::Proof)
    }
}

/// Is told, now and then, what a search has done so far.
pub(crate) type Progress = Arc<dyn Fn(String) + Send + Sync>;

/// How to search for a context, and for how long.
#[derive(Clone, Default)]
pub(crate) struct Effort {
    pub strategy: Strategy,
    pub seed: u64,
    /// The budget in work. With it and no deadline, a seed has one result.
    pub contexts: Option<u64>,
    /// What the interaction search covers exhaustively, at most.
    pub bounds: Bounds,
    /// The deadline, the memory limit and the interrupt.
    pub limits: Limits,
    pub progress: Option<Progress>,
    pub interim: Interim,
    /// Whether only a proof will do, so that `passed` becomes `inconclusive`.
    pub requires_proof: bool,
    /// Whether the proof is to be stored.
    pub wants_certificate: bool,
}

impl Effort {
    /// The budget in work of a suite's claims and of the library's.
    pub const DEFAULT_CONTEXTS: u64 = 200;

    /// The default search, within these limits.
    pub fn within(limits: Limits) -> Effort {
        Effort {
            limits,
            ..Effort::default()
        }
    }

    /// Whether a claim that is not proved is left `inconclusive`.
    pub fn needs_proof(&self) -> bool {
        self.requires_proof || self.strategy == Strategy::Proof
    }

    /// Whether a proof is what the user is after.
    pub fn favours_proof(&self) -> bool {
        self.needs_proof() || self.wants_certificate
    }

    /// The prover's work in each direction, for so many contexts of the budget.
    pub fn proof_work(&self, contexts: u64) -> u64 {
        let factor = if self.favours_proof() {
            EAGER_FACTOR
        } else {
            1
        };
        contexts.saturating_mul(PROOF_WORK_PER_CONTEXT * factor)
    }

    /// The same for the whole budget. Without one in work, only the clock bounds it.
    pub fn all_proof_work(&self) -> u64 {
        self.proof_work(self.contexts.unwrap_or(u64::MAX))
    }

    /// What that is raised to once every search has ended with nothing refuted, if it is raised.
    pub fn last_proof_work(&self) -> Option<u64> {
        let is_raised = (Effort::DEFAULT_CONTEXTS..LAST_TURN_CONTEXTS).contains(&self.contexts?);
        is_raised.then(|| self.proof_work(LAST_TURN_CONTEXTS))
    }

    /// The limits of a stage that may use this share of the time that is left.
    pub fn share_of_time(&self, share: f64) -> Limits {
        let mut limits = match self.contexts {
            Some(_) => self.limits.capped(MOST_STATES, MOST_FUEL),
            None => self.limits.clone(),
        };
        let now = Instant::now();
        let left = |end: Instant| end.saturating_duration_since(now);
        limits.deadline = limits.deadline.map(|end| now + left(end).mul_f64(share));
        limits
    }

    /// The limits, with no more work than so many contexts of the budget may take. What one may
    /// take grows with the budget, so that a few large contexts cannot make a small budget slow.
    pub fn scaled(&self, problem: &Problem, limits: &Limits, contexts: u64) -> Limits {
        let budget = self.contexts.unwrap_or(u64::MAX);
        let each = FEWEST_STATES.max(budget.saturating_mul(STATES_PER_CONTEXT));
        let states = each.saturating_mul(contexts);
        limits.capped(states, states.saturating_mul(problem.fuel_per_state()))
    }

    /// The limits for confirming a counterexample: all the time that is left, and a moment even
    /// when none is, so that what was found is not lost.
    pub fn to_confirm(&self) -> Limits {
        let mut limits = self.share_of_time(1.0);
        let soon = Instant::now() + GRACE;
        if limits.check_clock().is_err() {
            limits.interrupt = None;
            limits.deadline = Some(soon);
        }
        let latest = self.limits.deadline.map(|end| end + GRACE);
        limits.deadline = match (limits.deadline, latest) {
            (Some(end), Some(latest)) => Some(end.max(soon).min(latest)),
            (end, _) => end,
        };
        limits
    }
}
