//! The arithmetic of a proof in SMT-LIB, for another solver to confirm.

use std::collections::BTreeSet;

use ficus_kernel::{Fact, Factor, Poly, Relation};
use itertools::Itertools;

use crate::query::Certified;

/// SMT-LIB's own `div` is Euclidean, and leaves a division by zero open.
const PRELUDE: &str = "\
; Each check-sat must answer unsat. `quotient` rounds toward zero, and is 0 if the divisor is.
(set-logic ALL)
(define-fun quotient ((a Int) (b Int)) Int
  (ite (= b 0) 0 (ite (>= a 0) (div a b) (- (div (- a) b)))))";

/// A script with a `check-sat` for each set of facts that the proof says has no solution.
pub(crate) fn to_smtlib(parts: &[Certified]) -> String {
    let sets = parts.iter().flat_map(|part| part.valid().contradictions());
    let problems = sets.map(|facts| problem(facts));
    [PRELUDE.to_owned()].into_iter().chain(problems).join("\n")
}

fn problem(facts: &[Fact]) -> String {
    let mut variables = BTreeSet::new();
    for fact in facts {
        fact.poly().visit(&mut |id| _ = variables.insert(id));
    }
    let declarations = variables
        .iter()
        .map(|id| format!("(declare-const x{id} Int)"));
    let lines = declarations.chain(facts.iter().map(assertion)).join("\n");
    format!("(push 1)\n{lines}\n(check-sat)\n(pop 1)")
}

fn assertion(fact: &Fact) -> String {
    let relation = match fact.relation() {
        Relation::Zero => "=",
        Relation::NonZero => "distinct",
        Relation::NonNegative => ">=",
    };
    format!("(assert ({relation} {} 0))", sum(fact.poly()))
}

fn sum(poly: &Poly) -> String {
    let terms = poly.terms().iter().map(|(monomial, coefficient)| {
        let digits = coefficient.to_string();
        let number = match digits.strip_prefix('-') {
            Some(magnitude) => format!("(- {magnitude})"),
            None => digits,
        };
        let factors = [number].into_iter().chain(monomial.iter().map(factor));
        operation("*", factors.collect())
    });
    operation("+", terms.collect())
}

fn factor(factor: &Factor) -> String {
    match factor {
        Factor::Variable(id) => format!("x{id}"),
        Factor::Quotient(a, b) => format!("(quotient {} {})", sum(a), sum(b)),
    }
}

/// Only a sum can be empty: a product has its coefficient.
fn operation(operator: &str, operands: Vec<String>) -> String {
    match &operands[..] {
        [] => "0".to_owned(),
        [only] => only.clone(),
        _ => format!("({operator} {})", operands.join(" ")),
    }
}
