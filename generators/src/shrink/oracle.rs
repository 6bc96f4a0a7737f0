//! Decides whether a context still refutes the claim, within a budget of work.

use ficus_game::Direction;
use ficus_machine::{Datum, Exploration, Limits, Search, Subject};
use ficus_syntax::{Expr, ExprKind};
use rustc_hash::FxHashSet;

use super::allowance::Allowance;
use super::cost::Cost;
use super::ending::Ending;
use super::greedy::Judge;
use super::loops::has_lost_a_counter;
use super::tidy::tidy;
use crate::problem::Problem;

pub(super) struct Oracle<'a> {
    problem: &'a Problem,
    direction: Direction,
    allowance: Allowance<'a>,
    tried: FxHashSet<String>,
}

impl<'a> Oracle<'a> {
    pub fn new(problem: &'a Problem, direction: Direction, limits: &'a Limits) -> Self {
        Oracle {
            problem,
            direction,
            allowance: Allowance::new(limits),
            tried: FxHashSet::default(),
        }
    }

    /// The context with the least test that tells the terms apart, if one does.
    pub fn restated(&mut self, context: &Expr) -> Option<Expr> {
        let (ending, before) = (Ending::of(context), self.allowance.spent());
        let (logging, (implementation, specification)) =
            (ending.logging(), self.problem.sides(self.direction));
        let own = self.explore(implementation, &logging, None)?;
        if own.outcomes.is_empty() {
            return None;
        }
        // Most candidates fail, and a search that meets the only log of theirs need not go on.
        let only = own.outcomes.first().filter(|_| own.outcomes.len() == 1);
        let others = self
            .explore(specification, &logging, only.cloned())
            .filter(Exploration::is_complete)?;
        let work = self.allowance.spent() - before;
        let mut contexts = ending.separating(&own.outcomes, &others.outcomes);
        contexts.sort_by_cached_key(Cost::of);
        let accepted = contexts
            .iter()
            .map(tidy)
            .find(|context| self.problem.admits(context))?;
        self.allowance.accept(work);
        Some(accepted)
    }

    /// Whether the context, just as it stands, is seen not to refute the claim.
    pub fn rejects(&mut self, context: &Expr) -> bool {
        let (implementation, specification) = self.problem.sides(self.direction);
        let wanted = Datum::Bool(true);
        let mut reaches = |subject| {
            let found = self.explore(subject, context, Some(wanted.clone()))?;
            let is_reached = found.outcomes.contains(&wanted);
            (is_reached || found.is_complete()).then_some(is_reached)
        };
        reaches(implementation) == Some(false)
            || reaches(specification) == Some(true)
            || !self.problem.admits(context)
    }

    /// `None` if the context breaks a rule of the stack.
    fn explore(
        &mut self,
        subject: &Subject,
        context: &Expr,
        stop_at: Option<Datum>,
    ) -> Option<Exploration> {
        let found = subject.plug(context).ok()?.explore(&Search {
            stop_at,
            ..Search::within(self.allowance.for_one_search())
        });
        self.allowance.charge_search(found.states, found.fuel);
        found.faults.is_empty().then_some(found)
    }
}

impl Judge for Oracle<'_> {
    fn is_spent(&self) -> bool {
        self.allowance.is_spent()
    }

    fn improve(&mut self, best: &Expr, candidate: Expr) -> Option<Expr> {
        self.allowance.charge_reading(&candidate);
        let is_typed = self.problem.admits(&candidate);
        // What is recorded may change its type, and the test is restated to fit.
        let can_be_restated = || {
            records_less(best, &candidate)
                && self.problem.admits(&Ending::of(&candidate).untested())
        };
        if !(is_typed || can_be_restated()) {
            return None;
        }
        let (candidate, bound) = (tidy(&candidate), Cost::of(best));
        if Cost::of(&candidate) >= bound || has_lost_a_counter(&candidate) {
            return None;
        }
        if is_typed && candidate.alpha_eq(best) {
            return self.problem.admits(&candidate).then_some(candidate);
        }
        if !self
            .tried
            .insert(Ending::of(&candidate).logging().to_string())
        {
            return None;
        }
        self.restated(&candidate)
            .filter(|restated| Cost::of(restated) < bound)
    }
}

/// Whether the candidate has one pair fewer, as when a thread records `x` in place of `(x, y)`.
fn records_less(best: &Expr, candidate: &Expr) -> bool {
    let pairs = |whole: &Expr| {
        whole
            .descendants()
            .filter(|part| matches!(part.kind(), ExprKind::Pair(..)))
            .count()
    };
    pairs(candidate) < pairs(best)
}
