//! Values as they are shown outside the machine.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use derive_more::Display;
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
    Pair(Part, Part),
    /// `inl a`
    Inl(Part),
    /// `inr a`
    Inr(Part),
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
        Datum::Pair(first.into(), second.into())
    }

    /// `inl payload`
    pub fn inl(payload: Datum) -> Datum {
        Datum::Inl(payload.into())
    }

    /// `inr payload`
    pub fn inr(payload: Datum) -> Datum {
        Datum::Inr(payload.into())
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

    /// Roughly the memory that it takes.
    pub(crate) fn bytes(&self) -> usize {
        2 * size_of::<Datum>()
            + deep(|| match self {
                Datum::Int(number) => number.bits() as usize / 8,
                Datum::Pair(first, second) => first.bytes() + second.bytes(),
                Datum::Inl(inner) | Datum::Inr(inner) => inner.bytes(),
                _ => 0,
            })
    }

    /// What stands between the brackets of a tuple.
    fn components(&self) -> impl fmt::Display {
        fmt::from_fn(move |out| match self {
            // A tuple of tuples reads better with the first in brackets too.
            Datum::Pair(first, second) if matches!(**second, Datum::Pair(..)) => {
                write!(out, "{first}, {second}")
            }
            Datum::Pair(first, second) => deep(|| write!(out, "{}, {second}", first.components())),
            other => write!(out, "{other}"),
        })
    }

    /// As it follows `inl` or `inr`.
    fn operand(&self) -> impl fmt::Display {
        fmt::from_fn(move |out| match self {
            Datum::Inl(_) | Datum::Inr(_) => write!(out, "({self})"),
            Datum::Int(number) if *number < BigInt::ZERO => write!(out, "({self})"),
            _ => write!(out, "{self}"),
        })
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        deep(|| match self {
            Datum::Unit => out.write_str("()"),
            Datum::Bool(truth) => write!(out, "{truth}"),
            Datum::Int(number) => write!(out, "{number}"),
            Datum::Tag(name) => write!(out, "#{name}"),
            Datum::Pair(..) => write!(out, "({})", self.components()),
            Datum::Inl(inner) => write!(out, "inl {}", inner.operand()),
            Datum::Inr(inner) => write!(out, "inr {}", inner.operand()),
            Datum::Location(_) => out.write_str("<loc>"),
            Datum::Function => out.write_str("<fun>"),
            Datum::Continuation => out.write_str("<cont>"),
            Datum::Elided => out.write_str("…"),
        })
    }
}

/// A [`Datum`] inside another. It can be compared and dropped however deeply it nests.
#[derive(Clone, Display)]
#[display("{}", **self)]
pub struct Part(Option<Arc<Datum>>);

impl From<Datum> for Part {
    fn from(datum: Datum) -> Part {
        Part(Some(Arc::new(datum)))
    }
}

impl Deref for Part {
    type Target = Datum;

    fn deref(&self) -> &Datum {
        self.0
            .as_ref()
            .expect("it is empty only while it is dropped")
    }
}

impl AsRef<Datum> for Part {
    fn as_ref(&self) -> &Datum {
        self
    }
}

impl Drop for Part {
    fn drop(&mut self) {
        deep(|| self.0 = None);
    }
}

impl Ord for Part {
    fn cmp(&self, other: &Part) -> Ordering {
        deep(|| Datum::cmp(self, other))
    }
}

impl PartialOrd for Part {
    fn partial_cmp(&self, other: &Part) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Part {
    fn eq(&self, other: &Part) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Part {}

impl Hash for Part {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        deep(|| Datum::hash(self, hasher));
    }
}

impl fmt::Debug for Part {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        deep(|| fmt::Debug::fmt(&**self, out))
    }
}
