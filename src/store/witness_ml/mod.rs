//! The program `witness.ml`, which runs a witness's client against the real module.

use std::path::Path;

use ficus_generators::Symptom;
use ficus_machine::{EventKind, Exploration, Hazard};
use itertools::Itertools;

use crate::query::{Claim, Difference, OcamlClient, OcamlModule, Refutation, is_stateless};
use crate::wording::indented;

/// How each such file begins.
pub(super) const OPENING: &str = "(* A witness of ficus-refine:";

/// Each way to run a client: what comes before it, a line of dashes, and what comes after.
const ONCE: &str = include_str!("once.ml");
const WATCHED: &str = include_str!("watched.ml");
const DIVIDER: &str = "(* -------- *)\n";

/// None unless the claim is about OCaml, and the client can be written in it.
pub(super) fn source(claim: &Claim, refutation: &Refutation) -> Option<String> {
    let Difference { direction, symptom } = refutation.difference();
    let comparison = refutation.comparison();
    let client = OcamlClient::calling("Impl", claim, &comparison.context)?;
    let printed = client.printed.as_ref().ok()?;
    let (implementation, specification) = client.ocaml.ordered(direction);

    let mut events = refutation.run().events.iter();
    let varies = client.typed.as_ref()?.is_concurrent()
        || events.any(|it| matches!(it.kind, EventKind::Pick(_) | EventKind::Spawn(_)));
    let is_repeated = varies && is_stateless(claim);
    let may_block = varies
        || comparison
            .found
            .both()
            .iter()
            .any(|it| it.outcomes.is_empty());
    let (before, after) = if may_block { WATCHED } else { ONCE }.split_once(DIVIDER)?;
    let runs = if is_repeated { "200_000" } else { "1" };

    let (first, second) = comparison.found.ordered(direction);
    let (does, does_not) = match symptom {
        Symptom::Outcome(_) => (outcomes(first), outcomes(second)),
        Symptom::Hazard(Hazard::Hang) => ("can print: no outcome".to_owned(), outcomes(second)),
        Symptom::Hazard(Hazard::Stuck) => {
            let does = "can fail an assumption or do something unsafe, and then may print anything or crash";
            (does.to_owned(), outcomes(second))
        }
    };
    let other = match claim.linearized() {
        Some(_) => format!(
            "If its calls ran one at a time, it {}.",
            does_not.replace("prints", "would print")
        ),
        None => format!(
            "With {} (as module Impl = {}) it {does_not}.",
            file_name(Path::new(&specification.file)),
            harmless(&specification.outside().unwrap_or_default()),
        ),
    };
    let manner = match (is_repeated, varies) {
        (true, _) => {
            "\n   It repeats the client for three seconds, and counts the outcomes. A run that blocks\n   or gives up has no outcome, and a rare schedule may not come up."
        }
        (false, true) => {
            "\n   The module has state of its own, so it runs the client once. Run it many times."
        }
        (false, false) => "",
    };
    Some(format!(
        "{OPENING} a client of {name}.\n\n   {build}\n\n   With {name} it {does}.\n   {other}{manner} *)\n\n\
         module Impl = {module}\n\n{before}let client () : bool =\n{client}\n{after}",
        name = file_name(Path::new(&implementation.file)),
        build = how_to_build(
            implementation,
            client.ocaml.signature.as_deref().map(Path::new)
        ),
        module = implementation.outside()?,
        client = indented(&printed.text),
        after = after.replace("RUNS", runs),
    ))
}

fn outcomes(found: &Exploration) -> String {
    match found.outcomes.len() {
        0 => "prints: no outcome".to_owned(),
        1 => format!("prints: {}", found.outcomes.iter().join("")),
        _ => format!("can print: {}", found.outcomes.iter().join(", ")),
    }
}

fn how_to_build(module: &OcamlModule, signature: Option<&Path>) -> String {
    let file = Path::new(&module.file);
    let (source, interface) = (file_name(file), file_name(&file.with_extension("mli")));
    let (copy, interface) = match signature
        .filter(|_| module.expression.is_none())
        .map(file_name)
    {
        Some(signature) if signature != interface => (
            format!(",\n   with a copy of {signature} as {interface}"),
            interface,
        ),
        Some(_) => (String::new(), interface),
        None if file.with_extension("mli").is_file() => (String::new(), interface),
        None => (String::new(), String::new()),
    };
    let files = format!("{interface} {source}");
    let files = files.trim_start();
    format!(
        "Build it beside the module and any others that it needs{copy}:\n     \
         ocamlopt -o witness {files} witness.ml && ./witness"
    )
}

fn file_name(path: &Path) -> String {
    harmless(&path.file_name().unwrap_or_default().to_string_lossy())
}

/// The text with nothing that could end a comment, or open a string or another comment in it.
fn harmless(text: &str) -> String {
    text.replace(|it: char| it.is_control() || "*\"'{|".contains(it), "?")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_end_a_comment() {
        assert_eq!(harmless("a*)\"b{|\n(*.ml"), "a?)?b???(?.ml");
    }
}
