//! `ficus-refine suite PATH…`

use std::path::PathBuf;

use serde_json::json;

use super::compare::{SearchOptions, reproduction};
use super::console::{self, Exit};
use super::resources::{self, Resources};
use crate::error::{Error, Result};
use crate::query::Effort;
use crate::report::SCHEMA;
use crate::report::html::Page;
use crate::store::{check_writable, write_file};
use crate::suite::{self, Case, Judgement, Status};

#[derive(clap::Args)]
pub(super) struct Options {
    /// Case files, and folders that hold them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Run only the cases whose name or family contains this
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Ignore stored witnesses, and search for new ones
    #[arg(long)]
    afresh: bool,
    /// Print one JSON object in place of the table
    #[arg(long)]
    json: bool,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Also write a page with a table that opens onto each witness
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    #[command(flatten)]
    search: SearchOptions,
    #[command(flatten)]
    resources: Resources,
}

pub(super) fn execute(options: &Options) -> Result<Exit> {
    let mut effort = options.search.effort(options.resources.start(None)?);
    effort.contexts.get_or_insert(Effort::DEFAULT_CONTEXTS);
    let json = options.json;
    resources::watch(&effort.limits, move |limit| {
        let (status, reason) = (
            Status::Inconclusive,
            format!("{limit} came before any result"),
        );
        if json {
            json!({ "schema": SCHEMA, "status": status.to_string(), "cases": [], "reason": reason })
                .to_string()
        } else {
            format!("{status}: {reason}")
        }
    });
    for path in options.junit.iter().chain(&options.html) {
        check_writable(path)?;
    }
    let cases = options.cases()?;

    let judgements = Judgement::of_all(&cases, &effort, options.afresh, console::progress());

    if json {
        console::print(&suite::to_json(&judgements).to_string())?;
    } else {
        console::print(&suite::to_text(&judgements, console::palette()))?;
    }
    let errors = judgements
        .iter()
        .filter_map(|case| case.checks.as_ref().err());
    errors.for_each(console::print_error);
    if let Some(path) = &options.junit {
        write_file(path, &suite::to_junit(&judgements))?;
    }
    if let Some(path) = &options.html {
        Page::of_suite(&judgements, &reproduction(None)).write(path)?;
    }
    Ok(match suite::worst(&judgements) {
        Status::Ok => Exit::Success,
        Status::Inconclusive => Exit::Inconclusive,
        Status::Failed => Exit::Refuted,
        Status::Broken => Exit::BadInput,
    })
}

impl Options {
    fn cases(&self) -> Result<Vec<Case>> {
        let mut cases = Vec::new();
        for path in &self.paths {
            cases.extend(Case::load_all(path)?);
        }
        if let Some(filter) = &self.filter {
            cases.retain(|case| {
                let mut names = [case.name()].into_iter().chain(case.family());
                names.any(|name| name.contains(filter))
            });
            if cases.is_empty() {
                let message = format!("no case has `{filter}` in its name or family");
                return Err(Error::new(message));
            }
        }
        Ok(cases)
    }
}
