//! Looks for a context that refutes a claim. Strategies propose; only `confirm` decides.

mod covered;
mod effort;
mod pursuit;
mod random;
mod rounds;
mod statistics;

pub(crate) use effort::{Effort, Progress, Strategy};
pub(crate) use statistics::Statistics;

use ficus_generators::{Coverage, Proposal};
use ficus_machine::Limit;

use crate::error::Result;
use crate::query::claim::Claim;
use crate::query::confirm::Refutation;
use crate::query::verdict::Evidence;
use covered::Covered;
use pursuit::Pursuit;
use rounds::Rounds;

/// Retrying a suspect is slow, so it waits until this much of the budget has found nothing better.
const SUSPECTS_WAIT: u64 = 1_000;
/// The most suspects that wait. The smallest are kept.
const WAITING_SUSPECTS: usize = 4;

struct Search<'a> {
    pursuit: Pursuit<'a>,
    rounds: Rounds<'a>,
    statistics: Statistics,
    suspects: Vec<(Proposal, Limit)>,
    coverage: Option<Coverage>,
}

/// Searches until a context refutes the claim, or the effort is spent, or nothing is left to try.
pub(crate) fn search(claim: &Claim, effort: &Effort) -> Result<(Evidence, Statistics)> {
    let pursuit = Pursuit::new(claim, effort);
    let mut search = Search {
        rounds: Rounds::new(claim, effort, &pursuit.search_limits())?,
        pursuit,
        statistics: Statistics::default(),
        suspects: Vec::new(),
        coverage: None,
    };
    let refutation = search.run()?;
    let Search {
        pursuit,
        rounds,
        statistics,
        coverage,
        ..
    } = search;
    // Freeing the players' tables takes long enough to overrun the deadline.
    rayon::spawn(move || drop(rounds.players));
    let evidence = match refutation {
        Some(refutation) => Evidence::Refuted(refutation),
        None => pursuit.settle_suspects()?.unwrap_or(match coverage {
            Some(coverage) if coverage.is_starved => Evidence::CutShort(Limit::Fuel),
            Some(coverage) if !coverage.exhausted.is_empty() => Evidence::NoCounterexample,
            _ if statistics.decided == 0 => Evidence::NothingRan,
            _ => Evidence::NoCounterexample,
        }),
    };
    Ok((evidence, statistics))
}

impl Search<'_> {
    fn run(&mut self) -> Result<Option<Box<Refutation>>> {
        let Pursuit { claim, effort, .. } = self.pursuit;
        let mut is_over = false;
        while !is_over {
            let limits = self.pursuit.search_limits();
            let (mut leads, trials) = self.rounds.next(self.statistics.contexts, &limits);
            leads.sort_by_key(|lead| lead.proposal.context.size());
            for lead in leads {
                if !lead.is_complete {
                    self.suspects.push((lead.proposal, Limit::Fuel));
                } else if let Some(refutation) = self.pursuit.follow(lead.proposal)? {
                    return Ok(Some(refutation));
                }
            }
            let judged = random::judge(
                trials,
                &mut self.pursuit,
                &mut self.statistics,
                &mut self.suspects,
            );
            if let Some(refutation) = judged? {
                return Ok(Some(refutation));
            }
            self.rounds
                .charge(self.statistics.contexts, self.statistics.states);

            if !self.rounds.players.is_empty() {
                let coverage = self
                    .coverage
                    .insert(Coverage::of(&claim.problem, &self.rounds.players));
                self.statistics.interaction = Some(Covered::new(claim, &effort.bounds, coverage));
            }
            if let Some(progress) = &effort.progress {
                progress(self.statistics.progress());
            }
            is_over = !self.rounds.has_budget()
                || limits.check_clock().is_err()
                || self.has_covered_everything();
            if let Some(refutation) = self.retry_suspects(is_over)? {
                return Ok(Some(refutation));
            }
        }
        Ok(None)
    }

    fn has_covered_everything(&self) -> bool {
        let claim = self.pursuit.claim;
        let has_threads = claim
            .subjects()
            .both()
            .iter()
            .any(|side| side.stack().has_threads());
        claim.well_typed
            && !has_threads
            && self.coverage.as_ref().is_some_and(Coverage::is_everything)
    }

    fn retry_suspects(&mut self, is_over: bool) -> Result<Option<Box<Refutation>>> {
        self.suspects
            .sort_by_key(|(suspect, _)| suspect.context.size());
        self.suspects.truncate(WAITING_SUSPECTS);
        let has_waited = self.rounds.players.is_empty() || self.rounds.spent >= SUSPECTS_WAIT;
        if !(has_waited || is_over) {
            return Ok(None);
        }
        let retried = self
            .suspects
            .drain(..)
            .map(|(suspect, limit)| self.pursuit.suspect(suspect, limit));
        retried.filter_map(Result::transpose).next().transpose()
    }
}
