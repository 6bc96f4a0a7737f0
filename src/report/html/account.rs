//! A verdict with its evidence.

use askama::Template;
use ficus_syntax::{FileId, Sources};

use super::Tone;
use super::listing::{Listing, Listings};
use super::schedule::{HUES, Schedule};
use crate::query::Report;
use crate::report::timeline::Timeline;
use crate::report::{self, Outcomes};

#[derive(Template)]
#[template(path = "account.html")]
pub(crate) struct Account {
    pub(super) verdict: String,
    tone: Tone,
    pub(super) headline: String,
    /// The end of the headline, which names the type and the stack.
    setting: String,
    outcomes: Vec<Outcomes>,
    /// Paragraphs of the text report, shown as they are.
    notes: Vec<String>,
    listings: Vec<Listing>,
    schedule: Option<Schedule>,
}

impl Account {
    pub fn new(
        verdict: impl ToString,
        tone: Tone,
        headline: String,
        notes: Vec<String>,
    ) -> Account {
        Account {
            verdict: verdict.to_string(),
            tone,
            headline,
            setting: String::new(),
            outcomes: Vec::new(),
            notes,
            listings: Vec::new(),
            schedule: None,
        }
    }

    pub fn of_report(report: &Report) -> Account {
        let (claim, verdict) = (&report.claim, report.verdict());
        let mut account = Account::new(
            verdict,
            verdict.into(),
            report::headline(report),
            report::notes(report),
        );
        if let Some(start) = account
            .headline
            .rfind(&format!(" at {} under ", report::type_on_one_line(claim)))
        {
            account.setting = account.headline.split_off(start).trim_start().to_owned();
        }
        let Some(refutation) = report.refutation() else {
            account.notes.splice(0..0, report::evidence(report));
            return account;
        };
        let (comparison, direction) = (refutation.comparison(), refutation.difference().direction);
        account.outcomes = report::outcomes_of(claim, &comparison.found, Some(direction)).into();
        let client = Some(comparison.context.span().file);
        account.showing(
            &Timeline::of_refutation(claim, refutation),
            &comparison.sources,
            client,
        )
    }

    /// Adds a run, and the source that it goes through.
    pub fn showing(
        mut self,
        timeline: &Timeline,
        sources: &Sources,
        client: Option<FileId>,
    ) -> Account {
        let mut listings = Listings::new(sources, client);
        self.schedule = Some(Schedule::new(timeline, &mut listings));
        self.listings = listings.finish();
        self
    }
}
