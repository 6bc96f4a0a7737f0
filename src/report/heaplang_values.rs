//! Shows the values of translated HeapLang without the translation's encoding of pointers.

use ficus_machine::{Datum, Exploration, Trace, TraceEnd, Traces};
use ficus_syntax::deep;

/// Rewrites what a closed program returns and observes.
pub(crate) fn decode(exploration: &mut Exploration, traces: Option<&mut Traces>) {
    exploration.outcomes = exploration.outcomes.iter().map(decoded).collect();
    let of_trace = |trace: &Trace| Trace {
        after_crash: trace.after_crash,
        observed: trace.observed.iter().map(decoded).collect(),
        end: match &trace.end {
            TraceEnd::Outcome(value) => TraceEnd::Outcome(decoded(value)),
            end => end.clone(),
        },
    };
    if let Some(traces) = traces {
        traces.found = traces.found.iter().map(of_trace).collect();
    }
}

fn decoded(value: &Datum) -> Datum {
    deep(|| match value {
        Datum::Pair(first, second) => match &**first {
            Datum::Tag(tag) if &**tag == "pointer" => Datum::Location(None),
            Datum::Tag(tag) if &**tag == "prophecy_number" => Datum::Tag("prophecy".into()),
            _ => Datum::pair(decoded(first), decoded(second)),
        },
        Datum::Inl(inner) => Datum::inl(decoded(inner)),
        Datum::Inr(inner) => Datum::inr(decoded(inner)),
        _ => value.clone(),
    })
}
