//! `ficus-refine LEFT RIGHT`: the main job.

use std::env;
use std::path::{Path, PathBuf};

use ficus_generators::Bounds;
use ficus_machine::Limits;
use serde_json::json;

use super::console::{self, Exit};
use super::resources::{self, DEFAULT_TIMEOUT, Resources};
use crate::error::{Error, Result};
use crate::input::rocq::LoadPath;
use crate::input::{Input, Query, Reader, Terms};
use crate::query::{Effort, Report, Sides, Strategy, Verdict, decide, decide_in};
use crate::report::html::{Account, Page};
use crate::report::{self, SCHEMA};
use crate::store::{check_writable, witness};
use crate::suite;

/// The flags that only say where results go, each with whether it takes a value. The command that
/// reproduces a report leaves them out.
const OUTPUT_FLAGS: &[(&str, bool)] = &[
    ("--json", false),
    ("--heaplang", false),
    ("--html", true),
    ("--junit", true),
    ("--witness", true),
    ("--save", true),
    ("--name", true),
];

#[derive(clap::Args)]
pub(super) struct Options {
    /// The term that is to replace RIGHT: a .fl file, FILE.v:NAME, or - for standard input. Or, alone, a pair in
    /// a .bils file
    #[arg(required = true)]
    left: Option<PathBuf>,
    /// The term that it is to replace
    right: Option<PathBuf>,
    #[arg(hide = true)]
    surplus: Vec<PathBuf>,
    #[command(flatten)]
    claim: ClaimOptions,

    /// Try only this context
    #[arg(long, value_name = "C.fl", help_heading = "Search")]
    context: Option<PathBuf>,
    #[command(flatten)]
    search: SearchOptions,
    #[command(flatten)]
    resources: Resources,

    /// Print one JSON object in place of the report
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Also print a refutation's context in HeapLang notation, for Rocq
    #[arg(long, help_heading = "Output")]
    heaplang: bool,
    /// Also write a page on which to step through the schedule
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    html: Option<PathBuf>,
    /// Write a refutation into this folder, for `replay`
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    witness: Option<PathBuf>,
    /// Append the pair, its label and its witness to this case file, for `suite`
    #[arg(long, value_name = "CASES.toml", help_heading = "Output")]
    save: Option<PathBuf>,
    /// The name of the saved case [default: from the files' names]
    #[arg(long, requires = "save", help_heading = "Output")]
    name: Option<String>,
}

/// The flags that say what is claimed of two terms.
#[derive(clap::Args)]
pub(super) struct ClaimOptions {
    /// The type to compare them at [default: inferred]
    #[arg(long = "type", short, value_name = "T")]
    ty: Option<String>,
    /// Test both directions
    #[arg(long)]
    equiv: bool,
    /// Declare a free variable of both terms; may be repeated
    #[arg(long, value_name = "'x : T'")]
    env: Vec<String>,
    /// The stack of handlers: a bundled one such as heap, or a .fl file [default: conc]
    #[arg(long, value_name = "STACK")]
    handlers: Option<String>,
    /// Run RIGHT under another stack
    #[arg(long, value_name = "STACK")]
    right_handlers: Option<String>,
    /// Let the terms be untyped; contexts are still typed
    #[arg(long)]
    unchecked: bool,
    #[command(flatten)]
    load_path: LoadPath,
}

impl ClaimOptions {
    pub fn query(&self, terms: Terms) -> Query {
        let mut query = Query::about(terms);
        query.ty = self.ty.as_ref().map(|ty| Input::text("--type", ty));
        query.both_ways |= self.equiv;
        query.env = self
            .env
            .iter()
            .map(|text| Input::text("--env", text))
            .collect();
        query.handlers = self.handlers.clone().unwrap_or(query.handlers);
        query.right_handlers.clone_from(&self.right_handlers);
        query.unchecked = self.unchecked;
        query.load_path = self.load_path.clone();
        query
    }
}

/// The flags that shape a search for contexts.
#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub(super) struct SearchOptions {
    /// Where contexts come from
    #[arg(long, value_enum, default_value_t)]
    strategy: Strategy,
    /// Chooses the contexts that are sampled
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// A budget in work: with it, one seed gives one result on any machine
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    contexts: Option<u64>,
    /// The most threads of a client
    #[arg(long, value_name = "N", default_value_t = Bounds::default().threads as u16,
          value_parser = clap::value_parser!(u16).range(1..=16))]
    threads: u16,
    /// The most calls, accesses and callback returns of a client that is covered exhaustively
    #[arg(long, value_name = "N", default_value_t = Bounds::default().moves)]
    calls: usize,
    /// The integers that such a client gives
    #[arg(long, value_name = "N,…", default_values_t = Bounds::default().integers,
          value_delimiter = ',', allow_hyphen_values = true)]
    integers: Vec<i64>,
}

impl SearchOptions {
    pub fn effort(&self, limits: Limits) -> Effort {
        Effort {
            strategy: self.strategy,
            seed: self.seed,
            contexts: self.contexts,
            bounds: Bounds {
                threads: self.threads.into(),
                moves: self.calls,
                integers: self.integers.clone(),
            },
            limits,
            progress: None,
        }
    }
}

pub(super) fn execute(options: &Options) -> Result<Exit> {
    let query = options.query()?;
    let timeout = options.search.contexts.is_none().then_some(DEFAULT_TIMEOUT);
    let effort = Effort {
        progress: console::progress(),
        ..options.search.effort(options.resources.start(timeout)?)
    };
    watch_query(&effort.limits, options.json);

    let claim = query.load()?;
    if let Some(folder) = &options.witness {
        witness::check_destination(folder, &claim)?;
    }
    if let Some(path) = &options.save {
        suite::check_destination(path)?;
    }
    options.html.as_deref().map_or(Ok(()), check_writable)?;
    let report = match &options.context {
        Some(path) => {
            let context = Reader::default().context(&Input::Path(path.clone()))?;
            decide_in(&claim, &context, &effort)?
        }
        None => decide(&claim, &effort)?,
    };

    let command = reproduction(report.statistics.as_ref().map(|_| effort.seed));
    let refutation = report.refutation().filter(|_| options.heaplang);
    let exported = refutation.map(|refutation| report::to_rocq(&claim, refutation, &effort.limits));
    let heaplang = exported
        .as_ref()
        .and_then(|exported| exported.as_deref().ok());
    print_report(&report, options.json, &command, heaplang)?;
    if let Some(Err(error)) = &exported {
        console::print_error(error);
    }
    if let Some(path) = &options.html {
        Page::of(Account::of_report(&report), &command).write(path)?;
    }
    if let (Some(folder), Some(refutation)) = (&options.witness, report.refutation()) {
        witness::write(folder, &claim, refutation)?;
        console::note(&format!("witness written to {}", folder.display()));
    }
    if let Some(path) = &options.save {
        console::note(&suite::save(path, options.name.as_deref(), &report)?);
    }
    Ok(report.verdict().into())
}

/// Prints a report, its witness in HeapLang if there is one, and the command that gives it again.
pub(super) fn print_report(
    report: &Report,
    json: bool,
    command: &str,
    heaplang: Option<&str>,
) -> Result<()> {
    if json {
        let mut object = report::to_json(report);
        object["reproduce"] = json!(command);
        if let Some(heaplang) = heaplang {
            object["witness"]["heaplang"] = json!(heaplang);
        }
        console::print(&object.to_string())
    } else {
        let text = report::to_text(report, console::palette());
        let heaplang = heaplang.map(|text| format!("{text}\n")).unwrap_or_default();
        console::print(&format!("{text}\n\n{heaplang}reproduce: {command}"))
    }
}

/// Answers `inconclusive` if the query has no report soon after its limits are reached.
pub(super) fn watch_query(limits: &Limits, json: bool) {
    resources::watch(limits, move |limit| {
        let verdict = Verdict::Inconclusive;
        let reason = format!("{limit} came before any result");
        if json {
            let verdict = verdict.to_string();
            json!({ "schema": SCHEMA, "verdict": verdict, "witness": null, "reason": reason })
                .to_string()
        } else {
            format!("{verdict}: {reason}. {}", report::advice(limit))
        }
    });
}

/// This process's command, less its output flags, and with the seed if a search used one.
pub(super) fn reproduction(seed: Option<u64>) -> String {
    let mut words = vec!["ficus-refine".to_owned()];
    let arguments = env::args_os().skip(1);
    let mut arguments = arguments.map(|word| word.to_string_lossy().into_owned());
    while let Some(word) = arguments.next().filter(|word| word != "--") {
        let flag = word.split('=').next();
        match OUTPUT_FLAGS.iter().find(|(name, _)| Some(*name) == flag) {
            Some((name, true)) if *name == word => drop(arguments.next()),
            Some(_) => {}
            None => words.push(word),
        }
    }
    let has_seed = words
        .iter()
        .any(|word| word.split('=').next() == Some("--seed"));
    if let Some(seed) = seed.filter(|_| !has_seed) {
        words.extend(["--seed".to_owned(), seed.to_string()]);
    }
    // What follows `--` is file names, whatever they look like.
    let files: Vec<String> = arguments.collect();
    if !files.is_empty() {
        words.push("--".to_owned());
        words.extend(files);
    }
    let quoter = shlex::Quoter::new().allow_nul(true);
    let command = quoter.join(words.iter().map(String::as_str));
    command.unwrap_or_default()
}

impl Options {
    /// LEFT, if there is no such file.
    pub fn left_word(&self) -> Option<&str> {
        self.left.as_ref().filter(|path| !path.exists())?.to_str()
    }

    fn query(&self) -> Result<Query> {
        let left = self.left.clone().unwrap_or_default();
        if let Some(third) = self.surplus.first() {
            let message = format!("two terms are compared, and {} is a third", third.display());
            return Err(Error::new(message).hint("a type or a path with blanks in it needs quotes"));
        }
        let paths = [&self.left, &self.right, &self.context];
        let piped = paths
            .iter()
            .filter(|path| path.as_deref() == Some(Path::new("-")));
        if piped.count() > 1 {
            return Err(Error::new("standard input can stand for only one file")
                .hint("give the other as a file, or as a pipe: <(echo 'yield')"));
        }
        let pair = ficus_readers::language_of(&left.to_string_lossy())
            .and_then(|language| Some((language.extension, language.pair()?)));
        let terms = match (&self.right, pair) {
            (None, Some((_, reader))) => Terms::Together(Input::Path(left), reader),
            (Some(right), None) => Terms::Apart(Sides {
                left: Input::Path(left),
                right: Input::Path(right.clone()),
            }),
            (Some(_), Some((extension, _))) => {
                let message = format!("a .{extension} file holds both terms, so it comes alone");
                return Err(Error::new(message));
            }
            (None, None) => {
                let message = format!("there is no term to compare {} with", left.display());
                return Err(Error::new(message)
                    .hint("give two files; `ficus-refine run FILE` runs a single program"));
            }
        };
        Ok(self.claim.query(terms))
    }
}
