//! One page that shows a result, and needs nothing but a browser: a summary, and perhaps a table
//! whose rows open onto their evidence.

mod listing;
mod schedule;
mod section;
mod stores;

use std::iter::zip;

use askama::Template;

use crate::error::{Error, Result};
use crate::query::{Report, Verdict};
use crate::report::campaign;
use crate::report::check::CheckReport;
use crate::report::suite::{self, CaseResult, Status};
use crate::store::campaign::{Entry, Ledger};
use crate::store::cases::Case;
use listing::Listing;
use section::{Section, class_of};

#[derive(Default, Template)]
#[template(path = "page.html")]
pub(crate) struct Page {
    summary: Section,
    /// The last is that of the status.
    columns: &'static [&'static str],
    rows: Vec<Row>,
    /// The command that gives the result again.
    command: String,
}

struct Row {
    cells: Vec<String>,
    status: String,
    color: &'static str,
    about: Option<String>,
    terms: Vec<Listing>,
    sections: Vec<Section>,
}

impl Page {
    pub fn of_report(report: &Report) -> Page {
        Page::of(Section::of_report(report))
    }

    pub fn of_check(report: &CheckReport) -> Page {
        Page::of(Section::of_check(report))
    }

    /// The cases that are not `ok` come first, and then those with warnings.
    pub fn of_suite(results: &[CaseResult]) -> Page {
        let (worst, totals) = (suite::worst(results), suite::totals(results));
        let mut in_order: Vec<&CaseResult> = results.iter().collect();
        in_order.sort_by_key(|result| {
            (
                result.status() <= Status::Ok,
                result.is_skipped,
                result.warnings().is_empty(),
            )
        });
        Page {
            columns: &suite::COLUMNS,
            rows: in_order.into_iter().map(case_row).collect(),
            ..Page::of(Section::new(worst.color(), worst, totals, Vec::new()))
        }
    }

    /// `findings` has the case of each of the ledger's, and what its witness shows if it has one.
    pub fn of_campaign(ledger: &Ledger, findings: &[(Case, Option<Report>)]) -> Page {
        let (status, title) = (campaign::status(ledger), campaign::title(ledger));
        let mut notes = vec![campaign::coverage(ledger)];
        notes.extend(campaign::shortfalls(ledger));
        Page {
            columns: &["finding", "case", "trial", "status"],
            rows: zip(&ledger.findings, findings)
                .map(|(entry, (case, report))| finding_row(entry, case, report.as_ref()))
                .collect(),
            ..Page::of(Section::new(ledger.verdict(), status, title, notes))
        }
    }

    fn of(summary: Section) -> Page {
        Page {
            summary,
            ..Page::default()
        }
    }

    pub fn into_html(self, command: String) -> Result<String> {
        let html = Page { command, ..self }.render();
        html.map_err(|error| Error::new(format!("cannot draw the page: {error}")))
    }
}

fn case_row(result: &CaseResult) -> Row {
    let status = result.status();
    let [cells @ .., _] = suite::row(result);
    let sections = match &result.checks {
        Ok(checks) => checks
            .iter()
            .map(|check| Section::of_report(&check.report))
            .collect(),
        Err(error) => {
            let headline = "the case could not be run".to_owned();
            let notes = vec![error.to_string()];
            vec![Section::new(status.color(), status, headline, notes)]
        }
    };
    Row {
        cells: cells.into(),
        status: status.to_string(),
        color: class_of(status.color()),
        about: result.case.entry.about.clone(),
        terms: terms_of(&result.case),
        sections,
    }
}

fn finding_row(entry: &Entry, case: &Case, report: Option<&Report>) -> Row {
    let verdict = report.map(Report::verdict);
    let Entry { about, key, trial } = entry;
    Row {
        cells: vec![about.clone(), key.clone(), trial.to_string()],
        status: verdict.map_or("no witness".to_owned(), |verdict| verdict.to_string()),
        color: class_of(verdict.unwrap_or(Verdict::Inconclusive)),
        about: None,
        terms: terms_of(case),
        sections: report.into_iter().map(Section::of_report).collect(),
    }
}

/// The terms that a case holds in its own text.
fn terms_of(case: &Case) -> Vec<Listing> {
    let sides = [("left", &case.entry.left), ("right", &case.entry.right)].into_iter();
    let inline = sides.filter_map(|(side, text)| Some((side, text.as_ref()?.get_ref())));
    inline
        .map(|(side, text)| Listing::new(side, text, |_| true))
        .collect()
}
