//! Values as they are shown outside the machine.

use std::fmt;

use ficus_syntax::{Name, deep};
use num_bigint::BigInt;

/// A value that a program returned or passed to an effect. It prints as source text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Datum {
    /// `()`
    Unit,
    /// `true`, `false`
    Bool(bool),
    /// An integer.
    Int(BigInt),
    /// `#tag`
    Tag(Name),
    /// `(a, b)`
    Pair(Box<Datum>, Box<Datum>),
    /// `inl a`
    Inl(Box<Datum>),
    /// `inr a`
    Inr(Box<Datum>),
    /// `<loc>`. The events of a run give its number; an outcome does not, as it is not observable.
    Location(Option<usize>),
    /// `<fun>`
    Function,
    /// `<cont>`
    Continuation,
    /// `…`: the rest of a value in an event, too large to show. No outcome holds it.
    Elided,
}

impl Datum {
    /// `(first, second)`
    pub fn pair(first: Datum, second: Datum) -> Datum {
        Datum::Pair(Box::new(first), Box::new(second))
    }

    /// Whether it has source text, so that two that are equal here are equal in the language.
    pub fn is_plain(&self) -> bool {
        match self {
            Datum::Unit | Datum::Bool(_) | Datum::Int(_) | Datum::Tag(_) => true,
            Datum::Pair(first, second) => deep(|| first.is_plain() && second.is_plain()),
            Datum::Inl(inner) | Datum::Inr(inner) => deep(|| inner.is_plain()),
            Datum::Location(_) | Datum::Function | Datum::Continuation | Datum::Elided => false,
        }
    }

    fn write_components(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Datum::Pair(first, second) => {
                deep(|| first.write_components(out))?;
                write!(out, ", {second}")
            }
            other => write!(out, "{other}"),
        }
    }

    fn write_operand(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Datum::Inl(_) | Datum::Inr(_) => write!(out, "({self})"),
            Datum::Int(number) if *number < BigInt::ZERO => write!(out, "({self})"),
            _ => write!(out, "{self}"),
        }
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        deep(|| match self {
            Datum::Unit => out.write_str("()"),
            Datum::Bool(truth) => write!(out, "{truth}"),
            Datum::Int(number) => write!(out, "{number}"),
            Datum::Tag(name) => write!(out, "#{name}"),
            Datum::Pair(..) => {
                out.write_str("(")?;
                self.write_components(out)?;
                out.write_str(")")
            }
            Datum::Inl(inner) => out
                .write_str("inl ")
                .and_then(|()| inner.write_operand(out)),
            Datum::Inr(inner) => out
                .write_str("inr ")
                .and_then(|()| inner.write_operand(out)),
            Datum::Location(_) => out.write_str("<loc>"),
            Datum::Function => out.write_str("<fun>"),
            Datum::Continuation => out.write_str("<cont>"),
            Datum::Elided => out.write_str("…"),
        })
    }
}
