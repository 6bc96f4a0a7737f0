//! Lemmas about calls.

use ficus_kernel::{Access, RIGHT, Rule, Summary};

use super::*;
use crate::builder::step;

const SILENT: bool = true;

/// Goes into a silent lemma which says that the left's call never returns.
fn silently(proof: Proof) -> Proof {
    proof.lemma(LEFT_CALL, SILENT, |_| ())
}

#[test]
fn a_lemma_is_about_a_call() {
    // Summary 0 is about the context. A lemma about the right alone must not meet the context.
    heap("1", "1", "int")
        .use_lemma(0, [None, None])
        .refused("a lemma is about no call");
    one_against_two()
        .lemma([None, Some((0, 1))], !SILENT, |_| ())
        .refused("a lemma is about no call");
}

#[test]
fn a_lemma_takes_frames_of_the_call() {
    let taking = |frames| one_against_two().lemma([Some((0, frames)), None], SILENT, |_| ());
    taking(3).refused("a lemma takes frames that are not there");
    taking(2).refused("a lemma takes a frame that is not the call's");
}

#[test]
fn an_exit_has_each_thread() {
    heap("1", "diverge ()", "int")
        .lemma([Some((0, 1)); 2], SILENT, |lemma| {
            lemma.exits.push(returning(int(1)))
        })
        .refused("an exit of a lemma lacks its thread");
}

#[test]
fn a_lemma_lists_each_result() {
    one_against_two()
        .lemma(LEFT_CALL, SILENT, |lemma| {
            lemma.exits.push(returning(int(2)))
        })
        .refused("a fact about integers does not follow");
}

#[test]
fn a_lemma_about_the_right_shows_that_it_returns() {
    heap("1", "diverge ()", "int")
        .lemma([None, Some((0, 1))], SILENT, |_| ())
        .run(RIGHT)
        .apply(Rule::Halted)
        .refused("there is no such thread");
}

#[test]
fn a_new_atom_of_an_exit_is_owned() {
    heap("ref 0; 1", "1", "int")
        .steps(LEFT, 0, 1)
        .lemma(LEFT_CALL, SILENT, |lemma| {
            lemma.exits.push(returning(Tree::Atom(NEW)))
        })
        .refused("an exit has a new atom that it does not own");
}

#[test]
fn a_new_atom_of_an_exit_is_no_old_one() {
    let mut exit = returning(Tree::Atom(NEW));
    exit.sides[LEFT].heap.insert(NEW, int(0));
    heap("let r = ref 0 in (fun x -> x) r = r", "false", "bool")
        .steps(LEFT, 0, 3)
        .lemma(LEFT_CALL, SILENT, |lemma| lemma.exits.push(exit))
        .refused("two atoms are given one value");
}

#[test]
fn a_silent_lemma_does_not_meet_the_context() {
    let reason = "a silent lemma meets the context";
    silently(lone_write()).refused(reason);
    silently(heap("fun f -> f ()", "fun f -> ()", "(unit -> unit) -> unit").enter())
        .refused(reason);
    silently(conc("fork (); 1", "2", "int")).refused(reason);
    silently(one_against_two())
        .apply(Rule::Abandon)
        .refused(reason);
    silently(one_against_two())
        .share(&[], |_| ())
        .refused(reason);
    silently(one_against_two())
        .apply(step(LEFT))
        .lemma([Some((0, 0)), None], !SILENT, |_| ())
        .refused(reason);
}

#[test]
fn a_lemma_about_the_left_has_its_cells_to_itself() {
    let reason = "a lemma about the left ignores other threads";
    conc("let r = ref 0 in fork (r <- 1); !r - !r", "0", "int")
        .run(LEFT)
        .turn()
        .lemma([Some((0, 2)), None], SILENT, |lemma| {
            let mut exit = returning(int(0));
            exit.sides[LEFT].heap = lemma.entry.sides[LEFT].heap.clone();
            lemma.exits.push(exit);
        })
        .refused(reason);
    let left = "let r = ref 0 in fun u -> !r - !r";
    let borrowing = conc(left, "fun u -> 0", "unit -> int").enter();
    silently(borrowing.apply(Rule::OpenIsland(0))).refused(reason);
}

#[test]
fn a_lemma_begins_and_ends_within_a_turn() {
    silently(after_a_write("diverge ()")).refused("a thread of the left acts out of turn");
    conc("fun r -> r <- 1", "fun r -> ()", "ref int -> unit")
        .enter()
        .lemma(LEFT_CALL, !SILENT, |_| ())
        .run(LEFT)
        .exit(0)
        .refused("a goal exits between two turns");
}

#[test]
fn a_silent_lemma_opens_no_abstract_value() {
    // It has no handles, so it would take the abstract type for empty.
    silently(unlike_packages().share(&[1, 2], |_| ()).end())
        .open()
        .refused("a silent lemma meets the context");
}

#[test]
fn only_a_silent_lemma_with_no_cell_is_used_among_threads() {
    let forked = || conc("fork (); 1", "2", "int").steps(LEFT, 0, 2).turn();
    forked().lemma(LEFT_CALL, SILENT, |_| ()).allowed();
    forked()
        .lemma(LEFT_CALL, !SILENT, |_| ())
        .refused_here("a lemma about the left ignores other threads");
}

#[test]
fn a_lemma_about_the_left_has_no_cell_that_a_handle_or_a_party_reaches() {
    // Inside a silent lemma the cell would look private, so two accesses could share a turn.
    let loading = |edit: fn(&mut Position)| {
        let mut node = about_to(LEFT, access(Access::Load, &[]));
        let (mut entry, mut exit) = (node.clone(), returning(int(0)));
        left(&mut entry).stack[0] = Tree::leaf(Head::Exit);
        entry.status.is_silent = true;
        exit.sides[LEFT].heap = entry.sides[LEFT].heap.clone();
        let exits = vec![exit];
        edit(&mut node);
        beside(|tables| {
            tables.summaries.insert(1, Summary { entry, exits });
            tables.nodes.insert(0, node);
        })
        .run(LEFT)
        .exit(0)
        .use_lemma(1, LEFT_CALL)
    };
    let reason = "a lemma about the left ignores other threads";
    loading(|_| ()).allowed();
    loading(|node| node.handles = vec![handle(unit(), [Tree::Atom(CELL), unit()])])
        .refused_here(reason);
    loading(|node| node.parties = vec![party(holding(Tree::Atom(CELL)))]).refused_here(reason);
}
