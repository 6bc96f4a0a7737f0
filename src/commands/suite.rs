//! `ficus-refine suite PATH…` and `ficus-refine lemmas PATH…`

use std::path::PathBuf;
use std::time::Instant;

use super::console::{self, Exit};
use super::options::{SearchOptions, Strictness};
use super::reproduce::reproduction;
use super::resources::{self, Resources};
use crate::error::{Error, Result};
use crate::input::rocq::LoadPath;
use crate::input::{DEFAULT_STACK, Query};
use crate::query::Effort;
use crate::report::Unanswered;
use crate::report::html::Page;
use crate::report::suite::{Status, error_to_junit, to_json, to_junit, to_text, worst};
use crate::store::cases::Case;
use crate::store::{check_writable, write_file};
use crate::suite;

#[derive(clap::Args)]
pub(super) struct Options {
    /// Case files, and folders that hold them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Ignore stored witnesses, and search for new ones
    #[arg(long)]
    afresh: bool,
    #[command(flatten)]
    run: RunOptions,
}

#[derive(clap::Args)]
pub(super) struct LemmaOptions {
    /// Rocq files, and folders that hold them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The stack of handlers: a bundled one such as heap, or a .fl file
    #[arg(long, value_name = "STACK", default_value = DEFAULT_STACK)]
    handlers: String,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    load_path: LoadPath,
}

#[derive(clap::Args)]
struct RunOptions {
    /// Run only the cases whose name or family contains this
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    #[command(flatten)]
    strictness: Strictness,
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
    run(&options.run, options.afresh, || {
        let mut cases = Vec::new();
        for path in &options.paths {
            cases.extend(Case::load_all(path)?);
        }
        for case in &mut cases {
            case.entry.strict = options.run.strictness.chosen().or(case.entry.strict);
        }
        Ok(cases)
    })
}

pub(super) fn execute_lemmas(options: &LemmaOptions) -> Result<Exit> {
    run(&options.run, false, || {
        let mut model = Query::new("", "").under(&options.handlers);
        model.strict = options.run.strictness.chosen();
        model.load_path = options.load_path.clone();
        Case::of_lemmas(&options.paths, &model)
    })
}

fn run(
    options: &RunOptions,
    afresh: bool,
    load: impl FnOnce() -> Result<Vec<Case>>,
) -> Result<Exit> {
    let mut effort = options.search.effort(options.resources.start(None)?);
    effort.contexts.get_or_insert(Effort::DEFAULT_CONTEXTS);
    resources::watch(&effort.limits, Unanswered::Suite, options.json);
    for path in options.junit.iter().chain(&options.html) {
        check_writable(path)?;
    }
    let write_error = |error: &Error| {
        let mut files = options.junit.iter();
        files.try_for_each(|path| write_file(path, &error_to_junit(error)))
    };
    // A run that is killed must not leave the results of an earlier one, or none.
    write_error(&Error::new("the run was ended before it had any results"))?;
    let started = Instant::now();
    let cases = match load().and_then(|cases| options.filtered(cases)) {
        Ok(cases) => cases,
        Err(error) => return write_error(&error).and(Err(error)),
    };

    let results = suite::run(&cases, &effort, afresh, console::progress());

    console::print(&match options.json {
        true => to_json(&results).to_string(),
        false => to_text(&results, console::palette()),
    })?;
    let broken = results.iter().filter(|case| !case.is_skipped);
    let errors = broken.filter_map(|case| case.checks.as_ref().err());
    errors.for_each(console::print_error);
    if let Some(path) = &options.junit {
        write_file(path, &to_junit(&results, started.elapsed()))?;
    }
    if let Some(path) = &options.html {
        write_file(
            path,
            &Page::of_suite(&results).into_html(reproduction(None))?,
        )?;
    }
    Ok(match worst(&results) {
        Status::Broken => Exit::BadInput,
        status => status.color().into(),
    })
}

impl RunOptions {
    fn filtered(&self, mut cases: Vec<Case>) -> Result<Vec<Case>> {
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
