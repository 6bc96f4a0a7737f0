//! Decides whether a context still shows a hazard. What it returns does not matter, so unlike the
//! [`oracle`](super::oracle) for outcomes, this has no test to restate.

use ficus_machine::Limits;
use ficus_syntax::Expr;
use rustc_hash::FxHashSet;

use super::allowance::Allowance;
use super::cost::Cost;
use super::greedy::Judge;
use super::tidy::{diverges, tidy};
use crate::hazard::{HazardTest, Showing};

pub(super) struct HazardOracle<'a> {
    test: HazardTest<'a>,
    allowance: Allowance<'a>,
    tried: FxHashSet<String>,
}

impl<'a> HazardOracle<'a> {
    pub fn new(test: HazardTest<'a>, limits: &'a Limits) -> Self {
        HazardOracle {
            test,
            allowance: Allowance::new(limits),
            tried: FxHashSet::default(),
        }
    }

    /// Whether the context is typed, and is seen to show the hazard.
    pub fn accepts(&mut self, context: &Expr) -> bool {
        if !self.test.problem.admits(context) {
            return false;
        }
        let before = self.allowance.spent();
        let showing = self.test.run(context, &self.allowance.for_one_search());
        let HazardTest { states, fuel, .. } = &mut self.test;
        self.allowance
            .charge_search(std::mem::take(states), std::mem::take(fuel));
        if showing == Showing::Shown {
            self.allowance.accept(self.allowance.spent() - before);
        }
        showing == Showing::Shown
    }
}

impl Judge for HazardOracle<'_> {
    fn is_spent(&self) -> bool {
        self.allowance.is_spent()
    }

    fn improve(&mut self, best: &Expr, candidate: Expr) -> Option<Expr> {
        self.allowance.charge_reading(&candidate);
        let candidate = self
            .test
            .problem
            .admits(&candidate)
            .then(|| tidy(&candidate))?;
        // A callback that never returns is short, but hides what the real one did wrong.
        let loops = |whole: &Expr| whole.descendants().filter(|part| diverges(part)).count();
        let is_better = Cost::of(&candidate) < Cost::of(best) && loops(&candidate) <= loops(best);
        (is_better && self.tried.insert(candidate.to_string()) && self.accepts(&candidate))
            .then_some(candidate)
    }
}
