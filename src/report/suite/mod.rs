//! What a suite found for each case, and whether that is what its labels say.

mod junit;
mod summary;

use std::time::Duration;

use ficus_generators::Direction;

use super::{Palette, text, warnings};
use crate::error::Result;
use crate::query::{Report, Verdict, direction_name};
use crate::store::cases::{Case, Label};

pub(crate) use junit::{error_to_junit, to_junit};
pub(crate) use summary::{COLUMNS, row, to_json, to_text, totals, worst};

/// How a case or one of its labels fared, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Status {
    /// The case has no label, or is a lemma whose claim cannot be tested.
    Skipped,
    Ok,
    Inconclusive,
    Failed,
    /// The case could not be read or does not typecheck.
    Broken,
}

impl Status {
    /// The verdict whose colour it has.
    pub fn color(self) -> Verdict {
        match self {
            Status::Ok => Verdict::Passed,
            Status::Inconclusive | Status::Skipped => Verdict::Inconclusive,
            Status::Failed | Status::Broken => Verdict::Refuted,
        }
    }
}

/// What running one case showed.
pub(crate) struct CaseResult {
    pub case: Case,
    pub checks: Result<Vec<LabelResult>>,
    /// Whether their error only says why a lemma was not taken.
    pub is_skipped: bool,
    pub time: Duration,
}

/// One label and its report.
pub(crate) struct LabelResult {
    pub direction: Direction,
    pub label: Label,
    pub report: Report,
    /// What became of the witness that the case stores, if it was tried.
    pub stored: Option<StoredWitness>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum StoredWitness {
    Refutes,
    /// It does not refute the claim, so a search was made.
    Stale,
}

impl LabelResult {
    pub fn status(&self) -> Status {
        match (self.label, self.report.verdict()) {
            (_, Verdict::Inconclusive) => Status::Inconclusive,
            (label, verdict) if (label != Label::Fails) == verdict.holds() => Status::Ok,
            _ => Status::Failed,
        }
    }
}

impl CaseResult {
    pub fn status(&self) -> Status {
        match &self.checks {
            Ok(checks) => checks
                .iter()
                .map(LabelResult::status)
                .max()
                .unwrap_or(Status::Skipped),
            Err(_) if self.is_skipped => Status::Skipped,
            Err(_) => Status::Broken,
        }
    }

    pub fn is_unlabelled(&self) -> bool {
        self.checks.as_ref().is_ok_and(Vec::is_empty)
    }

    /// Why the status is not [`Status::Ok`], in a line.
    pub fn headline(&self) -> String {
        let at_odds = |check: &LabelResult| {
            let (direction, verdict) = (direction_name(check.direction), check.report.verdict());
            let is_ok = check.status() == Status::Ok;
            (!is_ok).then(|| {
                format!(
                    "{direction} is labelled `{}`, but the verdict is {verdict}",
                    check.label
                )
            })
        };
        self.reason().unwrap_or_else(|| match &self.checks {
            Ok(checks) => Vec::from_iter(checks.iter().filter_map(at_odds)).join("; "),
            Err(error) => error.diagnostic.message.to_string(),
        })
    }

    /// Why it was skipped, in a line. For a lemma that starts with the place.
    pub fn reason(&self) -> Option<String> {
        if self.is_unlabelled() {
            return Some("it has no `forward` or `backward` label".to_owned());
        }
        let error = self.checks.as_ref().err().filter(|_| self.is_skipped)?;
        let place = error.place();
        let place = place.map_or(String::new(), |it| format!("{}:{}: ", it.file, it.line));
        Some(format!("{place}{}", error.diagnostic.message))
    }

    /// Each warning of each label, in a sentence.
    pub fn warnings(&self) -> Vec<String> {
        let checks = self.checks.iter().flatten();
        let sentences = checks.flat_map(|check| warnings::all(&check.report));
        sentences.collect()
    }

    /// The same, with the client and the run of each hazard.
    pub fn warnings_in_full(&self) -> String {
        let in_full = |check: &LabelResult| {
            let brief = warnings::brief(&check.report).into_iter();
            let hazards = text::hazards(&check.report, Palette::default());
            (hazards.into_iter()).chain(brief.map(|sentence| format!("warning: {sentence}")))
        };
        Vec::from_iter(self.checks.iter().flatten().flat_map(in_full)).join("\n\n")
    }

    /// Why the status is not [`Status::Ok`]: the diagnostic, or each report at odds with its label.
    pub fn explanation(&self) -> String {
        let checks = match &self.checks {
            Ok(checks) => checks.iter().filter(|check| check.status() != Status::Ok),
            Err(error) => return error.to_string(),
        };
        let explain = |check: &LabelResult| {
            let (name, direction) = (self.case.name(), direction_name(check.direction));
            let LabelResult { label, report, .. } = check;
            format!("{name}: {direction} is labelled `{label}`, but\n{report}")
        };
        checks.map(explain).collect::<Vec<_>>().join("\n\n")
    }
}
