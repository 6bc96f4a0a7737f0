//! Splits, entailments and refutations.

use ficus_kernel::{Fact, Poly, Refutation, Rule};

use super::*;

/// A call that differs only at 7, in the case where these facts hold of its argument.
fn assuming(facts: impl FnOnce(&Poly) -> Vec<Fact>) -> Proof {
    let proof = heap(
        "fun x -> if x = 7 then 1 else 0",
        "fun x -> 0",
        "int -> int",
    )
    .enter();
    let Tree::Int(x) = left(&mut proof.position()).value.clone() else {
        panic!("the argument is no integer");
    };
    facts(&x)
        .into_iter()
        .map(Rule::Split)
        .fold(proof, Proof::apply)
}

/// `x >= 0` and `x >= 5`
fn two_bounds() -> Proof {
    assuming(|x| {
        [0, 5]
            .map(|bound| Fact::at_least(x, &Poly::constant(bound)))
            .into()
    })
}

fn sum(terms: &[(usize, i32)]) -> Refutation {
    let terms = terms
        .iter()
        .map(|&(fact, times)| (fact, Poly::constant(times)));
    Refutation {
        sums: vec![terms.collect()],
        split: None,
    }
}

#[test]
fn a_split_is_on_known_variables() {
    assuming(|_| vec![Fact::equal(&Poly::variable(NEW), &Poly::default())])
        .refused("a split is on a variable that the goal lacks");
}

#[test]
fn an_absurdity_needs_a_refutation() {
    two_bounds()
        .apply(Rule::Absurd)
        .refused("a fact about integers does not follow");
}

#[test]
fn a_refutation_ends_in_a_false_fact() {
    two_bounds()
        .absurd(sum(&[(0, 1), (1, 1)]))
        .refused("a refutation ends in no false fact");
}

#[test]
fn each_case_of_a_split_is_refuted() {
    // Two of a number's three signs are false as they stand, so one case is left each time.
    for number in [-1, 0, 1] {
        let split = Some((Poly::constant(number), Box::default()));
        two_bounds()
            .absurd(Refutation {
                sums: Vec::new(),
                split,
            })
            .refused("a refutation ends in no false fact");
    }
}

#[test]
fn a_sum_names_facts() {
    two_bounds()
        .absurd(sum(&[(2, 1)]))
        .refused("a sum names no fact");
}

#[test]
fn an_inequality_keeps_its_sign() {
    let reason = "an inequality is multiplied by what may be negative";
    two_bounds().absurd(sum(&[(0, -1), (1, 1)])).refused(reason);
    let sums = vec![vec![(0, Poly::variable(NEW))]];
    two_bounds()
        .absurd(Refutation { sums, split: None })
        .refused(reason);
}

#[test]
fn a_sum_of_inequalities_is_no_equation() {
    // `x >= 0` and `9 >= x` add up to `9 >= 0`.
    assuming(|x| {
        vec![
            Fact::at_least(x, &Poly::default()),
            Fact::at_least(&Poly::constant(9), x),
        ]
    })
    .absurd(sum(&[(0, 1), (1, 1)]))
    .refused("a refutation ends in no false fact");
}

#[test]
fn disequalities_are_not_added() {
    assuming(|x| {
        [0, 5]
            .map(|other| Fact::equal(x, &Poly::constant(other)).negation())
            .into()
    })
    .absurd(sum(&[(0, 1), (1, -1)]))
    .refused("a sum holds a disequality");
}
