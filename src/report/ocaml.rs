//! What a report says differently of OCaml modules.

use ficus_generators::Direction;
use serde_json::{Value, json};

use crate::query::{Claim, Comparison, Difference, Ocaml, OcamlClient, Usage};
use crate::wording::counted;

/// With more operations than this, a headline only counts them.
const MOST_NAMED: usize = 6;

/// The end of the headline.
pub(super) fn setting(ocaml: &Ocaml, stacks: &str) -> String {
    let operations = match &ocaml.interface.paths()[..] {
        [only] => only.clone(),
        [front @ .., last] if front.len() < MOST_NAMED => {
            format!("{} and {last}", front.join(", "))
        }
        all => counted(all.len() as u64, "operation"),
    };
    match stacks {
        "conc" => format!("with {operations}"),
        _ => format!("with {operations}, under {stacks}"),
    }
}

/// None unless the claim is about OCaml.
pub(super) fn client_of<'a>(
    claim: &'a Claim,
    comparison: &'a Comparison,
    difference: Option<Difference>,
) -> Option<OcamlClient<'a>> {
    let direction = difference.map_or(Direction::Forward, |it| it.direction);
    OcamlClient::new(claim, &comparison.context, direction)
}

/// The client with what a reader must know of it, or else `context`, which is its FicusLang.
pub(super) fn listing(client: &OcamlClient, context: &str) -> String {
    let printed = match &client.printed {
        Ok(printed) => printed,
        Err(why) => {
            return format!(
                "{}\n(* This client is shown in FicusLang, as {why}. *)",
                context.trim_end()
            );
        }
    };
    // They follow the code, whose lines a schedule cites by number.
    let notes = [
        client
            .alias
            .as_ref()
            .map(|it| format!("where module Impl = {it}")),
        (printed.gives_up).then(|| "(* give_up () never returns. *)".to_owned()),
        (printed.assumes).then(|| "(* assume c gets stuck unless c holds. *)".to_owned()),
    ];
    let lines = [printed.text.clone()]
        .into_iter()
        .chain(notes.into_iter().flatten());
    Vec::from_iter(lines).join("\n")
}

/// The user's name for the operation that FicusLang calls this.
pub(super) fn operation_name(claim: &Claim, name: &str) -> String {
    (claim.ocaml.as_ref()).map_or(name.to_owned(), |ocaml| ocaml.path_of(name))
}

pub(super) fn to_json(ocaml: &Ocaml) -> Value {
    json!({ "operations": ocaml.interface.paths(), "signature": ocaml.interface.summary() })
}

/// The contract in the user's own words, if there is one.
pub(super) fn usage(claim: &Claim, Ocaml { options, .. }: &Ocaml) -> Option<Usage> {
    let usage = Usage {
        linearizable: claim.linearized().is_some(),
        exclusive: options.exclusive.clone(),
        only: options.only.clone(),
        except: options.except.clone(),
    };
    (usage != Usage::default()).then_some(usage)
}
