//! Decides whether a term is linearizable: whether it refines itself, run one call at a time.
//!
//! The search runs on another claim, whose clients can give only pure callbacks. What it finds is
//! written back and confirmed on the claim itself. An operation that turns out to block is disabled,
//! and the search starts again on the rest. The prover works on the claim itself, with any callbacks,
//! so its proof holds of the pure ones too.

use ficus_generators::{Problem, random_trial};
use ficus_machine::{Limit, Limits, Subject};
use ficus_syntax::Expr;

use super::answer::Report;
use super::claim::{Claim, Provable};
use super::confirm::{Comparison, Confirmation, Difference, Sought, confirm};
use super::context::Context;
use super::interface::{BlockedCall, Blocking, Callbacks, Interface};
use super::proving::Proving;
use super::search::Effort;
use super::verdict::Evidence;
use crate::error::{Locate, Result};

/// The share of the time for counterexamples. The rest is for calls that block.
const SHARE_FOR_SEARCH: f64 = 0.85;
/// The most random clients that are tried for such calls, and the work of each.
const BLOCKING_CLIENTS: u64 = 200;
const BLOCKING_STATES: u64 = 2_000;
const BLOCKING_FUEL: u64 = 200_000;
/// So many are tried even when the search has used all the time.
const FEWEST_BLOCKING_CLIENTS: u64 = 16;
/// A suspect gets the work of this many contexts, as it has had more already.
const SUSPECT_CONTEXTS: u64 = 16;
/// How often the search starts again because what it found could not be written back.
const RESTARTS: u64 = 3;

pub(super) fn decide(claim: &Claim, interface: &Interface, effort: &Effort) -> Result<Report> {
    let mut decision = Decision::new(claim, interface, effort)?;
    let mut proving = Proving::new(claim);
    let mut share = effort.clone();
    if effort.contexts.is_none() {
        share.limits.deadline = effort.share_of_time(SHARE_FOR_SEARCH).deadline;
    }
    let mut restarts = 0;
    let report = loop {
        let blocked = decision.blocked.len();
        let (report, is_settled) = decision.search(&share, &mut proving)?;
        if report.refutation().is_some() {
            return Ok(report);
        }
        if decision.blocked.len() == blocked {
            restarts += 1;
            share.seed = share.seed.wrapping_add(1);
        }
        let is_spent = restarts > RESTARTS || share.limits.check_clock().is_err();
        if is_settled || is_spent || !decision.searched.has_enabled_operation() {
            break report;
        }
    };
    decision.conclude(report)
}

/// Decides the claim by proof alone. That says nothing either if a call can block.
pub(super) fn prove(claim: &Claim, interface: &Interface, effort: &Effort) -> Result<Report> {
    let report = super::decide::prove(claim, effort);
    match report.evidence {
        Evidence::Proved(_) => Decision::new(claim, interface, effort)?.conclude(report),
        _ => Ok(report),
    }
}

/// Tests the claim in one context, which says nothing if one of its calls can block.
pub(super) fn decide_in(
    claim: &Claim,
    interface: &Interface,
    context: &Context,
    effort: &Effort,
) -> Result<Report> {
    let mut report = super::decide::decide_in(claim, context, effort)?;
    if let Evidence::Agrees(comparison) = &report.evidence {
        let (stack, limits) = (claim.problem.right.stack(), effort.share_of_time(1.0));
        let blocking = interface.blocking(&comparison.context, stack, &limits);
        match blocking.within(&comparison.sources)? {
            Blocking::Never => {}
            Blocking::Found(call) => report.evidence = Evidence::Blocks(vec![call]),
            Blocking::Cut(limit) => report.evidence = Evidence::CutShort(limit),
        }
    }
    Ok(report)
}

struct Decision<'a> {
    claim: &'a Claim,
    effort: &'a Effort,
    callbacks: Callbacks,
    /// The claim's interface, with the operations that block disabled.
    searched: Interface,
    blocked: Vec<BlockedCall>,
}

impl<'a> Decision<'a> {
    fn new(claim: &'a Claim, interface: &Interface, effort: &'a Effort) -> Result<Decision<'a>> {
        Ok(Decision {
            claim,
            effort,
            callbacks: Callbacks::of(interface).within(&claim.sources)?,
            searched: interface.clone(),
            blocked: Vec::new(),
        })
    }

    /// A report with no refutation stands only if no call is found to block.
    fn conclude(mut self, mut report: Report) -> Result<Report> {
        self.look_for_blocking()?;
        let is_interrupted = self.effort.limits.check_clock() == Err(Limit::Interrupt);
        if !self.blocked.is_empty() {
            report.evidence = Evidence::Blocks(self.blocked);
        } else if report.verdict().holds() && is_interrupted {
            report.evidence = Evidence::CutShort(Limit::Interrupt);
        }
        Ok(report)
    }

    /// The report of one search, and whether all that it found stands on the claim itself.
    fn search(&mut self, effort: &Effort, proving: &mut Proving) -> Result<(Report, bool)> {
        let found = super::decide::decide(&self.searched_claim()?, effort, proving)?;
        let mut report = Report {
            claim: self.claim.clone(),
            hazards: Vec::new(),
            seed: self.effort.seed,
            ..found.clone()
        };
        // A call that never returns is reported as one that blocks, and a disabled one is no fault.
        let statistics = report.statistics.as_mut();
        for call in statistics.map_or(Vec::new(), |it| std::mem::take(&mut it.never_returning)) {
            let limits = self.effort.limits.capped(BLOCKING_STATES, BLOCKING_FUEL);
            self.note_blocking(&self.callbacks.write_back(&call.context), &limits)?;
        }
        let limits = self.effort.to_confirm();
        let confirmation = match &found.evidence {
            Evidence::Refuted(witness) => {
                Some(self.confirm(witness.comparison(), witness.difference(), &limits)?)
            }
            Evidence::Open(cut) if let Some(difference) = cut.difference => {
                let limits = effort.scaled(&self.claim.problem, &limits, SUSPECT_CONTEXTS);
                Some(self.confirm(&cut.comparison, difference, &limits)?)
            }
            _ => None,
        };
        let is_settled = !matches!(confirmation, Some(None));
        report.evidence = match (confirmation, &found.evidence) {
            (Some(Some(Confirmation::Refuted(witness))), _) => {
                report
                    .hazards
                    .extend(witness.hazard().map(|_| (*witness).clone()));
                Evidence::Refuted(witness)
            }
            (Some(Some(confirmation)), _) => confirmation.into(),
            (Some(None), _) => Evidence::CutShort(Limit::Fuel),
            (None, Evidence::Open(cut)) => Evidence::CutShort(cut.limit),
            // Any proof but the prover's would speak of the sampled callbacks alone.
            (None, Evidence::Proved(_)) => match proving.proof() {
                Some(proof) => Evidence::Proved(proof.clone()),
                None => Evidence::NoCounterexample,
            },
            (None, evidence) => evidence.clone(),
        };
        for hazard in found.warned_of() {
            let confirmed = self.confirm(hazard.comparison(), hazard.difference(), &limits)?;
            if let Some(Confirmation::Refuted(hazard)) = confirmed {
                report.add_hazard(*hazard);
            }
        }
        Ok((report, is_settled))
    }

    fn searched_claim(&self) -> Result<Claim> {
        let (claim, problem) = (self.claim, &self.claim.problem);
        let [left, right] = self.searched.wrapped_terms();
        let subject = |like: &Subject, term| {
            Subject::new(like.stack(), &self.callbacks.beside(term)).within(&claim.sources)
        };
        let problem = Problem {
            left: subject(&problem.left, left)?,
            right: subject(&problem.right, right)?,
            ty: self.callbacks.search_type(),
            scope: self.callbacks.search_scope(&problem.scope),
            directions: problem.directions.clone(),
        };
        Ok(Claim {
            problem,
            interface: None,
            exact: None,
            provable: match claim.provable {
                Provable::AsTheyAre => Provable::AsTheyAre,
                _ => Provable::Never("its callbacks are a sample"),
            },
            ..claim.clone()
        })
    }

    /// Confirms on the claim itself what the search found. None if it does not count there.
    fn confirm(
        &mut self,
        found: &Comparison,
        Difference { direction, symptom }: Difference,
        limits: &Limits,
    ) -> Result<Option<Confirmation>> {
        let client = self.callbacks.write_back(&found.context);
        if self.note_blocking(&client, limits)? {
            return Ok(None);
        }
        let (claim, context) = (self.claim.towards(direction), Context::generated(&client));
        // Writing back can lose a type, and the check for purity is conservative.
        let confirmation = confirm(&claim, &context, Sought::from(symptom), limits).ok();
        Ok(confirmation.filter(|it| !matches!(it, Confirmation::Agrees(_))))
    }

    /// A call that blocks need not lead to a difference, so random clients look for it too.
    fn look_for_blocking(&mut self) -> Result<()> {
        let problem = self.searched_claim()?.problem;
        for index in 0..BLOCKING_CLIENTS {
            let mut limits = self.effort.limits.capped(BLOCKING_STATES, BLOCKING_FUEL);
            limits.deadline.take_if(|_| index < FEWEST_BLOCKING_CLIENTS);
            if limits.check_clock().is_err() || !self.searched.has_enabled_operation() {
                break;
            }
            let trial = random_trial(&problem, self.effort.seed, index, &limits.capped(0, 0));
            self.note_blocking(&self.callbacks.write_back(&trial.context), &limits)?;
        }
        Ok(())
    }

    /// Whether a call of this client blocks. Its operation is then disabled.
    fn note_blocking(&mut self, client: &Expr, limits: &Limits) -> Result<bool> {
        let stack = self.claim.problem.right.stack();
        let blocking = self.searched.blocking(client, stack, limits);
        let Blocking::Found(call) = blocking.within(&self.claim.sources)? else {
            return Ok(false);
        };
        self.searched.disable(call.operation);
        self.blocked.push(call);
        Ok(true)
    }
}
