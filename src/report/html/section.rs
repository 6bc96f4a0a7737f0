//! The section of a page that shows one verdict with its evidence.

use askama::Template;
use ficus_syntax::{FileId, Sources};

use super::listing::{Listing, Listings};
use super::schedule::{HUES, Schedule};
use crate::query::{Report, Verdict};
use crate::report::check::CheckReport;
use crate::report::text::{self, Outcomes};
use crate::report::timeline::Timeline;

#[derive(Default, Template)]
#[template(path = "section.html")]
pub(super) struct Section {
    pub verdict: String,
    color: &'static str,
    pub headline: String,
    /// The end of the headline, which names the type and the stack.
    setting: String,
    outcomes: Vec<Outcomes>,
    /// Paragraphs of the text report, shown as they are.
    notes: Vec<String>,
    listings: Vec<Listing>,
    schedule: Option<Schedule>,
}

impl Section {
    /// `word` is what the badge says, in the colour of the verdict.
    pub fn new(
        color: Verdict,
        word: impl ToString,
        headline: String,
        notes: Vec<String>,
    ) -> Section {
        Section {
            verdict: word.to_string(),
            color: class_of(color),
            headline,
            notes,
            ..Section::default()
        }
    }

    pub fn of_report(report: &Report) -> Section {
        let (claim, verdict) = (&report.claim, report.verdict());
        let mut section = Section::new(
            verdict,
            verdict,
            text::headline(report),
            text::notes(report),
        );
        section.setting = text::setting(report);
        let Some(refutation) = report.refutation() else {
            section.notes.splice(0..0, text::evidence(report));
            return section;
        };
        let (comparison, direction) = (refutation.comparison(), refutation.difference().direction);
        section.outcomes = text::outcomes_of(claim, &comparison.found, Some(direction)).into();
        let client = Some(comparison.context.span().file);
        let timeline = Timeline::of_refutation(claim, refutation);
        section.showing(&timeline, &comparison.sources, client)
    }

    pub fn of_check(report: &CheckReport) -> Section {
        let verdict = report.verdict();
        let section = Section::new(verdict, verdict, report.headline(), report.evidence());
        match report.timeline() {
            Some(timeline) => section.showing(timeline, &report.sources, None),
            None => section,
        }
    }

    /// Adds a run, and the source that it goes through.
    fn showing(
        mut self,
        timeline: &Timeline,
        sources: &Sources,
        client: Option<FileId>,
    ) -> Section {
        let mut listings = Listings::new(sources, client);
        self.schedule = Some(Schedule::new(timeline, &mut listings));
        self.listings = listings.finish();
        self
    }
}

/// The style sheet's class for the colour of a verdict.
pub(super) fn class_of(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Proved | Verdict::Passed => "good",
        Verdict::Refuted => "bad",
        Verdict::Inconclusive => "unsure",
    }
}
