//! Linear algebra on polynomials, by Gaussian elimination with no fractions.

use ficus_kernel::{Fact, Poly, Relation};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};

/// Some polynomials, the *names*, each with the *value* that it has in one state.
pub struct Span {
    /// No value has the last monomial of an earlier one.
    rows: Vec<Row>,
}

struct Row {
    name: Poly,
    value: Poly,
}

impl Span {
    /// Values are compared up to the equations among these facts.
    pub fn modulo(facts: &[Fact]) -> Span {
        let mut span = Span { rows: Vec::new() };
        for fact in facts
            .iter()
            .filter(|fact| fact.relation() == Relation::Zero)
        {
            span.add(Poly::default(), fact.poly().clone());
        }
        span
    }

    /// Adds a name. If its value depends on the earlier ones, returns a sum of names whose value is 0.
    pub fn add(&mut self, name: Poly, value: Poly) -> Option<Poly> {
        let row = self.reduce(Row { name, value });
        if row.value.terms().is_empty() {
            return Some(row.name);
        }
        self.rows.push(row);
        None
    }

    /// A sum of names whose value is a positive multiple of this one.
    pub fn express(&self, value: &Poly) -> Option<Poly> {
        let (name, value) = (Poly::default(), value.clone());
        let row = self.reduce(Row { name, value });
        row.value.terms().is_empty().then(|| -&row.name)
    }

    /// A positive multiple of a value, less all that the span has of it.
    pub fn remainder(&self, value: &Poly) -> Poly {
        let (name, value) = (Poly::default(), value.clone());
        self.reduce(Row { name, value }).value
    }

    fn reduce(&self, mut row: Row) -> Row {
        for pivot in &self.rows {
            let Some((monomial, lead)) = pivot.value.terms().last() else {
                continue;
            };
            let terms = row.value.terms();
            let Ok(at) = terms.binary_search_by(|term| term.0.cmp(monomial)) else {
                continue;
            };
            let (own, theirs) = (lead.abs(), &terms[at].1 * lead.signum());
            let combine =
                |a: &Poly, b: &Poly| &a.map(|each| each * &own) - &b.map(|each| each * &theirs);
            let (name, value) = (
                combine(&row.name, &pivot.name),
                combine(&row.value, &pivot.value),
            );
            let coefficients = name.terms().iter().chain(value.terms());
            let divisor = coefficients.fold(BigInt::ZERO, |divisor, term| divisor.gcd(&term.1));
            let divide = |poly: Poly| {
                if divisor > BigInt::one() {
                    poly.map(|each| each / &divisor)
                } else {
                    poly
                }
            };
            row = Row {
                name: divide(name),
                value: divide(value),
            };
        }
        row
    }
}
