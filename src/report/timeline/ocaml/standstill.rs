//! Says in OCaml's terms why a thread stays where it is.

use ficus_machine::Cause;

use super::steps::{brief, head};
use crate::report::timeline::Place;
use crate::report::timeline::standstill::Names;

const BLOCKING: [&str; 3] = ["Mutex.", "Semaphore.", "Domain.join"];

pub(super) fn word(names: &Names, cause: &Cause, at: &str, place: Option<&Place>) -> String {
    let source = place
        .and_then(|it| names.sources.snippet(it.span))
        .unwrap_or_default();
    let is_in_module = place.is_none_or(|it| Some(it.span.file) != names.context_file);
    let code = brief(source);
    let writer = match cause {
        Cause::Waits(cells) if let [only] = &cells[..] => only.writer.map(|it| &names.lanes[it]),
        _ => None,
    };
    // A thread that waits on a cell which no other can reach is seen to loop.
    match (cause, head(source), writer) {
        (Cause::Stuck(_), head, _) => format!(
            "is stuck{at}: {}",
            why_stuck(is_in_module || head != "assume")
        ),
        (_, "give_up", _) if !is_in_module => format!("gives up{at}"),
        (_, "Mutex.lock" | "Mutex.protect", Some(holder)) => {
            format!("waits{at} in `{code}`, for a mutex that {holder} locked")
        }
        (_, "Condition.wait", _) => format!("waits{at} in `{code}`, and never wakes"),
        (_, head, _) if BLOCKING.iter().any(|it| head.starts_with(it)) => {
            format!("waits{at} in `{code}`")
        }
        (Cause::Waits(_), ..) if !is_in_module && !is_access(source) => {
            format!("waits{at} for another call to end")
        }
        (Cause::Waits(_), _, Some(writer)) => {
            format!("spins{at} on `{code}`, last written by {writer}")
        }
        (Cause::Waits(_), ..) if !code.is_empty() => format!("spins{at} on `{code}`"),
        _ => format!("loops{at} for ever"),
    }
}

/// A client that waits anywhere else is at the lock of a usage contract.
fn is_access(source: &str) -> bool {
    source.starts_with(['!', '(']) || source.starts_with("Atomic.")
}

pub(super) fn why_stuck(is_in_module: bool) -> &'static str {
    match is_in_module {
        true => "an unsafe access is out of bounds, or a value lacks its type (Obj.magic)",
        false => "what the client assumes is false",
    }
}
