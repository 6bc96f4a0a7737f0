//! The remainder that a variable has had in every state (Granger, 1989).

use ficus_kernel::{Fact, Id, Poly};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

/// The values `remainder + modulus * k`. A modulus of 0 stands for one value.
pub struct Congruence {
    remainder: BigInt,
    modulus: BigInt,
}

impl Congruence {
    pub fn of(value: &Poly) -> Congruence {
        let constant = value.terms().first().filter(|term| term.0.is_empty());
        let mut congruence = Congruence {
            remainder: constant.map(|term| term.1.clone()).unwrap_or_default(),
            modulus: BigInt::ZERO,
        };
        congruence.join(value);
        congruence
    }

    /// Widens it to hold of a value. Says whether that changes what [`Congruence::state`] gives.
    pub fn join(&mut self, value: &Poly) -> bool {
        if self.modulus.is_one() {
            return false;
        }
        let offset = value - &Poly::constant(self.remainder.clone());
        let modulus = (offset.terms().iter())
            .fold(self.modulus.clone(), |modulus, term| modulus.gcd(&term.1));
        let old = std::mem::replace(&mut self.modulus, modulus);
        old != self.modulus && old.max(self.modulus.clone()) > BigInt::one()
    }

    /// The fact about `variable`, with `quotient` for `k`, and the `k` of this value. None if it says nothing
    /// that an equation could not.
    pub fn state(&self, variable: Id, quotient: Id, value: &Poly) -> Option<(Fact, Poly)> {
        (self.modulus > BigInt::one()).then(|| {
            let remainder = Poly::constant(self.remainder.clone());
            let multiple = Poly::variable(quotient).map(|one| one * &self.modulus);
            let fact = Fact::equal(&Poly::variable(variable), &(&remainder + &multiple));
            (fact, (value - &remainder).map(|each| each / &self.modulus))
        })
    }
}
