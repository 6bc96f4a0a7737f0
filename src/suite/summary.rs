//! The results of a suite, as a table and as JSON.

use ficus_generators::Direction;
use serde_json::{Value, json};
use tabled::builder::Builder;
use tabled::settings::Style;

use super::judge::{Check, Judgement, Status, StoredWitness};
use crate::query::{Verdict, direction_name};
use crate::report::{self, Palette, SCHEMA};
use crate::wording::counted;

pub(crate) const COLUMNS: [&str; 5] = ["case", "family", "forward", "backward", "status"];

/// The status of a whole suite.
pub(crate) fn worst(judgements: &[Judgement]) -> Status {
    let statuses = judgements.iter().map(Judgement::status);
    statuses.max().unwrap_or(Status::Ok)
}

pub(super) fn count(judgements: &[Judgement], status: Status) -> usize {
    let matching = judgements.iter().filter(|case| case.status() == status);
    matching.count()
}

/// A row for each case, the report of each label that did not hold, and the totals.
pub(crate) fn to_text(judgements: &[Judgement], palette: Palette) -> String {
    let mut table = Builder::new();
    table.push_record(COLUMNS);
    for judgement in judgements {
        table.push_record(row(judgement));
    }
    let table = table.build().with(Style::psql()).to_string();
    let rows: Vec<&str> = table.lines().map(str::trim_end).collect();
    let mut paragraphs = vec![rows.join("\n")];

    let unsettled = [Status::Failed, Status::Inconclusive];
    let explained = judgements
        .iter()
        .filter(|case| unsettled.contains(&case.status()));
    paragraphs.extend(explained.map(Judgement::explanation));

    let color = match worst(judgements) {
        Status::Ok => Verdict::Passed,
        Status::Inconclusive => Verdict::Inconclusive,
        Status::Failed | Status::Broken => Verdict::Refuted,
    };
    paragraphs.push(palette.paint(color, &totals(judgements)));
    paragraphs.join("\n\n")
}

pub(crate) fn row(judgement: &Judgement) -> [String; COLUMNS.len()] {
    let cell = |direction| {
        let mut checks = judgement.checks.iter().flatten();
        let check = checks.find(|check| check.direction == direction);
        check.map(describe).unwrap_or_default()
    };
    [
        judgement.case.name().to_owned(),
        judgement.case.family().unwrap_or_default().to_owned(),
        cell(Direction::Forward),
        cell(Direction::Backward),
        judgement.status().to_string(),
    ]
}

/// Such as `12 cases: 11 ok, 1 failed`.
pub(crate) fn totals(judgements: &[Judgement]) -> String {
    let statuses = [
        Status::Ok,
        Status::Failed,
        Status::Inconclusive,
        Status::Broken,
    ];
    let totals = statuses.map(|status| (count(judgements, status), status));
    let totals = totals.iter().filter(|(count, _)| *count > 0);
    let totals: Vec<String> = totals
        .map(|(count, status)| format!("{count} {status}"))
        .collect();
    let cases = counted(judgements.len() as u64, "case");
    format!("{cases}: {}", totals.join(", "))
}

fn describe(check: &Check) -> String {
    let stale = match check.stored {
        StoredWitness::Stale => " (stale witness)",
        StoredWitness::Untried | StoredWitness::Refutes => "",
    };
    format!("{}: {}{stale}", check.label, check.report.verdict())
}

pub(crate) fn to_json(judgements: &[Judgement]) -> Value {
    let cases = judgements.iter().map(|judgement| {
        let case = &judgement.case;
        let mut object = json!({
            "name": case.name(),
            "file": case.path().display().to_string(),
            "family": case.entry.family,
            "about": case.entry.about,
            "basis": case.entry.basis,
            "status": judgement.status().to_string(),
            "seconds": judgement.time.as_secs_f64(),
            "error": judgement.checks.as_ref().err().map(ToString::to_string),
        });
        for check in judgement.checks.iter().flatten() {
            let mut report = report::to_json(&check.report);
            report["label"] = json!(check.label.to_string());
            report["stored_witness"] = json!(match check.stored {
                StoredWitness::Untried => None,
                StoredWitness::Refutes => Some("refutes"),
                StoredWitness::Stale => Some("stale"),
            });
            object[direction_name(check.direction)] = report;
        }
        object
    });
    json!({
        "schema": SCHEMA,
        "status": worst(judgements).to_string(),
        "cases": cases.collect::<Vec<_>>(),
    })
}
