//! How a run can fail, and how to read what the libraries `ghost` and `protocol` report.

use std::fmt;

use ficus_machine::{Datum, Event, EventKind, Goal, Run};
use ficus_syntax::{Sources, Span};

use crate::error::{Error, Result};
use crate::wording::abbreviate;

const WIDEST_MESSAGE: usize = 300;

pub(super) enum Failure {
    Stuck,
    Fault(Datum),
    /// The postcondition is false of this result.
    Result(Datum),
}

impl Failure {
    /// A library reports its own misuse as a fault too. That is bad input, not a failed check.
    pub fn of_fault(fault: &Datum) -> Result<Failure> {
        if let Some(refusal) = crate::query::refusal(fault) {
            return Err(Error::new(refusal.message));
        }
        match tagged(fault) {
            Some(("ghost_misuse", what)) => Err(ghost_misuse(what)),
            Some(("protocol_misuse", _)) => Err(Error::new(
                "a monitored program forks a thread that the monitor would not see",
            )
            .hint("put the monitor outside the scheduler, as in `monitor p (fun () -> run_conc main)`")),
            _ => Ok(Failure::Fault(fault.clone())),
        }
    }

    pub fn goal(&self) -> Goal {
        match self {
            Failure::Stuck => Goal::Stuck,
            Failure::Fault(fault) => Goal::Fault(fault.clone()),
            Failure::Result(result) => Goal::Outcome(result.clone()),
        }
    }

    /// Its name in JSON.
    pub fn kind(&self) -> &'static str {
        match self {
            Failure::Stuck => "stuck",
            Failure::Result(_) => "post",
            Failure::Fault(fault) => explain(fault).map_or("fault", |(kind, _)| kind),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = match self {
            Failure::Stuck => "a run gets stuck".to_owned(),
            Failure::Result(result) => format!("--post is false of the result {result}"),
            Failure::Fault(fault) => match explain(fault) {
                Some((_, message)) => message,
                None => format!("a run reaches `fault` with {fault}"),
            },
        };
        out.write_str(&abbreviate(&message, WIDEST_MESSAGE))
    }
}

/// The kind and the meaning of a fault that a bundled library raises.
fn explain(fault: &Datum) -> Option<(&'static str, String)> {
    let (kind, detail) = tagged(fault)?;
    let protocol = |message| Some(("protocol", message));
    match (kind, detail) {
        ("invariant", name) => Some(("invariant", format!("the invariant {name} is broken"))),
        ("crash_invariant", name) => Some((
            "crash_invariant",
            format!("the crash invariant {name} is broken"),
        )),
        ("precondition", effect) => {
            protocol(format!("the effect {effect} breaks its precondition"))
        }
        ("postcondition", Datum::Pair(effect, answer)) => protocol(format!(
            "the answer {answer} to {effect} breaks its postcondition"
        )),
        ("handled_twice", tag) => protocol(format!("the tag {tag} is handled twice")),
        ("resumed_twice", tag) => protocol(format!("the continuation of {tag} is used twice")),
        _ => None,
    }
}

fn ghost_misuse(what: &Datum) -> Error {
    let name = match what {
        Datum::Tag(name) => name,
        _ => "",
    };
    let (message, hint) = match name {
        "result" => (
            "an invariant gives no boolean".to_owned(),
            "write it as `invariant #name (fun () -> CONDITION)`",
        ),
        "ghost_get" | "sent_to" | "exposed" => (
            format!("`{name}` is used outside ghost code"),
            "only an invariant or `ghost (fun () -> …)` may use it",
        ),
        "load" => (
            "ghost code reads a cell that it cannot see".to_owned(),
            "the cell must be live and in the bundled heap; a crash invariant reads only the disk",
        ),
        _ => (
            format!("ghost code uses {what}, which it may not"),
            "it may read the states that the stack exposes, and only `ghost` may set ghost variables",
        ),
    };
    Error::new(message).hint(hint)
}

/// The run without the libraries' bookkeeping, and with what they observe shown as effects.
pub(super) fn in_plain_terms(mut run: Run, sources: &Sources) -> Run {
    let is_bookkeeping = |event: &Event| {
        let file = sources.place(event.span).map(|place| place.file);
        matches!(event.kind, EventKind::Pick(_)) && file == Some("<protocol>")
    };
    run.events.retain(|event| !is_bookkeeping(event));
    for event in &mut run.events {
        if let EventKind::Observe(observed) = &event.kind
            && let Some(effect) = as_effect(observed)
        {
            (event.kind, event.span) = (effect, Span::NONE);
        }
    }
    run
}

fn as_effect(observed: &Datum) -> Option<EventKind> {
    let (tag, argument, result) = match tagged(observed)? {
        ("ghost_set", assignment) => ("ghost_set", assignment, None),
        ("answered", Datum::Pair(effect, answer)) => {
            let (tag, argument) = tagged(effect)?;
            (tag, argument, Some(Datum::clone(answer)))
        }
        _ => return None,
    };
    Some(EventKind::Effect {
        tag: tag.into(),
        argument: argument.clone(),
        result,
        binder: None,
    })
}

fn tagged(value: &Datum) -> Option<(&str, &Datum)> {
    match value {
        Datum::Pair(first, rest) => match &**first {
            Datum::Tag(tag) => Some((tag, rest)),
            _ => None,
        },
        _ => None,
    }
}
