//! Shrinking keeps the type and the verdict, and ends in what a person would have written.

use std::cell::Cell;

use ficus_generators::{
    Direction, Effects, Proposal, Symptom, mutants, shrink, shrink_term, terms_of_any_type,
};
use ficus_machine::Limits;
use ficus_syntax::{BinaryOp, Expr, ExprKind, count_tokens};
use ficus_typechecker::{Scope, check};
use proptest::prelude::*;

use crate::pairs::{expr, first_proposal, problem, refutes, stack, ty};
use crate::runner::holds;

fn tokens(expr: &Expr) -> usize {
    count_tokens(&expr.to_string())
}

#[test]
fn shrinking_keeps_type_and_verdict() {
    let (stack, scope) = (stack("conc"), Scope::default());
    let (before, after, shrunk) = (Cell::new(0), Cell::new(0), Cell::new(0));
    holds(
        120,
        (terms_of_any_type(Effects::of(&stack), 2), any::<u64>()),
        |(term, seed)| {
            let found = mutants(&term.expr, &term.ty, &scope)
                .take(4)
                .find_map(|mutant| {
                    let problem = problem(&stack, &term.ty, &term.expr, &mutant.term);
                    first_proposal(&problem, seed, 3).map(|(_, proposal)| (problem, proposal))
                });
            if let Some((problem, proposal)) = found {
                let small = shrink(&problem, proposal.clone(), &Limits::default());
                prop_assert!(
                    refutes(&problem, &small),
                    "{}\nbecame\n{}",
                    proposal.context,
                    small.context
                );
                prop_assert_eq!(small.direction, proposal.direction);
                before.set(before.get() + tokens(&proposal.context));
                after.set(after.get() + tokens(&small.context));
                shrunk.set(shrunk.get() + 1);
            }
            Ok(())
        },
    );
    assert!(
        shrunk.get() > 30 && after.get() * 2 < before.get(),
        "{shrunk:?}: {before:?} to {after:?}"
    );
}

const COUNTERS: [&str; 3] = [
    "(unit -> int) * (unit -> int)",
    "let count = ref 0 in let incr () = let n = !count in count <- n + 1; n in let get () = !count in (incr, get)",
    "let count = ref 0 in ((fun () -> faa count 1), fun () -> !count)",
];

fn shrunk_within(
    [hole, left, right]: [&str; 3],
    context: &str,
    outcome: bool,
    limits: &Limits,
) -> String {
    let problem = problem(&stack("conc"), &ty(hole), &expr(left), &expr(right));
    let proposal = Proposal {
        context: expr(context),
        direction: Direction::Forward,
        symptom: Symptom::Outcome(outcome),
    };
    assert!(refutes(&problem, &proposal));
    let small = shrink(&problem, proposal, limits);
    assert!(refutes(&problem, &small), "{}", small.context);
    small.context.to_string()
}

fn shrunk(pair: [&str; 3], context: &str) -> String {
    shrunk_within(pair, context, true, &Limits::default())
}

#[test]
fn a_clock_gives_way_to_a_plain_fork() {
    let context = "let (f1, f2) = hole in let clock = ref 0 in let r1 = ref None in
        let x1 = f2 () in assert (x1 = 0); let x2 = f1 () in assert (x2 = 0);
        fork (assert (faa clock 1 = 0); let x3 = f1 () in assert (faa clock 1 = 2); r1 <- Some x3);
        assert (faa clock 1 = 1); let x4 = f1 () in assert (faa clock 1 = 3);
        (x4, !r1) = (1, Some 1)";
    insta::assert_snapshot!(shrunk(COUNTERS, context), @"
    let (incr, _) = hole in
    let other = ref None in
    fork (other <- Some (incr ()));
    incr () = 0 && !other = Some 0
    ");
}

#[test]
fn moves_that_repeat_become_a_loop() {
    let pair = [
        "int -> int",
        "let n = ref 0 in let add k = if k = !n then n <- k + 1; !n mod 60 in add",
        "let n = ref 0 in fun k -> if k = !n then n <- k + 1; !n",
    ];
    let moves = (0..59).map(|n| format!("let x{n} = f {n} in assert (x{n} = {}); ", n + 1));
    let context = format!("let f = hole in {} f 59 = 0", moves.collect::<String>());
    insta::assert_snapshot!(shrunk(pair, &context), @"
    let add = hole in
    let rec repeat i = if i < 59 then (add i; repeat (i + 1)) in
    repeat 0;
    add 59 = 0
    ");
}

#[test]
fn cases_that_repeat_become_one() {
    let pair = [
        "(unit -> unit) -> int",
        "let depth = ref 0 in fun f -> let d = faa depth 1 in f (); faa depth (-1); d / 12",
        "fun f -> f (); 0",
    ];
    let cases =
        (0..12).map(|n| format!("if n = {n} then (if f again = 1 then deep <- true) else "));
    let context = format!(
        "let f = hole in let calls = ref 0 in let deep = ref false in
         f (rec again () -> let n = faa calls 1 in {} ()); !deep",
        cases.collect::<String>()
    );
    insta::assert_snapshot!(shrunk(pair, &context), @"
    let f = hole in
    let calls = ref 0 in
    let deep = ref false in
    f (rec again () -> if faa calls 1 < 12 then (if f again = 1 then deep <- true));
    !deep
    ");
}

#[test]
fn an_outcome_of_false_is_turned_round() {
    let context = "match (hole : option int) with None -> false | Some n -> n = 0 || true";
    let small = shrunk_within(
        ["option int", "None", "Some 1"],
        context,
        false,
        &Limits::default(),
    );
    insta::assert_snapshot!(small, @"hole = None");
}

#[test]
fn with_no_work_to_spend_a_context_is_only_tidied() {
    let context = "let (f1, f2) = hole in let r3 = ref 0 in let x4 = ref 1 in fork (x4 <- f1 ()); f1 () = 0 && !x4 = 0";
    insta::assert_snapshot!(shrunk_within(COUNTERS, context, true, &Limits::default().capped(1, 1)), @"
    let (incr, _) = hole in
    let x = ref 1 in
    fork (x <- incr ());
    incr () = 0 && !x = 0
    ");
}

#[test]
fn a_term_shrinks_to_what_the_predicate_needs() {
    let (term, ty, scope) = (expr(COUNTERS[1]), ty(COUNTERS[0]), Scope::default());
    let mut asked = 0;
    let small = shrink_term(&term, &ty, &scope, 1_000, |candidate| {
        asked += 1;
        assert_eq!(check(candidate, &ty, &scope), Ok(()));
        candidate
            .descendants()
            .any(|part| matches!(part.kind(), ExprKind::Binary(BinaryOp::Add, ..)))
    });
    assert!(asked < 1_000);
    insta::assert_snapshot!(small.to_string(), @"((fun () -> 0 + 0), fun () -> 0)");
}

#[test]
fn a_long_log_becomes_a_flag() {
    let pair = [
        "(unit -> unit) -> bool",
        "let depth = ref 0 in fun f -> let d = faa depth 1 in f (); faa depth (-1); d < 9",
        "fun f -> f (); true",
    ];
    let context = format!(
        "let f = hole in let calls = ref 0 in let seen = ref [] in
         f (rec again () -> if faa calls 1 < 9 then (let x = f again in seen <- x :: !seen));
         !seen = [{}false]",
        "true; ".repeat(8)
    );
    insta::assert_snapshot!(shrunk(pair, &context), @"
    let f = hole in
    let calls = ref 0 in
    let seen = ref false in
    f (rec again () ->
      if faa calls 1 < 9 then (if not (f again) then seen <- true));
    !seen
    ");
}

#[test]
fn a_saved_function_needs_no_option() {
    let pair = [
        "((unit -> int) -> unit) -> unit",
        "fun f -> let n = ref 0 in f (fun () -> !n); n <- 1",
        "fun f -> f (fun () -> 0)",
    ];
    let context = "let saved = ref None in hole (fun f -> saved <- Some f);
        (match !saved with Some it -> it | _ -> diverge ()) () = 1";
    insta::assert_snapshot!(shrunk(pair, context), @"
    let saved = ref diverge in
    hole (fun f -> saved <- f);
    !saved () = 1
    ");
}
