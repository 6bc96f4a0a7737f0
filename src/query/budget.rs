//! The library's way to bound a query.

use std::time::{Duration, Instant};

use super::search::{Effort, Strategy};

/// What a query may spend. The default is a budget in work, which gives the same result on every
/// machine.
#[derive(Clone, Debug)]
pub struct Budget {
    contexts: Option<u64>,
    time: Option<Duration>,
    seed: u64,
    strategy: Strategy,
}

impl Budget {
    /// The budget of `--contexts`.
    pub fn contexts(contexts: u64) -> Budget {
        Budget {
            contexts: Some(contexts),
            time: None,
            seed: 0,
            strategy: Strategy::Auto,
        }
    }

    /// The budget of `--timeout`.
    pub fn time(time: Duration) -> Budget {
        Budget {
            contexts: None,
            time: Some(time),
            seed: 0,
            strategy: Strategy::Auto,
        }
    }

    /// Draws other contexts.
    pub fn seed(self, seed: u64) -> Budget {
        Budget { seed, ..self }
    }

    /// Spends it all on the prover, as `--strategy proof` does. The verdict is then `proved` or
    /// `inconclusive`.
    pub fn proof_only(self) -> Budget {
        let strategy = Strategy::Proof;
        Budget { strategy, ..self }
    }

    /// Starts the clock.
    pub(crate) fn effort(&self) -> Effort {
        let mut effort = Effort {
            strategy: self.strategy,
            seed: self.seed,
            contexts: self.contexts,
            ..Effort::default()
        };
        effort.limits.deadline = self.time.and_then(|time| Instant::now().checked_add(time));
        effort
    }
}

impl Default for Budget {
    fn default() -> Budget {
        Budget::contexts(Effort::DEFAULT_CONTEXTS)
    }
}
