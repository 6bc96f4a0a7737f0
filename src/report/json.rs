//! The report that a script reads.

use ficus_machine::Exploration;
use serde_json::{Value, json};

use super::text::{type_on_one_line, warnings};
use crate::query::{Basis, Comparison, Difference, Evidence, Report, Sides, direction_name};
use crate::report::timeline::Timeline;

/// The version of every object that `--json` prints. Adding a key does not change it.
pub(super) const SCHEMA: u64 = 1;

pub(crate) fn to_json(report: &Report) -> Value {
    let claim = &report.claim;
    let stacks = claim.subjects().map(|subject| subject.stack().name());
    let directions = claim.problem.directions.iter().copied();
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
        "warnings": warnings(report),
        "witness": null,
        "search": report.statistics,
    });
    match &report.evidence {
        Evidence::Proved(proof) => match proof.basis() {
            Basis::SameTerm => object["proof"] = json!({ "by": "alpha-equality" }),
            Basis::Values(values) => {
                object["proof"] = sides(values);
                object["proof"]["by"] = json!("value-sets");
            }
        },
        Evidence::Agrees(comparison) => object["comparison"] = compared(comparison, None),
        Evidence::Refuted(refutation) => {
            object["witness"] = compared(refutation.comparison(), Some(refutation.difference()));
            object["witness"]["timeline"] = json!(Timeline::of_refutation(claim, refutation));
        }
        Evidence::Open(cut) => {
            object["suspect"] = compared(&cut.comparison, cut.difference);
            object["suspect"]["limit"] = json!(cut.limit.to_string());
        }
        Evidence::NoCounterexample | Evidence::NothingRan | Evidence::CutShort(_) => {}
    }
    object
}

fn compared(comparison: &Comparison, difference: Option<Difference>) -> Value {
    let mut object = sides(&comparison.found);
    object["context"] = json!(comparison.text);
    if let Some(difference) = difference {
        object["direction"] = json!(direction_name(difference.direction));
        object["outcome"] = json!(difference.outcome);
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
