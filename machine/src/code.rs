//! Compiled code. A function is a list of instructions over numbered slots, and jumps only forward.

use std::sync::Arc;

use ficus_syntax::core::{Arithmetic, Order};
use ficus_syntax::{Name, Span};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::store::Link;
use crate::value::{FunctionId, Kind, Origin, Tag, Value};

/// All the code of one program.
#[derive(Clone)]
pub struct Code {
    pub stack: Arc<Unit>,
    pub term: Arc<Unit>,
    pub context: Arc<Unit>,
}

impl Code {
    pub fn unit(&self, origin: Origin) -> &Unit {
        match origin {
            Origin::Stack => &self.stack,
            Origin::Term => &self.term,
            Origin::Context => &self.context,
        }
    }

    #[inline]
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.unit(id.origin).functions[id.index as usize]
    }

    pub fn tag_name(&self, tag: Tag) -> Name {
        if let Tag::Other(origin, index) = tag {
            return self.unit(origin).tag_names[index as usize].clone();
        }
        let known = Tag::KNOWN.iter().find(|(known, _)| *known == tag);
        known.expect("every other tag is listed").1.into()
    }
}

/// The code of a stack, a term or a context.
#[derive(Clone, Default)]
pub struct Unit {
    pub functions: Vec<Function>,
    pub big_integers: Vec<BigInt>,
    /// The tags that no earlier unit names.
    pub tags: FxHashMap<Name, Tag>,
    pub tag_names: Vec<Name>,
    /// The places that [`Op::Cover`] numbers. The first is the whole term.
    pub branches: Vec<Span>,
}

#[derive(Clone, Default)]
pub struct Function {
    pub instructions: Vec<Instruction>,
    pub slots: u32,
    /// Where the captured values go on entry.
    pub captures: Vec<Slot>,
    /// The variables that the results of some instructions are bound to.
    pub binders: FxHashMap<u32, Name>,
}

pub type Slot = u32;

/// Holds the argument on entry.
pub const ARGUMENT: Slot = 0;
/// Holds the function itself on entry.
pub const ITSELF: Slot = 1;

#[derive(Clone)]
pub struct Instruction {
    pub op: Op,
    /// Where the result goes. An instruction that waits and has none is in tail position.
    pub result: Option<Slot>,
    pub operands: SmallVec<[Operand; 2]>,
    /// For an instruction that waits, the slots that are read after it.
    pub live: SlotSet,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Slot(Slot),
    Constant(Value),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Move,
    Big(u32),
    Make(Kind),
    /// A field of a value whose kind was tested.
    Field(u8),
    /// `fst` or `snd`.
    Project(u8),
    Not,
    Arithmetic(Arithmetic),
    Order(Order),
    Equal,
    NotEqual,
    ShapeOf,
    AsLocation,
    BagAdd,
    /// On a persistent vector, or `[]` for the empty one. Setting the index past the last appends.
    VectorGet,
    VectorSet,
    /// Moves the list in one slot on, and the count in another, as many turns of a loop would. It
    /// leaves the loop a whole turn, so the same branches run.
    Skip {
        link: Link,
        counts_down: bool,
    },
    /// Notes that a branch of the term was reached.
    Cover(u32),
    Jump(u32),
    /// Jumps unless the test holds.
    Unless(Test, u32),
    Return,
    Stuck(&'static str),
    Fault,
    Diverge,
    Call,
    Do,
    Pick,
    Observe,
    /// The operands are the body, the effect arm and the `ret` arm, as functions.
    Try {
        deep: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// The operand is `true`. What is no boolean is stuck.
    True,
    Is(Kind),
    /// The first operand is the constant in the second.
    Fits,
}

impl Op {
    /// Whether the frame waits here for a value from elsewhere.
    pub fn waits(self) -> bool {
        use Op::*;
        match self {
            Call | Do | Pick | Observe | Try { .. } => true,
            Move
            | Big(_)
            | Make(_)
            | Field(_)
            | Project(_)
            | Not
            | Arithmetic(_)
            | Order(_)
            | Equal
            | NotEqual
            | ShapeOf
            | AsLocation
            | BagAdd
            | VectorGet
            | VectorSet
            | Skip { .. }
            | Cover(_)
            | Jump(_)
            | Unless(..)
            | Return
            | Stuck(_)
            | Fault
            | Diverge => false,
        }
    }
}

impl Instruction {
    pub fn falls_through(&self) -> bool {
        match self.op {
            Op::Jump(_) | Op::Return | Op::Stuck(_) | Op::Fault | Op::Diverge => false,
            op => !op.waits() || self.result.is_some(),
        }
    }
}

#[derive(Clone, Default)]
pub struct SlotSet(SmallVec<[u64; 1]>);

impl SlotSet {
    pub fn insert(&mut self, slot: Slot) {
        let word = slot as usize / 64;
        if self.0.len() <= word {
            self.0.resize(word + 1, 0);
        }
        self.0[word] |= 1 << (slot % 64);
    }

    pub fn remove(&mut self, slot: Slot) {
        if let Some(word) = self.0.get_mut(slot as usize / 64) {
            *word &= !(1 << (slot % 64));
        }
    }

    pub fn add_all(&mut self, other: &SlotSet) {
        if self.0.len() < other.0.len() {
            self.0.resize(other.0.len(), 0);
        }
        for (mine, theirs) in self.0.iter_mut().zip(&other.0) {
            *mine |= theirs;
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let nonzero = |bits: u64| (bits != 0).then_some(bits);
            std::iter::successors(nonzero(word), move |bits| nonzero(bits & (bits - 1)))
                .map(move |bits| index * 64 + bits.trailing_zeros() as usize)
        })
    }
}
