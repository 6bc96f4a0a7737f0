//! Looks for a certificate that one term refines another. Any heuristic is allowed here: what it finds is
//! only a proposal, until [`ficus_kernel::check`] has accepted it.
//!
//! It runs both terms on symbolic values with the kernel's own rules (`tactics/`). Where a run could go on
//! for ever, it generalises the position to a pattern (`patterns`), and proves that instead (`attempt`).
//! Several strategies take turns, on budgets that grow (`agenda`). Where calls share state, an attempt follows a
//! `plan`, which `blame` corrects.

mod agenda;
mod attempt;
mod blame;
mod census;
mod chain;
mod congruence;
mod crowds;
mod explain;
mod failure;
mod invariant;
mod patterns;
mod plan;
mod ranking;
mod skeleton;
mod solver;
mod span;
mod strategy;
mod tactics;

use ficus_kernel::{Certificate, Claim, Code, Program};
use ficus_syntax::Sources;
use rustc_hash::FxHashSet;

use agenda::Agenda;
use attempt::{Attempt, Task};
pub use explain::{Effect, Outline, Statement};
pub use failure::{Cause, Failure};
use strategy::Strategy;

/// A search for a certificate, which can be given its work a little at a time. A unit of work is about a
/// microsecond, and the same work gives the same result.
pub struct Prover<'a> {
    claim: Claim<'a>,
    program: Program,
    agenda: Agenda,
    interactive: FxHashSet<Code>,
    knots: FxHashSet<Code>,
    failure: Failure,
    /// How many obligations the attempt behind it had come to, if it had parties.
    reach: usize,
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
        Ok(Prover {
            claim,
            program,
            agenda: Agenda::new(has_recursion),
            interactive: FxHashSet::default(),
            knots: FxHashSet::default(),
            failure: Failure::new(Cause::Budget, "it ran out of time"),
            reach: 0,
            unfinished: Certificate::default(),
            spent: 0,
        })
    }

    /// Makes attempts until one succeeds, none is left, `must_stop` says so, or the next could take the work
    /// since the start past `until`.
    pub fn advance(&mut self, until: u64, must_stop: &dyn Fn() -> bool) -> Option<Certificate> {
        while !must_stop()
            && let Some(mut job) = self.agenda.take(until.saturating_sub(self.spent))
        {
            let task = Task {
                claim: self.claim,
                program: &self.program,
                must_stop,
                strategy: job.strategy,
                most_work: job.most_work,
                interactive: &self.interactive,
                knots: &self.knots,
            };
            let mut attempt = Attempt::new(task, job.plan);
            if let Some(paused) = job.paused.take() {
                attempt = attempt.resume(paused);
            }
            let result = attempt.run(tactics::prove);
            self.spent += attempt.solver.work - job.spent;
            job.plan = std::mem::take(&mut attempt.plan);
            let failure = match result {
                Ok(certificate) => return Some(certificate),
                Err(failure) => failure,
            };
            if failure.is_needless {
                continue;
            }
            let is_new = |code| !self.interactive.contains(code);
            if failure.is_lesson || failure.interactive.iter().any(is_new) {
                self.interactive.extend(&failure.interactive);
                self.knots.extend(failure.knot);
                self.agenda.retry(job);
                continue;
            }
            if failure.cause == Cause::Budget && job.strategy.has_parties {
                self.agenda.pause(job, attempt);
                continue;
            }
            self.agenda.follow(&job, &attempt, &failure);
            let reach = attempt.progress() * usize::from(job.strategy.has_parties);
            let unfinished = attempt.into_unfinished();
            self.note(failure, (reach, unfinished), job.strategy);
        }
        None
    }

    /// Whether more work would be of no use.
    pub fn has_given_up(&self) -> bool {
        self.agenda.is_empty()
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

    /// The outline of a certificate that the kernel has accepted, given the terms' sources and what to call
    /// the implementation and the specification.
    pub fn explain(&self, proof: &Certificate, sources: &Sources, sides: [&str; 2]) -> Outline {
        explain::explain((self.claim, &self.program), proof, sources, sides)
    }

    /// An attempt in which the right may give up only fails where its predecessor did, and says less. Of those
    /// with parties, which say more than the others, the one that got furthest counts.
    fn note(
        &mut self,
        failure: Failure,
        (reach, unfinished): (usize, Certificate),
        strategy: Strategy,
    ) {
        let is_first = self.failure.cause == Cause::Budget;
        if !strategy.may_abandon
            && (is_first || (reach, failure.cause) > (self.reach, self.failure.cause))
        {
            (self.failure, self.reach, self.unfinished) = (failure, reach, unfinished);
        }
    }
}
