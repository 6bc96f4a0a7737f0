//! Turns, threads and islands.

use ficus_kernel::{RIGHT, Rule, Summary};

use super::*;
use crate::builder::step;

/// The left has forked a write to the context's cell, which the right never makes.
fn forked() -> Proof {
    conc("fun r -> fork (r <- 1)", "fun r -> ()", "ref int -> unit")
        .enter()
        .run(LEFT)
}

#[test]
fn a_turn_has_one_access_to_a_public_cell() {
    conc("fun r -> !r - !r", "fun r -> 0", "ref int -> int")
        .enter()
        .run(LEFT)
        .apply(step(LEFT))
        .refused(OUT_OF_TURN);
}

#[test]
fn a_turn_has_one_access_to_a_cell_that_another_thread_reaches() {
    conc(
        "let r = ref 0 in let s = ref r in fork (!s <- 1); !r - !r",
        "0",
        "int",
    )
    .run(LEFT)
    .turn()
    .run(LEFT)
    .apply(step(LEFT))
    .refused(OUT_OF_TURN);
}

#[test]
fn a_turn_has_one_access_to_an_island() {
    conc(
        "let r = ref 0 in fun u -> let old = xchg r 1 in r <- 0; old",
        "fun u -> 0",
        "unit -> int",
    )
    .enter()
    .apply(Rule::OpenIsland(0))
    .run(LEFT)
    .apply(step(LEFT))
    .refused(OUT_OF_TURN);
}

#[test]
fn nothing_follows_the_visible_step_of_a_turn() {
    after_a_write("diverge ()")
        .apply(Rule::Halted)
        .refused(OUT_OF_TURN);
    after_a_write("pick; ()")
        .apply(Rule::Pick)
        .refused(OUT_OF_TURN);
    after_a_write("()").matched().refused(OUT_OF_TURN);
}

#[test]
fn a_fork_and_a_callback_end_a_turn() {
    conc(
        "fun r -> fork (r <- 1); diverge ()",
        "fun r -> ()",
        "ref int -> unit",
    )
    .enter()
    .run(LEFT)
    .apply(Rule::Halted)
    .refused(OUT_OF_TURN);
    conc("fun f -> f ()", "fun f -> f ()", "(unit -> unit) -> unit")
        .enter()
        .matched()
        .apply(Rule::Halted)
        .refused(OUT_OF_TURN);
}

#[test]
fn only_the_running_thread_acts() {
    forked().turn().steps(LEFT, 1, 3).refused(OUT_OF_TURN);
}

#[test]
fn every_thread_is_scheduled() {
    forked().refused("a fact about integers does not follow");
}

#[test]
fn a_turn_begins_when_the_last_is_over() {
    conc("1", "1", "int")
        .apply(Rule::Schedule)
        .refused("a turn begins in the middle of another");
    conc("1", "1", "int")
        .matched()
        .turn()
        .refused("the left has no thread to schedule");
}

#[test]
fn nothing_shared_is_kept_between_turns() {
    conc("fun r -> !r - !r", "fun r -> 0", "ref int -> int")
        .enter()
        .run(LEFT)
        .apply(Rule::Schedule)
        .refused("a public cell is not flushed");
    let ty = "((unit -> int) -> unit) -> unit";
    conc(
        "fun f -> f (fun u -> 1); diverge ()",
        "fun f -> f (fun u -> 2)",
        ty,
    )
    .enter()
    .matched()
    .apply(Rule::Schedule)
    .refused("a handle is left to no summary");
    forked()
        .apply(Rule::OpenIsland(0))
        .share(&[0], |_| ())
        .apply(Rule::Schedule)
        .refused("an island is left open");
}

#[test]
fn the_left_keeps_its_live_threads() {
    forked()
        .apply(arrange(LEFT, &[0]))
        .refused("a live thread of the left is dropped");
    forked()
        .turn()
        .apply(arrange(LEFT, &[1, 0]))
        .refused("the left's threads are arranged during a turn");
    forked()
        .apply(arrange(2, &[]))
        .refused("there is no such side");
}

#[test]
fn the_right_gains_no_thread() {
    forked()
        .apply(arrange(RIGHT, &[0, 0]))
        .refused("a thread is made up");
    conc("1", "let rec f u = fork (); f u in f ()", "int")
        .steps(RIGHT, 0, 1_000)
        .refused("there are too many threads");
}

#[test]
fn calls_do_not_nest() {
    let ty = "(unit -> unit) -> unit";
    conc("fun f -> f (); diverge ()", "fun f -> diverge ()", ty)
        .enter()
        .apply(Rule::Abandon)
        .refused("the right gives up under a stack with threads");
    conc("fun f -> f ()", "fun f -> f ()", ty)
        .enter()
        .matched()
        .apply(Rule::Answer(None))
        .refused("calls are taken to nest under a stack with threads");
}

#[test]
fn an_island_is_opened_and_closed_by_turns() {
    let opened = || conc("1", "1", "int").apply(Rule::OpenIsland(0));
    opened()
        .apply(Rule::OpenIsland(0))
        .refused("an island is open");
    opened()
        .apply(Rule::ForgetIsland(0))
        .refused("an island is open");
    opened().close(0).close(0).refused("an island is not open");
}

#[test]
fn an_island_is_closed_in_one_of_its_exits() {
    conc(
        "let r = ref 0 in fun u -> faa r 1",
        "fun u -> 0",
        "unit -> int",
    )
    .enter()
    .apply(Rule::OpenIsland(0))
    .run(LEFT)
    .close(0)
    .refused("a fact about integers does not follow");
}

#[test]
fn a_closed_island_keeps_its_cells() {
    conc(
        "let r = ref 0 in fun u -> faa r 1",
        "fun u -> 0",
        "unit -> int",
    )
    .enter()
    .refused("a cell or an abstract type belongs elsewhere");
}

#[test]
fn a_thread_forgets_a_cell_that_it_gives_to_an_island() {
    let add_full_exit = |summary: &mut Summary| {
        let mut exit = summary.entry.clone();
        let cells = &mut exit.sides[LEFT].heap;
        *cells.values_mut().next().unwrap() = Tree::node(Head::Inr, [Tree::Atom(NEW)]).unwrap();
        cells.insert(NEW, int(0));
        summary.exits.push(exit);
    };
    let left = "let s = ref None in fun u -> let c = ref 0 in s <- Some c; Some c = !s";
    conc(left, "fun u -> false", "unit -> bool")
        .matched()
        .share(&[0], add_full_exit)
        .end()
        .turn()
        .run(LEFT)
        .apply(Rule::OpenIsland(0))
        .run(LEFT)
        .close(1)
        .refused("a thread keeps a cell that the shared state has since gained");
}

/// Otherwise a child that forks for ever could take every turn of its parent, which then owes nothing.
#[test]
fn a_fork_of_another_thread_does_not_end_a_turn() {
    let join = |proof: Proof| proof.apply(join(&[], None));
    let fork_again = |proof: Proof, child, order: &[usize]| {
        let proof = proof.run_to(child, Head::Fork).steps(LEFT, 2, 1);
        join(proof.apply(arrange(LEFT, order)))
            .close(1)
            .apply(Rule::Done)
    };
    let start = |proof: Proof| join(proof.run(LEFT).run_to(1, Head::Fork));
    let left = "let rec f u = fork (); f u in fork (f ()); 1";
    let first_call = start(called(left, "2", "int"))
        .close_anew(|exit| exit.parties[0].crowd = Some(Default::default()))
        .apply(Rule::Done);
    let parents_turn = start(first_call).close(1).apply(Rule::Done);
    let childs_turn = fork_again(parents_turn, 1, &[0, 1]);
    fork_again(childs_turn, 0, &[1, 0]).refused("the left's threads are arranged during a turn");
}
