//! Queries under the crash and network stacks, and under a user's own.

use crate::sandbox::Sandbox;

const ATOMIC: &str = "examples/crash/atomic_pair.fl";
const SHADOW: &str = "examples/crash/shadow_pair.fl";
const CHANNELS: &str = "examples/channels/channels.fl";

#[test]
fn the_in_place_pair_is_refuted_by_a_crash_between_its_writes() {
    let sandbox = Sandbox::new();
    let query = format!("examples/crash/in_place_pair.fl {ATOMIC} --handlers crash --contexts 200");
    let refuted = sandbox
        .run(&format!("{query} --witness w --json"))
        .exits(1)
        .json();
    let lines = refuted["witness"]["timeline"]["lines"].as_array().unwrap();
    let is_the_crash_point = |pair: &[serde_json::Value]| {
        pair[0]["text"]
            .as_str()
            .unwrap()
            .starts_with("disk_store 1 ")
            && pair[1]["kind"] == "restart"
    };
    assert!(lines.windows(2).any(is_the_crash_point), "{lines:?}");
    sandbox.run("replay w").exits(1).prints("crash and restart");
    let outcomes = |side| {
        sandbox
            .run(&format!("run w/{side}.fl --handlers crash --json"))
            .json()
    };
    assert_ne!(outcomes("left")["outcomes"], outcomes("right")["outcomes"]);
}

#[test]
fn the_shadow_copy_passes_on_both_disks_and_needs_both_barriers() {
    let query = |old, new, disk, contexts| {
        let options = format!("--handlers {disk} --contexts {contexts}");
        Sandbox::new()
            .edit(SHADOW, old, new)
            .run(&format!("{SHADOW} {ATOMIC} {options}"))
    };
    for disk in ["crash", "crash-early"] {
        query("", "", disk, 20).exits(0);
        query("barrier ())", "())", disk, 500)
            .exits(1)
            .prints("crash and restart");
    }
    query("barrier ();", "", "crash", 20).exits(0);
    query("barrier ();", "", "crash-early", 500).exits(1);
}

#[test]
fn the_two_disks_differ_as_stacks() {
    let term = "((fun () -> adisk_store 0 1), fun () -> adisk_load 0)";
    let options = "--handlers crash-early --right-handlers crash --contexts 500";
    Sandbox::new().compare(term, term, options).exits(1);
}

#[test]
fn crossing_the_line_on_the_disk_is_an_error() {
    let sandbox = Sandbox::new();
    let options = "--handlers crash --type unit --unchecked --contexts 50";
    for trespasser in [
        "disk_store (-2) 1",
        "do (#adisk_load, -1); ()",
        "resolve (fun () -> disk_store (-2) 1) (newproph ()) ()",
    ] {
        sandbox
            .compare(trespasser, "()", options)
            .refuses("#term_uses_a_block_of_the_context");
        sandbox
            .compare("()", trespasser, options)
            .refuses("#term_uses_a_block_of_the_context");
    }
    for forger in [
        "do (#context, (#disk_store, (-2, 1)))",
        "import disk_ownership\nlet forge = as_context in forge (#adisk_store, (-2, 1))",
    ] {
        let ran = sandbox.compare(forger, "()", options);
        ran.refuses("#term_raises_the_mark_of_the_context");
    }
    let own_effect = "try do (#context, ()) with (#context, ()) k -> k () | ret v -> v";
    sandbox.compare(own_effect, "()", options).exits(0);
    sandbox.write("c.fl", "hole; disk_load 0 = 1");
    let peeking = sandbox.compare("disk_store 0 1", "()", &format!("{options} --context c.fl"));
    peeking
        .refuses("#context_uses_a_block_of_the_term")
        .complains("c.fl:1");
}

#[test]
fn generated_clients_talk_to_a_server_and_run_in_other_nodes() {
    let sandbox = Sandbox::new();
    let server = |reply| {
        format!(
            "start (fun () -> match recv 7 with None -> () | Some (_, _, m) -> send 7 8 ({reply}))"
        )
    };
    let options = "--handlers distr --contexts 1000";
    sandbox
        .compare(&server("m + m"), &server("m"), options)
        .exits(1)
        .prints("node 1");
    let hangs = "fun () -> send 0 1 2; diverge ()";
    let silent = "fun () -> (diverge () : unit)";
    sandbox
        .compare(hangs, silent, options)
        .exits(1)
        .prints("start");
}

#[test]
fn a_witness_under_a_stack_file_stands_alone() {
    let sandbox = Sandbox::new();
    sandbox.edit(CHANNELS, "let [@op] take", "let [@context_op] take");
    let terms = "examples/channels/flag_first.fl examples/channels/data_first.fl";
    sandbox
        .run(&format!(
            "{terms} --handlers {CHANNELS} --contexts 5000 --witness w"
        ))
        .exits(1);
    sandbox.shell("rm -r examples");
    sandbox.run("replay w").exits(1);
    sandbox
        .run("run w/left.fl --handlers w/handlers.fl")
        .exits(0)
        .prints("true");
}

#[test]
fn two_implementations_of_one_effect_are_compared() {
    let sandbox = Sandbox::new();
    sandbox.write("lifo.fl", sandbox.read(CHANNELS));
    sandbox.edit("lifo.fl", "first :: enqueue value rest", "value :: queue");
    let options =
        format!("--handlers lifo.fl --right-handlers {CHANNELS} --contexts 5000 --witness w");
    sandbox.compare("put 0", "put 0", &options).exits(1);
    sandbox.run("replay w").exits(1);
    sandbox.edit("lifo.fl", "int -> option int", "int -> option bool");
    sandbox
        .compare("put 0", "put 0", &options)
        .refuses("no such operation of that type");
}

#[test]
fn an_operation_is_only_for_its_audience() {
    let sandbox = Sandbox::new();
    sandbox.edit(CHANNELS, "let [@op] take", "let [@term_op] take");
    sandbox.write("c.fl", "hole; take 0 = None");
    let options = format!("--handlers {CHANNELS} --context c.fl");
    sandbox.compare("put 0 1", "()", &options).refuses("`take`");
}

#[test]
fn more_traces_than_were_asked_for_is_no_success() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "p.fl",
        "let rec spin () = observe 1; if pick then spin () in spin ()",
    );
    let found = sandbox.run("run p.fl --traces=2 --json").exits(3).json();
    assert_eq!(
        (&found["complete"], &found["traces"]["complete"]),
        (&true.into(), &false.into())
    );
    assert_eq!(
        found["traces"]["found"][1]["observed"],
        serde_json::json!(["1", "1"])
    );
}

/// A sandbox with `mine.fl`, which is `conc` with other comments and another name for a variable.
fn with_a_copy_of_conc() -> Sandbox {
    let sandbox = Sandbox::new();
    let conc = include_str!("../../machine/stacks/conc.fl").replace(" main", " program");
    sandbox.write("mine.fl", format!("(* My handlers. *)\n{conc}"));
    sandbox
}

#[test]
fn a_copy_of_conc_gets_proofs_and_the_interaction_search() {
    let sandbox = with_a_copy_of_conc();
    for stacks in ["--handlers mine.fl", "--right-handlers mine.fl"] {
        let proved = sandbox.compare("!(ref 1)", "1", &format!("{stacks} --contexts 20 --json"));
        assert_eq!(proved.exits(0).json()["verdict"], "proved", "{stacks}");
    }
    let search = |stack| {
        let options = format!("--handlers {stack} --contexts 200 --json");
        let report = sandbox.run(&format!("examples/locked.fl examples/atomic.fl {options}"));
        report.exits(0).json()["search"].take()
    };
    let under_the_copy = search("mine.fl");
    assert!(
        under_the_copy["interaction"].is_object(),
        "{under_the_copy}"
    );
    assert_eq!(under_the_copy, search("conc"));
}

#[test]
fn the_copy_in_a_witness_folder_is_native_too() {
    let sandbox = with_a_copy_of_conc();
    let query = "examples/racy.fl examples/atomic.fl --contexts 300 --json";
    let states = |arguments: &str| {
        let mut report = sandbox.run(arguments).exits(1).json();
        ["left", "right"].map(|side| report["witness"][side]["states"].take())
    };
    let native = states(query);
    assert_eq!(
        states(&format!("{query} --handlers mine.fl --witness w")),
        native
    );
    sandbox.shell("rm mine.fl").exits(0);
    assert_eq!(states("replay w --json"), native);
    // The stack that is stored is the one that is run.
    sandbox.edit("w/handlers.fl", "old + amount", "old + (0 + amount)");
    assert_ne!(states("replay w --json"), native);
}

#[test]
fn a_file_that_only_has_the_name_of_conc_is_run_as_written() {
    let sandbox = Sandbox::new();
    sandbox.write("conc.fl", include_str!("../../machine/stacks/conc.fl"));
    sandbox.edit("conc.fl", "run_heap ", "run_heap_from 1 ");
    for stacks in ["--handlers conc.fl", "--right-handlers conc.fl"] {
        let ran = sandbox.compare("!(ref 1)", "1", &format!("{stacks} --contexts 20 --json"));
        let report = ran.exits(0).json();
        assert_eq!(report["verdict"], "passed", "{stacks}");
        assert!(report["search"]["interaction"].is_null(), "{report}");
    }
}

#[test]
fn a_specification_that_yields_while_it_waits_can_be_refuted_against() {
    let waiting = "let flag = ref false in fork (flag <- true);
        let rec wait () = if not !flag then (ref 0; yield; wait ()) in wait (); 1";
    for stack in ["proph", "crash"] {
        let ran =
            Sandbox::new().compare("2", waiting, &format!("--handlers {stack} --contexts 50"));
        ran.exits(1);
    }
}
