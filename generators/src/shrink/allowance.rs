//! The work that shrinking one context may do. A unit is a state, or a few calls or nodes.

use derive_new::new;
use ficus_machine::Limits;
use ficus_syntax::Expr;

/// The work that any shrinking may do.
const BASE_WORK: u64 = 200_000;
/// It may also do this many times the work of checking the context that it starts from.
const CHECKS: u64 = 40;
const CALLS_PER_UNIT: u64 = 8;
const NODES_PER_UNIT: u64 = 2;
/// A candidate may take this many times the work of the best so far, and a little more.
const GROWTH: u64 = 2;
const SLACK: u64 = 200;

#[derive(new)]
pub(super) struct Allowance<'a> {
    limits: &'a Limits,
    #[new(default)]
    spent: u64,
    /// Unknown until the first context has been accepted.
    #[new(default)]
    budget: Option<Budget>,
}

#[derive(Clone, Copy)]
struct Budget {
    total: u64,
    each_search: u64,
}

impl Allowance<'_> {
    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn is_spent(&self) -> bool {
        self.budget.is_some_and(|budget| self.spent > budget.total)
            || self.limits.check_clock().is_err()
    }

    pub fn for_one_search(&self) -> Limits {
        let work = self.budget.map_or(u64::MAX, |budget| budget.each_search);
        self.limits
            .capped(work, work.saturating_mul(CALLS_PER_UNIT))
    }

    pub fn charge_search(&mut self, states: u64, fuel: u64) {
        self.spent += states + fuel / CALLS_PER_UNIT;
    }

    pub fn charge_reading(&mut self, context: &Expr) {
        self.spent += context.size() as u64 / NODES_PER_UNIT;
    }

    /// Takes the measure from a context that has been accepted, and took this work to check.
    pub fn accept(&mut self, work: u64) {
        let total = self
            .budget
            .map_or(BASE_WORK + CHECKS * work, |budget| budget.total);
        self.budget = Some(Budget {
            total,
            each_search: SLACK + GROWTH * work,
        });
    }
}
