//! Counts of what the trials were, so that an empty campaign cannot look like a clean one.

use std::collections::{BTreeMap, BTreeSet};

use ficus_generators::{Trial, TrialResult, typing_rules};
use ficus_machine::Exploration;
use ficus_syntax::{Expr, ExprKind, UnaryOp};
use serde::{Deserialize, Serialize};

/// One trial.
#[derive(Default)]
pub(super) struct Sample {
    size: u64,
    forks: u64,
    rules: BTreeSet<&'static str>,
    pub states: u64,
    pub ended: bool,
    pub returned: bool,
    pub ran_hole: bool,
    pub contended: bool,
    pub differed: bool,
}

impl Sample {
    /// Counts some code that was generated for the trial.
    pub fn generated(mut self, expr: &Expr) -> Sample {
        for part in expr.descendants() {
            self.size += 1;
            self.forks += u64::from(matches!(part.kind(), ExprKind::Unary(UnaryOp::Fork, _)));
        }
        self.rules.extend(typing_rules(expr));
        self
    }

    /// A trial that made these searches of closed programs.
    pub fn of_searches<'a>(searches: impl IntoIterator<Item = &'a Exploration>) -> Sample {
        let mut sample = Sample {
            ended: true,
            ran_hole: true,
            ..Sample::default()
        };
        for search in searches {
            sample.states += search.states;
            sample.ended &= search.is_complete() && search.faults.is_empty();
            sample.returned |= !search.outcomes.is_empty();
            sample.contended |= search.contended;
        }
        sample
    }

    pub fn of_context(trial: &Trial) -> Sample {
        let differed = matches!(trial.result, TrialResult::Proposal(_));
        let sample = Sample {
            states: trial.states,
            ended: differed || matches!(trial.result, TrialResult::Agree),
            returned: trial.returned,
            ran_hole: trial.ran_hole,
            contended: trial.contended,
            differed,
            ..Sample::default()
        };
        sample.generated(&trial.context)
    }
}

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
    /// Trials by the nodes of generated code, rounded down to a power of two.
    pub sizes: BTreeMap<u64, u64>,
    /// Trials by one more than the `fork`s in generated code, up to [`Tally::MOST_THREADS`].
    pub threads: BTreeMap<u64, u64>,
    /// Trials by the typing rules that generated code used.
    pub rules: BTreeMap<String, u64>,
}

impl Tally {
    pub const MOST_THREADS: u64 = 4;

    pub(super) fn record(&mut self, sample: &Sample) {
        let once = |key| BTreeMap::from([(key, 1)]);
        self.add(&Tally {
            trials: 1,
            ended: sample.ended.into(),
            decided: (sample.ended && sample.ran_hole).into(),
            returned: sample.returned.into(),
            ran_hole: sample.ran_hole.into(),
            contended: sample.contended.into(),
            differed: sample.differed.into(),
            states: sample.states,
            sizes: once(1 << sample.size.max(1).ilog2()),
            threads: once((sample.forks + 1).min(Self::MOST_THREADS)),
            rules: sample
                .rules
                .iter()
                .map(|&rule| (rule.to_owned(), 1))
                .collect(),
        });
    }

    pub(super) fn add(&mut self, other: &Tally) {
        for (sum, part) in [
            (&mut self.trials, other.trials),
            (&mut self.ended, other.ended),
            (&mut self.decided, other.decided),
            (&mut self.returned, other.returned),
            (&mut self.ran_hole, other.ran_hole),
            (&mut self.contended, other.contended),
            (&mut self.differed, other.differed),
            (&mut self.states, other.states),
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
