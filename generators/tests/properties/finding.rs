//! Random contexts find differences, and only real ones.

use std::cell::Cell;

use ficus_generators::{Direction, Effects, TrialResult, Yields};
use ficus_generators::{random_trial, terms, terms_of_any_type, with_yields};
use ficus_machine::Limits;
use ficus_typechecker::Scope;
use proptest::prelude::*;

use crate::pairs::{expr, first_proposal, problem, refutes, stack, ty};
use crate::runner::holds;

#[test]
fn no_term_is_refuted_against_itself_with_yields() {
    let stack = stack("conc");
    let decided = Cell::new(0);
    holds(
        150,
        (terms_of_any_type(Effects::of(&stack), 2), any::<u64>()),
        |(term, seed)| {
            let places = if seed % 4 == 0 {
                Yields::Everywhere
            } else {
                Yields::Random(seed)
            };
            let problem = problem(
                &stack,
                &term.ty,
                &term.expr,
                &with_yields(&term.expr, places),
            );
            for index in [0, 5, 9] {
                let trial = random_trial(
                    &problem,
                    seed,
                    index,
                    &Limits::default().capped(1_000, 50_000),
                );
                prop_assert!(
                    !matches!(trial.result, TrialResult::Proposal(_)),
                    "{:?}",
                    trial.result
                );
                decided
                    .set(decided.get() + usize::from(matches!(trial.result, TrialResult::Agree)));
            }
            Ok(())
        },
    );
    assert!(decided.get() > 350, "only {decided:?} were decided");
}

#[test]
fn every_proposal_refutes() {
    let stack = stack("conc");
    let effects = Effects::of(&stack);
    let pairs = terms_of_any_type(effects, 2).prop_flat_map(move |left| {
        (
            terms(left.ty.clone(), Scope::default(), effects, 2),
            Just(left),
        )
    });
    let proposals = Cell::new(0);
    holds(150, pairs, |(left, right)| {
        let problem = problem(&stack, &left.ty, &left.expr, &right.expr);
        if let Some((_, proposal)) = first_proposal(&problem, 0, 4) {
            prop_assert!(refutes(&problem, &proposal), "{}", proposal.context);
            proposals.set(proposals.get() + 1);
        }
        Ok(())
    });
    assert!(proposals.get() > 50, "only {proposals:?} proposals");
}

/// A stack, a type, and a left term that does not refine the right one.
const DIFFERENT: &[[&str; 4]] = &[
    [
        "conc",
        "ref int -> int * int",
        "fun x -> (!x, !x)",
        "fun x -> let n = !x in (n, n)",
    ],
    [
        "conc",
        "(unit -> unit) -> unit",
        "fun f -> f (); diverge ()",
        "fun f -> diverge ()",
    ],
    [
        "heap",
        "ref int -> ref int -> unit",
        "fun x y -> x <- 1; y <- 2",
        "fun x y -> y <- 2; x <- 1",
    ],
    [
        "heap",
        "unit -> ref int",
        "fun () -> ref 0",
        "let cell = ref 0 in fun () -> cell",
    ],
    [
        "heap",
        "unit -> int",
        "let n = ref 0 in fun () -> faa n 1 mod 20",
        "let n = ref 0 in fun () -> faa n 1",
    ],
    [
        "heap",
        "(unit -> unit) -> int",
        "let n = ref 0 in fun f -> n <- 0; f (); faa n 1",
        "fun f -> f (); 0",
    ],
    [
        "heap",
        "(forall a. a -> a) -> int",
        "fun f -> let g = f () in g 1; g 2",
        "fun f -> let g = f () in g 1; g 2; 2",
    ],
    [
        "heap",
        "((unit -> int) -> unit) -> unit",
        "fun f -> let n = ref 0 in f (fun () -> !n); n <- 1",
        "fun f -> f (fun () -> 0)",
    ],
    [
        "none",
        "forall a. a -> a -> a",
        "tfun a -> fun x y -> x",
        "tfun a -> fun x y -> y",
    ],
    [
        "none",
        "exists a. a * (a -> a) * (a -> bool)",
        "(0, (fun n -> n + 1), fun n -> n < 2)",
        "(0, (fun n -> n), fun n -> true)",
    ],
    [
        "none",
        "mu s. unit -> int * s",
        "(rec from n () -> (n, from (n + 1))) 0",
        "(rec from n () -> (n mod 3, from (n + 1))) 0",
    ],
    [
        "none",
        "int -> bool",
        "fun n -> match n with 7919 -> true | _ -> false",
        "fun n -> false",
    ],
    ["none", "int", "true", "1"],
    [
        "conc",
        "(unit -> unit) -> unit",
        "fun f -> deep-try f () with r k -> (match r with (#store, _) -> k () | _ -> k (do r)) | ret v -> v",
        "fun f -> f ()",
    ],
    [
        "conc",
        "(unit -> unit) -> unit",
        "fun f -> f ()",
        "fun f -> deep-try f () with r k -> (match r with (#fork, g) -> g (); k () | _ -> k (do r)) | ret v -> v",
    ],
];

#[test]
fn differences_are_found_at_every_shape_of_type() {
    for [stack_name, hole, left, right] in DIFFERENT {
        let mut problem = problem(&stack(stack_name), &ty(hole), &expr(left), &expr(right));
        problem.directions = vec![Direction::Forward];
        let proposal = first_proposal(&problem, 0, 2_000);
        assert!(
            proposal.is_some_and(|(_, found)| refutes(&problem, &found)),
            "{left}"
        );
    }
}
