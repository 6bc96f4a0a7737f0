//! The results of a suite as JUnit XML, which CI services display.

use super::judge::{Judgement, Status};
use super::summary::count;

/// A `testsuite` for each file, and a `testcase` for each case.
pub(crate) fn to_junit(judgements: &[Judgement]) -> String {
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    xml += &format!(
        "<testsuites name=\"ficus-refine\" {}>\n",
        totals(judgements)
    );
    for file in judgements.chunk_by(|one, next| one.case.path() == next.case.path()) {
        let path = escape(&file[0].case.path().display().to_string());
        xml += &format!("  <testsuite name=\"{path}\" {}>\n", totals(file));
        for judgement in file {
            let (name, time) = (escape(judgement.case.name()), judgement.time.as_secs_f64());
            xml +=
                &format!("    <testcase name=\"{name}\" classname=\"{path}\" time=\"{time:.3}\"");
            let status = judgement.status();
            let element = match status {
                Status::Ok => {
                    xml += "/>\n";
                    continue;
                }
                Status::Failed => "failure",
                Status::Inconclusive | Status::Broken => "error",
            };
            let text = escape(&judgement.explanation());
            xml += &format!(">\n      <{element} message=\"{status}\">{text}</{element}>\n");
            xml += "    </testcase>\n";
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

fn totals(judgements: &[Judgement]) -> String {
    let failures = count(judgements, Status::Failed);
    let errors = count(judgements, Status::Inconclusive) + count(judgements, Status::Broken);
    let tests = judgements.len();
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
