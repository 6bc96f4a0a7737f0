//! Leaving handles to a summary, its exits, and the right's giving up.

use ficus_kernel::{RIGHT, Rule, Summary};

use super::*;
use crate::builder::aside;

/// A counter has matched a constant in its first call, and its summary knows only its first state.
fn counted_once() -> Proof {
    let left = "let r = ref 0 in fun u -> faa r 1";
    heap(left, "fun u -> 0", "unit -> int").enter().matched()
}

#[test]
fn a_handle_is_a_function() {
    let add_integer = |summary: &mut Summary| {
        let integer = handle(ty(TypeHead::Int), [int(1), int(1)]);
        summary.exits[0].handles.push(integer);
    };
    heap("fun u -> 1", "fun u -> 1", "unit -> int")
        .matched()
        .share(&[1], add_integer)
        .refused("a handle is no function");
}

#[test]
fn a_handle_takes_its_cells_along() {
    let forget_cells = |summary: &mut Summary| {
        summary.entry.sides = Default::default();
        summary.exits[0].sides = Default::default();
    };
    heap(
        "let r = ref 0 in fun u -> r",
        "fun u -> ref 0",
        "unit -> ref int",
    )
    .matched()
    .share(&[1], forget_cells)
    .refused("a handle is parted from its atoms");
}

#[test]
fn two_summaries_do_not_own_one_cell() {
    let left = "let r = ref 0 in ((fun u -> r <- 1), fun u -> !r)";
    heap(
        left,
        "((fun u -> ()), fun u -> 0)",
        "(unit -> unit) * (unit -> int)",
    )
    .matched()
    .share(&[2], |_| ())
    .share(&[1], |_| ())
    .refused("a handle is parted from its atoms");
}

#[test]
fn an_abstract_type_takes_its_values_along() {
    unlike_packages()
        .share(&[2], |_| ())
        .refused("an abstract value is parted from its type");
}

#[test]
fn each_call_ends_in_an_exit() {
    counted_once()
        .exit(0)
        .refused("a fact about integers does not follow");
}

#[test]
fn a_goal_exits_when_its_call_is_over() {
    one_against_two()
        .exit(0)
        .refused("a goal exits in the middle of a call");
    conc("1", "1", "int")
        .matched()
        .exit(0)
        .refused("a goal with no target exits");
    lone_write()
        .matched()
        .exit(0)
        .refused("a public cell is not flushed");
}

#[test]
fn a_goal_with_a_target_reaches_it() {
    counted_once()
        .apply(Rule::Done)
        .refused("a goal ends short of its target");
}

#[test]
fn a_goal_is_done_when_nothing_is_left() {
    conc("1", "2", "int")
        .apply(Rule::Done)
        .refused("the left is still running");
    let done = |left, right, ty| conc(left, right, ty).matched().apply(Rule::Done);
    done("fun u -> 1", "fun u -> 2", "unit -> int").refused("a handle is left to no summary");
    done("ref 1", "ref 2", "ref int").refused("a public cell is not flushed");
}

#[test]
fn the_program_does_not_end_once_the_right_has_given_up() {
    let add_doomed_exit = |summary: &mut Summary| {
        let mut exit = summary.entry.clone();
        exit.status.is_doomed = true;
        exit.handles[0].values[RIGHT] = unit();
        summary.exits.push(exit);
    };
    unlike_functions()
        .share(&[1], add_doomed_exit)
        .end()
        .apply(Rule::Abandon)
        .refused("the left may end where the right has given up");
    aside(Position::default())
        .apply(Rule::Abandon)
        .refused("the left ends where the right has given up");
    one_against_two()
        .apply(Rule::Abandon)
        .matched()
        .exit(0)
        .refused("a pattern has another status");
}
