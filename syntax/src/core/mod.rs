//! The core of FicusLang: what is left when the types are erased and the sugar is spelled out.
//!
//! [`lower`] is where the sugar gets its meaning, for everything that runs or reasons about a
//! program. The one exception is the reference engine, which lowers the written tree by itself so
//! that it can check this module too.
//!
//! Evaluation is by value and from right to left. A form that meets a value of the wrong kind is
//! stuck. Variables keep the names that they were written with, and nodes keep their places.

mod lowering;

use num_bigint::BigInt;

use crate::{Handler, Name, Node};
pub use lowering::{EXACT, lower, lower_to_run};

/// A term of the core.
pub type Term = Node<TermKind>;
/// A pattern of the core.
pub type Pattern = Node<PatternKind>;

/// The forms of term.
#[derive(Clone, Debug, PartialEq)]
pub enum TermKind {
    /// `x`. It is never a built-in function: if nothing in the term binds it, the stack must.
    Var(Name),
    /// `()`, `true`, `3`, `#tag`
    Constant(Constant),
    /// `hole`, which runs the term under test each time it is evaluated
    Hole,
    /// `fun p -> e`, or with a name, `rec f p -> e`
    Fun(Option<Name>, Pattern, Term),
    /// `let p = e in e`, which is stuck if the value does not fit
    Let(Pattern, Term, Term),
    /// `if e then e else e`. Its span is that of the condition as written.
    If(Term, Term, Term),
    /// `match e with p -> e | …`, which takes the first arm that fits, or is stuck
    Match(Term, Vec<(Pattern, Term)>),
    /// `try e with …` and `deep-try e with …`
    Try(Term, Box<Handler<Pattern, Term>>),
    /// Evaluates as many operands as the primitive takes, the last one first, and then acts.
    Primitive(Primitive, Vec<Term>),
    /// Means its term. It marks the body of a function or an arm as written, for coverage.
    Branch(Term),
}

/// A value with no parts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    /// `()`
    Unit,
    /// `true`, `false`
    Bool(bool),
    /// An integer of any size.
    Int(BigInt),
    /// `#read`, without its `#`
    Tag(Name),
}

/// The forms of pattern. Of two equal names in one pattern, the later counts.
#[derive(Clone, Debug, PartialEq)]
pub enum PatternKind {
    /// `_`
    Wildcard,
    /// `x`
    Var(Name),
    /// Fits what `=` calls equal to it.
    Constant(Constant),
    /// `(p, p)`
    Pair(Pattern, Pattern),
    /// `inl p`
    Inl(Pattern),
    /// `inr p`
    Inr(Pattern),
}

/// What acts on values: `a` is the first operand and `b` the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    /// `a b`
    Apply,
    /// `(a, b)`
    Pair,
    /// `fst a`
    Fst,
    /// `snd a`
    Snd,
    /// `inl a`
    Inl,
    /// `inr a`
    Inr,
    /// `not a`
    Not,
    /// `-a`
    Neg,
    /// `a + b`, …
    Arithmetic(Arithmetic),
    /// `a < b`, …
    Order(Order),
    /// `a = b`: structural, from left to right, and stuck on reaching a function
    Equal,
    /// `a <> b`
    NotEqual,
    /// `assert a`: `()` if `a` is `true`, and otherwise stuck
    Assert,
    /// `diverge a`, which never returns
    Diverge,
    /// `pick`: either boolean
    Pick,
    /// `observe a`
    Observe,
    /// `do a`, which raises `a` to the nearest handler
    Do,
    /// `do (#tag, (a, b, …))`, for an effect that typed code can raise
    Effect(Effect),
    /// See [`crate::Builtin::ShapeOf`].
    ShapeOf,
    /// See [`crate::Builtin::Fault`].
    Fault,
    /// See [`crate::Builtin::AsLocation`].
    AsLocation,
    /// See [`crate::Builtin::BagAdd`].
    BagAdd,
}

/// The operators from two integers to an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    /// `+`
    Add,
    /// `-`
    Sub,
    /// `*`
    Mul,
    /// `/`, which rounds toward zero. `a / 0` is 0.
    Div,
    /// `mod`, with the sign of `a`. `a mod 0` is `a`.
    Mod,
}

/// The operators from two integers to a boolean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
}

/// The effects that have a syntax of their own. The tag of each is its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Effect {
    /// `ref a`
    Alloc,
    /// `!a`
    Load,
    /// `a <- b`
    Store,
    /// `free a`
    Free,
    /// `cmpxchg a b c`
    Cas,
    /// `faa a b`
    Faa,
    /// `xchg a b`
    Xchg,
    /// `fork e`, where `a` is `fun _ -> e`
    Fork,
}
