//! The moves of the client and of the term, and the values that they carry.

use ficus_machine::{Access, Desk, Entry, Handle, Source, View};
use ficus_syntax::deep;
use num_bigint::BigInt;

/// One move. Calls, held values and callbacks are named by their numbers in the position.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Move {
    /// The client opens this call, of this held function, with these arguments.
    Call(u32, u32, Vec<Value>),
    /// It opens this call, which is an access to the cell that is the first operand.
    Access(u32, Access, Vec<Value>),
    /// It returns from an open callback: the oldest is 0.
    Answer(usize, Value),
    /// The term returns or calls back.
    Output(Source, Value),
}

/// A value that passes between the client and the term, as far as the client can tell.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// `()`
    Unit,
    /// A boolean.
    Bool(bool),
    /// An integer, or a value of a type that the client chose.
    Int(BigInt),
    /// A pair.
    Pair(Box<Value>, Box<Value>),
    /// `inl`
    Inl(Box<Value>),
    /// `inr`
    Inr(Box<Value>),
    /// `inr`, where `inl` holds `()`.
    Some(Box<Value>),
    /// A list.
    List(Vec<Value>),
    /// A value of any other recursive type.
    Fold(Box<Value>),
    /// A package: the term's, with the number of its abstract type, or else the client's.
    Pack(Option<u32>, Box<Value>),
    /// The type argument of a `forall`, numbered in the same way.
    Instance(Option<u32>),
    /// A value of the term's whose type has literals.
    Data(Box<Value>),
    /// A value that the client held before.
    Held(u32),
    /// A value of the term's that it holds from now on.
    New(u32),
    /// A cell that it makes and holds, with the content.
    NewCell(u32, Box<Value>),
    /// A function of the client's.
    Callback(u32),
}

impl Move {
    /// Whether it is the term's.
    pub fn is_output(&self) -> bool {
        matches!(self, Move::Output(..))
    }

    /// The callback that the term calls by it.
    pub fn callback(&self) -> Option<u32> {
        match self {
            Move::Output(Source::Callback(callback), _) => Some(*callback),
            _ => None,
        }
    }

    /// What the client gives.
    pub fn given(&self) -> &[Value] {
        match self {
            Move::Call(.., all) | Move::Access(.., all) => all,
            Move::Answer(_, value) => std::slice::from_ref(value),
            Move::Output(..) => &[],
        }
    }

    /// That, and all its parts.
    pub fn given_parts(&self) -> impl Iterator<Item = &Value> {
        self.given().iter().flat_map(Value::all)
    }

    /// A move of the client, for the machine.
    pub(super) fn entry(&self, desk: &mut Desk) -> Entry {
        if let Move::Answer(parked, _) = *self {
            desk.unpark(parked);
        }
        let given: Vec<Handle> = self.given().iter().map(|each| each.make(desk)).collect();
        match *self {
            Move::Call(call, function, _) => Entry::Call(call, desk.held(function as usize), given),
            Move::Access(call, access, _) => Entry::Access(call, access, given),
            Move::Answer(..) | Move::Output(..) => Entry::Answer(given[0]),
        }
    }
}

/// The direct parts of a value, borrowed as it is.
macro_rules! parts {
    ($value:expr) => {{
        use Value::{Data, Fold, Inl, Inr, List, NewCell, Pack, Pair, Some};
        match $value {
            Pair(first, second) => vec![first, second],
            List(items) => items.into_iter().collect(),
            Inl(x) | Inr(x) | Some(x) | Fold(x) | Pack(_, x) | Data(x) | NewCell(_, x) => vec![x],
            _ => Vec::new(),
        }
    }};
}

impl Value {
    /// It and all its parts, inner ones first.
    pub fn all(&self) -> Vec<&Value> {
        let parts: Vec<&Value> = parts!(self);
        let inner = parts.into_iter().flat_map(|part| deep(|| part.all()));
        inner.chain([self]).collect()
    }

    pub(crate) fn parts_mut(&mut self) -> Vec<&mut Value> {
        parts!(self)
    }

    fn make(&self, desk: &mut Desk) -> Handle {
        let view = match self {
            Value::Unit | Value::Instance(_) => View::Unit,
            Value::Bool(truth) => View::Bool(*truth),
            Value::Int(number) => View::Int(number.clone()),
            Value::Pair(first, second) => View::Pair(first.make(desk), deep(|| second.make(desk))),
            Value::Inl(inner) => View::Inl(inner.make(desk)),
            Value::Inr(inner) | Value::Some(inner) => View::Inr(inner.make(desk)),
            Value::List(items) => {
                let items: Vec<Handle> = items.iter().map(|item| item.make(desk)).collect();
                let nil = View::Inl(desk.make(View::Unit));
                items.into_iter().rfold(nil, |tail, head| {
                    let tail = desk.make(tail);
                    View::Inr(desk.make(View::Pair(head, tail)))
                })
            }
            Value::Fold(inner) | Value::Pack(_, inner) | Value::Data(inner) => {
                return inner.make(desk);
            }
            Value::Held(held) | Value::New(held) => return desk.held(*held as usize),
            Value::Callback(number) => return desk.callback(*number),
            Value::NewCell(_, content) => {
                let content = content.make(desk);
                let cell = desk.allocate(content);
                desk.hold(cell);
                return cell;
            }
        };
        desk.make(view)
    }
}
