//! `ficus-refine verify FILE`

use std::path::PathBuf;

use super::console::{self, Exit};
use super::resources::{self, DEFAULT_TIMEOUT, Resources};
use crate::error::Result;
use crate::input::Input;
use crate::query::Proof;
use crate::report::{Unanswered, to_smtlib, verification};
use crate::store::certificate;

#[derive(clap::Args)]
pub(super) struct Options {
    /// The file that --certificate wrote, or - for standard input
    file: PathBuf,
    /// Print one JSON object in place of the report
    #[arg(long)]
    json: bool,
    /// If it stands, print its arithmetic in SMT-LIB, for another solver to confirm
    #[arg(long, conflicts_with = "json")]
    smtlib: bool,
    #[command(flatten)]
    resources: Resources,
}

pub(super) fn execute(options: &Options) -> Result<Exit> {
    let limits = options.resources.start(Some(DEFAULT_TIMEOUT))?;
    resources::watch(&limits, Unanswered::Verification, options.json);
    let verified = certificate::verify(&Input::Path(options.file.clone()))?;
    let parts = verified.proof.as_ref().ok().and_then(Proof::certified);
    console::print(&match parts {
        Some(parts) if options.smtlib => to_smtlib(parts),
        _ if options.json => verification::to_json(&verified).to_string(),
        _ => verification::to_text(&verified, console::palette()),
    })?;
    Ok(match verified.proof {
        Ok(_) => Exit::Success,
        Err(_) => Exit::Refuted,
    })
}
