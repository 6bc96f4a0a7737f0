//! What a report says of a proof, or of why there is none.

use ficus_generators::Direction;
use serde_json::{Value, json};

use super::outline;
use crate::query::{Certified, Claim, Proof, Unproved, direction_name, is_bundled};
use crate::wording::{counted, grouped, indented};

/// What a proof of outcomes leaves open.
pub(super) fn scope(claim: &Claim, proof: &Proof) -> String {
    let advice = match claim.strict {
        true => {
            " The claim is strict, so it includes them.\nWith --no-strict, the verdict is `proved`."
        }
        false => "",
    };
    what_is_proved(claim, proof) + advice
}

fn what_is_proved(claim: &Claim, proof: &Proof) -> String {
    let Some(parts) = proof.certified().filter(|parts| is_never_stuck(parts)) else {
        return "The outcomes are proved. The proof says nothing of hangs or stuck runs.".into();
    };
    let stuck = match parts {
        [part] => {
            let (implementation, _) = claim.names.ordered(part.direction());
            format!("The code of {implementation} is never stuck.")
        }
        _ => "Neither term's own code is ever stuck.".to_owned(),
    };
    format!("The outcomes are proved. {stuck}\nHangs, such as deadlocks, are left to the search.")
}

fn is_never_stuck(parts: &[Certified]) -> bool {
    parts.iter().all(|part| part.valid().is_never_stuck())
}

/// The outline of each direction, and the size of the whole.
pub(super) fn explanation(claim: &Claim, parts: &[Certified]) -> Vec<String> {
    let mut paragraphs = Vec::new();
    for part in parts {
        let own = outline::paragraphs(&outline::of(claim, part));
        if parts.len() == 1 {
            paragraphs.extend(own);
        } else if !own.is_empty() {
            let (direction, own) = (direction_name(part.direction()), own.join("\n\n"));
            paragraphs.push(format!("Going {direction}:\n{}", indented(&own)));
        }
    }
    paragraphs.push(format!("The kernel checked {}.", size(parts)));
    paragraphs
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
        let mut object = outline::to_json(&outline::of(claim, part));
        object["direction"] = json!(direction_name(part.direction()));
        object["rules"] = json!(part.valid().rules());
        object["arithmetic_facts"] = json!(part.valid().contradictions().len());
        object["never_stuck"] = json!(part.valid().is_never_stuck());
        object
    };
    json!({ "by": "certificate", "directions": parts.iter().map(part).collect::<Vec<_>>() })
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
