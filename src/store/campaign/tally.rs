//! Counts of what the trials were, so that an empty campaign cannot look like a clean one.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Sums over trials.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tally {
    pub trials: u64,
    /// Those whose searches settled the comparison.
    pub ended: u64,
    /// Those that did so and entered the term under test.
    pub decided: u64,
    pub returned: u64,
    pub ran_hole: u64,
    pub contended: u64,
    /// Those in which the two sides differed, whether or not that was new.
    pub differed: u64,
    pub states: u64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub pairs: Pairs,
    /// Trials by the nodes of generated code, rounded down to a power of two.
    pub sizes: BTreeMap<u64, u64>,
    /// Trials by one more than the `fork`s in generated code, up to [`Tally::MOST_THREADS`].
    pub threads: BTreeMap<u64, u64>,
    /// Trials by the typing rules that generated code used.
    pub rules: BTreeMap<String, u64>,
}

/// The trials that tried both to prove and to refute a pair of terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pairs {
    pub tried: u64,
    pub proved: u64,
    pub refuted: u64,
}

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Tally {
    pub const MOST_THREADS: u64 = 4;

    pub fn add(&mut self, other: &Tally) {
        for (sum, part) in [
            (&mut self.trials, other.trials),
            (&mut self.ended, other.ended),
            (&mut self.decided, other.decided),
            (&mut self.returned, other.returned),
            (&mut self.ran_hole, other.ran_hole),
            (&mut self.contended, other.contended),
            (&mut self.differed, other.differed),
            (&mut self.states, other.states),
            (&mut self.pairs.tried, other.pairs.tried),
            (&mut self.pairs.proved, other.pairs.proved),
            (&mut self.pairs.refuted, other.pairs.refuted),
        ] {
            *sum = sum.saturating_add(part);
        }
        add_counts(&mut self.sizes, &other.sizes);
        add_counts(&mut self.threads, &other.threads);
        add_counts(&mut self.rules, &other.rules);
    }
}

fn add_counts<Key: Ord + Clone>(sums: &mut BTreeMap<Key, u64>, parts: &BTreeMap<Key, u64>) {
    for (key, part) in parts {
        let sum = sums.entry(key.clone()).or_default();
        *sum = sum.saturating_add(*part);
    }
}
