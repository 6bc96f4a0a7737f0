//! Polynomials with integer coefficients, in normal form.

use std::ops::{Add, Neg, Sub};
use std::sync::Arc;

use num_bigint::{BigInt, ParseBigIntError};
use num_integer::Integer;
use num_traits::{One, Zero};
use serde::{Deserialize, Serialize};

use super::Result;

/// Names an integer variable. Atoms and unknowns are numbered with them.
pub type Id = u32;

/// The most that the weights of two polynomials may multiply to.
const HEAVIEST_PRODUCT: usize = 1 << 12;
/// A sum can be repeated at every step, so it must be so many times lighter.
const STEP_FACTOR: usize = 8;

/// A sum of distinct monomials, in order, none with the coefficient 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "Written")]
pub struct Poly(Arc<[(Monomial, BigInt)]>);

type Written = Vec<(String, Monomial)>;

/// A product of factors, in order. The empty one is 1.
pub type Monomial = Vec<Factor>;

/// An integer of which nothing is known by its form.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Factor {
    /// A variable.
    Variable(Id),
    /// `a / b`, rounded toward zero, and 0 if `b` is.
    Quotient(Poly, Poly),
}

impl Poly {
    /// The sum of these terms.
    pub fn sum(terms: impl IntoIterator<Item = (Monomial, BigInt)>) -> Poly {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.iter_mut().for_each(|term| term.0.sort());
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|later, earlier| {
            let is_alike = later.0 == earlier.0;
            if is_alike {
                earlier.1 += &later.1;
            }
            is_alike
        });
        terms.retain(|term| !term.1.is_zero());
        Poly(terms.into())
    }

    /// A number.
    pub fn constant(number: impl Into<BigInt>) -> Poly {
        Poly::sum([(Vec::new(), number.into())])
    }

    /// A variable.
    pub fn variable(id: Id) -> Poly {
        Poly::sum([(vec![Factor::Variable(id)], BigInt::one())])
    }

    /// Its terms, the constant one first.
    pub fn terms(&self) -> &[(Monomial, BigInt)] {
        &self.0
    }

    /// The number that it is, if it has no factor.
    pub fn as_constant(&self) -> Option<BigInt> {
        match self.terms() {
            [] => Some(BigInt::ZERO),
            [(monomial, number)] if monomial.is_empty() => Some(number.clone()),
            _ => None,
        }
    }

    /// Applies a function to each coefficient.
    pub fn map(&self, change: impl Fn(&BigInt) -> BigInt) -> Poly {
        let terms = self.0.iter().map(|term| (term.0.clone(), change(&term.1)));
        Poly(terms.filter(|term| !term.1.is_zero()).collect())
    }

    /// The product, unless it is too large.
    pub fn times(&self, other: &Poly) -> Result<Poly> {
        check_weight(self.weight().saturating_mul(other.weight()))?;
        let pairs = (self.0.iter()).flat_map(|a| other.0.iter().map(move |b| (a, b)));
        Ok(Poly::sum(
            pairs.map(|(a, b)| ([&a.0[..], &b.0].concat(), &a.1 * &b.1)),
        ))
    }

    /// The language's `/`.
    pub fn over(&self, divisor: &Poly) -> Result<Poly> {
        check_weight(self.weight().saturating_mul(divisor.weight()))?;
        Ok(match (self.as_constant(), divisor.as_constant()) {
            (Some(zero), _) | (_, Some(zero)) if zero.is_zero() => Poly::default(),
            (Some(dividend), Some(divisor)) => Poly::constant(dividend / divisor),
            (_, Some(divisor)) if self.0.iter().all(|term| term.1.is_multiple_of(&divisor)) => {
                self.map(|coefficient| coefficient / &divisor)
            }
            _ => Poly::sum([(
                vec![Factor::Quotient(self.clone(), divisor.clone())],
                1.into(),
            )]),
        })
    }

    /// Replaces the variables for which `value` gives something.
    pub fn substitute(&self, value: &impl Fn(Id) -> Result<Option<Poly>>) -> Result<Poly> {
        let mut is_changed = false;
        self.visit(&mut |id| is_changed = is_changed || value(id) != Ok(None));
        if !is_changed {
            return Ok(self.clone());
        }
        let mut terms = Vec::new();
        for (monomial, coefficient) in self.terms() {
            let mut product = Poly::constant(coefficient.clone());
            for factor in monomial {
                product = product.times(&match factor {
                    Factor::Variable(id) => value(*id)?.unwrap_or_else(|| Poly::variable(*id)),
                    Factor::Quotient(a, b) => a.substitute(value)?.over(&b.substitute(value)?)?,
                })?;
            }
            terms.extend_from_slice(product.terms());
        }
        Ok(Poly::sum(terms))
    }

    /// Shows each occurrence of a variable.
    pub fn visit(&self, see: &mut impl FnMut(Id)) {
        for factor in self.0.iter().flat_map(|term| &term.0) {
            match factor {
                Factor::Variable(id) => see(*id),
                Factor::Quotient(a, b) => [a, b].iter().for_each(|part| part.visit(see)),
            }
        }
    }

    /// Itself, unless it is too large to be the result of a step.
    pub(crate) fn bounded(self) -> Result<Poly> {
        check_weight(self.weight() * STEP_FACTOR).map(|()| self)
    }

    fn weight(&self) -> usize {
        let of_factor = |factor: &Factor| match factor {
            Factor::Variable(_) => 1,
            Factor::Quotient(a, b) => 1 + a.weight() + b.weight(),
        };
        let of_term = |(monomial, coefficient): &(Monomial, BigInt)| {
            1 + coefficient.bits() as usize / 256 + monomial.iter().map(of_factor).sum::<usize>()
        };
        self.0.iter().map(of_term).sum()
    }
}

fn check_weight(weight: usize) -> Result<()> {
    let is_light = weight <= HEAVIEST_PRODUCT;
    is_light
        .then_some(())
        .ok_or("an integer expression is too large")
}

impl Add for &Poly {
    type Output = Poly;

    fn add(self, other: &Poly) -> Poly {
        Poly::sum(self.0.iter().chain(other.terms()).cloned())
    }
}

impl Neg for &Poly {
    type Output = Poly;

    fn neg(self) -> Poly {
        self.map(|coefficient| -coefficient)
    }
}

impl Sub for &Poly {
    type Output = Poly;

    fn sub(self, other: &Poly) -> Poly {
        let negated = other.0.iter().map(|term| (term.0.clone(), -&term.1));
        Poly::sum(self.0.iter().cloned().chain(negated))
    }
}

impl TryFrom<Written> for Poly {
    type Error = ParseBigIntError;

    fn try_from(written: Written) -> std::result::Result<Poly, ParseBigIntError> {
        let terms = (written.into_iter()).map(|(number, monomial)| Ok((monomial, number.parse()?)));
        terms
            .collect::<std::result::Result<Vec<_>, _>>()
            .map(Poly::sum)
    }
}

impl From<Poly> for Written {
    fn from(poly: Poly) -> Written {
        let terms = poly.0.iter();
        terms
            .map(|term| (term.1.to_string(), term.0.clone()))
            .collect()
    }
}
