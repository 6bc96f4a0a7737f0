//! Proofs that some facts have no solution in the integers: cutting planes, and splits of cases.

use ficus_syntax::deep;
use num_traits::Signed;
use serde::{Deserialize, Serialize};

use super::{Fact, Poly, Relation, Result};

/// Derives facts, each numbered after those before it, until one is false.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Refutation {
    /// Each is a sum of facts, by number, times multipliers. A sum of equations is an equation.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sums: Vec<Vec<(usize, Poly)>>,
    /// If no fact is false by then: a polynomial, and a refutation for each of its signs, from
    /// negative to positive, which is added as the next fact.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub split: Option<(Poly, Box<[Refutation; 3]>)>,
}

impl Refutation {
    /// Fails unless it shows that the facts cannot all hold.
    pub fn check(&self, mut facts: Vec<Fact>) -> Result<()> {
        for sum in &self.sums {
            facts.push(add_up(sum, &facts)?);
        }
        let Some((poly, cases)) = &self.split else {
            let is_false = |fact: &Fact| {
                let is_denied =
                    fact.relation() == Relation::NonZero && facts.contains(&fact.negation());
                is_denied || fact.truth() == Some(false)
            };
            let has_false = facts.iter().rev().any(is_false);
            return has_false
                .then_some(())
                .ok_or("a refutation ends in no false fact");
        };
        for (sign, case) in Refutation::signs(poly).into_iter().zip(&**cases) {
            deep(|| case.check([&facts[..], &[sign]].concat()))?;
        }
        Ok(())
    }

    /// The three cases of a split.
    pub fn signs(poly: &Poly) -> [Fact; 3] {
        let zero = &Poly::default();
        [
            Fact::above(zero, poly),
            Fact::equal(poly, zero),
            Fact::above(poly, zero),
        ]
    }
}

/// An equation may be multiplied by anything, and an inequality by a number that is not negative.
fn add_up(sum: &[(usize, Poly)], facts: &[Fact]) -> Result<Fact> {
    let (mut total, mut relation) = (Poly::default(), Relation::Zero);
    for (number, multiplier) in sum {
        let fact = facts.get(*number).ok_or("a sum names no fact")?;
        let keeps_sign = (multiplier.as_constant()).is_some_and(|number| !number.is_negative());
        match fact.relation() {
            Relation::Zero => {}
            Relation::NonNegative if keeps_sign => relation = Relation::NonNegative,
            Relation::NonNegative => {
                return Err("an inequality is multiplied by what may be negative");
            }
            Relation::NonZero => return Err("a sum holds a disequality"),
        }
        total = &total + &fact.poly().times(multiplier)?;
    }
    Ok(Fact::new(total, relation))
}
