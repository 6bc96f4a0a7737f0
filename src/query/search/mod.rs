//! Looks for a context that refutes a claim. Strategies propose; only `confirm` decides.

mod blocked;
mod covered;
mod effort;
mod hunt;
mod interim;
mod prover;
mod random;
mod rounds;
mod statistics;
mod suggested;
mod triage;

pub(crate) use blocked::NeverReturns;
pub(crate) use effort::{Effort, Progress, Strategy};
pub(super) use prover::first_turn;
pub(crate) use statistics::Statistics;

use ficus_generators::coverage;
use ficus_machine::{Limit, Notices};

use crate::error::{Locate, Result};
use crate::query::claim::Claim;
use crate::query::confirm::Refutation;
use crate::query::ocaml::refusal;
use crate::query::proving::Proving;
use crate::query::verdict::Evidence;
use covered::Covered;
use hunt::Hunt;
use prover::ProverTurns;
use rounds::Rounds;
use triage::Triage;

/// Retrying a suspect is slow, so it waits until this much of the budget has found nothing better.
const SUSPECTS_WAIT: u64 = 1_000;

/// What a search ends with.
pub(crate) struct Searched {
    /// A hazard may stand here only if the claim is strict.
    pub evidence: Evidence,
    /// The confirmed hazards. The first refutes a strict claim, unless the evidence does.
    pub hazards: Vec<Refutation>,
    pub statistics: Statistics,
    /// Whether it ended because nothing was left to try.
    pub is_exhausted: bool,
}

/// Searches until a context refutes the claim, or the effort is spent, or nothing is left to try.
/// The prover has its turns meanwhile. Its proof ends the search, unless the claim is strict.
pub(crate) fn search(claim: &Claim, effort: &Effort, proving: &mut Proving) -> Result<Searched> {
    let mut prover = ProverTurns::new(claim, effort, proving);
    let mut triage = Triage::new(claim, effort);
    let mut rounds = Rounds::new(claim, effort, &triage.search_limits)?;
    let mut statistics = Statistics::default();
    let mut hunt = Hunt::new(&triage);
    let mut refutation = run(
        &mut rounds,
        &mut hunt,
        &mut prover,
        &mut triage,
        &mut statistics,
    )?;
    let is_exhausted = effort.contexts.is_none_or(|budget| rounds.spent < budget)
        && triage.search_limits.check_clock().is_ok();
    match prover.has_decided() {
        true => hunt.after_proof(&rounds, &mut triage)?,
        false => hunt.finish(refutation.is_some(), &rounds, &mut triage)?,
    }
    if refutation.is_none() && !hunt.is_decisive() {
        refutation = prover.finish(&mut triage)?;
    }
    if refutation.is_none() && !hunt.is_decisive() {
        refutation = triage.retry_waiting(true)?;
        statistics.never_returning =
            blocked::never_returning(claim, &hunt.workers, &effort.to_confirm());
    }
    let coverage = coverage(&claim.problem, &rounds.workers);
    let is_decided = hunt.is_decisive();
    statistics.races = Vec::from_iter(notices(&rounds, &hunt).races);
    // Freeing the workers' tables takes long enough to overrun the deadline.
    rayon::spawn(move || drop((rounds.workers, hunt.workers)));
    let evidence = match refutation {
        Some(refutation) => Evidence::Refuted(refutation),
        None if is_decided => Evidence::Refuted(Box::new(hunt.found[0].clone())),
        None if let Some(evidence) = triage.settle_suspects()? => evidence,
        None if coverage.is_starved => Evidence::CutShort(Limit::Fuel),
        None if coverage.exhausted.is_empty() && statistics.decided == 0 => Evidence::NothingRan,
        None => Evidence::NoCounterexample,
    };
    if !matches!(evidence, Evidence::Refuted(_)) {
        prover.last_turn();
    }
    Ok(Searched {
        evidence,
        hazards: hunt.found,
        statistics,
        is_exhausted,
    })
}

fn notices(rounds: &Rounds, hunt: &Hunt) -> Notices {
    let mut all = Notices::default();
    (rounds.workers.iter().chain(&hunt.workers)).for_each(|worker| all.merge(worker.notices()));
    all
}

/// Ends with no refutation if the hunt has found one.
fn run(
    rounds: &mut Rounds,
    hunt: &mut Hunt,
    prover: &mut ProverTurns,
    triage: &mut Triage,
    statistics: &mut Statistics,
) -> Result<Option<Box<Refutation>>> {
    let Triage { claim, effort, .. } = *triage;
    let subjects = claim.problem.subjects();
    let is_coverable = claim.well_typed && !subjects.iter().any(|side| side.stack().has_threads());
    let mut is_over = false;
    while !is_over && !prover.has_decided() {
        let limits = triage.search_limits.clone();
        let (mut candidates, mut trials) = rounds.next(statistics, &limits);
        // A fault that shows both ways most often has the smaller client as a hazard.
        if claim.strict {
            hunt.keep_up(rounds, triage)?;
            if hunt.is_decisive() {
                break;
            }
        }
        candidates.sort_by_key(|candidate| candidate.client.context.size());
        for candidate in candidates {
            if !candidate.is_complete {
                triage.waiting.push((candidate.client, Limit::Fuel));
            } else if let Some(refutation) = triage.follow(candidate.client)? {
                return Ok(Some(refutation));
            }
        }
        if let Some(refutation) = random::judge(&mut trials, triage, statistics)? {
            return Ok(Some(refutation));
        }
        hunt.keep_up(rounds, triage)?;
        hunt.examine(&trials, &effort.scaled(&claim.problem, &limits, 1), triage)?;

        let (workers, coverage) = (&rounds.workers, coverage(&claim.problem, &rounds.workers));
        statistics.interaction =
            (!workers.is_empty()).then(|| Covered::new(claim, &effort.bounds, &coverage, workers));
        effort.interim.note_round(statistics);
        if let Some(progress) = &effort.progress {
            progress(statistics.progress());
        }
        if hunt.is_decisive() {
            break;
        }
        // The game only gives up a run that reaches `fault`, and an OCaml module must be refused.
        if let Some((fault, span)) = notices(rounds, hunt).fault
            && let Some(refusal) = refusal(&fault)
        {
            return Err(refusal.at(span, "the run ends here")).within(&claim.sources);
        }
        if let Some(refutation) = prover.keep_up(rounds, triage)? {
            return Ok(Some(refutation));
        }
        let is_hunting = claim.strict && hunt.can_play(triage);
        is_over = !rounds.has_budget()
            || limits.check_clock().is_err()
            || is_coverable && coverage.is_everything() && !is_hunting;
        let is_due = is_over || workers.is_empty() || rounds.spent >= SUSPECTS_WAIT;
        if let Some(refutation) = triage.retry_waiting(is_due)? {
            return Ok(Some(refutation));
        }
    }
    Ok(None)
}
