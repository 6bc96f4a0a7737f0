//! The stacks beyond H_CONC: prophecies, crashes, networks and the pure calculus.

use std::collections::BTreeSet;

use ficus_machine::{Completeness, Engine, Limits, Stack, Trace, TraceEnd};
use ficus_syntax::Sources;

use crate::support::{explore, outcomes, program, search};

/// The outcomes of a complete search, on which the machine and the paper's rules agree.
#[track_caller]
fn all_outcomes(stack: &str, source: &str) -> Vec<String> {
    let found = explore(stack, source);
    let by_rules = program(stack, source).explore(&search(Engine::Reference, 100_000));
    assert!(found.is_complete() && by_rules.is_complete(), "{source}");
    assert_eq!(
        (&found.outcomes, found.stuck),
        (&by_rules.outcomes, by_rules.stuck)
    );
    outcomes(&found)
}

fn traces(stack: &str, source: &str) -> BTreeSet<Trace> {
    let traces = program(stack, source).traces(100, &Limits::default());
    assert_eq!(traces.completeness, Completeness::Complete);
    traces.found
}

fn slices(trace: &Trace) -> Vec<String> {
    let slices = trace.slices().into_iter();
    let entries = slices.flat_map(|(prophecy, slice)| {
        slice
            .into_iter()
            .map(move |entry| format!("{prophecy}: {entry}"))
    });
    entries.collect()
}

#[test]
fn each_stack_knows_whether_it_has_a_heap_and_threads() {
    for name in Stack::BUNDLED {
        let stack = Stack::bundled(name, &mut Sources::default()).unwrap();
        let expected = match *name {
            "none" | "pure" => (false, false),
            "heap" | "distr" | "distr-preempt" => (true, false),
            _ => (true, true),
        };
        assert_eq!((stack.has_heap(), stack.has_threads()), expected, "{name}");
    }
}

#[test]
fn a_crash_keeps_the_disk_and_loses_the_heap_and_the_buffer() {
    let source = "let r = ref 0 in
        let before = (!r, disk_load 0, adisk_load 1) in
        r <- 1; disk_store 0 1; adisk_store 1 1; before";
    assert_eq!(all_outcomes("crash", source), ["(0, 0, 0)", "(0, 1, 0)"]);
}

#[test]
fn a_child_thread_can_be_the_last_to_act_before_a_crash() {
    let source = "if disk_load 0 = 0 then (fork (disk_store 0 1; diverge ()); diverge ()) else 7";
    assert_eq!(all_outcomes("crash", source), ["7"]);
}

#[test]
fn only_the_harsher_disk_lets_a_write_land_before_its_barrier() {
    let source = "let before = (disk_load 0, disk_load 1) in
        adisk_store 0 1; adisk_store 0 2; adisk_store 1 3; barrier (); before";
    assert_eq!(all_outcomes("crash", source), ["(0, 0)", "(2, 3)"]);
    assert_eq!(
        all_outcomes("crash-early", source),
        ["(0, 0)", "(0, 3)", "(1, 0)", "(1, 3)", "(2, 0)", "(2, 3)"]
    );
}

#[test]
fn the_network_loses_repeats_and_reorders_but_invents_nothing() {
    let source = "let get () = match recv 5 with None -> 0 | Some (_, _, m) -> m in
        send 0 5 1; send 0 5 2; send 0 6 3; let first = get () in (first, get ())";
    let expected = (0..9).map(|both| format!("({}, {})", both / 3, both % 3));
    assert_eq!(all_outcomes("distr", source), expected.collect::<Vec<_>>());
}

#[test]
fn only_the_main_node_starts_others() {
    let source = "start (fun () -> start (fun () -> send 2 0 2); send 1 0 1); recv 0";
    assert_eq!(all_outcomes("distr", source), ["inl ()", "inr (1, 0, 1)"]);
}

#[test]
fn a_node_never_reaches_the_cells_of_another() {
    let writes = "let r = ref 0 in start (fun () -> r <- 1; send 1 0 1); (recv 0 <> None, !r)";
    assert_eq!(all_outcomes("distr", writes), ["(false, 0)", "(true, 0)"]);
    let reads = "let r = ref 1 in start (fun () -> ref 2; send 1 0 !r); recv 0";
    assert_eq!(all_outcomes("distr", reads), ["inl ()"]);
    assert!(explore("distr", reads).stuck);
}

#[test]
fn a_node_may_yield_but_has_no_threads() {
    assert_eq!(all_outcomes("distr", "yield; 1"), ["1"]);
    assert!(explore("distr", "fork (send 0 0 0); 1").stuck);
}

#[test]
fn loops_through_handlers_end_as_cycles() {
    let wait = "let rec wait t = match recv t with None -> wait t | Some (_, _, m) -> m in";
    let forever = "let rec forever f = f (); forever f in";
    for stack in ["distr", "distr-preempt"] {
        let echo = "start (fun () -> forever (fun () -> send 1 0 (wait 1 + 1); yield))";
        let source = format!("{wait} {forever} {echo}; send 0 1 4; wait 0");
        assert_eq!(outcomes(&explore(stack, &source)), ["5"]);
        assert!(explore(stack, &source).is_complete());
        assert!(all_outcomes(stack, &format!("{wait} wait 0")).is_empty());
    }
    for stack in ["crash", "crash-early"] {
        let flip = "adisk_store 0 (1 - adisk_load 0); barrier ()";
        let source =
            format!("{forever} newproph (); fork (forever (fun () -> {flip})); disk_load 0");
        assert_eq!(outcomes(&explore(stack, &source)), ["0", "1"]);
        assert!(explore(stack, &source).is_complete());
    }
}

#[test]
fn counting_crashes_never_ends_and_says_so() {
    let source = "disk_store 0 (disk_load 0 + 1)";
    let found = program("crash", source).explore(&search(Engine::Native, 500));
    assert!(!found.is_complete());
}

/// With the resolution apart from the effect, the trace could show the later `faa` first.
#[test]
fn an_atomic_resolution_is_in_the_order_of_its_effect() {
    let is_ever_reordered = |step: &str| {
        let source = format!("let r = ref 0 in let p = newproph () in fork ({step}); {step}; ()");
        let found = traces("proph", &source);
        found.iter().any(|trace| slices(trace)[0] == "0: (1, ())")
    };
    assert!(!is_ever_reordered("resolve (fun () -> faa r 1) p ()"));
    assert!(is_ever_reordered("resolve_proph (faa r 1) p ()"));
}

#[test]
fn the_prophetic_heap_resolves_every_operation_on_a_location() {
    let source = "let a = ref 0 in let b = ref 5 in a <- 1; !b; cas a 1 2; cas a 1 3; !a";
    let found = traces("prophetic-heap", source);
    assert_eq!(
        found.iter().map(slices).collect::<Vec<_>>(),
        [[
            "0: ((), (#store, 1))",
            "0: (true, (#cas, (1, 2)))",
            "0: (false, (#cas, (1, 3)))",
            "0: (2, #load)",
            "1: (5, #load)",
        ]]
    );
}

#[test]
fn a_slice_ends_at_an_observation_of_another_form() {
    let source = "let p = newproph () in resolve_proph 1 p 2; observe (); resolve_proph 3 p 4";
    let found = traces("proph", source);
    assert_eq!(
        found.iter().map(slices).collect::<Vec<_>>(),
        [["0: (1, 2)"]]
    );
}

/// The prophecy of a buffered write says whether it lands, and is empty if a crash comes first.
#[test]
fn a_crash_cuts_the_prophecies_of_the_asynchronous_disk() {
    let found = traces("crash", "adisk_store 0 1; adisk_store 0 2; barrier ()");
    let first_boots = found.iter().filter(|trace| !trace.after_crash);
    let crashing = first_boots.filter(|trace| trace.end == TraceEnd::Crash);
    let mut seen: Vec<_> = crashing.map(slices).collect();
    seen.sort();
    let [lost, landed] = ["0: ((), false)", "1: ((), true)"];
    assert_eq!(seen, [vec![], vec![lost], vec![lost, landed]]);
}

#[test]
fn a_pure_stack_answers_from_its_list_and_then_loops() {
    let source = "let a = pick in observe a; label 3; (a, do (#pick, ()))";
    assert_eq!(all_outcomes("pure:10", source), ["(true, false)"]);
    assert!(all_outcomes("pure:1", source).is_empty());
    assert!(!explore("pure:", source).stuck);
    assert_eq!(all_outcomes("pure", source).len(), 4);
    assert!(Stack::bundled("pure:12", &mut Sources::default()).is_none());
}

/// The manual lists these two departures from the paper.
#[test]
fn a_wait_on_an_empty_inbox_repeats_and_a_label_changes_nothing() {
    let wait = "let rec wait () = match recv 0 with None -> wait () | Some _ -> 1 in wait ()";
    let found = program("distr", wait).explore(&search(Engine::Machine, 10));
    assert!(found.is_complete() && found.outcomes.is_empty());
    assert!(found.fuel < 10_000, "it did not wait for a pause");
    assert_eq!(all_outcomes("pure:1", "observe 5; pick"), ["true"]);
}
