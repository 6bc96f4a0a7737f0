//! Circles in which the left does nothing. Each would prove anything.

use ficus_kernel::{Certificate, Cut, RIGHT, Rank, Rule};

use super::*;
use crate::builder::step;

const NO_DESCENT: &str = "a fact about integers does not follow";
const LOOP: &str = "let rec f u = f u in f ()";

/// At node 0, where each step of the right leads back to it.
fn idling() -> Proof {
    heap("1", LOOP, "int").steps(RIGHT, 0, 4).node(|_| ())
}

fn rank(node: usize, level: usize, measure: Poly) -> (Cut, Rank) {
    (Cut::Node(node), Rank { level, measure })
}

#[test]
fn a_step_of_the_left_closes_a_circle() {
    let proof = heap(LOOP, "1", "int").steps(LEFT, 0, 4).node(|_| ());
    assert_eq!(proof.apply(step(LEFT)).goto(0).verdict(|_| ()), Ok(()));
}

#[test]
fn a_step_of_the_right_does_not() {
    idling().apply(step(RIGHT)).goto(0).refused(NO_DESCENT);
}

#[test]
fn nor_does_a_run_of_no_steps() {
    idling().steps(LEFT, 0, 0).goto(0).refused(NO_DESCENT);
}

#[test]
fn nor_does_a_step_out_of_turn() {
    conc(&format!("fork ({LOOP}); 1"), "2", "int")
        .run(LEFT)
        .steps(LEFT, 1, 4)
        .node(|_| ())
        .steps(LEFT, 1, 1)
        .goto(0)
        .refused(NO_DESCENT);
}

#[test]
fn nor_does_the_first_touch_of_a_cell() {
    lone_write()
        .apply(step(LEFT))
        .node(|_| ())
        .apply(step(LEFT))
        .apply(Rule::Flush)
        .goto(0)
        .refused(NO_DESCENT);
}

#[test]
fn a_lemma_is_not_used_at_its_own_entry() {
    one_against_two()
        .lemma(LEFT_CALL, true, |_| ())
        .use_lemma(1, LEFT_CALL)
        .refused(NO_DESCENT);
}

#[test]
fn a_level_does_not_go_up() {
    let ranks = vec![rank(0, 0, Poly::constant(1)), rank(1, 1, Poly::default())];
    idling().node(|_| ()).goto(0).refused_after(
        |it| it.ranks = ranks,
        "a level goes up before the left takes a step",
    );
}

#[test]
fn a_measure_is_of_the_variables_of_its_cut() {
    let ranks = vec![rank(0, 0, Poly::variable(NEW))];
    idling().goto(0).refused_after(
        |it| it.ranks = ranks,
        "a rank has a variable that its cut lacks",
    );
}

#[test]
fn a_measure_is_bounded_below() {
    let by_counter = |it: &mut Certificate| it.ranks = vec![rank(0, 0, Poly::variable(NEW))];
    heap("1", "let rec f n = f (n - 1) in f 0", "int")
        .steps(RIGHT, 0, 4)
        .node(|node| node.sides[RIGHT].threads[0].value = variable(NEW))
        .steps(RIGHT, 0, 2)
        .goto(0)
        .refused_after(by_counter, NO_DESCENT);
}
