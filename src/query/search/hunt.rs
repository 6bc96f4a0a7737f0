//! The search for hazards. It has workers of its own, so that what the search for outcomes covers
//! with a given work does not depend on it.

use ficus_generators::{
    Candidate, Direction, Proposal, Trial, TrialResult, Worker, coverage, hazard_workers,
    hazards_of_trial,
};
use ficus_machine::{Hazard, Limit, Limits};
use rayon::prelude::*;

use super::rounds::{FIRST_ROUND, LARGEST_ROUND, Rounds, play_round};
use super::triage::Triage;
use crate::error::Result;
use crate::query::confirm::Refutation;

/// Unless the claim is strict, the hunt begins only after this much of the budget, within which
/// most refutations are found. It gets as much however soon a search ends without one.
const FIRST_STAGE: u64 = 60;
/// After a refutation it gets only this, to see whether any call is ever blocked or stuck.
const GLANCE: u64 = 8;
/// From there on it gets one in so many of the other workers' work. The smaller share is for an
/// implementation that they have never seen get stuck or wait, and for all until the second stage.
const SHARE: u64 = 2;
const SMALL_SHARE: u64 = 8;
const SECOND_STAGE: u64 = 600;
/// What it gets when the search for outcomes ends early, if it has seen a call blocked or stuck.
const LAST_STAGE: u64 = 256;
/// After a proof it gets one part in so many of the budget. It stops at [`LAST_STAGE`] once there is
/// a hazard to show, or if no call has been blocked or stuck.
const PARTS_AFTER_PROOF: u64 = 10;
/// How many more short rounds look for a plain client, when the first that was found is not. The
/// shrinker cannot turn one kind of client into another.
const SECOND_LOOKS: usize = 4;
/// Its workers hold one part in so many of the memory, which the others never quite fill.
const MEMORY_SHARE: usize = 4;

pub(super) struct Hunt {
    /// The confirmed hazards, at most one of a kind in a direction.
    pub found: Vec<Refutation>,
    /// None until it begins, and under the stacks that have no game.
    pub workers: Vec<Worker>,
    sought: Vec<(Direction, Hazard)>,
    is_strict: bool,
    /// The budget used so far.
    spent: u64,
}

impl Hunt {
    pub fn new(triage: &Triage) -> Hunt {
        let directions = triage.claim.problem.directions.iter();
        let both = |&direction| Hazard::ALL.map(|hazard| (direction, hazard));
        Hunt {
            found: Vec::new(),
            workers: Vec::new(),
            sought: directions.flat_map(both).collect(),
            is_strict: triage.claim.strict,
            spent: 0,
        }
    }

    /// Whether it has refuted the claim.
    pub fn is_decisive(&self) -> bool {
        self.is_strict && !self.found.is_empty()
    }

    /// Takes its share of the budget that the search for outcomes has used.
    pub fn keep_up(&mut self, rounds: &Rounds, triage: &mut Triage) -> Result<()> {
        let has_stalled = (rounds.workers.iter().chain(&self.workers)).any(Worker::has_stalled);
        let second_stage = SECOND_STAGE.min(triage.effort.contexts.unwrap_or(u64::MAX) / 2);
        let due = match rounds.spent {
            spent if self.is_strict && (has_stalled || spent <= LAST_STAGE) => spent,
            spent if self.is_strict => LAST_STAGE.max(spent / SMALL_SHARE),
            ..FIRST_STAGE => 0,
            spent if spent >= second_stage && rounds.workers.iter().any(Worker::has_stalled) => {
                spent / SHARE
            }
            spent => spent / SMALL_SHARE,
        };
        self.play(due, rounds, triage)
    }

    /// Goes on for a while after the search for outcomes has ended, perhaps in a refutation.
    pub fn finish(&mut self, is_refuted: bool, rounds: &Rounds, triage: &mut Triage) -> Result<()> {
        if is_refuted && (self.is_strict || !rounds.workers.iter().any(Worker::has_stalled)) {
            return Ok(());
        }
        let budget = triage.effort.contexts.unwrap_or(u64::MAX);
        let least = if is_refuted { GLANCE } else { FIRST_STAGE };
        self.play(budget.min(least), rounds, triage)?;
        // The last stage would take many times as long as such a refutation has.
        if is_refuted && rounds.spent <= FIRST_ROUND {
            return Ok(());
        }
        let last_stage = budget.min(LAST_STAGE);
        // With a verdict in hand, a wait that the specification has too is no reason to go on.
        let is_suspect = if is_refuted {
            Worker::has_seen_hazard
        } else {
            Worker::has_stalled
        };
        // Once there is a hazard to show, the user need not wait for another.
        while rounds.spent < budget
            && self.spent < last_stage
            && self.found.is_empty()
            && self.workers.iter().any(is_suspect)
            && self.can_play(triage)
        {
            self.play(last_stage.min(2 * self.spent), rounds, triage)?;
        }
        Ok(())
    }

    /// Goes on alone, since the outcomes are proved.
    pub fn after_proof(&mut self, rounds: &Rounds, triage: &mut Triage) -> Result<()> {
        let effort = triage.effort;
        triage.search_limits = effort.share_of_time(1.0 / PARTS_AFTER_PROOF as f64);
        let share = effort.contexts.map(|all| all.div_ceil(PARTS_AFTER_PROOF));
        let end = share.map_or(u64::MAX, |share| self.spent + share);
        self.play(end.min(LAST_STAGE), rounds, triage)?;
        while self.spent < end
            && self.found.is_empty()
            && self.workers.iter().any(Worker::has_stalled)
            && self.can_play(triage)
        {
            self.play(end.min(self.spent + FIRST_STAGE), rounds, triage)?;
        }
        Ok(())
    }

    /// Whether a hazard may be left in a client that the game could still try.
    pub fn can_play(&self, triage: &Triage) -> bool {
        let is_covered = || {
            let subjects = triage.claim.problem.subjects();
            !subjects.iter().any(|side| side.stack().has_threads())
                && coverage(&triage.claim.problem, &self.workers).is_everything()
        };
        !self.is_decisive()
            && !self.sought.is_empty()
            && !self.workers.iter().all(Worker::is_finished)
            && triage.search_limits.check_clock().is_ok()
            && !is_covered()
    }

    /// Looks for hazards in random contexts that have shown no difference of outcomes.
    pub fn examine(
        &mut self,
        trials: &[Trial],
        limits: &Limits,
        triage: &mut Triage,
    ) -> Result<()> {
        let problem = &triage.claim.problem;
        let each = |trial| hazards_of_trial(problem, trial, &self.sought, limits);
        let results = trials.par_iter().flat_map_iter(each);
        let mut shown: Vec<_> = results.filter_map(TrialResult::into_proposal).collect();
        shown.sort_by_key(|(proposal, _)| proposal.context.size());
        (shown.into_iter()).try_for_each(|(proposal, cut)| self.follow(proposal, cut, triage))
    }

    /// Plays rounds until it has used this much of the budget.
    fn play(&mut self, due: u64, rounds: &Rounds, triage: &mut Triage) -> Result<()> {
        let (problem, effort) = (&triage.claim.problem, triage.effort);
        if self.spent < due && self.workers.is_empty() && !rounds.workers.is_empty() {
            let mut limits = triage.search_limits.clone();
            limits.memory /= MEMORY_SHARE;
            let all = hazard_workers(
                problem,
                &effort.bounds,
                effort.seed,
                rounds.walkers,
                &limits,
            );
            self.workers = all.unwrap_or_default();
            self.dismiss_found();
        }
        while self.spent < due && self.can_play(triage) {
            let size = (FIRST_ROUND + self.spent)
                .min(LARGEST_ROUND)
                .min(due - self.spent);
            let mut candidates = play_round(problem, &mut self.workers, size);
            self.spent += size;
            for _ in 0..SECOND_LOOKS {
                if candidates.is_empty() || candidates.iter().any(is_plain) {
                    break;
                }
                candidates.extend(play_round(problem, &mut self.workers, FIRST_ROUND));
            }
            candidates.sort_by_key(|candidate| candidate.client.context.size());
            for candidate in candidates {
                let cut = (!candidate.is_complete).then_some(Limit::Fuel);
                self.follow(candidate.client, cut, triage)?;
            }
        }
        Ok(())
    }

    /// `cut` is the limit that hid some of the proposal's runs.
    fn follow(
        &mut self,
        proposal: Proposal,
        cut: Option<Limit>,
        triage: &mut Triage,
    ) -> Result<()> {
        let shown = proposal
            .symptom
            .hazard()
            .map(|hazard| (proposal.direction, hazard));
        if self.is_decisive() || !shown.is_some_and(|shown| self.sought.contains(&shown)) {
            return Ok(());
        }
        match cut {
            // Only a strict verdict waits on a suspect.
            Some(limit) => triage
                .waiting
                .extend(self.is_strict.then_some((proposal, limit))),
            None if let Some(refutation) = triage.follow(proposal)? => {
                self.found.push(*refutation);
                self.sought.retain(|&other| Some(other) != shown);
                self.dismiss_found();
            }
            None => {}
        }
        Ok(())
    }

    fn dismiss_found(&mut self) {
        for found in &self.found {
            if let Some(hazard) = found.hazard() {
                let direction = found.difference().direction;
                (self.workers.iter_mut()).for_each(|worker| worker.dismiss(direction, hazard));
            }
        }
    }
}

/// Whether a client does without cells, by which it would count its callbacks or order its calls.
fn is_plain(candidate: &Candidate) -> bool {
    !candidate.client.context.free_variables().contains("ref")
}
