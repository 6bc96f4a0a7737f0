//! What an outline can say of a state. It speaks of names, so the cases of different positions can be compared.

use std::cell::RefCell;
use std::collections::BTreeSet;

use ficus_kernel::{Fact, Id, Poly};
use ficus_syntax::Span;
use indexmap::IndexSet;
use num_bigint::BigInt;

/// The ids from here on have no name.
pub const UNNAMED: Id = 1 << 24;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Clause {
    /// A value has this form, such as `false` or `Some _`.
    Is(Id, String),
    /// Two values that are no integers are equal.
    Same(Id, Id),
    Holds(Fact),
    Divides(BigInt, Poly),
    /// Anything else, with the names that it is about.
    Remark(Vec<Id>, String),
}

/// A conjunction.
pub type Case = Vec<Clause>;

/// What a name is of. A fact is solved for the one that comes last here.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    /// The number of calls at these places.
    Count(BTreeSet<Span>),
    Right,
    Left,
    /// Something that one call or one handle has to itself.
    Own {
        is_left: bool,
    },
}

/// Gives each name an id.
#[derive(Default)]
pub struct Names(RefCell<IndexSet<(String, Role)>>);

impl Names {
    pub fn id(&self, text: &str, role: &Role) -> Id {
        let name = (text.to_owned(), role.clone());
        self.0.borrow_mut().insert_full(name).0 as Id
    }

    pub fn text(&self, id: Id) -> String {
        self.0.borrow()[id as usize].0.clone()
    }

    pub fn is_count(&self, id: Id) -> bool {
        matches!(self.role(id), Role::Count(_))
    }

    pub fn is_own(&self, id: Id) -> bool {
        matches!(self.role(id), Role::Own { .. })
    }

    pub fn role(&self, id: Id) -> Role {
        self.0.borrow()[id as usize].1.clone()
    }
}

impl Clause {
    /// The names that it is about.
    pub fn ids(&self) -> Vec<Id> {
        match self {
            Clause::Is(id, _) => vec![*id],
            Clause::Same(one, other) => vec![*one, *other],
            Clause::Holds(fact) => variables(fact.poly()),
            Clause::Divides(_, poly) => variables(poly),
            Clause::Remark(ids, _) => ids.clone(),
        }
    }

    /// None where no one clause says the opposite.
    pub fn negation(&self) -> Option<Clause> {
        const OPPOSITES: [[&str; 2]; 4] = [
            ["false", "true"],
            ["None", "Some _"],
            ["[]", "_ :: _"],
            ["inl _", "inr _"],
        ];
        match self {
            Clause::Is(id, form) => OPPOSITES.iter().find_map(|pair| {
                let index = pair.iter().position(|each| each == form)?;
                Some(Clause::Is(*id, pair[1 - index].to_owned()))
            }),
            Clause::Holds(fact) => Some(Clause::Holds(fact.negation())),
            Clause::Divides(modulus, poly) if *modulus == BigInt::from(2) => {
                Some(Clause::Divides(modulus.clone(), poly + &Poly::constant(1)))
            }
            _ => None,
        }
    }
}

/// Each as often as it occurs.
pub fn variables(poly: &Poly) -> Vec<Id> {
    let mut ids = Vec::new();
    poly.visit(&mut |id| ids.push(id));
    ids
}
