//! The report that a script reads.

use ficus_generators::Symptom;
use ficus_machine::Exploration;
use serde_json::{Value, json};

use super::text::type_on_one_line;
use super::{ocaml, proof, usage, warnings};
use crate::query::{
    Basis, Claim, Comparison, Difference, Evidence, Refutation, Report, Sides, WitnessKind, cut_by,
    direction_name,
};
use crate::report::timeline::Timeline;

/// The version of every object that `--json` prints. Adding a key does not change it.
pub(super) const SCHEMA: u64 = 1;

pub(crate) fn to_json(report: &Report) -> Value {
    let claim = &report.claim;
    let stacks = claim.subjects().map(|subject| subject.stack().name());
    let directions = claim.problem.directions.iter().copied();
    let hazards = report.hazards.iter().map(|hazard| witness(claim, hazard));
    let mut object = json!({
        "schema": SCHEMA,
        "verdict": report.verdict().to_string(),
        "left": claim.names.left,
        "right": claim.names.right,
        "type": type_on_one_line(claim),
        "handlers": stacks.left,
        "right_handlers": stacks.right,
        "directions": directions.map(direction_name).collect::<Vec<_>>(),
        "seed": report.seed,
        "assumed": claim.assumed,
        "notes": claim.remarks,
        "strict": claim.strict,
        "stopped": report.stop_reason().to_string(),
        "warnings": warnings::all(report),
        "hazards": hazards.collect::<Vec<_>>(),
        "witness": null,
        "search": report.statistics,
    });
    if let Some(unproved) = &report.unproved {
        object["unproved"] = proof::unproved_json(claim, unproved);
    }
    if let Some(client) = &report.candidate {
        object["candidate"] = json!(client.to_string());
    }
    if report.needs_proof {
        object["proof_required"] = json!(true);
    }
    if let Some(interface) = &claim.interface {
        object["usage"] = json!(interface.usage);
    }
    if let Some(modules) = &claim.ocaml {
        object["ocaml"] = ocaml::to_json(modules);
        if let Some(usage) = ocaml::usage(claim, modules) {
            object["usage"] = json!(usage);
        }
    }
    match &report.evidence {
        Evidence::Proved(proof) => {
            match proof.basis() {
                Basis::SameTerm => object["proof"] = json!({ "by": "alpha-equality" }),
                Basis::Values(values) => {
                    object["proof"] = sides(values);
                    object["proof"]["by"] = json!("value-sets");
                }
                Basis::Certificates(parts) => object["proof"] = proof::to_json(claim, parts),
            }
            object["proof"]["covers_hazards"] = json!(proof.covers_hazards());
        }
        Evidence::Agrees(comparison) => object["comparison"] = compared(claim, comparison, None),
        Evidence::Refuted(refutation) => object["witness"] = witness(claim, refutation),
        Evidence::Open(cut) => {
            object["suspect"] = compared(claim, &cut.comparison, cut.difference);
            object["suspect"]["limit"] = json!(cut.limit.to_string());
        }
        Evidence::Blocks(calls) => object["blocked"] = usage::blocked_json(claim, calls),
        Evidence::NoProof
        | Evidence::NoCounterexample
        | Evidence::NothingRan
        | Evidence::CutShort(_) => {}
    }
    object
}

fn witness(claim: &Claim, refutation: &Refutation) -> Value {
    let mut object = compared(
        claim,
        refutation.comparison(),
        Some(refutation.difference()),
    );
    object["timeline"] = json!(Timeline::of_refutation(claim, refutation));
    object
}

fn compared(claim: &Claim, comparison: &Comparison, difference: Option<Difference>) -> Value {
    let mut object = sides(&comparison.found);
    object["context"] = json!(comparison.text);
    if let Some(client) = ocaml::client_of(claim, comparison, difference) {
        object["ocaml"] = json!(client.printed.ok().map(|it| it.text));
    }
    if let Some(difference) = difference {
        object["direction"] = json!(direction_name(difference.direction));
        object["kind"] = json!(WitnessKind::of(difference.symptom).to_string());
        object["outcome"] = match difference.symptom {
            Symptom::Outcome(outcome) => json!(outcome),
            Symptom::Hazard(_) => Value::Null,
        };
    }
    if let Some(hangs) = &comparison.hangs {
        for (side, found) in ["left", "right"].into_iter().zip(hangs.both()) {
            object[side]["hang"] = json!({
                "found": found.hang,
                "retries": found.retries,
                "complete": cut_by(found).is_none(),
                "states": found.states,
            });
        }
    }
    object
}

fn sides(found: &Sides<Exploration>) -> Value {
    json!({ "left": explored(&found.left), "right": explored(&found.right) })
}

/// What one search found, as `run --json` prints it.
pub(super) fn explored(exploration: &Exploration) -> Value {
    let outcomes = exploration.outcomes.iter().map(ToString::to_string);
    json!({
        "outcomes": outcomes.collect::<Vec<_>>(),
        "complete": exploration.is_complete(),
        "stuck": exploration.stuck,
        "states": exploration.states,
    })
}
