//! `ficus-refine replay DIR`

use std::path::PathBuf;

use super::compare::{print_report, reproduction, watch_query};
use super::console::Exit;
use super::resources::{DEFAULT_TIMEOUT, Resources};
use crate::error::Result;
use crate::query::{Effort, decide_in};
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
    let effort = Effort {
        limits: options.resources.start(Some(DEFAULT_TIMEOUT))?,
        ..Effort::default()
    };
    watch_query(&effort.limits, options.json);
    let (claim, context) = witness::read(&options.dir)?;
    let report = decide_in(&claim, &context, &effort)?;
    print_report(&report, options.json, &reproduction(None), None)?;
    Ok(report.verdict().into())
}
