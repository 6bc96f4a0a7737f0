//! Spells a case.

use std::collections::BTreeSet;

use ficus_kernel::{Fact, Factor, Id, Poly, Relation};
use ficus_syntax::Span;
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::clause::{Clause, Names, Role, variables};
use super::describe::part;
use super::projection::{constant_term, split};
use super::relations::operand;
use super::source::Source;

pub struct Wording<'a> {
    pub source: &'a Source<'a>,
    pub names: &'a Names,
    /// All the places at which calls wait.
    pub places: &'a BTreeSet<Span>,
}

/// A subject, a verb such as `<=`, and an object.
type Sentence = (String, &'static str, String);

impl Wording<'_> {
    pub fn case(&self, case: &[Clause]) -> Vec<String> {
        let mut sentences = case.iter().filter_map(|it| self.clause(it)).collect_vec();
        let mut index = 0;
        while index < sentences.len() {
            let mut others = sentences.iter().enumerate();
            match others.find_map(|(n, other)| Some((n, joined(&sentences, index, other)?))) {
                Some((other, both)) => {
                    sentences[index] = both;
                    sentences.remove(other);
                    index = 0;
                }
                None => index += 1,
            }
        }
        let spell = |(subject, verb, object): Sentence| format!("{subject} {verb} {object}");
        let texts = sentences.into_iter().map(spell);
        texts.map(|text| text.trim_end().to_owned()).collect()
    }

    fn clause(&self, clause: &Clause) -> Option<Sentence> {
        Some(match clause {
            Clause::Is(id, form) => (self.names.text(*id), "=", form.clone()),
            Clause::Same(one, other) => (self.names.text(*one), "=", self.names.text(*other)),
            Clause::Holds(fact) => self.fact(fact)?,
            Clause::Divides(modulus, poly) if *modulus == BigInt::from(2) => {
                let constant = constant_term(poly);
                let parity = if constant.bit(0) { "odd" } else { "even" };
                let subject = poly - &Poly::constant(constant);
                (self.sum(&subject), "is", parity.to_owned())
            }
            Clause::Divides(modulus, poly) => (modulus.to_string(), "divides", self.sum(poly)),
            Clause::Remark(_, text) => (text.clone(), "", String::new()),
        })
    }

    fn fact(&self, fact: &Fact) -> Option<Sentence> {
        let (subject, factor) = self.subject(fact.poly())?;
        let rest = fact.poly() - &subject.map(|each| each * &factor);
        let mut object = rest.map(|each| -each * &factor);
        let is_strict = fact.relation() == Relation::NonNegative
            && object.as_constant().is_none()
            && constant_term(&rest) == BigInt::from(-1);
        if is_strict {
            object = &object - &Poly::constant(constant_term(&object));
        }
        let verb = match (fact.relation(), factor.is_positive(), is_strict) {
            (Relation::Zero, ..) => "=",
            (Relation::NonZero, ..) => "<>",
            (_, true, true) => ">",
            (_, true, false) => ">=",
            (_, false, true) => "<",
            (_, false, false) => "<=",
        };

        Some((self.sum(&subject), verb, self.sum(&object)))
    }

    /// The terms that a fact is solved for, and their sign in it. Numbers of calls stand alone on the right.
    fn subject(&self, poly: &Poly) -> Option<(Poly, BigInt)> {
        let linear = variables(poly).into_iter();
        let linear = linear.filter_map(|id| Some((id, split(poly, id)?.0)));
        let (counts, others): (Vec<_>, Vec<_>) = linear.partition(|it| self.names.is_count(it.0));
        let term = |(id, factor): &(Id, BigInt)| Poly::variable(*id).map(|_| factor.clone());
        let (terms, sign) = match counts.first() {
            Some((_, factor)) => {
                let terms = others.iter().map(term).reduce(|sum, term| &sum + &term)?;
                (terms, -factor.signum())
            }
            None => {
                let rank = |(id, factor): &&(Id, BigInt)| {
                    (factor.abs().is_one(), self.names.role(*id), *id)
                };
                let best = others.iter().max_by_key(rank)?;
                (term(best), best.1.signum())
            }
        };
        Some((terms.map(|each| each * &sign), sign))
    }

    /// The counts that have the same coefficient are one term.
    fn sum(&self, poly: &Poly) -> String {
        let (mut terms, mut counts) = (Vec::new(), Vec::new());
        for (monomial, coefficient) in poly.terms() {
            let id = |factor: &Factor| match *factor {
                Factor::Variable(id) => Some(id),
                Factor::Quotient(..) => None,
            };
            let ids: Vec<Id> = monomial.iter().filter_map(id).collect();
            match ids.first().map(|&id| self.names.role(id)) {
                Some(Role::Count(places)) => counts.push((coefficient, places)),
                _ => terms.push((
                    ids.iter().map(|&id| self.names.text(id)).join(" * "),
                    coefficient,
                )),
            }
        }

        counts.sort();
        for (coefficient, group) in &counts.into_iter().chunk_by(|count| count.0) {
            let places = group.flat_map(|count| count.1).collect();
            let places = self.source.places(&places, self.places);
            terms.push((format!("(the number of calls at {places})"), coefficient));
        }
        let has_positive = terms
            .iter()
            .any(|it| !it.0.is_empty() && it.1.is_positive());
        terms.sort_by_key(|(name, it)| {
            (
                name.is_empty() && has_positive,
                it.is_negative(),
                name.is_empty(),
            )
        });
        let mut text = String::new();
        for (name, coefficient) in terms {
            text += match (text.is_empty(), coefficient.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &match (name.is_empty(), coefficient.abs()) {
                (true, size) => size.to_string(),
                (false, size) if size.is_one() => name,
                (false, size) => format!("{size} * {name}"),
            };
        }
        if text.is_empty() { "0".into() } else { text }
    }
}

/// Two sentences as one: `a <= t < b`, or `c = Some x` if nothing else speaks of `c.value`.
fn joined(all: &[Sentence], index: usize, other: &Sentence) -> Option<Sentence> {
    let (subject, verb, object) = &all[index];
    match (*verb, other.1) {
        (">" | ">=", "<" | "<=") if other.0 == *subject => {
            let lower = format!("{object} {} {subject}", verb.replace('>', "<"));
            Some((lower, other.1, other.2.clone()))
        }
        ("=", "=") if object.ends_with(" _") && !object.starts_with('_') => {
            let payload = part(subject, "value");
            let mut mentions = all
                .iter()
                .filter(|it| it.0.contains(&payload) || it.2.contains(&payload));
            let value = match (other.0 == payload, other.2 == payload) {
                _ if mentions.nth(1).is_some() => return None,
                (true, _) => &other.2,
                (_, true) => &other.0,
                _ => return None,
            };
            Some((
                subject.clone(),
                "=",
                object.replace('_', &operand(value.clone())),
            ))
        }
        _ => None,
    }
}
