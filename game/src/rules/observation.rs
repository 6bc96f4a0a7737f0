//! What the client can tell of a value that the term gives it, by the value's type.

use ficus_machine::{Desk, Handle, Source, View};

use super::moves::{Move, Value};
use super::position::{Awaited, Position};
use super::types::{Form, TypeId, Types};

/// Larger values are left to the random contexts.
const MOST_NODES: usize = 4096;
const MOST_DEPTH: usize = 256;

/// For each value that is newly held, how many arguments it takes at once.
pub type Arities = smallvec::SmallVec<[u8; 8]>;

/// A move of the term, and where it leads. None if the value is too large, or not of its type.
pub fn observe(
    types: &mut Types,
    before: &Position,
    desk: &mut Desk,
    source: Source,
    value: Handle,
) -> Option<(Move, Position, Arities)> {
    let mut reader = Reader {
        types,
        desk,
        position: before.clone(),
        arities: Arities::new(),
        nodes: 0,
    };
    let value = match source {
        Source::Return(call) => match reader.position.close_call(call)? {
            Awaited::Value(ty) => reader.part(value, ty, false, 0)?,
            Awaited::Success
                if let View::Pair(_, success) = reader.desk.view(value)
                    && let View::Bool(truth) = reader.desk.view(success) =>
            {
                Value::Data(Box::new(Value::Bool(truth)))
            }
            Awaited::Success => return None,
        },
        Source::Callback(number) => {
            let ty = before.callbacks[number as usize];
            let (argument, result) = match reader.types.form(ty) {
                Form::Arrow(parameter, result) => {
                    (reader.part(value, parameter, false, 0)?, result)
                }
                _ => {
                    let opened = Some(reader.new_variable());
                    (Value::Instance(opened), reader.types.open(ty, opened))
                }
            };
            reader.position.parked.push(result);
            argument
        }
    };
    Some((Move::Output(source, value), reader.position, reader.arities))
}

struct Reader<'a, 'desk> {
    types: &'a mut Types,
    desk: &'a mut Desk<'desk>,
    position: Position,
    arities: Arities,
    nodes: usize,
}

impl Reader<'_, '_> {
    fn part(&mut self, value: Handle, ty: TypeId, in_data: bool, depth: usize) -> Option<Value> {
        self.nodes += 1;
        if self.nodes > MOST_NODES || depth > MOST_DEPTH {
            return None;
        }
        let form = self.types.form(ty);
        if !in_data && form != Form::Unit && self.types.is_data(ty) {
            return Some(Value::Data(Box::new(self.part(value, ty, true, depth)?)));
        }
        let inner =
            |this: &mut Self, value, ty| this.part(value, ty, in_data, depth + 1).map(Box::new);
        Some(match (form, self.desk.view(value)) {
            // A client learns nothing from a value of type `unit`.
            (Form::Unit, _) => Value::Unit,
            (Form::Bool, View::Bool(truth)) => Value::Bool(truth),
            (Form::Int | Form::Token, View::Int(number)) => Value::Int(number),
            (Form::Pair(left, right), View::Pair(first, second)) => {
                Value::Pair(inner(self, first, left)?, inner(self, second, right)?)
            }
            (Form::Sum(left, _), View::Inl(payload)) => Value::Inl(inner(self, payload, left)?),
            (Form::Sum(left, right), View::Inr(payload)) => match self.types.form(left) {
                Form::Unit => Value::Some(inner(self, payload, right)?),
                _ => Value::Inr(inner(self, payload, right)?),
            },
            (Form::List(element), mut view) => {
                let mut items = Vec::new();
                while let View::Inr(cell) = view {
                    let View::Pair(head, tail) = self.desk.view(cell) else {
                        return None;
                    };
                    items.push(*inner(self, head, element)?);
                    view = self.desk.view(tail);
                }
                matches!(view, View::Inl(_)).then_some(Value::List(items))?
            }
            (Form::Mu(unrolled), _) => Value::Fold(inner(self, value, unrolled)?),
            (Form::Exists, _) => {
                let variable = Some(self.new_variable());
                let opened = self.types.open(ty, variable);
                Value::Pack(variable, inner(self, value, opened)?)
            }
            (Form::Ref(_), _) => {
                let held = &self.position.held;
                let is_alias =
                    |&index: &usize| held[index].ty == ty && self.desk.is_held_cell(value, index);
                match (0..held.len()).find(is_alias) {
                    Some(index) => Value::Held(index as u32),
                    None => self.hold(value, ty, 1),
                }
            }
            (Form::Arrow(..) | Form::Forall, View::Function(arity)) => self.hold(value, ty, arity),
            (Form::Abstract, _) => self.hold(value, ty, 1),
            _ => return None,
        })
    }

    fn hold(&mut self, value: Handle, ty: TypeId, arity: usize) -> Value {
        self.desk.hold(value);
        self.arities.push(arity as u8);
        let fingerprint = self.types.fingerprint(ty);
        Value::New(self.position.hold(ty, fingerprint, self.arities.len()))
    }

    fn new_variable(&mut self) -> u32 {
        self.position.variables += 1;
        self.position.variables - 1
    }
}
