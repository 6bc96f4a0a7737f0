//! Turns the machine's values into [`Datum`]s.

use derive_new::new;
use ficus_syntax::deep;

use super::Vm;
use crate::value::{Kind, Value};
use crate::{Datum, Limit};

/// The most nodes shown of a value in an event.
const SHOWN_NODES: usize = 200;

#[derive(new)]
struct Reading {
    nodes_left: usize,
    number_locations: bool,
    #[new(default)]
    elided: bool,
}

impl Vm {
    /// A whole value, with anonymous locations.
    pub fn outcome(&self, value: Value) -> Result<Datum, Limit> {
        let mut reading = Reading::new(Limit::MAX_OUTCOME_NODES, false);
        let datum = self.read(value, &mut reading, 0);
        (!reading.elided).then_some(datum).ok_or(Limit::OutcomeSize)
    }

    /// The outcome that a template of a lone value stands for.
    pub fn template_outcome(&self, template: u32) -> Result<Datum, Limit> {
        self.outcome(self.store.fields(Value::Old(template))[0])
    }

    /// As much of a value as an event shows.
    pub fn glimpse(&self, value: Value) -> Datum {
        self.read(value, &mut Reading::new(SHOWN_NODES, true), 0)
    }

    fn read(&self, value: Value, reading: &mut Reading, depth: usize) -> Datum {
        if reading.nodes_left == 0 || depth > Limit::MAX_OUTCOME_DEPTH {
            reading.elided = true;
            return Datum::Elided;
        }
        reading.nodes_left -= 1;
        let value = self.exact_operand(value).unwrap_or(value);
        let numbered = reading.number_locations;
        let mut inner = |field| deep(|| self.read(field, reading, depth + 1));
        match (value, self.store.open(value)) {
            (Value::Unit, _) => Datum::Unit,
            (Value::Bool(truth), _) => Datum::Bool(truth),
            (Value::Tag(tag), _) => Datum::Tag(self.code.tag_name(tag)),
            (Value::Cell(_) | Value::Element(..), _) => Datum::Location(None),
            (Value::Marked(number), _) => {
                Datum::Location(usize::try_from(number).ok().filter(|_| numbered))
            }
            (_, Some((Kind::Pair, &[first, second]))) => Datum::pair(inner(first), inner(second)),
            (_, Some((Kind::Inl, &[payload]))) => Datum::inl(inner(payload)),
            (_, Some((Kind::Inr, &[payload]))) => Datum::inr(inner(payload)),
            (_, Some((Kind::Continuation, _))) => Datum::Continuation,
            _ => self.integer(value).map_or(Datum::Function, Datum::Int),
        }
    }
}
