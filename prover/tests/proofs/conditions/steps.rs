//! The steps of a thread. A left that was wrongly taken for stuck would refine anything.

use ficus_kernel::{Access, RIGHT, Rule};

use super::*;
use crate::builder::{aside, step};

fn against_nothing(term: &str) -> Proof {
    heap(term, "diverge ()", "unit")
}

#[test]
fn an_operand_is_of_the_right_kind() {
    for term in [
        "fst 1",
        "1 + true",
        "-()",
        "() < 1",
        "not 1",
        "if 1 then () else ()",
        "assert 1",
        "faa (ref ()) 1",
    ] {
        against_nothing(term).refused("an operand is of the wrong kind");
    }
    against_nothing("1 2").refused("what is applied is no closure");
    against_nothing("!1").refused("what is used as a cell is none");
}

#[test]
fn equality_is_only_on_data() {
    against_nothing("(fun x -> x) = 1").refused("functions are compared");
    against_nothing("ref 0 = 0").refused("a cell is compared with an integer");
}

#[test]
fn some_forms_have_no_rule() {
    against_nothing("try 1 with x k -> 2 | ret x -> x").refused("a handler has no rule");
    against_nothing("do 1").refused("an untyped operation has no rule");
    against_nothing("free (ref 0)").refused("`free` has no rule");
}

#[test]
fn a_fork_needs_threads() {
    heap("1", "fork (); 1", "int")
        .run(RIGHT)
        .apply(step(RIGHT))
        .refused("a term forks under a stack with no threads");
}

#[test]
fn a_frame_is_well_formed() {
    let at =
        |head, children: &[Tree]| aside(running([Tree::node(head, children).unwrap()], unit()));
    at(Head::Closure(99), &[]).refused("there is no such function");
    at(Head::Access(Access::Load), &[]).refused("an access has no operand");
    let mut store = running(
        [Tree::node(Head::Access(Access::Store), [Tree::Atom(0)]).unwrap()],
        unit(),
    );
    store.sides[LEFT].heap.insert(0, unit());
    aside(store).refused("an access has the wrong operands");
    aside(running([], unit()))
        .apply(step(LEFT))
        .refused("a finished thread runs");
}

#[test]
fn a_closure_has_its_variables() {
    let term = "let x = 1 in fun u -> x";
    heap(term, term, "unit -> int")
        .matched()
        .share(&[1], |summary| {
            let mut other = summary.entry.handles[0].clone();
            other.values[LEFT] = Tree::leaf(other.values[LEFT].head().unwrap());
            summary.exits[0].handles.push(other);
        })
        .refused("a closure lacks a variable");
}

#[test]
fn a_step_is_the_same_in_every_instance() {
    let stepped = |term, ty| {
        heap(term, "fun x -> 0", ty)
            .enter()
            .run(LEFT)
            .apply(step(LEFT))
    };
    let undecided = "a comparison is undecided";
    stepped("fun x -> if x < 0 then 1 else 0", "int -> int").refused(undecided);
    stepped("fun x -> x mod 2", "int -> int").refused(undecided);
    stepped(
        "fun (r, s) -> r <- 0; s <- 1; !r",
        "ref int * ref int -> int",
    )
    .refused(undecided);
    stepped("fun b -> if b then 1 else 0", "bool -> int")
        .refused("a value of the context is unopened");
}

#[test]
fn a_cell_is_owned_when_it_is_used() {
    let reason = "a cell or an abstract type belongs elsewhere";
    let disown = |node: &mut Position| node.sides[LEFT].heap.clear();
    heap("!(ref 1)", "1", "int")
        .steps(LEFT, 0, 2)
        .node(disown)
        .refused(reason);
    heap("ref 1", "ref 1", "ref int")
        .run(LEFT)
        .node(disown)
        .refused(reason);
}

#[test]
fn a_cell_may_have_two_types_for_the_terms() {
    let left = "fun _ -> fun (a, b) -> let x = !a in b <- 1; a <- x; !b";
    let right = "fun _ -> fun (a, b) -> b <- 1; 1";
    heap(left, right, "forall a. ref a * ref int -> int")
        .refused("one cell may be touched at two types");
}

#[test]
fn a_value_of_the_contexts_type_is_opaque() {
    heap(
        "fun _ -> fun x -> x = x",
        "fun _ -> fun x -> true",
        "forall a. a -> bool",
    )
    .refused("a value whose type the context chose is inspected or replaced");
}

#[test]
fn only_a_pick_is_chosen() {
    let choose = Rule::Choose {
        thread: 0,
        choice: true,
    };
    heap("true", "false", "bool")
        .apply(choose)
        .refused("a thread is at no `pick`");
    one_against_two()
        .apply(Rule::Pick)
        .refused("a thread is at no `pick`");
}

#[test]
fn both_results_of_the_lefts_pick_are_matched() {
    for right in ["true", "false"] {
        heap("pick", right, "bool").refused("the two sides give the context different values");
    }
}

#[test]
fn only_an_unknown_with_cases_is_opened() {
    one_against_two()
        .apply(Rule::Open(NEW))
        .refused("what is opened is no unknown");
    heap("fun f -> 1", "fun f -> 2", "(unit -> unit) -> int")
        .enter()
        .open()
        .refused("a value of this type has no cases");
}

#[test]
fn only_a_halted_left_owes_nothing() {
    one_against_two()
        .apply(Rule::Halted)
        .refused("the left has not halted");
}
