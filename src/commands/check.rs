//! `ficus-refine check FILE`

use std::path::PathBuf;

use serde_json::json;

use super::compare::reproduction;
use super::console::{self, Exit};
use super::program::OneProgram;
use super::resources::{self, DEFAULT_TIMEOUT};
use crate::check::Check;
use crate::error::Result;
use crate::query::Verdict;
use crate::report::html::{Account, Page};
use crate::report::{SCHEMA, advice};
use crate::store::check_writable;

#[derive(clap::Args)]
pub(super) struct Options {
    /// What every result must satisfy: a function such as 'fun n -> n > 0', or a condition on
    /// `result`
    #[arg(long, value_name = "PREDICATE", allow_hyphen_values = true)]
    post: Option<String>,
    /// Also write a page on which to step through the failing run
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    program: OneProgram,
}

pub(super) fn execute(options: &Options) -> Result<Exit> {
    let limits = options.program.resources.start(Some(DEFAULT_TIMEOUT))?;
    let (json, verdict) = (options.program.json, Verdict::Inconclusive.to_string());
    resources::watch(&limits, move |limit| match json {
        true => {
            json!({ "schema": SCHEMA, "verdict": verdict, "limit": limit.to_string() }).to_string()
        }
        false => format!(
            "{verdict}: {limit} came before any result. {}",
            advice(limit)
        ),
    });

    options.html.as_deref().map_or(Ok(()), check_writable)?;
    let (stack, input, reader) = options.program.open()?;
    let check = Check::load(stack, &input, reader, options.post.as_deref())?;
    if let Some(progress) = console::progress() {
        progress("checking".to_owned());
    }
    let checked = check.run(&limits)?;
    console::print(&match json {
        true => checked.to_json().to_string(),
        false => {
            let report = checked.to_text(console::palette());
            format!("{report}\n\nreproduce: {}", reproduction(None))
        }
    })?;
    if let Some(path) = &options.html {
        Page::of(Account::of_check(&checked), &reproduction(None)).write(path)?;
    }
    Ok(checked.verdict().into())
}
