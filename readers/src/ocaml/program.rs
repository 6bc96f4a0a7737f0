//! A whole program in A-normal form, with its modules resolved and its library calls inlined.

use ficus_syntax::{BinaryOp, Span};
use rustc_hash::FxHashMap;
use strum::EnumString;

use super::lambda::BlockKind;

/// Names a statement and its value. Fields, parameters and pools have one too, for the analysis.
pub(super) type Var = usize;
pub(super) type SiteId = usize;
pub(super) type FunctionId = usize;

#[derive(Default)]
pub(super) struct Program {
    pub statements: Vec<Statement>,
    pub sites: Vec<Site>,
    pub functions: Vec<Function>,
    pub main: Body,
    /// The values that the program ends with.
    pub results: Vec<Atom>,
    /// The cell that stands for the domain of `main`.
    pub main_domain: Var,
    pub pools: FxHashMap<i64, Var>,
}

/// Values that leave OCaml's world under a number, and may come back under it. The positive numbers
/// are the boundary's, and `runtime.ml` has the first three negative ones.
pub(super) mod pool {
    pub const EFFECTS: i64 = -1;
    /// Nothing comes back from here.
    pub const NOWHERE: i64 = -4;
    /// Not empty if the program has only some of OCaml's runs.
    pub const APPROXIMATE: i64 = -5;
    /// Not empty if an exact translation would have more runs.
    pub const SAMPLED: i64 = -6;
    /// The integers that a client gives come from here, and nothing goes in.
    pub const GIVEN: i64 = -100;
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Atom {
    Var(Var),
    Int(i64),
}

pub(super) struct Statement {
    pub op: Op,
    pub span: Span,
    /// What the source calls its value.
    pub name: Option<String>,
}

/// Statements in order. The last gives the value.
#[derive(Clone, Default)]
pub(super) struct Body {
    pub statements: Vec<Var>,
    /// Its place, if it is a branch of the user's code.
    pub span: Option<Span>,
}

pub(super) enum Op {
    /// Something else binds it.
    Parameter,
    Atom(Atom),
    Function(FunctionId),
    Recursive(Vec<(Var, FunctionId)>),
    /// A function that FicusLang code calls. It runs in the domain of the code that made it.
    Callable(Vec<Var>, Body),
    /// Each argument, with the value that there is once it has been given.
    Apply(Atom, Vec<(Atom, Var)>),
    Make(SiteId, Vec<Atom>),
    /// An array of the items of a list, last first.
    Gather(SiteId, Atom),
    Get(Atom, Atom),
    Set(Atom, Atom, Atom),
    Exchange(Atom, Atom),
    /// Gives the old content.
    CompareExchange(Atom, Atom, Atom),
    FetchAndAdd(Atom, Atom),
    /// On integers of so many bits.
    Arithmetic(Arithmetic, u32, Atom, Atom),
    Size(Atom),
    Tag(Atom),
    /// A function of `runtime.fl`. The analysis takes what it gives for an integer.
    Foreign(String, Vec<Atom>),
    Export(Var, Atom),
    Import(Var, Atom),
    CurrentDomain,
    InDomain(Atom, Body),
    /// What is not modelled, by name.
    Refuse(String),
    Raise(Atom),
    If(Test, Body, Body),
    Switch(Atom, Vec<(Key, Body)>),
    Catch(Body, Vec<Var>, Body),
    /// Goes to the handler of this `Catch`.
    Exit(Var, Vec<Atom>),
    Try(Body, Var, Body),
}

#[derive(Clone, Copy)]
pub(super) enum Key {
    Int(i64),
    Tag(u8),
    Default,
}

#[derive(Clone, Copy)]
pub(super) enum Test {
    IsInt(Atom),
    HasTag(Atom, u8),
    Order(BinaryOp, Atom, Atom),
    /// Physical equality.
    Same(Atom, Atom),
    CompareAndSet(Atom, Atom, Atom),
}

#[derive(Clone, Copy, PartialEq, EnumString)]
#[strum(serialize_all = "lowercase")]
pub(super) enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    And,
    Or,
    Xor,
    Lsl,
    Lsr,
    Asr,
    /// Of the first operand alone.
    Wrap,
}

/// A place that allocates blocks.
pub(super) struct Site {
    pub tag: u8,
    pub kind: BlockKind,
    /// All the items of an array count as one field.
    pub fields: Vec<Var>,
    pub labels: Vec<String>,
    /// Whether it runs at most once.
    pub is_static: bool,
    /// Whether its blocks are copies of what the client gave.
    pub is_imported: bool,
}

pub(super) struct Function {
    pub parameters: Vec<Var>,
    pub body: Body,
    pub raised: Var,
    /// Whether its steps have places in the user's code.
    pub is_placed: bool,
}

impl Site {
    /// The positions in `fields` that an index may mean.
    pub fn positions(&self, index: Atom) -> std::ops::Range<usize> {
        match (index, self.kind) {
            (Atom::Int(index), BlockKind::Immutable | BlockKind::Mutable) => {
                let index = usize::try_from(index).ok();
                let index = index.filter(|&index| index < self.fields.len());
                index.map_or(0..0, |index| index..index + 1)
            }
            _ => 0..self.fields.len(),
        }
    }
}

impl Op {
    /// The block and the index of the field that it writes.
    pub fn written(&self) -> Option<(Atom, Atom)> {
        match *self {
            Op::Set(block, index, _) => Some((block, index)),
            Op::Exchange(block, _)
            | Op::CompareExchange(block, ..)
            | Op::FetchAndAdd(block, _)
            | Op::If(Test::CompareAndSet(block, ..), ..) => Some((block, Atom::Int(0))),
            _ => None,
        }
    }
}

impl Arithmetic {
    /// None for a division by zero. A shift takes its count as the processors do.
    pub fn of(self, bits: u32, left: i64, right: i64) -> Option<i64> {
        let (left, right) = (i128::from(left), i128::from(right));
        let count = right.rem_euclid(shift_modulus(bits).into());
        let exact = match self {
            Arithmetic::Add => left + right,
            Arithmetic::Sub => left - right,
            Arithmetic::Mul => left * right,
            Arithmetic::Div => left.checked_div(right)?,
            Arithmetic::Mod => left.checked_rem(right)?,
            Arithmetic::And => left & right,
            Arithmetic::Or => left | right,
            Arithmetic::Xor => left ^ right,
            Arithmetic::Lsl => left << count,
            Arithmetic::Lsr => left.rem_euclid(1 << bits) >> count,
            Arithmetic::Asr => left >> count,
            Arithmetic::Wrap => left,
        };
        i64::try_from(exact << (128 - bits) >> (128 - bits)).ok()
    }
}

pub(super) fn shift_modulus(bits: u32) -> u32 {
    bits.next_power_of_two()
}
