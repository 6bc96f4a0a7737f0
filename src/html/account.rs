//! A verdict with its evidence.

use askama::Template;
use ficus_syntax::{FileId, Sources};

use super::Tone;
use super::listing::{Listing, Listings};
use super::schedule::{HUES, Schedule};
use crate::report::{self, Outcomes};
use crate::timeline::Timeline;
use crate::verdict::Report;

#[derive(Template)]
#[template(path = "account.html")]
pub(crate) struct Account {
    pub(super) verdict: String,
    tone: Tone,
    pub(super) headline: String,
    outcomes: Vec<Outcomes>,
    /// Paragraphs of the text report, shown as they are.
    notes: Vec<String>,
    listings: Vec<Listing>,
    schedule: Option<Schedule>,
}

impl Account {
    pub(super) fn new(
        verdict: impl ToString,
        tone: Tone,
        headline: String,
        notes: Vec<String>,
    ) -> Account {
        Account {
            verdict: verdict.to_string(),
            tone,
            headline,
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
    fn showing(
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
