//! `ficus-refine LEFT RIGHT`: the main job.

use std::path::{Path, PathBuf};

use ficus_machine::Limit;
use serde_json::json;

use super::console::{self, Exit};
use super::options::{ClaimOptions, SearchOptions, UsageOptions};
use super::reproduce::reproduction;
use super::resources::{self, DEFAULT_TIMEOUT, Resources};
use crate::campaign::decide_any;
use crate::certify::certify;
use crate::error::{Error, Result};
use crate::input::{Input, ProgramPath, Query, Reader, Terms};
use crate::query::{Claim, Effort, Report, Strategy, decide_in, so_far};
use crate::report::html::Page;
use crate::report::{self, Unanswered};
use crate::store::{cases, certificate, check_writable, witness, write_file};

#[derive(clap::Args)]
pub(super) struct Options {
    /// The term that is to replace RIGHT: a .fl file, an OCaml module, FILE.v:NAME, or - for standard input. Or, alone, a
    /// lemma as FILE.v:LEMMA or a pair in a .bils file
    #[arg(required = true)]
    left: Option<PathBuf>,
    /// The term that it is to replace
    right: Option<PathBuf>,
    #[arg(hide = true)]
    surplus: Vec<PathBuf>,
    #[command(flatten)]
    query: QueryOptions,
}

/// The flags of a query, whatever its terms are.
#[derive(clap::Args)]
pub(super) struct QueryOptions {
    #[command(flatten)]
    claim: ClaimOptions,
    #[command(flatten)]
    usage: UsageOptions,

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
    /// Also print the context of a refutation, or else of a hazard, in HeapLang notation, for Rocq
    #[arg(long, help_heading = "Output")]
    heaplang: bool,
    /// Also write a page on which to step through the schedule
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    html: Option<PathBuf>,
    /// Write a refutation, or else a hazard, into this folder, for `replay`
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    witness: Option<PathBuf>,
    /// Write the proof to this file, for `verify`
    #[arg(
        long,
        value_name = "FILE",
        conflicts_with = "context",
        help_heading = "Output"
    )]
    certificate: Option<PathBuf>,
    /// Append the pair, its label and its witness to this case file, for `suite`
    #[arg(long, value_name = "CASES.toml", help_heading = "Output")]
    save: Option<PathBuf>,
    /// The name of the saved case [default: from the files' names]
    #[arg(long, requires = "save", help_heading = "Output")]
    name: Option<String>,
}

pub(super) fn execute(options: &Options) -> Result<Exit> {
    options.query.answer(options.terms()?)
}

impl QueryOptions {
    /// Applies the flags to a query, answers it, and shows the answer.
    pub fn answer(&self, query: Query) -> Result<Exit> {
        let query = self.usage.apply_to(self.claim.apply_to(query));
        let timeout = self.search.contexts.is_none().then_some(DEFAULT_TIMEOUT);
        let effort = Effort {
            progress: console::progress(),
            wants_certificate: self.certificate.is_some(),
            ..self.search.effort(self.resources.start(timeout)?)
        };
        if effort.strategy == Strategy::Proof && self.context.is_some() {
            return Err(Error::new("--strategy proof tries no context")
                .hint("leave out --strategy or --context"));
        }
        let watchdog = resources::watch(&effort.limits, Unanswered::Query, self.json);

        let claim = query.load()?;
        if claim.law.is_some()
            && (self.context.is_some() || self.save.is_some() || claim.interface.is_some())
        {
            return Err(
                Error::new("the lemma is a law, which is tested on random instances")
                    .hint("leave out --context, --save, --exclusive, --only and --except"),
            );
        }
        if let Some(folder) = &self.witness {
            witness::check_destination(folder, &claim)?;
        }
        if let Some(path) = &self.save {
            cases::check_destination(path)?;
        }
        self.html.as_deref().map_or(Ok(()), check_writable)?;
        if let Some(path) = &self.certificate {
            certificate::check_destination(path)?;
        }
        if claim.law.is_none() {
            let (claim, effort, json) = (claim.clone(), effort.clone(), self.json);
            watchdog.will_say(move |limit| overrun(&claim, &effort, limit, json));
        }
        let report = match &self.context {
            Some(path) => {
                let context = Reader::default().context(&Input::Path(path.clone()))?;
                decide_in(&claim, &context, &effort)?
            }
            None => decide_any(&claim, &effort)?,
        };
        // A verdict in hand is shown, however long its run takes to draw.
        watchdog.dismiss();
        // What is shown and stored of a law is an instance.
        let claim = claim.law.map_or(claim, |_| report.claim.clone());

        let command = reproduction(report.statistics.as_ref().map(|_| effort.seed));
        let refutation = report.finding().filter(|_| self.heaplang);
        let exported =
            refutation.map(|refutation| report::to_rocq(&claim, refutation, &effort.limits));
        let heaplang = exported
            .as_ref()
            .and_then(|exported| exported.as_deref().ok());
        print_report(&report, self.json, &command, heaplang)?;
        if let Some(Err(error)) = &exported {
            console::print_error(error);
        }
        if let Some(path) = &self.html {
            write_file(path, &Page::of_report(&report).into_html(command)?)?;
        }
        if let (Some(folder), Some(refutation)) = (&self.witness, report.finding()) {
            witness::write(folder, &claim, refutation)?;
            console::note(&format!("witness written to {}", folder.display()));
        }
        if let Some(path) = &self.save {
            console::note(&cases::save(path, self.name.as_deref(), &report)?);
        }
        if let Some(path) = &self.certificate {
            console::note(&write_certificate(path, &report, &effort)?);
        }
        Ok(report.verdict().into())
    }

    /// Fails if standard input stands for more than one of the terms and the context.
    pub fn check_pipes(&self, terms: &[Option<&PathBuf>]) -> Result<()> {
        let paths = terms.iter().copied().chain([self.context.as_ref()]);
        let piped = paths.filter(|path| path.is_some_and(|path| path == Path::new("-")));
        if piped.count() > 1 {
            return Err(Error::new("standard input can stand for only one file")
                .hint("give the other as a file, or as a pipe: <(echo 'yield')"));
        }
        Ok(())
    }
}

/// What is printed for a search that is still busy well after a limit.
fn overrun(claim: &Claim, effort: &Effort, limit: Limit, json: bool) -> Option<String> {
    let report = so_far(claim, effort, limit)?;
    let command = reproduction(Some(effort.seed));
    Some(match json {
        true => {
            let mut object = report::to_json(&report);
            object["reproduce"] = json!(command);
            object["reason"] = Unanswered::Query.to_json(limit)["reason"].take();
            object.to_string()
        }
        false => {
            let text = report::to_text(&report, console::palette());
            format!("{text}\n\nreproduce: {command}")
        }
    })
}

/// Says what was done.
fn write_certificate(path: &Path, report: &Report, effort: &Effort) -> Result<String> {
    let name = path.display();
    Ok(match certify(report, effort)? {
        Ok(text) => {
            write_file(path, &text)?;
            format!("certificate written to {name}")
        }
        Err(why) if path.is_file() => {
            format!("no certificate written, so {name} is as it was: {why}")
        }
        Err(why) => format!("no certificate written: {why}"),
    })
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
            let finding = match report.refutation() {
                Some(_) => &mut object["witness"],
                None => &mut object["hazards"][0],
            };
            finding["heaplang"] = json!(heaplang);
        }
        console::print(&object.to_string())
    } else {
        let text = report::to_text(report, console::palette());
        let heaplang = heaplang.map(|text| format!("{text}\n")).unwrap_or_default();
        console::print(&format!("{text}\n\n{heaplang}reproduce: {command}"))
    }
}

impl Options {
    /// LEFT, if there is no such file.
    pub fn left_word(&self) -> Option<&str> {
        self.left.as_ref().filter(|path| !path.exists())?.to_str()
    }

    fn terms(&self) -> Result<Query> {
        let left = self.left.clone().unwrap_or_default();
        if let Some(third) = self.surplus.first() {
            let message = format!("two terms are compared, and {} is a third", third.display());
            return Err(Error::new(message).hint("a type or a path with blanks in it needs quotes"));
        }
        self.query
            .check_pipes(&[self.left.as_ref(), self.right.as_ref()])?;
        let pair = ficus_readers::language_of(&left.to_string_lossy())
            .and_then(|language| Some((language.extension, language.pair?)));
        let query = match (&self.right, pair) {
            (None, Some((_, reader))) => Query::about(Terms::Together(Input::Path(left), reader)),
            (Some(right), None) => Query::from_files(left, right),
            (Some(_), Some((extension, _))) => {
                let message = format!("a .{extension} file holds both terms, so it comes alone");
                return Err(Error::new(message));
            }
            (None, None)
                if let Some(program) = ProgramPath::parse(&left)
                    && let Some(name) = program.name =>
            {
                Query::about(Terms::Lemma(
                    program.file.to_owned(),
                    name.trim().to_owned(),
                ))
            }
            (None, None) => {
                let message = format!("there is no term to compare {} with", left.display());
                let alone = match left.extension().and_then(|end| end.to_str()) {
                    Some("v") => "`ficus-refine lemmas FILE` tests the lemmas of one",
                    Some("ml") => {
                        "`ficus-refine linearizable FILE` tests one module against itself"
                    }
                    _ => "`ficus-refine run FILE` runs a single program",
                };
                return Err(Error::new(message).hint(format!("give two files; {alone}")));
            }
        };
        Ok(query)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A search leaves its last round and its last candidate on record, as one that overruns does.
    #[test]
    fn an_overrun_shows_what_was_covered_and_the_client_in_hand() {
        let late = "let n = ref 0 in fun () -> n <- !n + 1; !n = 40";
        let after_search = |left: &str, json: bool| {
            let query = Query::new(left, "fun () -> false").under("heap");
            let effort = Effort {
                contexts: Some(300),
                strategy: Strategy::Interaction,
                ..Effort::default()
            };
            let claim = query.load().unwrap();
            assert_eq!(overrun(&claim, &effort, Limit::Time, json), None);
            decide_any(&claim, &effort).unwrap();
            overrun(&claim, &effort, Limit::Time, json).unwrap()
        };
        let text = after_search(&late.replace("40", "-1"), false);
        assert!(text.contains("every client with 1 thread"), "{text}");
        let text = after_search(late, false);
        assert!(
            text.contains("This client may refute it, but the time limit"),
            "{text}"
        );
        let object: serde_json::Value = serde_json::from_str(&after_search(late, true)).unwrap();
        assert_eq!(object["verdict"], "inconclusive");
        assert!(object["candidate"].as_str().unwrap().contains("hole"));
    }
}
