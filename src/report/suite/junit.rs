//! The results of a suite as JUnit XML, which CI services display.

use std::time::Duration;

use super::summary::count;
use super::{CaseResult, Status};
use crate::error::Error;

const HEADER: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

/// A `testsuite` for each file, and a `testcase` for each case. `time` is that of the whole run.
pub(crate) fn to_junit(results: &[CaseResult], time: Duration) -> String {
    let mut xml = format!(
        "{HEADER}<testsuites name=\"ficus-refine\" {}>\n",
        totals(results, time)
    );
    for file in results.chunk_by(|one, next| one.case.path() == next.case.path()) {
        let path = escape(&file[0].case.path().display().to_string());
        let time = file.iter().map(|result| result.time).sum();
        xml += &format!("  <testsuite name=\"{path}\" {}>\n", totals(file, time));
        for result in file {
            let (name, time) = (escape(result.case.name()), result.time.as_secs_f64());
            let place = place(&path, result.case.line());
            xml += &format!(
                "    <testcase name=\"{name}\" classname=\"{path}\" time=\"{time:.3}\"{place}"
            );
            xml += &match details(result) {
                details if details.is_empty() => "/>\n".to_owned(),
                details => format!(">\n{details}    </testcase>\n"),
            };
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

/// One `testcase` with this error, for a run that has no results.
pub(crate) fn error_to_junit(error: &Error) -> String {
    let at = error.place();
    let place = at.map_or(String::new(), |at| place(&escape(at.file), Some(at.line)));
    let element = element("error", &error.diagnostic.message, &error.to_string());
    let suite = "name=\"ficus-refine\" tests=\"1\" failures=\"0\" errors=\"1\"";
    format!(
        "{HEADER}<testsuites {suite}>\n  <testsuite {suite}>\n    \
         <testcase name=\"the suite\" classname=\"ficus-refine\"{place}>\n{element}    \
         </testcase>\n  </testsuite>\n</testsuites>\n"
    )
}

fn place(escaped_path: &str, line: Option<usize>) -> String {
    let line = line.map_or(String::new(), |line| format!(" line=\"{line}\""));
    format!(" file=\"{escaped_path}\"{line}")
}

fn element(name: &str, message: &str, text: &str) -> String {
    let (message, text) = (escape(message), escape(text));
    format!("      <{name} message=\"{message}\">{text}</{name}>\n")
}

/// The elements inside a `testcase`.
fn details(result: &CaseResult) -> String {
    let name = match result.status() {
        Status::Ok => None,
        Status::Skipped => Some("skipped"),
        Status::Failed => Some("failure"),
        Status::Inconclusive | Status::Broken => Some("error"),
    };
    let verdict = name.map(|name| element(name, &result.headline(), &result.explanation()));
    let mut xml = verdict.unwrap_or_default();
    let warnings = escape(&result.warnings_in_full());
    if !warnings.is_empty() {
        xml += &format!("      <system-out>{warnings}</system-out>\n");
    }
    xml
}

fn totals(results: &[CaseResult], time: Duration) -> String {
    let [failures, skipped] = [Status::Failed, Status::Skipped].map(|it| count(results, it));
    let errors = count(results, Status::Inconclusive) + count(results, Status::Broken);
    let (tests, time) = (results.len(), time.as_secs_f64());
    format!(
        "tests=\"{tests}\" failures=\"{failures}\" errors=\"{errors}\" skipped=\"{skipped}\" time=\"{time:.3}\""
    )
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\t' | '\n' | '\r' => escaped.push(character),
            // XML has no way to write these.
            ..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}
