//! `ficus-refine check`, and the libraries `ghost` and `protocol`.

use crate::sandbox::{Ran, Sandbox};

fn check(program: &str, options: &str) -> Ran {
    let sandbox = Sandbox::new();
    sandbox
        .write("p.fl", program)
        .run(&format!("check p.fl {options}"))
}

/// Checks an example after one edit.
fn check_edited(example: &str, old: &str, new: &str, options: &str) -> Ran {
    let (sandbox, file) = (Sandbox::new(), format!("examples/{example}"));
    sandbox
        .edit(&file, old, new)
        .run(&format!("check {file} {options}"))
}

const RACE: &str = "let r = ref 0 in fork (r <- 1); !r";

#[test]
fn every_result_must_satisfy_the_postcondition() {
    check(RACE, "--post 'fun n -> n < 2'")
        .exits(0)
        .prints("{0, 1}");
    check(RACE, "--post 'result < 2'").exits(0);
    let failed = check(RACE, "--post 'result = 0' --json").exits(1).json();
    assert_eq!(failed["verdict"], "refuted");
    assert_eq!(failed["failure"]["kind"], "post");
    assert_eq!(
        failed["failure"]["message"],
        "--post is false of the result 1"
    );
    check("diverge ()", "--post false")
        .exits(0)
        .prints("No run returns");
}

#[test]
fn a_postcondition_that_is_no_predicate_is_bad_input() {
    check(RACE, "--post 'fun n -> n + 1'").refuses("no boolean");
    check(RACE, "--post 'fun (a, b) -> a'").refuses("gets stuck on the result 0");
    check(RACE, "--post pick").refuses("several values");
    check(RACE, "--post 'n = 1'").refuses("`n` is not defined");
    check("(ref 0, ref 0)", "--post 'fun (a, b) -> a <> b'").refuses("a function or a location");
}

#[test]
fn a_child_that_is_stuck_after_the_main_thread_ends_is_a_failure() {
    let late = "let r = ref 0 in fork (assert (!r = 0)); r <- 1";
    check(late, "")
        .exits(1)
        .prints("stuck: the assertion fails");
}

#[test]
fn a_cut_search_is_inconclusive_but_shows_an_early_failure() {
    let count = "let r = ref 0 in fork (let rec up () = faa r 1; up () in up ());";
    check(&format!("{count} !r"), "--timeout 0.3")
        .exits(3)
        .prints("the time limit");
    check(&format!("{count} assert (!r < 3)"), "--timeout 600").exits(1);
}

#[test]
fn of_several_failures_the_shortest_is_shown() {
    let program = "let r = ref 0 in if pick then (r <- 1; r <- 2; 1) else 2";
    check(program, "--post false")
        .exits(1)
        .prints("the result 2");
}

#[test]
fn ghost_code_and_the_next_effect_are_one_step() {
    let counter = |step| {
        format!(
            "import ghost let r = ref 0 let shadow = ghost_var #shadow 0
             let bump () = ghost (fun () -> ghost_set shadow (ghost_get shadow + 1))
             in invariant #agree (fun () -> !r = ghost_get shadow); fork ({step}); {step}"
        )
    };
    check(&counter("bump (); faa r 1"), "").exits(0);
    for late in ["faa r 1; bump ()", "bump (); yield; faa r 1", "bump ()"] {
        check(&counter(late), "")
            .exits(1)
            .prints("the invariant #agree is broken");
    }
}

#[test]
fn other_commands_erase_ghost_code() {
    let annotated = "import ghost let r = ref 0 let v = ghost_var 1 0
        in invariant 2 (fun () -> ghost_get v = 5); ghost_set v 1; !r";
    let sandbox = Sandbox::new();
    sandbox.compare(annotated, "0", "--equiv").exits(0);
    sandbox.run("check a.fl").exits(1);
}

#[test]
fn ghost_code_cannot_change_the_run_or_leak_into_it() {
    let refused =
        |code, cause| check(&format!("import ghost let r = ref 0 in {code}"), "").refuses(cause);
    refused("ghost (fun () -> r <- 1)", "ghost code uses #store");
    refused(
        "ghost_get (ghost_var #v 0)",
        "`ghost_get` is used outside ghost code",
    );
    refused(
        "invariant #i (fun () -> ghost_set (ghost_var #v 0) 1; true)",
        "uses #ghost_set",
    );
    refused("invariant #i (fun () -> 1)", "gives no boolean");
    refused("invariant #i (fun () -> sent_to 0 = [])", "uses #network");
}

#[test]
fn an_invariant_that_the_stack_would_never_look_at_is_refused() {
    check("import ghost crash_invariant #i (fun () -> false)", "").refuses("a crash can happen");
    let sandbox = Sandbox::new();
    let inline =
        "let rec run main = deep-try main () with ret v -> v | (#fork, f) k -> run f; k ()";
    sandbox
        .write("inline.fl", inline)
        .write("p.fl", "import ghost invariant #i (fun () -> true)");
    sandbox
        .run("check p.fl --handlers inline.fl")
        .refuses("control can pass");
}

#[test]
fn invariants_work_under_a_stack_of_ones_own() {
    let sandbox = Sandbox::new();
    let program =
        "import ghost let r = ref 0 in invariant #even (fun () -> !r mod 2 = 0); put 0 1;";
    let run = |last: &str| {
        sandbox.write("p.fl", format!("{program} {last}"));
        sandbox.run("check p.fl --handlers examples/channels/channels.fl")
    };
    run("faa r 2").exits(0);
    run("faa r 1; faa r 1").exits(1).prints("put 0 1");
}

#[test]
fn a_crash_ends_ordinary_invariants_and_no_crash_invariant() {
    let first_boot = |claim| {
        let program = format!(
            "import ghost
             if disk_load 0 = 0 then ({claim} #zero (fun () -> disk_load 1 = 0); disk_store 0 1)
             else disk_store 1 1"
        );
        check(&program, "--handlers crash")
    };
    first_boot("invariant").exits(0);
    first_boot("crash_invariant")
        .exits(1)
        .prints("crash and restart");
    let volatile = "import ghost let r = ref 0 in crash_invariant #r (fun () -> !r = 0); !r";
    check(volatile, "--handlers crash").refuses("reads only the disk");
}

#[test]
fn the_shadow_copy_is_never_torn_and_its_twins_are() {
    let pair = "crash/checked_pair.fl";
    for disk in ["crash", "crash-early"] {
        let options =
            format!("--handlers {disk} --post 'fun (a, b) -> a = b && a > 0' --timeout 600");
        check_edited(pair, "", "", &options).exits(0);
        let in_place = check_edited(
            pair,
            "adisk_store (1 + 2 * shadow) a",
            "disk_store 1 a",
            &options,
        );
        in_place
            .exits(1)
            .prints("the crash invariant #not_torn is broken");
        let unflushed = check_edited(pair, "barrier ()) (* the selector *)", "())", &options);
        unflushed.exits(1);
        let unordered = check_edited(pair, "barrier (); (* the data *)", "", &options);
        unordered.exits(i32::from(disk == "crash-early"));
    }
}

#[test]
fn requests_are_carried_out_at_most_once_only_with_deduplication() {
    let server = "distr/at_most_once.fl";
    check_edited(server, "", "", "--handlers distr").exits(0);
    check_edited(server, "number > !last", "true", "--handlers distr")
        .exits(1)
        .prints("the invariant #at_most_once is broken")
        .prints("recv 1 → Some (0, 1, 1)");
    let preempted = check_edited(
        server,
        "last <- number;",
        "last <- number; yield;",
        "--handlers distr",
    );
    preempted.exits(1).prints("#in_step");
}

#[test]
fn an_invariant_may_be_broken_across_a_receive_unless_that_preempts() {
    let program = "import ghost let busy = ref false in
        invariant #idle (fun () -> not !busy && sent_to 0 = []); busy <- true; recv 0; busy <- false";
    check(program, "--handlers distr").exits(0);
    check(program, "--handlers distr-preempt").exits(1);
}

#[test]
fn a_protocol_catches_the_client_and_the_handler() {
    let broken = |old, new| check_edited("protocol/tickets.fl", old, new, "");
    broken("", "").exits(0);
    broken("-> do (#ticket, ());", "-> do (#ticket, 3);")
        .exits(1)
        .prints("the effect (#ticket, 3) breaks its precondition");
    broken("(next + 1)", "next")
        .exits(1)
        .prints("the answer 0 to (#ticket, ()) breaks its postcondition");
    broken(
        "go k next (next + 1)",
        "go k next (next + 1); go k next (next + 1)",
    )
    .exits(1)
    .prints("the continuation of #ticket is used twice");
    broken(
        "[(run_tickets, tickets)]",
        "[(run_tickets, tickets); (run_tickets, tickets)]",
    )
    .exits(1)
    .prints("the tag #ticket is handled twice");
    let endless = "(fun () -> let rec spin () = do (#write, 1); spin () in spin ())";
    let program = format!(
        "import protocol import state
         run_specified [((fun main -> run_state main 0), state_protocol 0)] {endless}"
    );
    check(&program, "").exits(0);
}

#[test]
fn a_monitor_holds_a_program_to_the_protocol_of_the_heap() {
    let monitored = |body| {
        check(
            &format!("import protocol monitor (heap_protocol ()) (fun () -> {body})"),
            "",
        )
    };
    monitored("let r = ref not in r <- ignore; !r 1").exits(0);
    monitored("let r = ref 0 in free r; r <- 1")
        .exits(1)
        .prints("breaks its precondition");
    monitored("let r = ref 0 in fork (r <- 1); !r").refuses("outside the scheduler");
}
