//! The lines of the calls between a client and a module.

use std::collections::HashMap;

use ficus_machine::{Datum, Event, EventKind, Run};
use ficus_readers::ocaml::{Callee, Client, Ending};
use ficus_syntax::build::{boolean, call, int, pair, unit, var};
use ficus_syntax::{Expr, Span, deep};

use super::Builder;
use crate::query::OcamlClient;
use crate::report::timeline::LineKind;
use crate::wording::abbreviate;

const WIDEST_CALL: usize = 60;

pub(super) struct OpenCall {
    pub is_callback: bool,
    /// None if its type is not known.
    callee: Option<Callee>,
}

/// The names of abstract values, by their FicusLang.
pub(super) struct Handles {
    names: HashMap<String, String>,
    unnamed: usize,
}

impl Handles {
    /// A value goes by the first variable through which the client gives it back.
    pub fn of(run: &Run, client: &OcamlClient) -> Handles {
        let named = run.events.iter().rev().filter_map(|event| {
            let EventKind::Call {
                argument,
                callback: false,
            } = &event.kind
            else {
                return None;
            };
            let name = client.typed.as_ref()?.variable_at(event.span)?;
            Some((expression(argument).to_string(), name.to_owned()))
        });
        Handles {
            names: named.collect(),
            unnamed: 0,
        }
    }

    fn name(&mut self, value: &Expr) -> String {
        let name = self.names.entry(value.to_string()).or_insert_with(|| {
            self.unnamed += 1;
            format!("<abstr {}>", self.unnamed)
        });
        name.clone()
    }
}

impl Builder<'_> {
    pub(super) fn call(&mut self, event: &Event, argument: &Datum, is_callback: bool) {
        let callee = self.client.typed.as_ref().and_then(|client| {
            let span = if is_callback { Span::NONE } else { event.span };
            let function = self.function(client, event.thread, span)?;
            client.give(&function, span, &expression(argument), &mut |it| {
                self.handles.name(it)
            })
        });
        let text = match &callee {
            Some(callee) => callee.is_complete().then(|| callee.text()),
            None if is_callback => Some("callback".to_owned()),
            None => Some(
                self.sources
                    .snippet(event.span)
                    .unwrap_or("call")
                    .to_owned(),
            ),
        };
        if let Some(text) = text {
            self.push(event, LineKind::Call, abbreviate(&text, WIDEST_CALL));
        }
        (self.lanes[event.thread].calls).push(OpenCall {
            is_callback,
            callee,
        });
    }

    /// What is applied here. A callback has no place.
    fn function(&mut self, client: &Client, thread: usize, span: Span) -> Option<Callee> {
        let mut resumed = |span| self.lanes[thread].partial.remove(&span)?.callee;
        match span {
            Span::NONE => resumed(span).or_else(|| Some(client.callback())),
            _ => {
                let (function, earlier) = client.function_at(span)?;
                earlier.and_then(resumed).or(Some(function))
            }
        }
    }

    pub(super) fn returned(&mut self, event: &Event, value: &Datum) {
        let lane = &mut self.lanes[event.thread];
        let Some(call) = lane.calls.pop() else { return };
        if call.callee.as_ref().is_some_and(|it| !it.is_complete()) {
            lane.partial.insert(
                if call.is_callback {
                    Span::NONE
                } else {
                    event.span
                },
                call,
            );
            return;
        }
        let ending = (self.client.typed.as_ref().zip(call.callee)).and_then(|(client, callee)| {
            client.ending(&callee, &expression(value), &mut |it| self.handles.name(it))
        });
        let text = match ending {
            Some(Ending::Returns(value)) => format!("returns {value}"),
            Some(Ending::Raises(Some(exception))) => format!("raises {exception}"),
            Some(Ending::Raises(None)) => {
                "raises an exception that the signature does not name".to_owned()
            }
            None => format!("ends with FicusLang's {}", self.cells.show_operand(value)),
        };
        self.push(event, LineKind::Return, abbreviate(&text, WIDEST_CALL));
    }
}

/// A value as the reader of clients takes it.
fn expression(datum: &Datum) -> Expr {
    deep(|| match datum {
        Datum::Unit => unit(),
        Datum::Bool(truth) => boolean(*truth),
        Datum::Int(number) => int(number.clone()),
        Datum::Pair(first, second) => pair(expression(first), expression(second)),
        Datum::Inl(inner) => call("inl", [expression(inner)]),
        Datum::Inr(inner) => call("inr", [expression(inner)]),
        Datum::Location(Some(number)) => var(format!("cell{number}")),
        _ => var(datum.to_string()),
    })
}
