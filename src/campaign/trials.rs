//! What every kind of campaign provides, and the steps that they share.

use ficus_generators::{Proposal, Trial, TrialResult, hazards_of_trial, random_trial, shrink};
use ficus_machine::{Hazard, Limits, Subject};
use ficus_syntax::{Audience, Expr};
use ficus_typechecker::{Scope, Type};

use super::sample::Sample;
use crate::error::{Locate, Result};
use crate::query::{Claim, Confirmation, Context, Effort, Provable, confirm};
use crate::store::campaign::{Finding, key};

/// How many smaller terms are tried in place of one that leads to a finding.
pub(super) const SHRINK_ATTEMPTS: usize = 300;

/// The work that confirming a finding may take. No clock bounds it, so that it can be repeated.
const CONFIRM_STATES: u64 = 1_000_000;
const CONFIRM_FUEL: u64 = 100_000_000;

/// The trials of one kind of campaign.
pub(crate) trait Trials: Sync {
    /// Runs one trial. Unless the clock ends it, it is a function of the seed and the index.
    fn run(&self, input: &TrialInput) -> Result<TrialOutput>;

    /// The edition of the trials that a new campaign draws. A stored one keeps its own.
    fn edition(&self) -> u64 {
        0
    }

    /// How many trials there are, if they run out.
    fn count(&self, _edition: u64) -> Option<u64> {
        None
    }

    /// How many different findings there can be, if that is known.
    fn most_findings(&self) -> Option<u64> {
        None
    }
}

/// One trial's place in its campaign.
pub(crate) struct TrialInput<'a> {
    pub seed: u64,
    pub index: u64,
    /// The edition of the trials that the campaign began with.
    pub edition: u64,
    pub limits: &'a Limits,
    /// Whether an earlier trial has the finding of this key, so that this one need not build it.
    pub is_known: &'a (dyn Fn(&str) -> bool + Sync),
}

/// What one trial generated and found.
pub(crate) struct TrialOutput {
    pub(super) sample: Sample,
    pub(super) finding: Option<Finding>,
}

impl TrialInput<'_> {
    /// A seed for one of the trial's own random choices.
    pub(super) fn seed_for(&self, choice: u64) -> u64 {
        let bytes = [self.index, choice].map(u64::to_le_bytes);
        xxhash_rust::xxh3::xxh3_64_with_seed(bytes.as_flattened(), self.seed)
    }

    /// The limits of one search of a generated program.
    pub(super) fn limits_for(&self, states: u64) -> Limits {
        const FUEL_PER_STATE: u64 = 50;
        const MEMORY: usize = 64 << 20;
        Limits {
            memory: self.limits.memory.min(MEMORY),
            ..self.limits.capped(states, states * FUEL_PER_STATE)
        }
    }

    /// A whole search of the trial's own, with this budget in contexts.
    pub(super) fn effort(&self, contexts: u64) -> Effort {
        Effort {
            seed: self.seed_for(u64::MAX),
            contexts: Some(contexts),
            limits: self.limits.clone(),
            ..Effort::default()
        }
    }

    /// Tries the trial's random context. Under a strict claim, a hazard counts as an outcome does.
    pub(super) fn try_context(&self, claim: &Claim) -> Trial {
        let problem = &claim.problem;
        let mut trial = random_trial(problem, self.seed, self.index, self.limits);
        if claim.strict && !matches!(trial.result, TrialResult::Proposal(_) | TrialResult::Fault) {
            let both = |&direction| Hazard::ALL.map(|hazard| (direction, hazard));
            let sought = Vec::from_iter(problem.directions.iter().flat_map(both));
            let mut results = hazards_of_trial(problem, &trial, &sought, self.limits);
            results.push(trial.result);
            let worst = results.into_iter().min_by_key(|result| match result {
                TrialResult::Proposal(_) | TrialResult::Fault => 0,
                TrialResult::Suspect(..) => 1,
                TrialResult::Cut(_) => 2,
                TrialResult::Agree => 3,
            });
            trial.result = worst.expect("the result for outcomes is among them");
        }
        trial
    }

    /// The finding that a proposal leads to, unless it is known. The proposal is shrunk and
    /// confirmed, and if that fails it is confirmed as it came.
    pub(super) fn finding(
        &self,
        claim: &Claim,
        proposal: Proposal,
        about: &str,
    ) -> Result<Option<Finding>> {
        if (self.is_known)(&key(claim, proposal.direction)) {
            return Ok(None);
        }
        let limits = self.limits.capped(CONFIRM_STATES, CONFIRM_FUEL);
        let claim = claim.towards(proposal.direction);
        for proposal in [shrink(&claim.problem, proposal.clone(), &limits), proposal] {
            let context = Context::generated(&proposal.context);
            if let Confirmation::Refuted(refutation) =
                confirm(&claim, &context, proposal.symptom.into(), &limits)?
            {
                return Ok(Some(Finding::new(&claim, Some(&refutation), about)));
            }
        }
        Ok(None)
    }
}

/// The claim about other terms, which must be as well typed as its own.
pub(super) fn with_terms(claim: &Claim, left: &Expr, right: &Expr, ty: &Type) -> Result<Claim> {
    let mut changed = claim.clone();
    let problem = &mut changed.problem;
    problem.left = Subject::new(problem.left.stack(), left).within(&claim.sources)?;
    problem.right = Subject::new(problem.right.stack(), right).within(&claim.sources)?;
    problem.ty = ty.clone();
    // The other translations of a module are of the module as it was.
    if let Some(exact) = &mut changed.exact {
        exact.left = problem.left.clone();
    }
    if let Provable::As(_) = changed.provable {
        changed.provable = Provable::Never("the terms are no longer those of the modules");
    }
    Ok(changed)
}

/// What the terms of this claim may use.
pub(super) fn term_scope(claim: &Claim) -> Result<Scope> {
    let subject = &claim.problem.left;
    Scope::of_stack(subject.stack().module(), Audience::Terms).within(&claim.sources)
}
