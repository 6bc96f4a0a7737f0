//! Runs a shard's trials in parallel, and records them in order.

use std::ops::Range;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use ficus_machine::{Limit, Limits};
use itertools::chain;

use super::trials::{TrialInput, TrialOutput, Trials};
use crate::error::{Error, Result};
use crate::query::{Progress, map_prefix};
use crate::report::campaign::progress_line;
use crate::store::campaign::{Entry, Folder, Identity, Ledger, Shard};

/// A round takes no new trial after this long. It is what a kill can cost, beside running trials.
const ROUND_TIME: Duration = Duration::from_secs(1);
const ROUND_TRIALS: u64 = 4096;

/// What is asked of one process.
pub(crate) struct Plan {
    pub folder: PathBuf,
    pub campaign: Identity,
    pub shard: Shard,
    pub trials: Option<u64>,
    pub most_findings: Option<u64>,
    pub limits: Limits,
    pub progress: Option<Progress>,
}

/// Starts or resumes a campaign, and goes on until it is done or the clock ends it.
pub(crate) fn run(trials: &dyn Trials, plan: &Plan) -> Result<Ledger> {
    let (campaign, shard) = (&plan.campaign, Some(plan.shard));
    let (folder, earlier) = Folder::take(&plan.folder, campaign, shard)?;
    let mut ledger = earlier.unwrap_or_else(|| Ledger {
        edition: trials.edition(),
        ..Ledger::new(campaign.clone(), shard)
    });
    ledger.trials = chain(plan.trials, trials.count(ledger.edition)).min();
    ledger.most_findings = chain(plan.most_findings, trials.most_findings()).min();
    let share = ledger
        .trials
        .map_or(u64::MAX, |all| plan.shard.share_of(all));
    loop {
        let clock = plan.limits.check_clock();
        let is_done = ledger.has_enough() || ledger.tally.trials >= share;
        ledger.finished = is_done || ledger.trials.is_none() && clock == Err(Limit::Time);
        folder.save(&ledger).map_err(resume_hint)?;
        if is_done || clock.is_err() {
            return Ok(ledger);
        }
        if let Some(progress) = &plan.progress {
            progress(progress_line(&ledger));
        }
        let started = Instant::now();
        let done = ledger.tally.trials;
        let positions = done..share.min(done.saturating_add(ROUND_TRIALS));
        for output in round(trials, plan, &ledger, positions) {
            if !ledger.has_enough() {
                record(output?, plan.shard, &mut ledger, &folder).map_err(resume_hint)?;
            }
        }
        ledger.seconds += started.elapsed().as_secs_f64();
    }
}

fn resume_hint(error: Error) -> Error {
    error.hint("nothing is lost: mend this, and the same command resumes the campaign")
}

/// The outputs of the first few of these positions, in order and with no gap.
fn round(
    trials: &dyn Trials,
    plan: &Plan,
    ledger: &Ledger,
    positions: Range<u64>,
) -> Vec<Result<TrialOutput>> {
    let end = Instant::now() + ROUND_TIME;
    let has_time = || plan.limits.check_clock().is_ok();
    let run = |position| {
        let output = trials.run(&TrialInput {
            seed: plan.campaign.seed,
            index: plan.shard.trial(position),
            edition: ledger.edition,
            limits: &plan.limits,
            is_known: &|key| ledger.has(key),
        });
        // The clock may have cut this trial short, so it is left for the next run.
        has_time().then_some(output)
    };
    let halts = |output: &Option<Result<TrialOutput>>| match output {
        Some(Ok(output)) => output.finding.iter().any(|it| !ledger.has(&it.key)),
        Some(Err(_)) | None => true,
    };
    let outputs = map_prefix(positions, || Instant::now() < end && has_time(), run, halts);
    outputs.into_iter().map_while(|output| output).collect()
}

fn record(output: TrialOutput, shard: Shard, ledger: &mut Ledger, folder: &Folder) -> Result<()> {
    if let Some(finding) = output.finding.filter(|finding| !ledger.has(&finding.key)) {
        folder.save_case(&finding.key, &finding.case)?;
        ledger.findings.push(Entry {
            key: finding.key,
            trial: shard.trial(ledger.tally.trials),
            about: finding.about,
        });
    }
    ledger.tally.add(&output.sample.tally());
    Ok(())
}
