//! The prover's turns between the rounds of a search. Its work is beside the search's budget, so
//! what the search covers does not depend on it.

use ficus_machine::{Limit, Limits};

use super::effort::Effort;
use super::rounds::Rounds;
use super::suggested::Suggested;
use super::triage::Triage;
use crate::error::Result;
use crate::query::claim::Claim;
use crate::query::confirm::Refutation;
use crate::query::proving::Proving;

/// The prover begins only after this much of the budget, within which most refutations are found.
const FIRST_STAGE: u64 = 60;
/// Under a clock, the integers of a failed proof are tried from here on. Under a budget in work
/// they wait for its end, so that the search finds the same witness with them as without.
const SUGGESTIONS_WAIT: u64 = 250;
/// The share of the time that it gets when the search ends early.
const SHARE_OF_TIME: f64 = 0.2;
/// And the share when a proof is what the user is after. Suspects need the rest.
const EAGER_SHARE_OF_TIME: f64 = 0.8;

pub(super) struct ProverTurns<'a, 'c> {
    claim: &'a Claim,
    effort: &'a Effort,
    proving: &'a mut Proving<'c>,
    suggested: Suggested,
}

/// Gives the prover the work that most proofs need.
pub(in crate::query) fn first_turn(proving: &mut Proving, effort: &Effort, limits: &Limits) {
    if !effort.strategy.proves() || effort.limits.check_clock() == Err(Limit::Interrupt) {
        return;
    }
    let work = effort.proof_work(Effort::DEFAULT_CONTEXTS);
    proving.advance(work.min(effort.all_proof_work()), limits);
}

impl<'a, 'c> ProverTurns<'a, 'c> {
    pub fn new(claim: &'a Claim, effort: &'a Effort, proving: &'a mut Proving<'c>) -> Self {
        ProverTurns {
            claim,
            effort,
            proving,
            suggested: Suggested::default(),
        }
    }

    /// Whether there is a proof, and hazards cannot change the verdict.
    pub fn has_decided(&self) -> bool {
        self.proving.proof().is_some() && !self.claim.strict
    }

    /// Takes its share of the budget that the search has used.
    pub fn keep_up(
        &mut self,
        rounds: &Rounds,
        triage: &mut Triage,
    ) -> Result<Option<Box<Refutation>>> {
        let effort = self.effort;
        if !effort.strategy.proves() || rounds.spent < FIRST_STAGE {
            return Ok(None);
        }
        let due = effort.proof_work(rounds.spent);
        self.proving.advance(due, &triage.search_limits);
        let may_suggest = effort.contexts.is_none() && rounds.spent >= SUGGESTIONS_WAIT;
        self.follow_up(may_suggest, triage)
    }

    /// Takes the rest of its share, after a search that has refuted nothing.
    pub fn finish(&mut self, triage: &mut Triage) -> Result<Option<Box<Refutation>>> {
        let effort = self.effort;
        if !effort.strategy.proves() {
            return Ok(None);
        }
        // A suspect can take all the time before the prover has had any.
        let limits = match triage.has_suspects() {
            true => effort.to_confirm(),
            false => effort.limits.clone(),
        };
        first_turn(self.proving, effort, &limits);
        // What the first turn suggests may refute the claim, so that the rest is not needed.
        if let Some(refutation) = self.follow_up(true, triage)? {
            return Ok(Some(refutation));
        }
        self.proving
            .advance(effort.all_proof_work(), &self.time_left());
        self.follow_up(true, triage)
    }

    /// Goes on beyond its share. It comes after every search, so it holds up no refutation.
    pub fn last_turn(&mut self) {
        let effort = self.effort;
        if let Some(work) = effort
            .last_proof_work()
            .filter(|_| effort.strategy.proves())
        {
            self.proving.advance(work, &self.time_left());
        }
    }

    fn time_left(&self) -> Limits {
        self.effort
            .share_of_time(match self.effort.favours_proof() {
                true => EAGER_SHARE_OF_TIME,
                false => SHARE_OF_TIME,
            })
    }

    fn follow_up(
        &mut self,
        may_suggest: bool,
        triage: &mut Triage,
    ) -> Result<Option<Box<Refutation>>> {
        if self.proving.proof().is_some() {
            triage.keep_only_hazards();
        } else if may_suggest {
            let suggestions = self.proving.suggestions();
            return self.suggested.try_all(suggestions, self.claim, self.effort);
        }
        Ok(None)
    }
}
