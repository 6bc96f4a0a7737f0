//! What the context knows, and the moves that change it. Both terms share these.

use ficus_machine::{Access, Desk, Entry, Handle, Source, View};
use ficus_syntax::deep;
use num_bigint::BigInt;

use super::types::TypeId;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Position {
    /// The functions, references and abstract values that the context has. The first is the hole.
    pub held: Vec<Held>,
    /// The functions that it has given.
    pub callbacks: Vec<TypeId>,
    /// By number, the calls that have not returned.
    pub calls: Vec<Option<Awaited>>,
    /// The result types of the callbacks that it has not answered, oldest first.
    pub parked: Vec<TypeId>,
    /// The last of the distinct integers that it has used.
    pub fresh: u32,
    /// How many abstract types there are.
    pub variables: u32,
    /// Whether it has called the hole, and the first value that it got from that.
    pub called: [bool; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Held {
    pub ty: TypeId,
    /// Values that play one part, such as the `push` of two stacks, are of one class.
    pub class: u64,
    /// How many arguments both terms take before they do anything.
    pub arity: u8,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Awaited {
    Value(TypeId),
    /// Whether a `cas` succeeded.
    Success,
}

impl Position {
    pub fn pending_calls(&self) -> usize {
        self.calls.iter().flatten().count()
    }

    /// How many of the context's threads are inside the term. One that is in a callback is not.
    pub fn busy_threads(&self) -> usize {
        self.pending_calls().saturating_sub(self.parked.len())
    }

    /// Opens a call under the lowest free number.
    pub fn open_call(&mut self, awaited: Awaited) -> u32 {
        let free = self
            .calls
            .iter()
            .position(Option::is_none)
            .unwrap_or_else(|| {
                self.calls.push(None);
                self.calls.len() - 1
            });
        self.calls[free] = Some(awaited);
        free as u32
    }

    pub fn close_call(&mut self, call: u32) -> Option<Awaited> {
        let awaited = self.calls.get_mut(call as usize)?.take();
        while self.calls.pop_if(|last| last.is_none()).is_some() {}
        awaited
    }

    /// Holds a value, the `ordinal`th new one of its move.
    pub fn hold(&mut self, ty: TypeId, fingerprint: u64, ordinal: usize) -> u32 {
        let class = mix(fingerprint, ordinal as u64);
        self.held.push(Held {
            ty,
            class,
            arity: 1,
        });
        self.held.len() as u32 - 1
    }
}

/// Scrambles two numbers into one.
pub fn mix(first: u64, second: u64) -> u64 {
    let mut bits =
        first.rotate_left(23) ^ second.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    for multiplier in [0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb] {
        bits = (bits ^ (bits >> 30)).wrapping_mul(multiplier);
    }
    bits ^ (bits >> 31)
}

/// A value that passes between the context and the term, as far as the context can tell.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sample {
    Unit,
    Bool(bool),
    Int(BigInt),
    Pair(Box<Sample>, Box<Sample>),
    Inl(Box<Sample>),
    Inr(Box<Sample>),
    /// `inr`, where `inl` holds `()`.
    Some(Box<Sample>),
    List(Vec<Sample>),
    Fold(Box<Sample>),
    /// A package: the term's, with the number of its abstract type, or else the context's.
    Pack(Option<u32>, Box<Sample>),
    /// A value of the term's whose type has literals.
    Data(Box<Sample>),
    /// A value that the context held before.
    Held(u32),
    /// A value of the term's that it holds from now on.
    New(u32),
    /// A cell that it makes and holds, with the content.
    NewCell(u32, Box<Sample>),
    Callback(u32),
    /// The type argument of a `forall`.
    Instance,
}

/// One move of either player.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Move {
    Call {
        call: u32,
        function: u32,
        arguments: Vec<Sample>,
    },
    /// The first operand is the cell.
    Access {
        call: u32,
        access: Access,
        operands: Vec<Sample>,
    },
    Answer {
        parked: u32,
        value: Sample,
    },
    /// The term returns or calls back. Calling a `tfun` opens an abstract type.
    Output {
        source: Source,
        value: Sample,
        opened: Option<u32>,
    },
}

impl Move {
    /// What the context gives.
    pub fn given(&self) -> &[Sample] {
        match self {
            Move::Call { arguments: all, .. } | Move::Access { operands: all, .. } => all,
            Move::Answer { value, .. } => std::slice::from_ref(value),
            Move::Output { .. } => &[],
        }
    }

    /// A move of the context, for the machine.
    pub fn entry(&self, desk: &mut Desk) -> Entry {
        if let Move::Answer { parked, .. } = self {
            desk.unpark(*parked as usize);
        }
        let given: Vec<Handle> = self
            .given()
            .iter()
            .map(|sample| sample.value(desk))
            .collect();
        match *self {
            Move::Call { call, function, .. } => {
                Entry::Call(call, desk.held(function as usize), given)
            }
            Move::Access { call, access, .. } => Entry::Access(call, access, given),
            Move::Answer { .. } | Move::Output { .. } => Entry::Answer(given[0]),
        }
    }
}

impl Sample {
    pub fn parts(&self) -> Vec<&Sample> {
        match self {
            Sample::Pair(first, second) => vec![first, second],
            Sample::List(items) => items.iter().collect(),
            Sample::Inl(inner)
            | Sample::Inr(inner)
            | Sample::Some(inner)
            | Sample::Fold(inner)
            | Sample::Pack(_, inner)
            | Sample::Data(inner)
            | Sample::NewCell(_, inner) => vec![inner],
            _ => Vec::new(),
        }
    }

    pub fn parts_mut(&mut self) -> Vec<&mut Sample> {
        match self {
            Sample::Pair(first, second) => vec![first, second],
            Sample::List(items) => items.iter_mut().collect(),
            Sample::Inl(inner)
            | Sample::Inr(inner)
            | Sample::Some(inner)
            | Sample::Fold(inner)
            | Sample::Pack(_, inner)
            | Sample::Data(inner)
            | Sample::NewCell(_, inner) => vec![inner],
            _ => Vec::new(),
        }
    }

    /// It and all its parts, inner ones first.
    pub fn all(&self) -> Vec<&Sample> {
        let parts = self
            .parts()
            .into_iter()
            .flat_map(|part| deep(|| part.all()));
        parts.chain([self]).collect()
    }

    fn value(&self, desk: &mut Desk) -> Handle {
        let view = match self {
            Sample::Unit | Sample::Instance => View::Unit,
            Sample::Bool(truth) => View::Bool(*truth),
            Sample::Int(number) => View::Int(number.clone()),
            Sample::Pair(first, second) => {
                View::Pair(first.value(desk), deep(|| second.value(desk)))
            }
            Sample::Inl(inner) => View::Inl(inner.value(desk)),
            Sample::Inr(inner) | Sample::Some(inner) => View::Inr(inner.value(desk)),
            Sample::List(items) => {
                let items: Vec<Handle> = items.iter().map(|item| item.value(desk)).collect();
                let nil = View::Inl(desk.make(View::Unit));
                items.into_iter().rfold(nil, |tail, head| {
                    let tail = desk.make(tail);
                    View::Inr(desk.make(View::Pair(head, tail)))
                })
            }
            Sample::Fold(inner) | Sample::Pack(_, inner) | Sample::Data(inner) => {
                return inner.value(desk);
            }
            Sample::Held(held) | Sample::New(held) => return desk.held(*held as usize),
            Sample::Callback(number) => return desk.callback(*number),
            Sample::NewCell(_, content) => {
                let content = content.value(desk);
                let cell = desk.allocate(content);
                desk.hold(cell);
                return cell;
            }
        };
        desk.make(view)
    }
}
