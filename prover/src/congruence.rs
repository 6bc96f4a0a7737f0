//! The remainder that a variable has had in every state (Granger, 1989).

use std::collections::BTreeMap;

use ficus_kernel::{Fact, Id, Poly, Substitution, Tree};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

/// The congruences of some variables.
#[derive(Default)]
pub struct Congruences {
    of: BTreeMap<Id, Congruence>,
    /// The facts that state them.
    pub facts: Vec<Fact>,
}

impl Congruences {
    /// Widens those of the `own` variables to hold of their values, and says whether that changes the facts.
    /// Only the `free` ones are stated. Their quotients get the ids from `unused` on, and are added to the values.
    pub fn join(&mut self, [own, free]: [&[Id]; 2], unused: Id, values: &mut Substitution) -> bool {
        let old = std::mem::take(&mut self.facts);
        for (&id, quotient) in own.iter().zip(unused..) {
            let Some(Tree::Int(value)) = values.get(&id).cloned() else {
                continue;
            };
            let congruence = self.of.entry(id).or_insert_with(|| Congruence::of(&value));
            congruence.join(&value);
            if let Some((fact, value)) = congruence
                .state(id, quotient, &value)
                .filter(|_| free.contains(&id))
            {
                values.insert(quotient, Tree::Int(value));
                self.facts.push(fact);
            }
        }
        self.facts != old
    }
}

/// The values `remainder + modulus * k`. A modulus of 0 stands for one value.
struct Congruence {
    remainder: BigInt,
    modulus: BigInt,
}

impl Congruence {
    fn of(value: &Poly) -> Congruence {
        let constant = value.terms().first().filter(|term| term.0.is_empty());
        let mut congruence = Congruence {
            remainder: constant.map(|term| term.1.clone()).unwrap_or_default(),
            modulus: BigInt::ZERO,
        };
        congruence.join(value);
        congruence
    }

    /// Widens it to hold of a value.
    fn join(&mut self, value: &Poly) {
        if self.modulus.is_one() {
            return;
        }
        let offset = value - &Poly::constant(self.remainder.clone());
        self.modulus = (offset.terms().iter())
            .fold(self.modulus.clone(), |modulus, term| modulus.gcd(&term.1));
    }

    /// The fact about `variable`, with `quotient` for `k`, and the `k` of this value. None if it says nothing
    /// that an equation could not.
    fn state(&self, variable: Id, quotient: Id, value: &Poly) -> Option<(Fact, Poly)> {
        (self.modulus > BigInt::one()).then(|| {
            let remainder = Poly::constant(self.remainder.clone());
            let multiple = Poly::variable(quotient).map(|one| one * &self.modulus);
            let fact = Fact::equal(&Poly::variable(variable), &(&remainder + &multiple));
            (fact, (value - &remainder).map(|each| each / &self.modulus))
        })
    }
}
