//! A log that outlives a crash, or leaves a node. A cell does neither, so what a block saw is
//! written as integers to the context's disk blocks, or sent to addresses of its own.

use derive_new::new;
use ficus_syntax::Expr;
use ficus_syntax::build::{call, int};
use ficus_typechecker::{Scope, Type};

use super::block::Observation;

/// What carries a journal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Medium {
    Disk,
    Network,
}

#[derive(new)]
pub(super) struct Journal {
    pub medium: Medium,
    /// Whether nested blocks write here, and not to cells.
    #[new(default)]
    pub is_open: bool,
    /// Slot `n` is the block or the address `-n`. The first is not part of the log.
    #[new(value = "1")]
    slots: i64,
}

impl Medium {
    /// The medium whose operations contexts have, under any stack that declares them.
    pub(super) fn of(scope: &Scope) -> Option<Medium> {
        let has = |wanted: &str, parameters: usize, result: Type| {
            let ty = (0..parameters).fold(result, |ty, _| Type::arrow(Type::int(), ty));
            let mut offered = scope.values();
            offered.any(|(name, scheme)| **name == *wanted && scheme.instantiate(Type::int) == ty)
        };
        let thunk = Type::arrow(Type::unit(), Type::unit());
        if has("disk_load", 1, Type::int()) && has("disk_store", 2, Type::unit()) {
            Some(Medium::Disk)
        } else if has("send", 3, Type::unit())
            && has("recv", 1, delivery())
            && has("start", 0, Type::arrow(thunk, Type::unit()))
        {
            Some(Medium::Network)
        } else {
            None
        }
    }
}

impl Journal {
    pub(super) fn new_slot(&mut self) -> Expr {
        self.slots += 1;
        int(-self.slots)
    }

    /// What the main block can read of it.
    pub(super) fn readings(&self) -> impl Iterator<Item = Observation> {
        let (operation, ty) = match self.medium {
            Medium::Disk => ("disk_load", Type::int()),
            Medium::Network => ("recv", delivery()),
        };
        (2..=self.slots).map(move |slot| Observation {
            expr: call(operation, [int(-slot)]),
            ty: ty.clone(),
        })
    }
}

/// The type of what `recv` gives.
pub(super) fn delivery() -> Type {
    let addresses = Type::product(Type::int(), Type::int());
    Type::option(Type::product(addresses, Type::int()))
}
