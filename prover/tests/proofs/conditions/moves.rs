//! Returns and callbacks, and the values that they carry.

use ficus_kernel::{Cover, RIGHT, Rule};

use super::*;
use crate::builder::aside;

#[test]
fn the_left_is_at_a_move() {
    heap("pick", "pick", "bool")
        .matched()
        .refused("the left makes no move");
    aside(running([], unit()))
        .apply(Rule::Move { thread: 0 })
        .refused("the left makes no move");
}

#[test]
fn the_right_makes_the_same_move() {
    let ty = "(unit -> unit) * (unit -> unit) -> unit";
    for right in ["fun (f, g) -> g ()", "fun (f, g) -> ()"] {
        heap("fun (f, g) -> f ()", right, ty).refused("the right makes another move");
    }
    heap("()", "diverge ()", "unit").refused("the right makes another move");
}

#[test]
fn data_is_equal() {
    for (left, right, ty) in [
        ("true", "false", "bool"),
        ("inl ()", "inr ()", "unit + unit"),
        ("(1, true)", "(1, false)", "int * bool"),
        ("ref true", "ref false", "ref bool"),
        ("fun r -> r", "fun r -> ref 0", "ref int -> ref int"),
        (
            "let r = ref 0 in (r, r)",
            "(ref 0, ref 0)",
            "ref int * ref int",
        ),
        (
            "(ref 0, ref 0)",
            "let r = ref 0 in (r, r)",
            "ref int * ref int",
        ),
        (
            "fun f -> f true",
            "fun f -> f false",
            "(bool -> unit) -> unit",
        ),
    ] {
        heap(left, right, ty).refused("the two sides give the context different values");
    }
}

#[test]
fn integers_and_public_cells_are_equal() {
    let reason = "a fact about integers does not follow";
    one_against_two().refused(reason);
    heap(
        "fun p -> fst p",
        "fun p -> snd p",
        "ref int * ref int -> ref int",
    )
    .refused(reason);
    lone_write().refused(reason);
}

#[test]
fn a_value_has_the_type_of_the_interface() {
    heap("true", "true", "unit").refused("a term gives the context a value of another type");
    heap("fun r -> r", "fun r -> r", "ref int -> ref bool")
        .refused("one cell is given at two types");
}

#[test]
fn a_cell_that_a_summary_holds_stays_private() {
    heap(
        "let r = ref 0 in fun u -> r",
        "fun u -> ref 0",
        "unit -> ref int",
    )
    .refused("a cell that an earlier call kept private is given to the context");
}

#[test]
fn an_abstract_type_is_owned_when_a_value_of_it_passes() {
    let reason = "a cell or an abstract type belongs elsewhere";
    let disown = |node: &mut Position| node.sides[LEFT].heap.clear();
    unlike_packages()
        .share(&[1, 2], |_| ())
        .end()
        .node(disown)
        .open()
        .refused(reason);
    heap("fun u -> 1", "fun u -> 1", "exists a. unit -> a")
        .enter()
        .node(disown)
        .refused(reason);
}

#[test]
fn each_abstract_value_may_come_back() {
    unlike_packages()
        .share(&[1, 2], |_| ())
        .refused("a fact about integers does not follow");
}

#[test]
fn only_a_callback_is_answered() {
    one_against_two()
        .settle()
        .apply(Rule::Answer(None))
        .refused("the left waits for no answer");
}

#[test]
fn the_context_may_call_again_during_a_callback() {
    let left = "let x = ref 0 in fun f -> let old = !x in x <- 1; f (); x <- 0; old";
    heap(left, "fun f -> f (); 0", "(unit -> unit) -> int")
        .enter()
        .matched()
        .apply(Rule::Answer(None))
        .refused("a handle is left to no summary");
}

#[test]
fn the_context_sees_its_cells_during_a_callback() {
    let left = "fun (r, f) -> let old = !r in r <- 1; f (); r <- old";
    let ty = "ref int * (unit -> unit) -> unit";
    let calling = || heap(left, "fun (r, f) -> f ()", ty).enter().matched();
    let cover = Cover {
        handles: vec![Default::default()],
        ..Cover::default()
    };
    calling()
        .apply(Rule::Answer(Some((1, cover))))
        .refused("a public cell is not flushed");
    calling()
        .apply(Rule::Answer(None))
        .refused("a public cell is not flushed");
}

#[test]
fn the_context_may_write_its_cells_during_a_callback() {
    let [left, right] = ["!r", "1"].map(|last| format!("fun (r, f) -> r <- 1; f (); {last}"));
    heap(&left, &right, "ref int * (unit -> unit) -> int")
        .enter()
        .run(RIGHT)
        .refused("a fact about integers does not follow");
}
