//! Looks for a certificate that one term refines another. Any heuristic is allowed here: what it finds is
//! only a proposal, until [`ficus_kernel::check`] has accepted it.
//!
//! It runs both terms on symbolic values with the kernel's own rules (`tactics/`). Where a run could go on
//! for ever, it generalises the position to a pattern (`patterns`), and proves that instead (`attempt`).
//! Several strategies take turns, on budgets that grow.

mod attempt;
mod congruence;
mod explain;
mod failure;
mod invariant;
mod patterns;
mod ranking;
mod skeleton;
mod solver;
mod span;
mod strategy;
mod tactics;

use std::collections::VecDeque;

use ficus_kernel::{Certificate, Claim, Code, Program};
use rustc_hash::FxHashSet;

use attempt::{Attempt, Task};
pub use explain::Statement;
pub use failure::{Cause, Failure};
use strategy::Strategy;

/// The work that a strategy gets at first, and the factor by which that grows each time it runs out.
const FIRST_WORK: u64 = 4_000;
const GROWTH: u64 = 4;
/// No attempt gets more, which bounds its memory.
const MOST_WORK: u64 = 20_000_000;

/// A search for a certificate, which can be given its work a little at a time. A unit of work is about a
/// microsecond, and the same work gives the same result.
pub struct Prover<'a> {
    claim: Claim<'a>,
    program: Program,
    /// The strategies that may still succeed, each with the work of its next attempt.
    queue: VecDeque<(Strategy, u64)>,
    interactive: FxHashSet<Code>,
    failure: Failure,
    unfinished: Certificate,
    spent: u64,
}

impl<'a> Prover<'a> {
    /// Fails if the kernel cannot read the terms.
    pub fn new(claim: Claim<'a>) -> Result<Prover<'a>, Failure> {
        let program = Program::new(claim.terms)?;
        let has_recursion = program
            .functions
            .iter()
            .any(|each| each.recursive.is_some());
        let strategies = Strategy::first(has_recursion).into_iter();
        Ok(Prover {
            claim,
            program,
            queue: strategies.map(|strategy| (strategy, FIRST_WORK)).collect(),
            interactive: FxHashSet::default(),
            failure: Failure::new(Cause::Budget, "it ran out of time"),
            unfinished: Certificate::default(),
            spent: 0,
        })
    }

    /// Makes attempts until one succeeds, none is left, `must_stop` says so, or the next could take the work
    /// since the start past `until`.
    pub fn advance(&mut self, until: u64, must_stop: &dyn Fn() -> bool) -> Option<Certificate> {
        while let Some(&(strategy, most_work)) = self.queue.front()
            && self.spent.saturating_add(most_work) <= until
            && !must_stop()
        {
            self.queue.pop_front();
            let mut attempt = Attempt::new(Task {
                claim: self.claim,
                program: &self.program,
                must_stop,
                strategy,
                most_work,
                interactive: &self.interactive,
            });
            let result = attempt.run(tactics::prove);
            let has_shared_state = attempt.has_shared_state;
            self.spent += attempt.solver.work;
            let failure = match result {
                Ok(certificate) => return Some(certificate),
                Err(failure) => failure,
            };
            let unfinished = attempt.into_unfinished();
            let known = self.interactive.len();
            self.interactive.extend(&failure.interactive);
            if self.interactive.len() > known {
                self.queue.push_front((strategy, most_work));
                continue;
            } else if failure.cause == Cause::Budget {
                let more = most_work * GROWTH;
                self.queue
                    .extend((more <= MOST_WORK).then_some((strategy, more)));
            }
            if let Some(sequel) =
                strategy.sequel(&failure, self.claim.has_threads, has_shared_state)
            {
                self.queue.push_front((sequel, most_work));
            }
            self.queue
                .extend(strategy.realigned(&failure).map(|other| (other, most_work)));
            self.note(failure, unfinished, strategy);
        }
        None
    }

    /// Whether more work would be of no use.
    pub fn has_given_up(&self) -> bool {
        self.queue.is_empty()
    }

    /// The most telling reason that an attempt has failed.
    pub fn failure(&self) -> &Failure {
        &self.failure
    }

    /// What the attempt behind [`Prover::failure`] had written when it failed. The kernel's tests start from it.
    pub fn unfinished(&self) -> &Certificate {
        &self.unfinished
    }

    /// The work so far.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// The invariants of one of its certificates, given what to call the implementation and the
    /// specification.
    pub fn explain(&self, certificate: &Certificate, sides: [&str; 2]) -> Vec<Statement> {
        explain::explain(&self.program, certificate, sides)
    }

    /// An attempt in which the right may give up only fails where its predecessor did, and says less.
    fn note(&mut self, failure: Failure, unfinished: Certificate, strategy: Strategy) {
        let is_first = self.failure.cause == Cause::Budget;
        if !strategy.may_abandon && (is_first || failure.cause > self.failure.cause) {
            (self.failure, self.unfinished) = (failure, unfinished);
        }
    }
}
