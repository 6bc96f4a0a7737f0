//! The four verdicts, and the flags of a query.

use serde_json::json;

use crate::sandbox::Sandbox;

const COUNTERS: &str = "examples/racy.fl examples/atomic.fl";

#[test]
fn yield_is_proved_equivalent_to_unit() {
    let ran = Sandbox::new().run("examples/yield.fl examples/unit.fl --type unit --equiv --json");
    let report = ran.exits(0).json();
    assert_eq!(report["schema"], 1);
    assert_eq!(report["verdict"], "proved");
    assert_eq!(report["type"], "unit");
    assert_eq!(report["handlers"], "conc");
}

#[test]
fn terms_that_differ_only_in_names_are_proved() {
    let ran = Sandbox::new().compare("fun x -> x", "fun y -> y", "");
    ran.exits(0)
        .prints("proved")
        .prints("at int -> int")
        .prints("note: assumed");
}

#[test]
fn value_sets_decide_plain_types_in_each_direction() {
    let sandbox = Sandbox::new();
    let ty = "--type 'list (mu n. unit + n) * (int + bool)'";
    let one = "([fold None], inl (-1))";
    let two = "([if pick then fold None else fold (Some (fold None))], inl (-1))";
    sandbox.compare(one, two, ty).exits(0).prints("proved");
    let report = sandbox
        .compare(one, two, &format!("{ty} --equiv --json"))
        .exits(1)
        .json();
    assert_eq!(report["witness"]["direction"], "backward");
}

#[test]
fn an_untyped_term_is_never_proved_by_its_values() {
    let sandbox = Sandbox::new();
    let untyped = "try do 1 with v _ -> v | ret v -> v";
    sandbox
        .compare(untyped, "1", "--type int")
        .refuses("a.fl:1");
    let ran = sandbox.compare(untyped, "1", "--type int --unchecked --contexts 20");
    ran.exits(0).prints("passed");
}

#[test]
fn an_endless_set_of_values_proves_nothing() {
    let any_natural = "let rec count n = if pick then n else count (n + 1) in count 0";
    let ran = Sandbox::new().compare(any_natural, "0", "--timeout 0.3 --json");
    assert_ne!(ran.json()["verdict"], "proved");
    assert_ne!(ran.json()["verdict"], "passed");
}

#[test]
fn a_race_is_refuted_and_its_witness_refutes_again() {
    let sandbox = Sandbox::new();
    let report = sandbox
        .run(&format!("{COUNTERS} --contexts 5000 --json"))
        .exits(1)
        .json();
    let witness = &report["witness"];
    assert_eq!(witness["direction"], "forward");
    assert_eq!(witness["right"]["complete"], true);
    sandbox.write("c.fl", witness["context"].as_str().unwrap());
    sandbox.run(&format!("{COUNTERS} --context c.fl")).exits(1);
    sandbox
        .run(&format!("{COUNTERS} --context c.fl --handlers heap"))
        .exits(0);
}

#[test]
fn the_printed_command_gives_the_report_again_whatever_the_jobs() {
    let sandbox = Sandbox::new();
    sandbox.write("it's racy.fl", sandbox.read("examples/racy.fl"));
    let query = "\"it's racy.fl\" examples/atomic.fl --contexts 5000";
    let first = sandbox.run(&format!("{query} --witness found")).exits(1);
    let (report, command) = first.stdout.split_once("reproduce: ").unwrap();
    assert!(
        command.contains("--seed 0") && !command.contains("found"),
        "{command}"
    );
    for jobs in [1, 3] {
        sandbox
            .shell(&format!("{} --jobs {jobs}", command.trim()))
            .exits(1)
            .prints(report);
    }
}

#[test]
fn a_budget_in_work_gives_one_result_whatever_the_jobs() {
    let query = "examples/cas_loop.fl examples/atomic.fl --equiv --contexts 100 --seed 3 --json";
    let search = |jobs| {
        let report = Sandbox::new()
            .run(&format!("{query} --jobs {jobs}"))
            .exits(0)
            .json();
        assert_eq!(report["verdict"], "passed");
        report["search"].clone()
    };
    assert_eq!(search(1), search(3));
}

#[test]
fn a_side_that_cannot_be_searched_to_the_end_is_never_accused() {
    let sandbox = Sandbox::new();
    sandbox.write("c.fl", "hole () = 0");
    let endless = "fun () -> let rec count n = if pick then n else count (n + 1) in count 1";
    let ran = sandbox.compare(
        "fun () -> 0",
        endless,
        "--context c.fl --timeout 0.3 --json",
    );
    let report = ran.exits(3).json();
    assert_eq!(report["verdict"], "inconclusive");
    assert_eq!(report["witness"], json!(null));
}

#[test]
fn a_context_must_be_typed() {
    let sandbox = Sandbox::new();
    sandbox.write("c.fl", "unpack t, x = hole in x = 0");
    let options = "--type 'exists t. t' --context c.fl";
    sandbox
        .compare("pack 0", "pack 1", options)
        .refuses("c.fl:1");
}

#[test]
fn a_context_may_import_and_captures_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "c.fl",
        "import par\nlet fst = snd in par hole (fun () -> 0) = (1, 0)",
    );
    let ran = sandbox.compare(
        "fun () -> fst (1, 2)",
        "fun () -> 1",
        "--equiv --context c.fl",
    );
    ran.exits(0).prints("{true}");
}

#[test]
fn a_fault_is_an_error_and_no_witness() {
    let sandbox = Sandbox::new();
    sandbox.write("c.fl", "hole ()");
    let (sound, faulty) = ("fun () -> true", "fun () -> fault #broken");
    for (left, right) in [(sound, faulty), (faulty, sound)] {
        let options = "--type 'unit -> bool' --unchecked";
        sandbox
            .compare(left, right, &format!("{options} --context c.fl"))
            .refuses("#broken");
        sandbox
            .compare(left, right, &format!("{options} --contexts 200"))
            .refuses("#broken");
    }
}

#[test]
fn getting_stuck_is_a_warning() {
    let ran = Sandbox::new().compare("assert pick; 1", "1", "");
    ran.exits(0).prints("warning: a.fl can get stuck");
}

#[test]
fn open_terms_are_compared_as_functions() {
    let sandbox = Sandbox::new();
    let options = "--env 'x : int' --env 'y:int' --contexts 300";
    let ran = sandbox.compare("x + y", "y + x", &format!("{options} --type int"));
    ran.exits(0).prints("at int -> int -> int");
    sandbox.compare("x - y", "y - x", options).exits(1);
    sandbox
        .compare("x", "x", "--env x")
        .refuses("a name, a colon and a type");
    sandbox
        .compare("x", "z", "--env 'x : int'")
        .refuses("b.fl:1:1");
}

#[test]
fn the_type_may_use_the_terms_aliases_and_blanks() {
    let term = "type step = bool -> bool in fun b -> b";
    for ty in ["step", "bool -> _"] {
        let ran = Sandbox::new().compare(term, term, &format!("--type '{ty}'"));
        ran.exits(0).prints("at bool -> bool");
    }
}

#[test]
fn equal_terms_under_different_stacks_are_not_proved() {
    let ran = Sandbox::new().compare("yield", "yield", "--right-handlers heap --contexts 200");
    ran.exits(1).prints("under conc and heap");
}

#[test]
fn a_bils_pair_is_tested_both_ways_without_threads() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "pair.bils",
        "fun b -> if b then 1 else _bot_ ||| fun b -> 1",
    );
    let report = sandbox
        .run("pair.bils --contexts 500 --json")
        .exits(1)
        .json();
    assert_eq!(report["handlers"], "heap");
    assert_eq!(report["witness"]["direction"], "backward");
}

#[test]
fn a_schedule_names_cells_and_joins_curried_calls() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "c.fl",
        "let add = hole in let total = ref 5 in add total 2 && !total = 7",
    );
    let term = "fun cell n -> let copy = ref n in faa cell !copy; cas copy 2 3";
    let ran = sandbox.compare(term, "fun _ _ -> true", "--context c.fl --json");
    let timeline = &ran.exits(1).json()["witness"]["timeline"];
    let lines = timeline["lines"].as_array().unwrap().iter();
    let shown = lines.filter(|line| line["minor"] == false);
    let shown: Vec<&str> = shown.map(|line| line["text"].as_str().unwrap()).collect();
    let expected = [
        "add total 2",
        "copy = ref 2",
        "!copy → 2",
        "faa total 2 → 5",
        "cas copy 2 3 → true",
        "returns true",
        "!total → 7",
    ];
    assert_eq!(shown, expected);
    assert_eq!(timeline["cells"], json!(["total", "copy"]));
}

#[test]
fn a_search_suspects_an_endless_term_but_not_its_own_large_contexts() {
    let sandbox = Sandbox::new();
    let endless = "fun () -> let rec count n = count (n + 1) in count 0";
    let ran = sandbox.compare("fun () -> 1", endless, "--contexts 20");
    ran.exits(3).prints("Raise --timeout");
    let options = "--handlers distr --contexts 200";
    sandbox
        .compare("()", "start (fun () -> ())", options)
        .exits(0);
}
