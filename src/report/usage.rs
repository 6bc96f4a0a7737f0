//! What a report says of a claim whose terms are wrapped.

use itertools::Itertools;
use serde_json::{Value, json};

use super::ocaml::operation_name;
use crate::query::{BlockedCall, Claim, Evidence, Report, is_bundled};

/// What the verdict assumes of clients, a sentence each.
pub(super) fn notes(report: &Report) -> Vec<String> {
    let Some(interface) = &report.claim.interface else {
        return Vec::new();
    };
    let groups = interface.usage.exclusive.iter();
    let groups = groups.map(|group| {
        group
            .iter()
            .map(|it| operation_name(&report.claim, it))
            .join(", ")
    });
    let mut notes =
        Vec::from_iter(groups.map(|group| format!("note: no two calls of {group} overlap")));
    if matches!(report.evidence, Evidence::NoCounterexample) && interface.samples_callbacks() {
        notes.push("note: the callbacks were drawn from a few pure functions of each type".into());
    }
    notes
}

/// Why calls that block leave the question open, and what to do about it.
pub(super) fn blocked(claim: &Claim, calls: &[BlockedCall]) -> Vec<String> {
    let lines = calls.iter().map(|call| {
        let place = place(claim, call).map_or(String::new(), |place| format!(", at {place}"));
        let verb = if call.is_stuck { "get stuck" } else { "block" };
        let title = match (&claim.ocaml, word(claim, call)) {
            (Some(_), Some(word)) => format!("`{word}`"),
            _ => call.title.clone(),
        };
        format!("{title} can {verb} while no other call may run{place}.")
    });
    let words = Vec::from_iter(calls.iter().filter_map(|call| call.word.clone()));
    let mut advice = "Running one call at a time says nothing about a call that never returns.\n\
                      Compare the term with a specification"
        .to_owned();
    if !words.is_empty()
        && claim
            .linearized()
            .is_some_and(|it| it.can_do_without(&words))
    {
        let words = calls.iter().filter_map(|call| word(claim, call)).join(",");
        advice += &format!(", or test the rest with --except {words}");
    }
    vec![Vec::from_iter(lines).join("\n"), advice + "."]
}

pub(super) fn blocked_json(claim: &Claim, calls: &[BlockedCall]) -> Value {
    let entry = |call: &BlockedCall| json!({ "operation": word(claim, call), "number": call.operation, "place": place(claim, call) });
    calls.iter().map(entry).collect()
}

fn word(claim: &Claim, call: &BlockedCall) -> Option<String> {
    Some(operation_name(claim, call.word.as_ref()?))
}

/// The innermost place in the user's own code.
fn place(claim: &Claim, call: &BlockedCall) -> Option<String> {
    let places = call.places.iter();
    let mut places = places.filter_map(|&span| claim.sources.place(span));
    let place = places.find(|place| !is_bundled(place.file))?;
    Some(format!("{}:{}", place.file, place.line))
}
