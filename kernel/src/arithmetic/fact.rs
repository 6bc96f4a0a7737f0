//! Comparisons of a polynomial with zero.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use serde::{Deserialize, Serialize};

use super::{Factor, Id, Poly};

/// A comparison with zero, in a normal form that has the same integer solutions.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "(Poly, Relation)", into = "(Poly, Relation)")]
pub struct Fact {
    poly: Poly,
    relation: Relation,
}

/// How a polynomial compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Relation {
    /// `= 0`
    Zero,
    /// `<> 0`
    NonZero,
    /// `>= 0`
    NonNegative,
}

impl Fact {
    /// Divides by the greatest common divisor of the coefficients. Monomials are integers, so the
    /// constant of an inequality may be rounded down, and an equation needs it to divide too.
    pub fn new(poly: Poly, relation: Relation) -> Fact {
        let varying = poly.terms().iter().filter(|term| !term.0.is_empty());
        let mut divisor = varying.fold(BigInt::ZERO, |divisor, term| match divisor.is_one() {
            true => divisor,
            false => divisor.gcd(&term.1),
        });
        if relation != Relation::NonNegative
            && poly.terms().last().is_some_and(|t| t.1.is_negative())
        {
            divisor = -divisor;
        }
        let poly = if divisor.is_zero() || divisor.is_one() {
            poly
        } else if relation == Relation::NonNegative || poly.terms()[0].1.is_multiple_of(&divisor) {
            poly.map(|coefficient| coefficient.div_floor(&divisor))
        } else {
            Poly::constant(1)
        };
        Fact { poly, relation }
    }

    /// `a = b`
    pub fn equal(a: &Poly, b: &Poly) -> Fact {
        Fact::new(a - b, Relation::Zero)
    }

    /// `a >= b`
    pub fn at_least(a: &Poly, b: &Poly) -> Fact {
        Fact::new(a - b, Relation::NonNegative)
    }

    /// `a > b`
    pub fn above(a: &Poly, b: &Poly) -> Fact {
        Fact::at_least(a, &(b + &Poly::constant(1)))
    }

    /// What is compared with zero.
    pub fn poly(&self) -> &Poly {
        &self.poly
    }

    /// How.
    pub fn relation(&self) -> Relation {
        self.relation
    }

    /// The fact that holds exactly when this one does not.
    pub fn negation(&self) -> Fact {
        match self.relation {
            Relation::Zero => Fact::new(self.poly.clone(), Relation::NonZero),
            Relation::NonZero => Fact::new(self.poly.clone(), Relation::Zero),
            Relation::NonNegative => Fact::above(&Poly::default(), &self.poly),
        }
    }

    /// Whether it holds, if it has no variable.
    pub fn truth(&self) -> Option<bool> {
        self.poly.as_constant().map(|number| match self.relation {
            Relation::Zero => number.is_zero(),
            Relation::NonZero => !number.is_zero(),
            Relation::NonNegative => !number.is_negative(),
        })
    }

    /// Whether it holds, if it or its negation is among these facts.
    pub fn truth_among(&self, facts: &[Fact]) -> Option<bool> {
        (self.truth())
            .or_else(|| facts.contains(self).then_some(true))
            .or_else(|| facts.contains(&self.negation()).then_some(false))
    }

    /// Whether both are bounds, and between them allow only one value.
    pub(crate) fn is_opposite(&self, other: &Fact) -> bool {
        let (a, b) = (self.poly.terms(), other.poly.terms());
        [self.relation, other.relation] == [Relation::NonNegative; 2]
            && a.len() == b.len()
            && a.iter().zip(b).all(|(a, b)| a.0 == b.0 && a.1 == -&b.1)
    }

    /// An equation as `x = p`, where `p` is free of `x`, for the highest `x` that allows it.
    pub fn solved(&self) -> Option<(Id, Poly)> {
        let terms = self.poly.terms().iter().rev();
        let mut terms = terms.filter(|_| self.relation == Relation::Zero);
        terms.find_map(|(monomial, coefficient)| {
            let &[Factor::Variable(id)] = &monomial[..] else {
                return None;
            };
            let mut occurrences = 0;
            self.poly
                .visit(&mut |each| occurrences += u32::from(each == id));
            (occurrences == 1 && coefficient.abs().is_one()).then(|| {
                (
                    id,
                    &Poly::variable(id) - &self.poly.map(|each| each * coefficient),
                )
            })
        })
    }
}

impl From<(Poly, Relation)> for Fact {
    fn from((poly, relation): (Poly, Relation)) -> Fact {
        Fact::new(poly, relation)
    }
}

impl From<Fact> for (Poly, Relation) {
    fn from(fact: Fact) -> (Poly, Relation) {
        (fact.poly, fact.relation)
    }
}
