//! Loops that allocate or fork, under the stacks that are not native.

use ficus_machine::{BundledFiles, Engine, Exploration, Program, Search, Stack};
use ficus_syntax::{Sources, load};

use crate::racy;
use crate::support::{explore, expression, outcomes, program, search};

const WITH_THREADS: [&str; 4] = ["proph", "prophetic-heap", "crash", "crash-early"];

/// Makes a state, at which the search can start again, and leaves some garbage.
const START: &str = "pick; ref 1; ref 2;";

/// A search that starts again, under collecting handlers, at its first state.
fn collecting() -> Search {
    let mut search = search(Engine::Native, 20_000);
    search.reductions.small_search = 0;
    search
}

#[track_caller]
fn assert_ends(stack: &str, source: &str, expected: &[&str]) {
    let found = explore(stack, source);
    assert!(found.is_complete(), "{stack}: {source}: {found:?}");
    assert_eq!(outcomes(&found), expected, "{stack}: {source}");
}

#[test]
fn a_loop_that_allocates_repeats_a_state() {
    let spin = "let rec spin () = ref (ref 0); spin () in spin ()";
    let retry = "let kept = ref (ref 0) in
        let rec retry () = let next = ref (1 - !(!kept)) in kept <- next; if pick then retry () in
        retry (); !(!kept)";
    for stack in WITH_THREADS.iter().chain(&["distr", "distr-preempt"]) {
        assert_ends(stack, spin, &[]);
        assert_ends(stack, retry, &["0", "1"]);
    }
}

#[test]
fn a_loop_that_forks_repeats_a_state() {
    let wait = "let flag = ref false in fork (flag <- true);
        let rec wait () = if not !flag then (yield; wait ()) in wait (); 1";
    let join = "let rec again () =
          let finished = ref false in fork (finished <- true);
          let rec join () = if not !finished then join () in
          join (); if pick then again () in
        again (); 2";
    for stack in WITH_THREADS {
        assert_ends(stack, wait, &["1"]);
        assert_ends(stack, join, &["2"]);
    }
}

fn under_own_stack(run: &str, source: &str) -> Exploration {
    let mut sources = Sources::default();
    let text = format!("import heap import atomic_heap import concurrency\n{run}");
    let file = sources.add("stack.fl", text);
    let module = load(&mut sources, file, &BundledFiles).unwrap();
    let stack = Stack::from_module("stack.fl", module).unwrap();
    let program = Program::closed(&stack, &expression(&mut sources, source)).unwrap();
    program.explore(&collecting())
}

#[test]
fn a_users_stack_collects_unless_it_can_see_the_heaps_state() {
    let source = "let rec spin () = ref 0; yield; if pick then spin () in spin (); 1";
    let private = "let run main = with_state run_heap (fun () -> run_conc main)";
    assert!(under_own_stack(private, source).is_complete());

    let counting = "let run main = run_state (fun () -> run_heap main; fst (read ())) ()";
    let found = under_own_stack(counting, &format!("{START} ref 0"));
    assert_eq!(outcomes(&found), ["3"]);

    let two_heaps = "let run main = with_state run_heap (fun () ->
        let outer = ref 0 in with_state run_heap (fun () -> ref 0 = outer && main ()))";
    let found = under_own_stack(two_heaps, &format!("{START} true"));
    assert_eq!(outcomes(&found), ["true"]);
}

#[test]
fn a_users_handler_sees_the_locations_that_it_would_as_written() {
    let rollback = "let run main =
        try with_state run_heap main with
        | _ k -> (try k None with old _ -> k (Some old) | ret result -> result)
        | ret result -> result";
    let source =
        "match do (#save, ()) with None -> do (#back, ref 1) | Some (_, old) -> ref 2 = old";
    let found = under_own_stack(rollback, &format!("{START} {source}"));
    assert_eq!(outcomes(&found), ["true"]);

    let ordered = "let [@op] first : list a -> a = fun all ->
          let rec sorted all = match all with [] -> [] | one :: rest -> bag_add one (sorted rest) in
          match sorted all with one :: _ -> one
        let run main = with_state run_heap (fun () -> run_conc main)";
    for count in 2..8 {
        let cells = Vec::from_iter((0..count).map(|content| format!("ref {content}")));
        let source = format!("ref 1; ref 2; !(first [{}])", cells.join("; "));
        let [collected, as_written] =
            ["pick;", ""].map(|start| under_own_stack(ordered, &format!("{start} {source}")));
        assert_eq!(outcomes(&collected), outcomes(&as_written), "{source}");
    }
}

/// Each of the first programs could tell the collecting handlers from those as written.
#[test]
fn the_outcomes_are_those_of_the_handlers_as_written() {
    let programs = [
        ("proph", "ref 0 + 1"),
        ("proph", "ref 0 = 2"),
        ("proph", "!0"),
        ("proph", "!(as_location 1)"),
        ("proph", "fst (do (#read, ()))"),
        ("proph", "let a = ref 0 in let b = ref 1 in a < b"),
        ("proph", "let r = ref 1 in free r; ref 2; !r"),
        ("proph", "let r = ref 1 in free r; r <- 5; (ref 2 = r, !r)"),
        (
            "proph",
            "match bag_add (ref 1) (bag_add (ref 2) []) with r :: _ -> !r",
        ),
        ("prophetic-heap", "newproph ()"),
        (
            "distr",
            "let r = ref 0 in start (fun () -> ref 0; send 0 0 !r); recv 0",
        ),
        (
            "proph",
            "let r = ref 0 in fork (r <- 1; assert false); fork (diverge ()); !r",
        ),
        (
            "proph",
            "let r = ref 0 in fork (if pick then r <- 1); fork (faa r 2); !r",
        ),
        (
            "proph",
            "let r = ref (ref 3) in fork (r <- ref 4); ref 5; !(!r)",
        ),
    ];
    for (stack, source) in programs {
        assert_agree(stack, &format!("{START} {source}"));
    }
}

#[test]
fn no_crash_is_lost() {
    let sources = [
        "let seen = (disk_load 0, disk_load 1, disk_load 2) in
        fork (disk_store 0 1; disk_store 1 1); fork (disk_store 2 1); ref 0; seen",
        // A location that outlives its heap is that of a new cell.
        "let old = disk_load 0 in let r = ref 7 in
        fork (disk_store 1 1); fork (disk_store 2 1); disk_store 0 (Some r); old = Some r",
    ];
    for source in sources {
        assert_agree("crash", source);
    }
}

#[test]
fn racy_programs_end_alike_with_and_without_collection() {
    let (mut compared, mut smaller) = (0, 0);
    for (seed, stack) in (0..400).zip(WITH_THREADS.iter().cycle()) {
        let source = racy::source(seed);
        let as_written = program(stack, &source).explore(&search(Engine::Machine, 1_500));
        if as_written.is_complete() {
            compared += 1;
            smaller += usize::from(assert_agree(stack, &source).states < as_written.states);
        }
    }
    assert!(compared > 100 && smaller > 50, "{compared}, {smaller}");
}

#[track_caller]
fn assert_agree(stack: &str, source: &str) -> Exploration {
    let program = program(stack, source);
    let found = program.explore(&collecting());
    let as_written = program.explore(&search(Engine::Machine, 100_000));
    assert!(found.is_complete() && as_written.is_complete(), "{source}");
    let ends = |it: &Exploration| (outcomes(it), it.stuck);
    assert_eq!(ends(&found), ends(&as_written), "{stack}: {source}");
    found
}
