//! What some facts say of the variables that have names.

use ficus_kernel::{Change, Fact, Factor, Id, Poly, Relation, Tree};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};

use super::clause::{Case, Clause, UNNAMED, variables};

/// The first equation that gives an unnamed variable is used to remove it. What is still about one is left out.
pub fn project(mut facts: Vec<Fact>) -> Case {
    let solved = |fact: &Fact| fact.solved().filter(|(id, _)| *id >= UNNAMED);
    while let Some((index, (id, value))) =
        (facts.iter().enumerate()).find_map(|(index, fact)| Some((index, solved(fact)?)))
    {
        facts.remove(index);
        let value = Tree::Int(value);
        let replaced = facts.iter().map(|it| Change::Replace(id, &value).fact(it));
        facts = replaced.flatten().collect();
    }
    let mut case = Case::new();
    while let Some((index, (id, modulus, rest))) =
        (facts.iter().enumerate()).find_map(|(index, fact)| Some((index, as_multiple(fact)?)))
    {
        facts.remove(index);
        for fact in &mut facts {
            if let Some((factor, others)) = split(fact.poly(), id) {
                let scaled = others.map(|each| each * modulus.abs());
                let value = rest.map(|each| each * &factor * modulus.signum());
                *fact = Fact::new(&scaled - &value, fact.relation());
            }
        }
        case.extend((!modulus.abs().is_one()).then(|| divides(modulus.abs(), rest)));
    }
    facts.retain(|fact| fact.truth().is_none() && is_named(fact.poly()));
    case.extend(facts.into_iter().map(Clause::Holds));
    case
}

fn is_named(poly: &Poly) -> bool {
    let mut factors = poly.terms().iter().flat_map(|term| term.0.iter());
    factors.all(|factor| matches!(factor, Factor::Variable(id) if *id < UNNAMED))
}

/// The `q`, `m` and `p` of `m * q + p = 0`, where only `q` has no name.
fn as_multiple(fact: &Fact) -> Option<(Id, BigInt, Poly)> {
    let id = variables(fact.poly()).into_iter().max()?;
    let (modulus, rest) = split(fact.poly(), id)?;
    (fact.relation() == Relation::Zero && id >= UNNAMED && is_named(&rest))
        .then_some((id, modulus, rest))
}

/// The coefficient of a variable that is in no product, and the other terms.
pub fn split(poly: &Poly, id: Id) -> Option<(BigInt, Poly)> {
    let mut terms = poly.terms().iter();
    let (_, coefficient) = terms.find(|term| term.0[..] == [Factor::Variable(id)])?;
    let rest = poly - &Poly::variable(id).map(|_| coefficient.clone());
    (!variables(&rest).contains(&id)).then(|| (coefficient.clone(), rest))
}

pub fn constant_term(poly: &Poly) -> BigInt {
    let term = poly.terms().iter().find(|term| term.0.is_empty());
    term.map_or(BigInt::ZERO, |term| term.1.clone())
}

/// In the form `m divides x - r`, with `0 <= r < m`.
fn divides(modulus: BigInt, poly: Poly) -> Clause {
    let is_negated = poly.terms().last().is_some_and(|term| term.1.is_negative());
    let poly = if is_negated { -&poly } else { poly };
    let constant = constant_term(&poly);
    let remainder = (-&constant).mod_floor(&modulus);
    Clause::Divides(modulus, &poly - &Poly::constant(constant + remainder))
}
