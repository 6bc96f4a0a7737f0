//! The interaction search, on its own.

use ficus_generators::{
    Bounds, Coverage, Direction, Effects, Exhausted, Problem, Proposal, Worker,
};
use ficus_generators::{
    Yields, advance, coverage, shrink, terms_of_any_type, unreached, with_yields, workers,
};
use ficus_machine::Limits;

use crate::pairs::{expr, problem, refutes, stack, ty};
use crate::runner::holds;

const ROUND: u64 = 20_000;

fn all_workers(problem: &Problem) -> Vec<Worker> {
    workers(problem, &Bounds::default(), 0, 1, &Limits::default()).unwrap()
}

fn play_with(workers: &mut [Worker], problem: &Problem, rounds: usize) -> Option<Proposal> {
    let found = (0..rounds).find_map(|_| {
        let mut found = workers
            .iter_mut()
            .filter_map(|worker| advance(problem, worker, ROUND));
        found.find(|candidate| candidate.is_complete)
    });
    found.map(|candidate| candidate.client)
}

fn play(problem: &Problem, rounds: usize) -> (Option<Proposal>, Coverage) {
    let mut workers = all_workers(problem);
    let found = play_with(&mut workers, problem, rounds);
    (found, coverage(problem, &workers))
}

fn claim(handlers: &str, hole: &str, left: &str, right: &str) -> Problem {
    Problem {
        directions: vec![Direction::Forward],
        ..problem(&stack(handlers), &ty(hole), &expr(left), &expr(right))
    }
}

#[track_caller]
fn assert_found(handlers: &str, hole: &str, left: &str, right: &str) {
    let problem = claim(handlers, hole, left, right);
    let found = play(&problem, 400).0.expect("a difference is found");
    assert!(refutes(&problem, &found), "{}", found.context);
}

#[test]
fn callbacks_are_told_apart_by_order_count_and_re_entry() {
    let two = "(unit -> unit) -> (unit -> unit) -> unit";
    assert_found(
        "heap",
        two,
        "fun f g -> f (); g ()",
        "fun f g -> g (); f ()",
    );
    assert_found("heap", two, "fun f g -> f (); f ()", "fun f g -> f ()");
    assert_found("heap", two, "fun f g -> f ()", "fun f g -> f (); f ()");
    let reentrant = "let inside = ref 0 in fun f -> faa inside 1; f (); faa inside (-1)";
    assert_found(
        "heap",
        "(unit -> unit) -> int",
        reentrant,
        "fun f -> f (); 1",
    );
}

#[test]
fn only_threads_see_a_call_that_never_returns() {
    let (hole, left, right) = (
        "(unit -> unit) -> unit",
        "fun f -> f (); diverge ()",
        "fun f -> diverge ()",
    );
    assert_found("conc", hole, left, right);
    assert!(play(&claim("heap", hole, left, right), 20).0.is_none());
}

#[test]
fn references_are_aliased_shared_and_swapped_atomically() {
    assert_found(
        "heap",
        "ref int -> ref int -> int",
        "fun a b -> a <- 1; b <- 2; !a",
        "fun a b -> a <- 1; b <- 2; 1",
    );
    assert_found(
        "heap",
        "ref int * ref int",
        "(ref 0, ref 0)",
        "let r = ref 0 in (r, r)",
    );
    assert_found(
        "heap",
        "ref (unit -> int) -> unit",
        "fun r -> let f = !r in r <- (fun () -> f (); f ())",
        "ignore",
    );
    assert_found(
        "conc",
        "ref bool -> unit",
        "fun r -> r <- not !r",
        "rec flip r -> let b = !r in if cas r b (not b) then () else flip r",
    );
}

#[test]
fn quantifiers_are_played_from_both_sides() {
    assert_found(
        "heap",
        "forall a. a -> a -> a",
        "tfun a -> fun x y -> x",
        "tfun a -> fun x y -> y",
    );
    assert_found(
        "heap",
        "(forall a. a -> a -> a) -> int",
        "fun (f : forall a. a -> a -> a) -> f @int 1 2",
        "fun (f : forall a. a -> a -> a) -> f @int 2 1",
    );
    assert_found(
        "heap",
        "exists t. t * (t -> t) * (t -> bool)",
        "pack (0, (fun n -> n + 1), (fun n -> n < 3))",
        "pack ((), ignore, (fun () -> true))",
    );
    assert_found(
        "heap",
        "(exists t. t * (t -> t) * (t -> int)) -> int",
        "fun p -> unpack t, (x, next, see) = p in let n = see x in next x; n",
        "fun p -> unpack t, (x, next, see) = p in next x; see x",
    );
}

#[test]
fn recursive_data_and_streams_go_deep_enough() {
    assert_found(
        "heap",
        "list int -> bool",
        "fun l -> match l with [_; _; _; _] -> false | _ -> true",
        "fun _ -> true",
    );
    let stream = |step| format!("(rec from n -> fold (fun () -> (n, from ({step})))) 0");
    assert_found(
        "heap",
        "mu s. unit -> int * s",
        &stream("n + 1"),
        &stream("(n + 1) mod 9"),
    );
}

#[test]
fn comparisons_are_solved_for_their_inputs() {
    assert_found(
        "heap",
        "int -> bool",
        "fun x -> x * x - 3 * x = 1638",
        "fun _ -> false",
    );
    assert_found(
        "heap",
        "int -> int -> bool",
        "fun x y -> 2 * x = 9000 && y - x = 77",
        "fun _ _ -> false",
    );
    assert_found(
        "heap",
        "(int -> unit) * (unit -> bool)",
        "let r = ref 0 in ((fun x -> r <- 7 * x + 1), (fun () -> !r = 2983))",
        "(ignore, fun () -> false)",
    );
}

#[test]
fn long_repetitions_and_deep_nestings_are_reached() {
    assert_found(
        "heap",
        "unit -> bool",
        "let n = ref 0 in fun () -> faa n 1 < 150",
        "fun () -> true",
    );
    assert_found(
        "heap",
        "(unit -> unit) -> bool",
        "let depth = ref 0 in fun f -> faa depth 1; f (); faa depth (-1) < 70",
        "fun f -> f (); true",
    );
}

/// Every call changes `history`, so a search of all sequences gets only a few calls deep.
#[test]
fn a_pattern_of_two_calls_is_repeated() {
    let rally = |result| {
        format!(
            "let length = ref 0 in let history = ref 0 in
            let hit side () =
              history <- (3 * !history + side + 1) mod 1000003;
              length <- (if !length mod 2 = side then !length + 1 else 0);
              {result} in
            (hit 0, hit 1)"
        )
    };
    let hole = "(unit -> bool) * (unit -> bool)";
    assert_found("heap", hole, &rally("!length < 60"), &rally("true"));
}

#[test]
fn races_of_two_and_of_three_threads_are_found() {
    for others in [1, 2] {
        let crowded =
            format!("let inside = ref 0 in fun () -> faa inside 1; faa inside (-1) <= {others}");
        assert_found("conc", "unit -> bool", &crowded, "fun () -> true");
    }
}

const LOCKED: &str = "let lock = ref false in
    let rec locked f = if cas lock false true then (let r = f () in lock <- false; r) else locked f in";

/// The client must also be short, which takes a loop.
#[track_caller]
fn assert_found_deep(hole: &str, left: &str, right: &str) {
    let [left, right] = [left, right].map(|term| format!("{LOCKED} {term}"));
    let problem = claim("conc", hole, &left, &right);
    let mut fuzzer = all_workers(&problem).split_off(5);
    let found = play_with(&mut fuzzer, &problem, 400).expect("a difference is found");
    let shrunk = shrink(&problem, found, &Limits::default());
    assert!(refutes(&problem, &shrunk), "{}", shrunk.context);
    assert!(shrunk.context.size() < 120, "{}", shrunk.context);
}

#[test]
fn a_race_is_found_behind_many_distinct_keys() {
    let set = |copy| {
        format!(
            "let keys = ref [] in let size = ref 0 in
            let rec has k l = match l with [] -> false | j :: l -> j = k + 0 || has k l in
            let add k = locked (fun () ->
              let old = !keys in
              if not (has k old) then ((if faa size 1 = 5 * 9 then {copy}); keys <- k :: old)) in
            (add, fun k -> has k !keys)"
        )
    };
    let hole = "(int -> unit) * (int -> bool)";
    assert_found_deep(hole, &set("keys <- []"), &set("()"));
}

#[test]
fn a_call_is_paused_while_many_others_complete() {
    assert_found_deep(
        "(int -> unit) * (unit -> int * int)",
        "let stamp = ref 0 in let value = ref 0 in
        let rec read () =
          let (s, a) = locked (fun () -> (!stamp, !value)) in
          let (t, b) = locked (fun () -> (!stamp, !value)) in
          if s = t then (a, b) else read () in
        ((fun v -> locked (fun () -> value <- v; stamp <- (!stamp + 1) mod 24)), read)",
        "let value = ref 0 in ((fun v -> value <- v), fun () -> let v = !value in (v, v))",
    );
}

#[test]
fn a_crowd_is_found_unless_the_threads_are_bounded() {
    let crowded = "let inside = ref 0 in fun () -> faa inside 1; faa inside (-1) < 5";
    assert_found_deep("unit -> bool", crowded, "fun () -> true");
    let problem = claim("conc", "unit -> bool", crowded, "fun () -> true");
    let bounds = Bounds {
        crowd: 4,
        ..Bounds::default()
    };
    let mut bounded = workers(&problem, &bounds, 0, 1, &Limits::default()).unwrap();
    assert_eq!(play_with(&mut bounded, &problem, 30), None);
}

#[test]
fn the_integers_of_a_race_are_solved() {
    let account = "let last = ref 0 in let total = ref 0 in
            fun x -> if x / 50 = 3 * !last + 1777 then (let t = !total in total <- t + 1; t)
              else (last <- x mod 7; faa total 1)";
    assert_found_deep(
        "int -> int",
        account,
        "let total = ref 0 in fun (x : int) -> faa total 1",
    );
}

#[test]
fn a_loop_that_counts_in_a_cell_is_not_taken_for_a_spin() {
    let counting = "let shared = ref 0 in fun x ->
        let n = ref 0 in
        (rec again () -> if !n < 12 then (!shared; n <- !n + 1; again ())) ();
        3 * x + 7 = 100000";
    let problem = claim("conc", "int -> bool", counting, "fun (x : int) -> false");
    assert!(play(&problem, 5).0.is_some());
}

#[test]
fn coverage_says_what_was_exhausted_and_what_never_ran() {
    let toggle = "let b = ref false in fun () -> b <- not !b; !b";
    let counting = "let n = ref 0 in fun () -> n <- 1 - !n; if !n > 5 then diverge () else !n = 1";
    let problem = claim("heap", "unit -> bool", toggle, counting);
    let mut workers = all_workers(&problem);
    assert_eq!(play_with(&mut workers, &problem, 3), None);
    let coverage = coverage(&problem, &workers);
    assert!(coverage.is_everything());
    assert_eq!(
        coverage.exhausted,
        [Exhausted {
            threads: 1,
            moves: None
        }]
    );
    assert_eq!(
        unreached(&problem, &workers).map(|spans| spans.len()),
        [0, 1]
    );

    let (_, coverage) = play(
        &claim("heap", "int -> int", "fun x -> x + x", "fun x -> 2 * x"),
        3,
    );
    assert!(coverage.sampled.integers && !coverage.is_everything());
    let endless = "fun () -> (rec up n -> up (n + 1)) 0";
    assert!(
        play(&claim("heap", "unit -> int", endless, "fun () -> 0"), 200)
            .1
            .is_starved
    );
}

#[test]
fn the_game_finds_no_win_against_the_same_term_with_yields() {
    let stack = stack("conc");
    let terms = terms_of_any_type(Effects::of(&stack), 2);
    holds(60, terms, |term| {
        let yielding = with_yields(&term.expr, Yields::Everywhere);
        for mut worker in all_workers(&problem(&stack, &term.ty, &term.expr, &yielding)) {
            // No client would bear out a false win, so the plays themselves are looked at.
            worker.advance::<()>(2 * ROUND, |play, _, _| {
                assert!(!play.is_certain, "{:?}", play.moves);
                None
            });
        }
        Ok(())
    });
}

#[test]
fn a_package_is_used_outside_the_scope_that_received_it() {
    let package = "(exists a. a * (a -> int))";
    let given = format!("({package} -> unit) -> unit");
    let late = |last: u8| {
        format!("fun f -> let r = ref 0 in f (pack (0, fun (x : int) -> !r)); r <- {last}")
    };
    for handlers in ["heap", "conc"] {
        assert_found(handlers, &given, &late(1), &late(2));
    }

    // The value that is used afterwards is one that only a call inside the callback gives.
    let made = "((exists a. (unit -> option a) * (a -> int)) -> unit) -> unit";
    let inside = |result: u8| {
        format!(
            "fun f -> let inside = ref true in
            f (pack ((fun () -> if !inside then Some () else None),
                     fun () -> if !inside then 0 else {result}));
            inside <- false"
        )
    };
    assert_found("heap", made, &inside(1), &inside(2));

    // A callback uses a package that the main thread opens only after it has given that callback.
    let returned = format!("(unit -> unit) -> (unit -> unit) * {package}");
    let during = |result: u8| {
        format!(
            "fun f -> let r = ref 0 in
            ((fun () -> r <- {result}; f (); r <- 0), pack (0, fun (x : int) -> !r))"
        )
    };
    assert_found("heap", &returned, &during(1), &during(2));

    // One package comes out of another.
    let nested = "((exists a. a * (a -> exists b. b * (a * b -> int))) -> unit) -> unit";
    let within = |result: u8| {
        format!(
            "fun f -> let inside = ref true in
            f (pack ((), fun () ->
              let was_inside = !inside in
              pack (true, fun ((), (_ : bool)) -> if was_inside && not !inside then {result} else 0)));
            inside <- false"
        )
    };
    assert_found("heap", nested, &within(1), &within(2));
}
