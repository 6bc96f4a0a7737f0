//! What one trial adds to its campaign's tally.

use std::collections::{BTreeMap, BTreeSet};

use ficus_generators::{Trial, TrialResult, typing_rules};
use ficus_machine::Exploration;
use ficus_syntax::{Expr, ExprKind, UnaryOp};

use crate::store::campaign::{Pairs, Tally};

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
    pub pairs: Pairs,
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

    pub fn tally(&self) -> Tally {
        let once = |key| BTreeMap::from([(key, 1)]);
        Tally {
            trials: 1,
            ended: self.ended.into(),
            decided: (self.ended && self.ran_hole).into(),
            returned: self.returned.into(),
            ran_hole: self.ran_hole.into(),
            contended: self.contended.into(),
            differed: self.differed.into(),
            states: self.states,
            pairs: self.pairs,
            sizes: once(1 << self.size.max(1).ilog2()),
            threads: once((self.forks + 1).min(Tally::MOST_THREADS)),
            rules: self
                .rules
                .iter()
                .map(|&rule| (rule.to_owned(), 1))
                .collect(),
        }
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
