//! `ficus-refine replay DIR`

use std::path::PathBuf;

use super::compare::print_report;
use super::console::Exit;
use super::reproduce::reproduction;
use super::resources::{self, DEFAULT_TIMEOUT, Resources};
use crate::error::Result;
use crate::query::{Effort, decide_in};
use crate::report::Unanswered;
use crate::store::witness;

#[derive(clap::Args)]
pub(super) struct Options {
    /// The folder
    dir: PathBuf,
    /// Print one JSON object in place of the report
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    resources: Resources,
}

pub(super) fn execute(options: &Options) -> Result<Exit> {
    let effort = Effort::within(options.resources.start(Some(DEFAULT_TIMEOUT))?);
    resources::watch(&effort.limits, Unanswered::Query, options.json);
    let (claim, context) = witness::read(&options.dir)?;
    let report = decide_in(&claim, &context, &effort)?;
    print_report(&report, options.json, &reproduction(None), None)?;
    Ok(report.verdict().into())
}
