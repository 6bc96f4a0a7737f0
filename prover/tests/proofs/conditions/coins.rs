//! A `pick` of the right that is decided later.

use ficus_kernel::{RIGHT, Rule};

use super::*;
use crate::builder::step;

/// The right has put off its `pick`, and the left has not begun.
fn delayed(left: &str, right: &str, ty: &str) -> (Proof, Id) {
    let proof = heap(left, right, ty)
        .run(RIGHT)
        .apply(Rule::Delay { thread: 0 });
    let coin = *proof.position().sides[RIGHT].heap.keys().next().unwrap();
    (proof, coin)
}

fn decide(coin: Id, choice: bool) -> Rule {
    Rule::Decide { coin, choice }
}

#[test]
fn a_coin_is_decided_after_the_left_has_picked() {
    let (proof, coin) = delayed("pick", "pick", "bool");
    let picked = proof.run(LEFT).apply(Rule::Pick);
    let answer = |proof: Proof, choice| proof.apply(decide(coin, choice)).matched().end();
    answer(answer(picked, false), true).accepted();
}

#[test]
fn only_a_pick_is_put_off() {
    heap("true", "false", "bool")
        .apply(Rule::Delay { thread: 0 })
        .refused_here("a thread is at no `pick`");
}

#[test]
fn a_coin_has_one_side() {
    let again = |choice| {
        let (proof, coin) = delayed("true", "pick", "bool");
        proof.apply(decide(coin, true)).apply(decide(coin, choice))
    };
    again(true).accepted();
    let reason = "a coin is decided twice, or is none";
    again(false).refused_here(reason);
    at(owning(RIGHT, int(0)))
        .apply(decide(CELL, true))
        .refused_here(reason);
}

#[test]
fn a_coin_is_decided_by_its_owner() {
    let (proof, coin) = delayed("true", "pick", "bool");
    proof
        .node(|node| node.sides[RIGHT].heap.clear())
        .apply(decide(coin, true))
        .refused_here(ELSEWHERE);
}

#[test]
fn a_coin_is_decided_before_it_is_inspected() {
    let reason = "a coin is undecided";
    delayed("true", "pick", "bool")
        .0
        .matched()
        .refused_here(reason);
    for right in ["if pick then true else false", "pick = true", "not pick"] {
        let (proof, _) = delayed("true", right, "bool");
        proof.run(RIGHT).apply(step(RIGHT)).refused_here(reason);
    }
}

#[test]
fn a_coin_names_an_atom() {
    let coin = tree(Head::Coin, [unit()]);
    at(running([coin], unit()))
        .apply(step(LEFT))
        .refused_here("a coin has no atom");
}
