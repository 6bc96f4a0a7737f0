//! Takes what a strategy proposes through shrinking to confirmation, and keeps the suspects.

use ficus_generators::{Proposal, shrink};
use ficus_machine::{Limit, Limits};
use ficus_syntax::Expr;

use super::effort::Effort;
use crate::error::Result;
use crate::query::claim::Claim;
use crate::query::confirm::{Confirmation, CutComparison, Refutation, Sought, confirm};
use crate::query::context::Context;
use crate::query::verdict::Evidence;

/// The work that a suspect gets at once. The rest must wait for the end of the search.
const RETRY_STATES: u64 = 200_000;
const RETRY_FUEL: u64 = 5_000_000;
/// The most suspects that wait. The smallest are kept.
const WAITING_SUSPECTS: usize = 4;
/// With this many suspects open, new ones are only retried ever more rarely.
const ENOUGH_SUSPECTS: usize = 3;
/// A context of more nodes than this can have too many states whatever the terms do, so that is no
/// reason to suspect them. A term that branches without end does so in small contexts too.
const LARGEST_WIDE_SUSPECT: usize = 40;
/// A search that makes fewer calls a state than this was cut for its width. The handlers as written
/// spend calls on every step, so there a wide search runs out of fuel first.
const WIDE_CALLS_PER_STATE: u64 = 1_000;
/// Under a budget in work, a suspect gets the work of this many contexts at once, and at the end.
const RETRY_CONTEXTS: u64 = 16;
const FINAL_CONTEXTS: u64 = 256;
/// The share of the time that the search goes on for, once a suspect needs the rest.
const SHARE_WITH_SUSPECTS: f64 = 0.7;
/// The share of the time that shrinking may take. Confirmation needs the rest.
const SHARE_FOR_SHRINKING: f64 = 0.6;
/// And the share for a hazard that decides nothing. The search for outcomes needs the rest.
const SHARE_FOR_A_WARNING: f64 = 0.2;

pub(super) struct Triage<'a> {
    pub claim: &'a Claim,
    pub effort: &'a Effort,
    /// What strategies may spend.
    pub search_limits: Limits,
    /// The suspects that have not been retried, each with the limit that cut its search.
    pub waiting: Vec<(Proposal, Limit)>,
    /// The contexts that a limit left undecided.
    open: Vec<(Proposal, Box<CutComparison>)>,
    suspects_seen: u64,
}

impl<'a> Triage<'a> {
    pub fn new(claim: &'a Claim, effort: &'a Effort) -> Triage<'a> {
        Triage {
            claim,
            effort,
            search_limits: effort.share_of_time(1.0),
            waiting: Vec::new(),
            open: Vec::new(),
            suspects_seen: 0,
        }
    }

    /// Shrinks a proposal and confirms it.
    pub fn follow(&mut self, proposal: Proposal) -> Result<Option<Box<Refutation>>> {
        let limits = self.effort.share_of_time(match self.is_warning(&proposal) {
            true => SHARE_FOR_A_WARNING,
            false => SHARE_FOR_SHRINKING,
        });
        let followed = self.shrink_and_confirm(proposal, &limits)?;
        if followed.is_none() {
            self.effort.interim.note_candidate(None);
        }
        Ok(followed)
    }

    fn shrink_and_confirm(
        &mut self,
        proposal: Proposal,
        limits: &Limits,
    ) -> Result<Option<Box<Refutation>>> {
        self.announce(&proposal);
        let shrunk = shrink(&self.claim.problem, proposal.clone(), limits);
        self.announce(&shrunk);
        if self.is_due_to_sampling(|| shrunk.clone()) {
            return Ok(None);
        }
        if shrunk != proposal
            && let Some(refutation) = self.examine(shrunk, &self.effort.to_confirm())?
        {
            return Ok(Some(refutation));
        }
        self.examine(proposal, &self.effort.to_confirm())
    }

    /// Keeps the smallest of the waiting suspects, and retries them if they are due.
    pub fn retry_waiting(&mut self, is_due: bool) -> Result<Option<Box<Refutation>>> {
        self.waiting.sort_by_key(|(one, _)| one.context.size());
        self.waiting.truncate(WAITING_SUSPECTS);
        while is_due && !self.waiting.is_empty() {
            let (suspect, limit) = self.waiting.remove(0);
            if let Some(refutation) = self.retry(suspect, limit)? {
                return Ok(Some(refutation));
            }
        }
        Ok(None)
    }

    /// Retries, with more fuel, a context whose other side was not searched to the end.
    fn retry(&mut self, suspect: Proposal, limit: Limit) -> Result<Option<Box<Refutation>>> {
        let is_large = suspect.context.size() > LARGEST_WIDE_SUSPECT;
        let is_explained = match limit {
            _ if suspect.symptom.hazard().is_some() => false,
            Limit::Time | Limit::Interrupt => true,
            Limit::States | Limit::Memory => is_large,
            _ => false,
        };
        if is_explained {
            return Ok(None);
        }
        self.suspects_seen += 1;
        if self.open.len() >= ENOUGH_SUSPECTS && !self.suspects_seen.is_power_of_two() {
            return Ok(None);
        }
        let (effort, problem) = (self.effort, &self.claim.problem);
        let limits = effort.share_of_time(0.5).capped(RETRY_STATES, RETRY_FUEL);
        let limits = effort.scaled(problem, &limits, RETRY_CONTEXTS);
        // With no work to check a change, shrinking only tidies it.
        let suspect = shrink(problem, suspect, &limits.capped(0, 0));
        let claim = self.claim.towards(suspect.direction);
        match confirm(
            &claim,
            &Context::generated(&suspect.context),
            suspect.symptom.into(),
            &limits,
        )? {
            Confirmation::Refuted(unshrunk) => return Ok(self.follow(suspect)?.or(Some(unshrunk))),
            Confirmation::Open(cut) => {
                let (_, specification) = cut.comparison.found.ordered(suspect.direction);
                let is_wide = specification.fuel / WIDE_CALLS_PER_STATE < specification.states;
                // A context's size may explain a missing outcome, but not a hazard that was seen.
                if !(is_large && is_wide) || suspect.symptom.hazard().is_some() {
                    self.keep(suspect, cut);
                }
            }
            Confirmation::Agrees(_) => {}
        }
        Ok(None)
    }

    /// Confirms a context as it is. This is how one that reaches `fault` becomes an error.
    pub fn try_context(&self, context: &Expr) -> Result<Option<Box<Refutation>>> {
        let context = Context::generated(context);
        match confirm(
            self.claim,
            &context,
            Sought::Outcomes,
            &self.effort.to_confirm(),
        )? {
            Confirmation::Refuted(refutation) => Ok(Some(refutation)),
            Confirmation::Agrees(_) | Confirmation::Open(_) => Ok(None),
        }
    }

    pub fn has_suspects(&self) -> bool {
        !self.open.is_empty() || !self.waiting.is_empty()
    }

    /// Forgets the suspects that a proof of outcomes clears.
    pub fn keep_only_hazards(&mut self) {
        let is_hazard = |suspect: &Proposal| suspect.symptom.hazard().is_some();
        self.waiting.retain(|(suspect, _)| is_hazard(suspect));
        self.open.retain(|(suspect, _)| is_hazard(suspect));
        if self.open.is_empty() {
            self.search_limits = self.effort.share_of_time(1.0);
        }
    }

    /// Gives the open suspects all that is left, smallest first. None if each is cleared.
    pub fn settle_suspects(mut self) -> Result<Option<Evidence>> {
        let mut open = std::mem::take(&mut self.open);
        open.sort_by_key(|(suspect, _)| suspect.context.size());
        let (effort, problem) = (self.effort, &self.claim.problem);
        let limits = effort.scaled(problem, &effort.share_of_time(1.0), FINAL_CONTEXTS);
        for (suspect, earlier) in open {
            if let Some(refutation) = self.examine(suspect, &limits)? {
                return Ok(Some(Evidence::Refuted(refutation)));
            }
            match self.open.pop() {
                Some((_, later)) if later.difference.is_some() => {
                    return Ok(Some(Evidence::Open(later)));
                }
                // The clock ended this search before it got as far as the earlier one.
                Some(_) => return Ok(Some(Evidence::Open(earlier))),
                None => {}
            }
        }
        Ok(None)
    }

    /// Confirms a proposal, and keeps it as a suspect if a limit leaves its difference open.
    fn examine(&mut self, proposal: Proposal, limits: &Limits) -> Result<Option<Box<Refutation>>> {
        let claim = self.claim.towards(proposal.direction);
        match confirm(
            &claim,
            &Context::generated(&proposal.context),
            proposal.symptom.into(),
            limits,
        )? {
            Confirmation::Refuted(refutation) => return Ok(Some(refutation)),
            Confirmation::Open(cut) => self.keep(proposal, cut),
            Confirmation::Agrees(_) => {}
        }
        Ok(None)
    }

    fn announce(&self, proposal: &Proposal) {
        let candidate = (!self.is_warning(proposal)).then_some(&proposal.context);
        self.effort.interim.note_candidate(candidate);
    }

    /// Whether the verdict is the same whatever becomes of the proposal.
    fn is_warning(&self, proposal: &Proposal) -> bool {
        proposal.symptom.hazard().is_some() && !self.claim.strict
    }

    /// Whether the specification's random numbers were only sampled, and this shrunk context is
    /// cleared once they take every value. The calls that it has lost would only multiply those.
    fn is_due_to_sampling(&self, shrunk: impl FnOnce() -> Proposal) -> bool {
        self.claim.exact.is_some() && {
            let shrunk = shrunk();
            let (claim, context) = (
                self.claim.towards(shrunk.direction),
                Context::generated(&shrunk.context),
            );
            let limits = self
                .effort
                .share_of_time(SHARE_FOR_A_WARNING)
                .capped(RETRY_STATES, RETRY_FUEL);
            let confirmed = confirm(&claim, &context, shrunk.symptom.into(), &limits);
            matches!(confirmed, Ok(Confirmation::Agrees(_)))
        }
    }

    fn keep(&mut self, suspect: Proposal, cut: Box<CutComparison>) {
        if self.is_warning(&suspect) || cut.clears(suspect.direction, suspect.symptom) {
            return;
        }
        let limits = self.effort.share_of_time(SHARE_FOR_A_WARNING);
        if self.is_due_to_sampling(|| shrink(&self.claim.problem, suspect.clone(), &limits)) {
            return;
        }
        if self.open.is_empty() {
            self.search_limits = self.effort.share_of_time(SHARE_WITH_SUSPECTS);
        }
        self.open.push((suspect, cut));
    }
}
