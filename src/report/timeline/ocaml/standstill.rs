//! Says in OCaml's terms why a thread stays where it is.

use ficus_machine::Cause;

use super::steps::{WIDEST_SOURCE, head};
use crate::report::timeline::Place;
use crate::report::timeline::standstill::Names;
use crate::wording::abbreviate;

pub(super) fn word(names: &Names, cause: &Cause, at: &str, place: Option<&Place>) -> String {
    let source = place
        .and_then(|it| names.sources.snippet(it.span))
        .unwrap_or_default();
    let is_in_module = place.is_none_or(|it| Some(it.span.file) != names.context_file);
    let code = abbreviate(source, WIDEST_SOURCE);
    let Cause::Waits(cells) = cause else {
        return match cause {
            Cause::Stuck(_) => format!(
                "is stuck{at}: {}",
                why_stuck(is_in_module || head(source) != "assume")
            ),
            _ if !is_in_module && head(source) == "give_up" => format!("gives up{at}"),
            _ => format!("loops{at} for ever"),
        };
    };
    let writer = cells.first().and_then(|it| Some(&names.lanes[it.writer?]));
    match (head(source), writer) {
        ("Mutex.lock" | "Mutex.protect", Some(holder)) => {
            format!("waits{at} in `{code}`, for a mutex that {holder} locked")
        }
        ("Condition.wait", _) => format!("waits{at} in `{code}`, and never wakes"),
        (_, _) if code.is_empty() => "waits for ever".to_owned(),
        (head, _) if head.starts_with("Semaphore.") || head == "Domain.join" => {
            format!("waits{at} in `{code}`")
        }
        (_, Some(writer)) if cells.len() == 1 => {
            format!("spins{at} on `{code}`, last written by {writer}")
        }
        _ => format!("spins{at} on `{code}`"),
    }
}

pub(super) fn why_stuck(is_in_module: bool) -> &'static str {
    match is_in_module {
        true => "an unsafe access is out of bounds, or a value lacks its type (Obj.magic)",
        false => "what the client assumes is false",
    }
}
