//! What `verify` says of a stored certificate.

use serde_json::{Value, json};

use super::json::SCHEMA;
use super::proof;
use super::style::{Palette, layout};
use super::text::{statement, type_on_one_line};
use crate::query::{Verdict, direction_name};
use crate::store::certificate::Verified;

pub(crate) fn to_text(Verified { claim, proof }: &Verified, palette: Palette) -> String {
    let (ty, stack) = (type_on_one_line(claim), claim.problem.left.stack().name());
    let statement = statement(claim, claim.problem.directions[0]);
    let claimed = format!("{statement} at {ty} under {stack}");
    match proof {
        Ok(proof) => {
            let mut paragraphs = proof::explanation(claim, proof.certified().unwrap_or_default());
            paragraphs.push(proof::scope(claim, proof));
            let word = palette.paint(Verdict::Proved, "valid");
            layout(format!("{word}: {claimed}"), &paragraphs, &[])
        }
        Err(why) => {
            let word = palette.paint(Verdict::Refuted, "invalid");
            let heading = format!("{word}: this certificate does not show that {claimed}");
            layout(heading, &[format!("The kernel rejects it: {why}.")], &[])
        }
    }
}

pub(crate) fn to_json(Verified { claim, proof }: &Verified) -> Value {
    let directions = claim.problem.directions.iter().copied();
    let parts = proof.as_ref().ok().and_then(|proof| proof.certified());
    json!({
        "schema": SCHEMA,
        "valid": proof.is_ok(),
        "type": type_on_one_line(claim),
        "handlers": claim.problem.left.stack().name(),
        "directions": directions.map(direction_name).collect::<Vec<_>>(),
        "proof": parts.map(|parts| proof::to_json(claim, parts)),
        "reason": proof.as_ref().err().map(ToString::to_string),
    })
}
