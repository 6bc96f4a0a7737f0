//! What a report says of a proof, or of why there is none.

use ficus_generators::Direction;
use ficus_prover::{Prover, Statement};
use serde_json::{Value, json};

use crate::query::{Certified, Claim, Unproved, direction_name, is_bundled, kernel_claim};
use crate::wording::{columns, counted, grouped};

pub(super) const OUTCOMES_ONLY: &str =
    "The outcomes are proved. The proof says nothing of hangs or stuck runs.";

/// The invariants of each direction, and the size of the whole.
pub(super) fn explanation(claim: &Claim, parts: &[Certified]) -> Vec<String> {
    let mut rows = Vec::new();
    for part in parts {
        let direction = match parts {
            [_] => String::new(),
            _ => format!("{}, ", direction_name(part.direction())),
        };
        let row = |it: Statement| vec![format!("{direction}{}:", it.when), it.facts.join(", ")];
        rows.extend(invariants(claim, part).into_iter().map(row));
    }
    let table = (!rows.is_empty()).then(|| columns(rows, 2));
    let checked = format!("The kernel checked {}.", size(parts));
    table.into_iter().chain([checked]).collect()
}

/// Such as `a certificate of 31 rules and 2 facts of arithmetic`.
fn size(parts: &[Certified]) -> String {
    let rules: usize = parts.iter().map(|part| part.valid().rules()).sum();
    let facts = parts.iter().map(|part| part.valid().contradictions().len());
    let arithmetic = match facts.sum::<usize>() {
        0 => String::new(),
        1 => " and 1 fact of arithmetic".to_owned(),
        facts => format!(" and {} facts of arithmetic", grouped(facts as u64)),
    };
    let rules = counted(rules as u64, "rule");
    format!("a certificate of {rules}{arithmetic}")
}

pub(super) fn to_json(claim: &Claim, parts: &[Certified]) -> Value {
    let part = |part: &Certified| {
        let statements = invariants(claim, part).into_iter();
        let statements = statements.map(|it| json!({ "when": it.when, "facts": it.facts }));
        json!({
            "direction": direction_name(part.direction()),
            "rules": part.valid().rules(),
            "arithmetic_facts": part.valid().contradictions().len(),
            "invariants": statements.collect::<Vec<_>>(),
        })
    };
    json!({ "by": "certificate", "directions": parts.iter().map(part).collect::<Vec<_>>() })
}

fn invariants(claim: &Claim, part: &Certified) -> Vec<Statement> {
    let sides = part.direction().order("left", "right");
    let kernel_claim = kernel_claim(claim, part.direction()).ok();
    let prover = kernel_claim.and_then(|claim| Prover::new(claim).ok());
    prover.map_or(Vec::new(), |it| {
        it.explain(part.certificate(), sides.into())
    })
}

/// Such as `the prover gave up at a.fl:3: …`.
pub(crate) fn why_not(claim: &Claim, unproved: &Unproved) -> String {
    let verb = if unproved.has_given_up {
        "gave up"
    } else {
        "stopped"
    };
    let direction = match (unproved.direction, &claim.problem.directions[..]) {
        (_, [_]) => "",
        (Direction::Forward, _) => " going forward",
        (Direction::Backward, _) => " going backward",
    };
    let place = place(claim, unproved).map_or(String::new(), |place| format!(" at {place}"));
    format!("the prover {verb}{direction}{place}: {}", unproved.reason)
}

pub(super) fn unproved_json(claim: &Claim, unproved: &Unproved) -> Value {
    json!({
        "direction": direction_name(unproved.direction),
        "reason": unproved.reason,
        "place": place(claim, unproved),
        "gave_up": unproved.has_given_up,
    })
}

fn place(claim: &Claim, unproved: &Unproved) -> Option<String> {
    let place = claim.sources.place(unproved.span)?;
    (!is_bundled(place.file)).then(|| format!("{}:{}", place.file, place.line))
}
