//! What a search may spend, and how it shares that among its stages.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ficus_machine::Limits;

/// Under a budget in work there may be no clock, so each search of one program has these bounds.
const MOST_STATES: u64 = 5_000_000;
const MOST_FUEL: u64 = 500_000_000;

/// A counterexample found at the last moment gets this long to be confirmed.
const GRACE: Duration = Duration::from_millis(400);

/// Where contexts come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Strategy {
    /// Every strategy, sharing the budget
    #[default]
    Auto,
    /// Contexts drawn from the typing rules
    Random,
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
    /// The deadline, the memory limit and the interrupt.
    pub limits: Limits,
    pub progress: Option<Progress>,
}

impl Effort {
    /// The budget in work of a suite's claims and of the library's.
    pub const DEFAULT_CONTEXTS: u64 = 500;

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
