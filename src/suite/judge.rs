//! Holds a case's labels against what the tool finds.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use ficus_generators::Direction;

use super::case::Case;
use super::file::Label;
use crate::error::{Error, Result};
use crate::query::{
    Budget, Claim, Effort, Evidence, Progress, Report, Verdict, decide, decide_in, direction_name,
};

/// How a case or one of its labels fared, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Ok,
    Inconclusive,
    Failed,
    /// The case could not be read or does not typecheck.
    Broken,
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Status::Ok => "ok",
            Status::Inconclusive => "inconclusive",
            Status::Failed => "failed",
            Status::Broken => "broken",
        })
    }
}

/// What running one case showed.
pub(crate) struct Judgement {
    pub case: Case,
    pub checks: Result<Vec<Check>>,
    pub time: Duration,
}

/// One label and its report.
pub(crate) struct Check {
    pub direction: Direction,
    pub label: Label,
    pub report: Report,
    pub stored: StoredWitness,
}

/// What became of the witness that a case stores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StoredWitness {
    Untried,
    Refutes,
    /// It does not refute the claim, so a search was made.
    Stale,
}

impl Check {
    pub fn status(&self) -> Status {
        match (self.label, self.report.verdict()) {
            (_, Verdict::Inconclusive) => Status::Inconclusive,
            (label, verdict) if (label == Label::Holds) == verdict.holds() => Status::Ok,
            _ => Status::Failed,
        }
    }
}

impl Judgement {
    /// Checks each label. A stored witness is tried first, unless the search is to start afresh.
    fn of(case: &Case, effort: &Effort, afresh: bool) -> Judgement {
        let started = Instant::now();
        let checks = case.claim().and_then(|claim| {
            let check = |(direction, label)| {
                let claim = claim.towards(direction);
                let (report, stored) = test(case, &claim, direction, effort, afresh)?;
                Ok(Check {
                    direction,
                    label,
                    report,
                    stored,
                })
            };
            case.labels().map(check).collect()
        });
        Judgement {
            case: case.clone(),
            checks: checks.map_err(|error| case.locate(error)),
            time: started.elapsed(),
        }
    }

    /// Checks several cases at a time, and gives the results in the cases' order.
    pub fn of_all(
        cases: &[Case],
        effort: &Effort,
        afresh: bool,
        progress: Option<Progress>,
    ) -> Vec<Judgement> {
        let next = AtomicUsize::new(0);
        let judged: Vec<OnceLock<Judgement>> = cases.iter().map(|_| OnceLock::new()).collect();
        let work = || loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(case) = cases.get(index) else { break };
            if let Some(progress) = &progress {
                progress(format!(
                    "case {} of {}: {}",
                    index + 1,
                    cases.len(),
                    case.name()
                ));
            }
            judged[index].get_or_init(|| Judgement::of(case, effort, afresh));
        };
        // These threads only feed the pool. A thread of the pool would take up other cases while
        // it waited for a search, and charge their time to its own.
        thread::scope(|scope| {
            for _ in 1..rayon::current_num_threads().min(cases.len()) {
                scope.spawn(work);
            }
            work();
        });
        judged
            .into_iter()
            .filter_map(OnceLock::into_inner)
            .collect()
    }

    pub fn status(&self) -> Status {
        match &self.checks {
            Ok(checks) => checks.iter().map(Check::status).max().unwrap_or(Status::Ok),
            Err(_) => Status::Broken,
        }
    }

    /// Why the status is not [`Status::Ok`]: the diagnostic, or each report at odds with its label.
    pub fn explanation(&self) -> String {
        let checks = match &self.checks {
            Ok(checks) => checks.iter().filter(|check| check.status() != Status::Ok),
            Err(error) => return error.to_string(),
        };
        let explain = |check: &Check| {
            let (name, direction) = (self.case.name(), direction_name(check.direction));
            let Check { label, report, .. } = check;
            format!("{name}: {direction} is labelled `{label}`, but\n{report}")
        };
        checks.map(explain).collect::<Vec<_>>().join("\n\n")
    }
}

fn test(
    case: &Case,
    claim: &Claim,
    direction: Direction,
    effort: &Effort,
    afresh: bool,
) -> Result<(Report, StoredWitness)> {
    let mut stored = StoredWitness::Untried;
    if !afresh && let Some(context) = case.witness(direction)? {
        let report = decide_in(claim, &context, effort)?;
        if report.verdict() == Verdict::Refuted {
            return Ok((report, StoredWitness::Refutes));
        }
        stored = StoredWitness::Stale;
    }
    let mut report = decide(claim, effort)?;
    // A label is held to the whole budget, so a search that the clock ended does not pass.
    if let (Evidence::NoCounterexample, Err(limit)) =
        (&report.evidence, effort.limits.check_clock())
    {
        report.evidence = Evidence::CutShort(limit);
    }
    Ok((report, stored))
}

impl Case {
    /// What each stored witness shows, with no search.
    pub(crate) fn run_witnesses(&self, effort: &Effort) -> Result<Vec<Report>> {
        let mut reports = Vec::new();
        for (direction, _) in self.labels() {
            if let Some(context) = self.witness(direction)? {
                reports.push(decide_in(
                    &self.claim()?.towards(direction),
                    &context,
                    effort,
                )?);
            }
        }
        Ok(reports)
    }

    /// Checks the case's labels, each within the budget. A stored witness is tried first.
    ///
    /// # Errors
    ///
    /// When the case is ill-formed, or a verdict is not the one that its label calls for.
    pub fn verify(&self, budget: &Budget) -> std::result::Result<(), Error> {
        let judgement = Judgement::of(self, &budget.effort(), false);
        match judgement.status() {
            Status::Ok | Status::Broken => judgement.checks.map(drop),
            Status::Inconclusive | Status::Failed => Err(Error::new(judgement.explanation())),
        }
    }
}
