//! The results of a suite as JUnit XML, which CI services display.

use super::summary::count;
use super::{CaseResult, Status};

/// A `testsuite` for each file, and a `testcase` for each case.
pub(crate) fn to_junit(results: &[CaseResult]) -> String {
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    xml += &format!("<testsuites name=\"ficus-refine\" {}>\n", totals(results));
    for file in results.chunk_by(|one, next| one.case.path() == next.case.path()) {
        let path = escape(&file[0].case.path().display().to_string());
        xml += &format!("  <testsuite name=\"{path}\" {}>\n", totals(file));
        for result in file {
            let (name, time) = (escape(result.case.name()), result.time.as_secs_f64());
            xml +=
                &format!("    <testcase name=\"{name}\" classname=\"{path}\" time=\"{time:.3}\"");
            xml += &match details(result) {
                details if details.is_empty() => "/>\n".to_owned(),
                details => format!(">\n{details}    </testcase>\n"),
            };
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

/// The elements inside a `testcase`.
fn details(result: &CaseResult) -> String {
    let status = result.status();
    let element = match status {
        Status::Ok => None,
        Status::Skipped => Some("skipped"),
        Status::Failed => Some("failure"),
        Status::Inconclusive | Status::Broken => Some("error"),
    };
    let mut xml = String::new();
    if let Some(element) = element {
        let text = escape(&result.explanation());
        xml += &format!("      <{element} message=\"{status}\">{text}</{element}>\n");
    }
    let warnings = escape(&result.warnings_in_full());
    if !warnings.is_empty() {
        xml += &format!("      <system-out>{warnings}</system-out>\n");
    }
    xml
}

fn totals(results: &[CaseResult]) -> String {
    let failures = count(results, Status::Failed);
    let errors = count(results, Status::Inconclusive) + count(results, Status::Broken);
    let tests = results.len();
    format!("tests=\"{tests}\" failures=\"{failures}\" errors=\"{errors}\"")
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
