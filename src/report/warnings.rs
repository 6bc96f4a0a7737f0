//! What is worth knowing but changes no verdict, a sentence each.

use ficus_generators::{Direction, Problem, Symptom};
use ficus_machine::Hazard;
use itertools::Itertools;

use super::timeline::Timeline;
use super::{lanes, ocaml};
use crate::query::{
    Claim, Difference, Evidence, Mismatch, NeverReturns, OcamlClient, Refutation, Report,
    Unconfirmed,
};
use crate::wording::abbreviate;

pub(super) fn all(report: &Report) -> Vec<String> {
    let hazards = report.warned_of().map(|hazard| of_hazard(report, hazard));
    hazards.chain(brief(report)).collect()
}

pub(super) fn of_hazard(report: &Report, hazard: &Refutation) -> String {
    let contrast = contrast(&report.claim, hazard.difference());
    match report.verdict().holds() {
        true => format!("{contrast}; with --strict, that refutes the claim"),
        false => contrast,
    }
}

/// The warnings that have no run to show.
pub(super) fn brief(report: &Report) -> Vec<String> {
    let explain = |reason: &Unconfirmed| match *reason {
        Unconfirmed::Retries(direction) => {
            let (implementation, _) = report.claim.names.ordered(direction);
            format!(
                "this context can hang with {implementation}, but that is no hazard: it retries \
                 an operation without bound, so it may be waiting for an answer that is only allowed, not promised"
            )
        }
        Unconfirmed::Cut(limit) => format!("{limit} ended the search for hangs and stuck runs"),
    };
    let searches = report.statistics.iter();
    let untested = searches.flat_map(|search| &search.never_returning);
    let untested = untested.map(|call| of_untested(&report.claim, call));
    (report.claim.warnings.iter().cloned())
        .chain(
            report
                .mismatches
                .iter()
                .map(|it| of_mismatch(&report.claim, it)),
        )
        .chain(report.unconfirmed.iter().map(explain))
        .chain(untested)
        .chain(of_races(report))
        .chain(of_nothing_returned(report).map(str::to_owned))
        .collect()
}

fn of_mismatch(claim: &Claim, mismatch: &Mismatch) -> String {
    const WIDEST: usize = 48;
    let verb = match mismatch.is_argument {
        true => "gives a callback",
        false => "returns",
    };
    let place = claim.sources.place(mismatch.span);
    let place = place.map(|it| format!(" at {}:{}:{}", it.file, it.line, it.column));
    format!(
        "{} {verb} a value of another type{}: `{}`, where the stated type has `{}`",
        mismatch.name,
        place.unwrap_or_default(),
        abbreviate(&mismatch.value.to_string(), WIDEST),
        abbreviate(&mismatch.expected.to_string(), WIDEST),
    )
}

/// OCaml promises sequential consistency only to programs with no data race.
fn of_races(report: &Report) -> Option<String> {
    const MOST_LISTED: usize = 3;
    let line = |span| {
        let place = report.claim.sources.place(span)?;
        Some(format!("{}:{}", place.file, place.line))
    };
    let races = report.statistics.iter().flat_map(|search| &search.races);
    let races =
        races.filter_map(|&[write, other]| Some(format!("{} with {}", line(write)?, line(other)?)));
    let mut races = Vec::from_iter(races.unique());
    let more = races.len().saturating_sub(MOST_LISTED);
    races.truncate(MOST_LISTED);
    races.extend((more > 0).then(|| format!("and {more} more")));
    (!races.is_empty()).then(|| {
        format!(
            "two domains race on a non-atomic location ({}), so OCaml allows runs that were not explored",
            races.join("; ")
        )
    })
}

/// For a pass that compared only empty sets of outcomes, and has no operation to name for it.
fn of_nothing_returned(report: &Report) -> Option<&'static str> {
    match (&report.evidence, &report.statistics) {
        (Evidence::Agrees(comparison), _) => {
            let sides = comparison.found.both();
            let is_empty = sides
                .iter()
                .all(|side| side.is_complete() && side.outcomes.is_empty());
            is_empty
                .then_some("this context never returns on either side, so no outcome was compared")
        }
        (Evidence::NoCounterexample, Some(search)) => {
            let is_silent = search.interaction.is_none() && search.never_returning.is_empty();
            (is_silent && search.returned == 0)
                .then_some("no context returned on either side, so no outcome was compared")
        }
        _ => None,
    }
}

fn of_untested(claim: &Claim, call: &NeverReturns) -> String {
    let name = call
        .operation
        .as_ref()
        .map(|it| ocaml::operation_name(claim, it));
    let what = (name.as_ref()).map_or("evaluating the term".to_owned(), |name| format!("`{name}`"));
    let Problem { left, ty, .. } = &claim.problem;
    let client = OcamlClient::new(claim, &call.context, Direction::Forward);
    let timeline = match &client {
        Some(client) => Timeline::of_ocaml(&call.run, client, &call.sources),
        None => Timeline::in_context(&call.run, left, &call.context, ty, &call.sources),
    };
    let printed = client.and_then(|it| it.printed.ok());
    let text = printed.map_or_else(|| call.context.to_string(), |it| it.text);
    let stops = lanes::standstills(&timeline).unwrap_or_default();
    let consequence = match call.is_lone_call && name.is_some() {
        true => " as a client's only call, so its result may not have been tested",
        false => ", so its result was not tested",
    };
    format!(
        "{what} never returned on either side{consequence}; with {} in `{}`, {}",
        claim.names.left,
        abbreviate(&text, usize::MAX),
        stops.replace('\n', "; "),
    )
}

/// Such as `a.fl can hang where b.fl cannot`.
pub(super) fn contrast(claim: &Claim, difference: Difference) -> String {
    let (implementation, specification) = claim.names.ordered(difference.direction);
    let verb = verb(difference.symptom);
    format!("{implementation} can {verb} where {specification} cannot")
}

pub(super) fn verb(symptom: Symptom) -> &'static str {
    match symptom {
        Symptom::Outcome(true) => "return true",
        Symptom::Outcome(false) => "return false",
        Symptom::Hazard(Hazard::Stuck) => "get stuck",
        Symptom::Hazard(Hazard::Hang) => "hang",
    }
}
