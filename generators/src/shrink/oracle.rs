//! Decides whether a context still refutes the claim, within a budget of work.

use derive_new::new;
use ficus_game::Direction;
use ficus_machine::{Datum, Exploration, Limits, Search, Subject};
use ficus_syntax::{Expr, ExprKind};
use rustc_hash::FxHashSet;

use super::cost::Cost;
use super::ending::Ending;
use super::greedy::Judge;
use super::tidy::tidy;
use crate::problem::Problem;

/// The work that any shrinking may do. A unit is a state, or a few calls or nodes.
const BASE_WORK: u64 = 200_000;
/// It may also do this many times the work of checking the context that it starts from.
const CHECKS: u64 = 40;
const CALLS_PER_UNIT: u64 = 8;
const NODES_PER_UNIT: u64 = 2;
/// A candidate may take this many times the work of the best so far, and a little more.
const GROWTH: u64 = 2;
const SLACK: u64 = 200;

#[derive(new)]
pub(super) struct Oracle<'a> {
    problem: &'a Problem,
    direction: Direction,
    limits: &'a Limits,
    #[new(default)]
    spent: u64,
    /// Unknown until the first context has been accepted.
    #[new(default)]
    budget: Option<Budget>,
    #[new(default)]
    tried: FxHashSet<String>,
}

#[derive(Clone, Copy)]
struct Budget {
    total: u64,
    each_search: u64,
}

impl<'a> Oracle<'a> {
    /// The context with the least test that tells the terms apart, if one does.
    pub fn restated(&mut self, context: &Expr) -> Option<Expr> {
        let (ending, before) = (Ending::of(context), self.spent);
        let (logging, (implementation, specification)) =
            (ending.logging(), self.problem.sides(self.direction));
        let own = self.explore(implementation, &logging, None)?;
        if own.outcomes.is_empty() {
            return None;
        }
        let others = self
            .explore(specification, &logging, None)
            .filter(Exploration::is_complete)?;
        let work = self.spent - before;
        let mut contexts = ending.separating(&own.outcomes, &others.outcomes);
        contexts.sort_by_cached_key(Cost::of);
        let accepted = contexts
            .iter()
            .map(tidy)
            .find(|context| self.problem.admits(context))?;
        let total = self
            .budget
            .map_or(BASE_WORK + CHECKS * work, |budget| budget.total);
        self.budget = Some(Budget {
            total,
            each_search: SLACK + GROWTH * work,
        });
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
        let work = self.budget.map_or(u64::MAX, |budget| budget.each_search);
        let limits = self
            .limits
            .capped(work, work.saturating_mul(CALLS_PER_UNIT));
        let found = subject.plug(context).ok()?.explore(&Search {
            stop_at,
            ..Search::within(limits)
        });
        self.spent += found.states + found.fuel / CALLS_PER_UNIT;
        found.faults.is_empty().then_some(found)
    }
}

impl Judge for Oracle<'_> {
    fn is_spent(&self) -> bool {
        self.budget.is_some_and(|budget| self.spent > budget.total)
            || self.limits.check_clock().is_err()
    }

    fn improve(&mut self, best: &Expr, candidate: Expr) -> Option<Expr> {
        self.spent += candidate.size() as u64 / NODES_PER_UNIT;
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
        if Cost::of(&candidate) >= bound {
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
