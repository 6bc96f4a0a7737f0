//! The results of a suite, as a table and as JSON.

use ficus_generators::Direction;
use serde_json::{Value, json};
use tabled::builder::Builder;
use tabled::settings::Style;

use super::{CaseResult, LabelResult, Status, StoredWitness};
use crate::query::direction_name;
use crate::report::json::{self, SCHEMA};
use crate::report::style::Palette;
use crate::report::warnings;
use crate::wording::{counted, trimmed};

pub(crate) const COLUMNS: [&str; 5] = ["case", "family", "forward", "backward", "status"];

/// The status of a whole suite.
pub(crate) fn worst(results: &[CaseResult]) -> Status {
    let statuses = results.iter().map(CaseResult::status);
    statuses.fold(Status::Ok, Status::max)
}

pub(super) fn count(results: &[CaseResult], status: Status) -> usize {
    let matching = results.iter().filter(|case| case.status() == status);
    matching.count()
}

/// A row for each case, the report of each label that did not hold, the warnings, and the totals.
pub(crate) fn to_text(results: &[CaseResult], palette: Palette) -> String {
    let rows = [COLUMNS.map(str::to_owned)].into_iter();
    let mut table = Builder::from_iter(rows.chain(results.iter().map(row))).build();
    let mut paragraphs = vec![trimmed(table.with(Style::psql()))];

    let unsettled = [Status::Failed, Status::Inconclusive];
    let explained = results
        .iter()
        .filter(|case| unsettled.contains(&case.status()));
    paragraphs.extend(explained.map(CaseResult::explanation));

    let skipped = results.iter().filter_map(|result| {
        Some(format!(
            "skipped: {}: {}",
            result.case.name(),
            result.reason()?
        ))
    });
    paragraphs.extend(skipped.reduce(|above, line| format!("{above}\n{line}")));

    let warned = results.iter().flat_map(|result| {
        let (name, word) = (result.case.name(), palette.warning());
        (result.warnings().into_iter()).map(move |sentence| format!("{word}: {name}: {sentence}"))
    });
    paragraphs.extend(warned.reduce(|above, line| format!("{above}\n{line}")));

    paragraphs.push(palette.paint(worst(results).color(), totals(results)));
    paragraphs.join("\n\n")
}

pub(crate) fn row(result: &CaseResult) -> [String; COLUMNS.len()] {
    let cell = |direction| {
        let mut checks = result.checks.iter().flatten();
        let check = checks.find(|check| check.direction == direction);
        check.map(describe).unwrap_or_default()
    };
    [
        result.case.name().to_owned(),
        result.case.family().unwrap_or_default().to_owned(),
        cell(Direction::Forward),
        cell(Direction::Backward),
        result.status().to_string(),
    ]
}

/// Such as `12 cases: 11 ok, 1 failed`.
pub(crate) fn totals(results: &[CaseResult]) -> String {
    let statuses = [
        Status::Ok,
        Status::Failed,
        Status::Inconclusive,
        Status::Broken,
        Status::Skipped,
    ];
    let totals = statuses.map(|status| (count(results, status), status));
    let totals = totals.iter().filter(|(count, _)| *count > 0);
    let totals: Vec<String> = totals
        .map(|(count, status)| format!("{count} {status}"))
        .collect();
    let cases = counted(results.len() as u64, "case");
    let warned = results.iter().filter(|case| !case.warnings().is_empty());
    let warned = match warned.count() {
        0 => String::new(),
        count => format!("; {count} with warnings"),
    };
    format!("{cases}: {}{warned}", totals.join(", "))
}

fn describe(check: &LabelResult) -> String {
    let stale = match check.stored {
        Some(StoredWitness::Stale) => " (stale witness)",
        Some(StoredWitness::Refutes) | None => "",
    };
    let report = &check.report;
    let kinds = report.hazards().into_iter().map(|hazard| hazard.kind);
    let mut marks = Vec::from_iter(kinds.map(|kind| format!(" ({kind})")));
    if !warnings::brief(report).is_empty() {
        marks.push(" (warning)".to_owned());
    }
    format!(
        "{}: {}{}{stale}",
        check.label,
        report.verdict(),
        marks.concat()
    )
}

pub(crate) fn to_json(results: &[CaseResult]) -> Value {
    let cases = results.iter().map(|result| {
        let case = &result.case;
        // Scripts know a case with no label as `ok`.
        let status = if result.is_unlabelled() {
            Status::Ok
        } else {
            result.status()
        };
        let mut object = json!({
            "name": case.name(),
            "file": case.path().display().to_string(),
            "family": case.entry.family,
            "about": case.entry.about,
            "basis": case.entry.basis,
            "status": status.to_string(),
            "warnings": result.warnings(),
            "seconds": result.time.as_secs_f64(),
            "error": result.checks.as_ref().err().map(ToString::to_string),
        });
        if let Some(reason) = result.reason() {
            object["reason"] = json!(reason);
        }
        for check in result.checks.iter().flatten() {
            let mut report = json::to_json(&check.report);
            report["label"] = json!(check.label.to_string());
            report["stored_witness"] = json!(check.stored);
            object[direction_name(check.direction)] = report;
        }
        object
    });
    json!({
        "schema": SCHEMA,
        "status": worst(results).to_string(),
        "cases": cases.collect::<Vec<_>>(),
    })
}
