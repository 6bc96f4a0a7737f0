//! The section of a page that shows one verdict with its evidence.

use askama::Template;
use ficus_generators::Symptom;
use ficus_machine::Hazard;
use ficus_syntax::{FileId, Sources};

use super::listing::{Listing, Listings};
use super::schedule::{HUES, Schedule};
use crate::query::{Claim, Difference, Refutation, Report, Verdict};
use crate::report::check::CheckReport;
use crate::report::text::{self, Behaviour};
use crate::report::timeline::Timeline;
use crate::report::{lanes, warnings};

#[derive(Default, Template)]
#[template(path = "section.html")]
pub(super) struct Section {
    pub verdict: String,
    color: &'static str,
    pub headline: String,
    /// The end of the headline, which names the type and the stack.
    setting: String,
    outcomes: Vec<Behaviour>,
    /// Paragraphs of the text report, shown as they are.
    notes: Vec<String>,
    listings: Vec<Listing>,
    schedule: Option<Schedule>,
    /// Whose run the schedule is, and how it ends.
    caption: String,
    /// The hazards that follow it.
    warnings: Vec<Section>,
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
        let warn = |hazard| {
            Section::warning(warnings::of_hazard(report, hazard)).with_witness(claim, hazard)
        };
        section.warnings = report.warned_of().map(warn).collect();
        let Some(refutation) = report.refutation() else {
            section.notes.splice(0..0, text::evidence(report));
            return section;
        };
        section.with_witness(claim, refutation)
    }

    pub fn of_check(report: &CheckReport) -> Section {
        let verdict = report.verdict();
        let mut section = Section::new(verdict, verdict, report.headline(), report.evidence());
        if let Some((headline, timeline)) = report.hang_warning() {
            let mut warning = Section::warning(headline).showing(timeline, &report.sources, None);
            warning.caption = format!("A run of {} that hangs", report.name);
            section.warnings.push(warning);
        }
        section.caption = format!("A run of {}", report.name);
        match report.timeline() {
            Some(timeline) => section.showing(timeline, &report.sources, None),
            None => section,
        }
    }

    fn warning(headline: String) -> Section {
        Section::new(Verdict::Inconclusive, "warning", headline, Vec::new())
    }

    fn with_witness(mut self, claim: &Claim, refutation: &Refutation) -> Section {
        let comparison = refutation.comparison();
        self.outcomes = text::behaviours(claim, comparison, Some(refutation.difference())).into();
        let Difference { direction, symptom } = refutation.difference();
        let (implementation, _) = claim.names.ordered(direction);
        self.caption = format!("A run with {implementation}, in which {}", ending(symptom));
        let client = Some(comparison.context.span().file);
        let timeline = Timeline::of_refutation(claim, refutation);
        match &timeline.retold {
            Some((sources, client)) => self.showing(&timeline, sources, Some(*client)),
            None => self.showing(&timeline, &comparison.sources, client),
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
        self.notes.splice(0..0, lanes::standstills(timeline));
        self
    }
}

fn ending(symptom: Symptom) -> String {
    match symptom {
        Symptom::Outcome(outcome) => format!("the client returns {outcome}"),
        Symptom::Hazard(Hazard::Stuck) => "a thread gets stuck".to_owned(),
        Symptom::Hazard(Hazard::Hang) => "the client never returns".to_owned(),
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
