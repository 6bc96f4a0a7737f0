//! Holds the labels of cases against what the tool finds.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Instant;

use ficus_generators::Direction;

use crate::campaign::decide_any;
use crate::error::{Error, Result};
use crate::query::{
    Budget, Claim, Effort, Evidence, Progress, Report, Strategy, Verdict, decide_in,
};
use crate::report::suite::{CaseResult, LabelResult, Status, StoredWitness};
use crate::store::cases::{Case, Label};

/// Runs several cases at a time, and gives the results in the cases' order.
pub(crate) fn run(
    cases: &[Case],
    effort: &Effort,
    afresh: bool,
    progress: Option<Progress>,
) -> Vec<CaseResult> {
    let next = AtomicUsize::new(0);
    let results: Vec<OnceLock<CaseResult>> = cases.iter().map(|_| OnceLock::new()).collect();
    let work = || loop {
        let index = next.fetch_add(1, Ordering::Relaxed);
        let Some(case) = cases.get(index) else { break };
        if let Some(progress) = &progress {
            let (number, count) = (index + 1, cases.len());
            progress(format!("case {number} of {count}: {}", case.name()));
        }
        results[index].get_or_init(|| run_case(case, effort, afresh));
    };
    // These threads only feed the pool. A thread of the pool would take up other cases while it
    // waited for a search, and charge their time to its own.
    thread::scope(|scope| {
        for _ in 1..rayon::current_num_threads().min(cases.len()) {
            scope.spawn(work);
        }
        work();
    });
    results
        .into_iter()
        .filter_map(OnceLock::into_inner)
        .collect()
}

fn run_case(case: &Case, effort: &Effort, afresh: bool) -> CaseResult {
    let started = Instant::now();
    let claim = case.claim();
    let is_skipped = case.is_lemma() && claim.is_err();
    let checks = claim.and_then(|claim| {
        let check = |label| check_label(case, &claim, label, effort, afresh);
        case.labels().map(check).collect()
    });
    CaseResult {
        case: case.clone(),
        checks: checks.map_err(|error| case.locate(error)),
        is_skipped,
        time: started.elapsed(),
    }
}

/// A stored witness is tried first, unless the search is to start afresh or the prover runs alone.
fn check_label(
    case: &Case,
    claim: &Claim,
    (direction, label): (Direction, Label),
    effort: &Effort,
    afresh: bool,
) -> Result<LabelResult> {
    let claim = claim.towards(direction);
    let effort = &Effort {
        requires_proof: match label {
            Label::Proved => true,
            Label::Holds => effort.requires_proof,
            Label::Fails => false,
        },
        ..effort.clone()
    };
    let witness = if afresh || effort.strategy == Strategy::Proof {
        None
    } else {
        case.witness(direction)?
    };
    let tried = witness.map(|context| decide_in(&claim, &context, effort));
    let (stored, report) = match tried.transpose()? {
        Some(report) if report.verdict() == Verdict::Refuted => {
            (Some(StoredWitness::Refutes), report)
        }
        Some(stale) => {
            let mut report = search(&claim, effort)?;
            for hazard in stale.hazards {
                report.add_hazard(hazard);
            }
            (Some(StoredWitness::Stale), report)
        }
        None => (None, search(&claim, effort)?),
    };
    Ok(LabelResult {
        direction,
        label,
        report,
        stored,
    })
}

/// A label is held to the whole budget, so a search that the clock ended does not pass.
fn search(claim: &Claim, effort: &Effort) -> Result<Report> {
    let mut report = decide_any(claim, effort)?;
    let rests_on_search = match report.evidence {
        Evidence::Proved(_) => claim.strict && report.statistics.is_some(),
        Evidence::NoCounterexample => true,
        _ => false,
    };
    if let (true, Err(limit)) = (rests_on_search, effort.limits.check_clock()) {
        report.evidence = Evidence::CutShort(limit);
    }
    Ok(report)
}

impl Case {
    /// Checks the case's labels, each within the budget. A stored witness is tried first.
    ///
    /// # Errors
    ///
    /// When the case is ill-formed, or a verdict is not the one that its label calls for.
    pub fn verify(&self, budget: &Budget) -> Result<(), Error> {
        let result = run_case(self, &budget.effort(), false);
        match result.status() {
            Status::Ok | Status::Skipped | Status::Broken => result.checks.map(drop),
            Status::Inconclusive | Status::Failed => Err(Error::new(result.explanation())),
        }
    }
}
