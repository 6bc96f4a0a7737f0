//! `ficus-refine check FILE`

use std::path::PathBuf;

use super::console::{self, Exit};
use super::options::{OneProgram, Strictness};
use super::reproduce::reproduction;
use super::resources::{self, DEFAULT_TIMEOUT};
use crate::check::check;
use crate::error::Result;
use crate::report::Unanswered;
use crate::report::html::Page;
use crate::store::{check_writable, write_file};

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
    strictness: Strictness,
    #[command(flatten)]
    program: OneProgram,
}

pub(super) fn execute(options: &Options) -> Result<Exit> {
    let limits = options.program.resources.start(Some(DEFAULT_TIMEOUT))?;
    let json = options.program.json;
    resources::watch(&limits, Unanswered::Check, json);

    options.html.as_deref().map_or(Ok(()), check_writable)?;
    let (stack, input, reader) = options.program.open()?;
    if let Some(progress) = console::progress() {
        progress("checking".to_owned());
    }
    let strict = options.strictness.chosen().unwrap_or(false);
    let report = check(
        stack,
        &input,
        reader,
        options.post.as_deref(),
        strict,
        &limits,
    )?;
    console::warn(&report.warnings);
    console::print(&match json {
        true => report.to_json().to_string(),
        false => {
            let text = report.to_text(console::palette());
            format!("{text}\n\nreproduce: {}", reproduction(None))
        }
    })?;
    if let Some(path) = &options.html {
        write_file(
            path,
            &Page::of_check(&report).into_html(reproduction(None))?,
        )?;
    }
    Ok(report.verdict().into())
}
