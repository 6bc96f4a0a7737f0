//! Shows what a closed program returns, and what its runs observe, whole and sliced by prophecy.

use ficus_machine::{Completeness, Datum, Exploration, Trace, TraceEnd, Traces};
use ficus_readers::ocaml::{ClosedProgram, FLOAT};
use ficus_syntax::Diagnostic;
use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::json::{SCHEMA, explored};
use super::text::advice;
use crate::query::{cut_by, ocaml_value};
use crate::wording::{columns, counted, indented};

pub(crate) fn to_text(
    exploration: &Exploration,
    outcomes: Vec<String>,
    traces: Option<&Traces>,
) -> String {
    let mut sections = vec![describe(exploration, outcomes)];
    sections.extend(traces.map(describe_traces));
    sections.join("\n\n")
}

pub(crate) fn to_json(
    exploration: &Exploration,
    outcomes: Vec<String>,
    traces: Option<&Traces>,
) -> Value {
    let mut object = explored(exploration);
    object["outcomes"] = json!(outcomes);
    object["schema"] = json!(SCHEMA);
    object["faults"] = json!(texts(&exploration.faults));
    object["limit"] = json!(cut_by(exploration).map(|limit| limit.to_string()));
    if let Some(traces) = traces {
        object["traces"] = traces_json(traces);
    }
    object
}

/// The outcomes of an OCaml program, as its toplevel spells them. A float cannot be spelled.
pub(crate) fn ocaml_outcomes(
    exploration: &Exploration,
    program: &ClosedProgram,
) -> Result<Vec<String>, Diagnostic> {
    let value = |datum: &Datum| ocaml_value(datum, &Datum::to_string);
    let spelled = exploration.outcomes.iter().map(|outcome| match outcome {
        Datum::Inl(returned) => program.spelling.show(&value(returned), Some(program.ty)),
        Datum::Inr(raised) => format!(
            "Exception: {}.",
            program.spelling.show_exception(&value(raised))
        ),
        _ => outcome.to_string(),
    });
    let spelled = Vec::from_iter(spelled.unique());
    match spelled.iter().any(|text| text.contains(FLOAT)) {
        true => Err(Diagnostic::new(
            "the value holds a float, which is not modelled",
        )),
        false => Ok(spelled),
    }
}

/// An outcome a line, and then how far the search went.
fn describe(exploration: &Exploration, mut lines: Vec<String>) -> String {
    let outcomes = counted(lines.len() as u64, "outcome");
    let states = counted(exploration.states, "state");
    if !lines.is_empty() {
        lines.push(String::new());
    }
    lines.push(match cut_by(exploration) {
        None => format!("complete: {outcomes}, {states}"),
        Some(limit) => format!(
            "incomplete: {outcomes} in {states}, cut by {limit}. {}",
            advice(limit)
        ),
    });
    if exploration.stuck {
        lines.push("some run gets stuck".to_owned());
    }
    let faults = exploration.faults.iter();
    lines.extend(faults.map(|fault| format!("some run reaches `fault` with {fault}")));
    lines.join("\n")
}

fn describe_traces(traces: &Traces) -> String {
    let count = counted(traces.found.len() as u64, "trace");
    let extent = match traces.completeness {
        Completeness::Complete => format!("complete: {count}"),
        Completeness::Stopped => format!("incomplete: {count}. Give --traces=N a larger number."),
        Completeness::Cut(limit) => {
            format!("incomplete: {count}, cut by {limit}. {}", advice(limit))
        }
    };
    let paragraphs = traces.found.iter().map(paragraph).chain([extent]);
    paragraphs.collect::<Vec<_>>().join("\n\n")
}

fn paragraph(trace: &Trace) -> String {
    let list = |values: &[Datum]| format!("[{}]", texts(values).join("; "));
    let slices = trace.slices().into_iter();
    let slices = slices.map(|(prophecy, slice)| vec![format!("prophecy {prophecy}"), list(&slice)]);
    let whole = vec!["observes".to_owned(), list(&trace.observed)];
    let rows = columns([whole].into_iter().chain(slices), 2);
    let start = if trace.after_crash {
        "after a crash, a boot"
    } else {
        "a run"
    };
    let end = match ending(&trace.end) {
        (verb, Some(value)) => format!("{verb} {value}"),
        (verb, None) => verb.to_owned(),
    };
    format!("{start} that {end}\n{}", indented(&rows))
}

fn traces_json(traces: &Traces) -> Value {
    let one = |trace: &Trace| {
        let slices = trace.slices().into_iter();
        let slices = slices.map(|(prophecy, slice)| (prophecy.to_string(), json!(texts(&slice))));
        let (end, value) = ending(&trace.end);
        json!({
            "after_crash": trace.after_crash,
            "end": end,
            "value": value.map(ToString::to_string),
            "observed": texts(&trace.observed),
            "prophecies": slices.collect::<Map<_, _>>(),
        })
    };
    json!({
        "found": traces.found.iter().map(one).collect::<Vec<_>>(),
        "complete": traces.completeness == Completeness::Complete,
    })
}

fn ending(end: &TraceEnd) -> (&'static str, Option<&Datum>) {
    match end {
        TraceEnd::Outcome(value) => ("returns", Some(value)),
        TraceEnd::Crash => ("crashes", None),
        TraceEnd::Stuck => ("gets stuck", None),
        TraceEnd::Fault(value) => ("faults", Some(value)),
    }
}

pub(crate) fn texts<'a>(values: impl IntoIterator<Item = &'a Datum>) -> Vec<String> {
    values.into_iter().map(ToString::to_string).collect()
}
