//! The types that comparisons and atomic operations accept.

use ficus_syntax::deep;

use crate::types::{Shape, Type, VariableKind};

/// A set of types. Each holds the ones before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    /// `unit`, `bool`, `int` and references.
    Word,
    /// What `cas` takes: also a sum of two words, and a `mu` of such a type.
    Unboxed,
    /// What `=` takes: words, under any `*`, `+` and `mu`.
    Comparable,
}

impl Class {
    /// The class that the children of `ty` must be in for it to be in this one: `None` if it
    /// cannot be, and `Some(None)` if it is in any case.
    pub(crate) fn of_children(self, ty: &Type) -> Option<Option<Class>> {
        match (self, ty.shape()) {
            (_, Shape::Unit | Shape::Bool | Shape::Int | Shape::Ref(_)) => Some(None),
            (Class::Unboxed, Shape::Sum(..)) => Some(Some(Class::Word)),
            (Class::Unboxed, Shape::Mu(_))
            | (Class::Comparable, Shape::Product(..) | Shape::Sum(..) | Shape::Mu(_)) => {
                Some(Some(self))
            }
            (Class::Comparable, Shape::Variable(variable)) => {
                matches!(variable.0, VariableKind::Bound(_)).then_some(None)
            }
            _ => None,
        }
    }

    fn holds(self, ty: &Type) -> bool {
        self.of_children(ty).is_some_and(|inner| {
            inner.is_none_or(|inner| deep(|| ty.shape().children().all(|part| inner.holds(part))))
        })
    }
}

impl Type {
    /// Whether `cas`, `cmpxchg` and `xchg` take a reference to it.
    pub fn is_unboxed(&self) -> bool {
        Class::Unboxed.holds(self)
    }

    /// Whether it is `unit`, `bool`, `int` or a reference: what the paper's `cas` takes.
    pub fn is_word(&self) -> bool {
        Class::Word.holds(self)
    }
}
