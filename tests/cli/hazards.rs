//! Hangs and stuck runs: as warnings, as refutations, and in every stored form.

use serde_json::{Value, json};

use crate::sandbox::{Ran, Sandbox, project};

const BANK: &str = "examples/bank.fl examples/bank_spec.fl --context examples/two_transfers.fl";
const BOUNDED: &str = "let n = ref 0 in fun () -> assert (faa n 1 < 1)";
const TWICE: &str = "let f = hole in f (); f (); true";
/// It never repeats a state, so no search of it ends.
const COUNTS: &str = "(let rec count n = if pick then () else count (n + 1) in count 0)";

fn in_context(left: &str, right: &str, context: &str, options: &str) -> Ran {
    let options = format!("--context c.fl {options}");
    let sandbox = Sandbox::new();
    sandbox
        .write("c.fl", context)
        .compare(left, right, &options)
}

fn kinds(report: &Value) -> Value {
    let hazards = report["hazards"].as_array().unwrap().iter();
    hazards.map(|hazard| hazard["kind"].clone()).collect()
}

#[test]
fn a_deadlock_is_a_warning_with_its_client_its_run_and_its_threads() {
    let sandbox = Sandbox::new();
    (sandbox.run(BANK).exits(0))
        .prints("warning: examples/bank.fl can hang where examples/bank_spec.fl cannot")
        .prints("fork (pay ())")
        .prints("point of no return")
        .prints("main waits at bank.fl:2 for a, last written by thread 1 (called from bank.fl:7)")
        .prints("thread 1 waits at bank.fl:2 for b, last written by main (called from bank.fl:6)");
    let report = sandbox.run(&format!("{BANK} --json")).json();
    assert_eq!(report["witness"], Value::Null);
    assert_eq!(kinds(&report), json!(["hang"]));
    let hazard = &report["hazards"][0];
    assert_eq!(hazard["direction"], "forward");
    assert_eq!(hazard["context"], sandbox.read("examples/two_transfers.fl"));
}

#[test]
fn the_later_of_strict_and_no_strict_decides_whether_it_refutes() {
    let sandbox = Sandbox::new();
    (sandbox.run(&format!("{BANK} --strict --no-strict"))).exits(0);
    let strict = sandbox.run(&format!("{BANK} --no-strict --strict --json"));
    let report = strict.exits(1).json();
    assert_eq!(report["witness"]["kind"], "hang");
    assert_eq!(report["witness"]["right"]["hang"]["complete"], true);
    assert_eq!(report["warnings"], json!([]));
    sandbox
        .shell(report["reproduce"].as_str().unwrap())
        .exits(1);
}

#[test]
fn an_outcome_has_its_kind_and_comes_before_a_hazard() {
    let left = "if pick then diverge () else true";
    let report = in_context(left, "false", "hole", "--strict --json").json();
    assert_eq!(report["witness"]["kind"], "outcome");
    let report = in_context(left, "false", "hole", "--json").exits(1).json();
    assert_eq!(report["witness"]["kind"], "outcome");
    assert_eq!(kinds(&report), json!(["hang"]));
}

#[test]
fn a_stuck_step_is_shown_once_with_its_line_and_cause() {
    in_context(BOUNDED, "fun () -> ()", TWICE, "--strict")
        .exits(1)
        .prints("refuted: a.fl can get stuck where b.fl cannot")
        .prints("main is stuck at a.fl:1: the assertion fails");
    let report = in_context("fun () -> ()", BOUNDED, TWICE, "--equiv --json").json();
    assert_eq!(kinds(&report), json!(["stuck"]));
    assert_eq!(report["hazards"][0]["direction"], "backward");
}

#[test]
fn a_wait_in_a_bundled_library_is_placed_in_the_users_file() {
    let left = "import lock\nlet l = new_lock () in\nfun () -> acquire l; ()";
    in_context(left, "fun () -> ()", TWICE, "--strict")
        .exits(1)
        .prints("main waits at a.fl:3 for");
}

#[test]
fn a_hazard_of_both_sides_is_none() {
    let waits = "let set = ref false in let rec wait () = if !set then () else wait () in wait";
    let ran = in_context(waits, "fun () -> diverge ()", TWICE, "--strict --json");
    assert_eq!(kinds(&ran.exits(0).json()), json!([]));
}

#[test]
fn a_client_that_retries_confirms_no_hang() {
    let retry = "let f = hole in let rec go () = if f () then go () else true in go ()";
    for strictness in ["--strict", "--no-strict"] {
        in_context("fun () -> true", "fun () -> pick", retry, strictness)
            .exits(0)
            .prints("it retries an operation without bound");
    }
}

#[test]
fn a_cut_search_is_no_clean_result() {
    let (left, context) = ("if pick then () else diverge ()", "hole; true");
    in_context(left, COUNTS, context, "--contexts 1 --memory 20M")
        .exits(0)
        .prints("ended the search for hangs and stuck runs");
    let strict = in_context(left, COUNTS, context, "--strict --memory 20M --json");
    assert_eq!(strict.exits(3).json()["suspect"]["kind"], "hang");
}

#[test]
fn a_proof_of_outcomes_does_not_hide_a_hazard() {
    let sandbox = Sandbox::new();
    let (hangs, also_hangs) = (
        "if pick then diverge () else 1",
        "if pick then 1 else diverge ()",
    );
    (sandbox.compare(hangs, "1", "").exits(0))
        .prints("proved: ")
        .prints("The proof says nothing of hangs")
        .prints("warning: a.fl can hang");
    sandbox.compare(hangs, "1", "--strict").exits(1);
    for (left, right) in [("1", hangs), (hangs, also_hangs), (BOUNDED, BOUNDED)] {
        let report = sandbox.compare(left, right, "--strict --json").json();
        assert_eq!(report["verdict"], "proved", "{left}");
        assert_eq!(report["proof"]["covers_hazards"], true);
    }
}

#[test]
fn a_hazard_is_written_and_replayed_with_or_without_strict() {
    for (strictness, code) in [("--strict", 1), ("", 0)] {
        let sandbox = Sandbox::new();
        let outputs = "--witness w --html page.html --heaplang";
        (sandbox.run(&format!("{BANK} {strictness} {outputs}")))
            .exits(code)
            .prints("(* The context can hang with");
        assert!(
            sandbox
                .read("page.html")
                .contains("main waits at bank.fl:2")
        );
        assert!(sandbox.read("w/witness.json").contains("\"version\": 2"));
        sandbox.run("replay w").exits(1).prints("can hang");
    }
    let sandbox = Sandbox::new();
    sandbox.write("c.fl", TWICE);
    sandbox.compare(BOUNDED, "fun () -> ()", "--context c.fl --witness w");
    sandbox.run("replay w").exits(1).prints("can get stuck");
}

#[test]
fn version_2_of_a_witness_replays_and_is_not_trusted() {
    let stored = || {
        let sandbox = Sandbox::new();
        sandbox.copy("tests/fixtures/witness-2", "w");
        sandbox
    };
    stored().run("replay w").exits(1).prints("can hang");
    let mended = stored();
    mended.write("w/left.fl", mended.read("w/right.fl"));
    mended.run("replay w").exits(0);
    (stored()
        .edit("w/witness.json", "    1", "    0")
        .run("replay w"))
    .refuses("the stored schedule does not lead to a hang");
    (stored()
        .edit("w/witness.json", "hang", "livelock")
        .run("replay w"))
    .refuses("`kind`");
}

#[test]
fn only_a_new_key_raises_the_version_of_a_file() {
    let race = "examples/racy.fl examples/atomic.fl --context examples/two_increments.fl";
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{race} --save cases.toml --witness w"));
    assert!(sandbox.read("w/witness.json").contains("\"version\": 1"));
    let old = sandbox.read("cases.toml");
    let unversioned = old.strip_prefix("version = 1\n").unwrap();
    sandbox.write("bare.toml", unversioned);
    for file in ["cases.toml", "bare.toml"] {
        sandbox.run(&format!("{BANK} --save {file}")).exits(0);
        let new = sandbox.read(file);
        assert!(new.starts_with(&format!("version = 2\n{unversioned}")));
        (sandbox.run(&format!("suite {file}")).exits(0)).prints("fails: refuted (hang)");
    }
}

#[test]
fn version_2_of_a_case_file_runs() {
    let fixture = project().join("tests/fixtures/cases-2.toml");
    let sandbox = Sandbox::new();
    sandbox.write("cases.toml", std::fs::read(fixture).unwrap());
    (sandbox.run("suite cases.toml").exits(0)).prints("fails: refuted (hang)");
}

#[test]
fn a_suite_shows_its_warnings_in_every_form() {
    let sandbox = Sandbox::new();
    let case = "[[case]]\nname = 'hangs'\nleft = 'diverge ()'\nright = '1'\nforward = 'holds'";
    sandbox.write("cases.toml", case);
    (sandbox.run("suite cases.toml --junit out.xml --html out.html"))
        .exits(0)
        .prints("holds: proved (hang)")
        .prints("warning: hangs: left can hang")
        .prints("1 ok; 1 with warnings");
    assert!((sandbox.read("out.xml")).contains("<system-out>warning: left can hang"));
    assert!(sandbox.read("out.html").contains("point of no return"));
    let results = sandbox.run("suite cases.toml --json").json();
    assert_eq!(kinds(&results["cases"][0]["forward"]), json!(["hang"]));

    sandbox.run("suite cases.toml --strict").exits(1);
    sandbox.write("cases.toml", format!("{case}\nstrict = true"));
    sandbox.run("suite cases.toml").exits(1);
    sandbox.run("suite cases.toml --no-strict").exits(0);
}

#[test]
fn check_warns_of_a_hang_and_fails_on_it_when_strict() {
    let sandbox = Sandbox::new();
    let program = "let flag = ref false in\nfork (if pick then flag <- true else ());\n\
                   let rec wait () = if !flag then () else wait () in wait ()";
    sandbox.write("p.fl", program);
    (sandbox.run("check p.fl").exits(0))
        .prints("warning: p.fl can hang")
        .prints("main waits at p.fl:3 for flag, which no thread has written");
    let strict = sandbox.run("check p.fl --strict --json").exits(1);
    assert_eq!(strict.json()["failure"]["kind"], "hang");
    sandbox.edit("p.fl", "if pick", "if true");
    (sandbox.run("check p.fl --strict").exits(0)).prints("No run hangs.");
}

#[test]
fn check_says_when_its_search_for_a_hang_was_cut() {
    let sandbox = Sandbox::new();
    let wide =
        "let rec go n x = if n = 0 then x >= 0 else go (n - 1) (2 * x + (if pick then 1 else 0))";
    sandbox.write("p.fl", format!("{wide} in go 15 0"));
    (sandbox.run("check p.fl").exits(0)).prints("ended the search for one");
    (sandbox.run("check p.fl --strict").exits(0)).prints("No run hangs.");
}

#[test]
fn the_search_finds_a_hazard_that_only_strictness_makes_a_refutation() {
    let (sandbox, spec) = (Sandbox::new(), "fun () -> ()");
    let warned = sandbox.compare(BOUNDED, spec, "--contexts 30 --json");
    assert_eq!(kinds(&warned.exits(0).json()), json!(["stuck"]));
    let strict = sandbox.compare(spec, BOUNDED, "--contexts 30 --equiv --strict --json");
    let report = strict.exits(1).json();
    assert_eq!(report["witness"]["kind"], "stuck");
    assert_eq!(report["hazards"][0]["direction"], "backward");
}

#[test]
fn a_hazard_that_the_search_cannot_settle_is_no_strict_pass() {
    let (left, right) = ("fun () -> assert false", format!("fun () -> {COUNTS}"));
    let sandbox = Sandbox::new();
    (sandbox.compare(left, &right, "--contexts 30 --strict")).exits(3);
    sandbox.compare(left, &right, "--contexts 30").exits(0);
}

#[test]
fn an_operation_that_never_returns_on_either_side_is_named() {
    let [left, right] = [0, 1].map(|n| format!("let read () = do (#lod, {n}) in read"));
    let options = "--contexts 30 --unchecked --type 'unit -> int'";
    (Sandbox::new().compare(&left, &right, options).exits(0))
        .prints("warning: `read` never returned on either side")
        .prints("main is stuck at");
}

#[test]
fn a_strict_campaign_finds_a_hazard_and_resumes_only_as_strict() {
    let sandbox = Sandbox::new();
    sandbox.write("a.fl", BOUNDED).write("b.fl", "fun () -> ()");
    for kind in ["pair", "law"] {
        let campaign = format!("fuzz {kind} a.fl b.fl --trials 100");
        sandbox
            .run(&format!("{campaign} --out lax-{kind}"))
            .exits(0);
        (sandbox.run(&format!("{campaign} --strict --out {kind}"))).exits(1);
        (sandbox.run(&format!("suite {kind}/findings")).exits(0)).prints("refuted (stuck)");
        (sandbox.run(&format!("{campaign} --out {kind}"))).refuses("a campaign with --strict");
    }
    assert!((sandbox.read("lax-pair/campaign.json")).contains("\"version\": 1"));
    assert!(
        sandbox
            .read("pair/campaign.json")
            .contains("\"version\": 2")
    );
}

#[test]
fn version_2_of_a_campaign_and_of_its_case_file_is_read() {
    let sandbox = Sandbox::new();
    sandbox.copy("tests/fixtures/campaign-2", "old");
    (sandbox.run("fuzz merge old --out merged").exits(1)).prints("strict pair campaign");
    sandbox.run("suite old/findings").exits(0).prints("(stuck)");
}

#[test]
fn the_search_finds_a_hazard_with_no_client_given() {
    let sandbox = Sandbox::new();
    let bank = "examples/bank.fl examples/bank_spec.fl --contexts 100 --json";
    assert_eq!(kinds(&sandbox.run(bank).exits(0).json()), json!(["hang"]));
    let bounded = BOUNDED.replace("< 1", "< 2");
    let report = sandbox.compare(&bounded, "fun () -> ()", "--contexts 30 --json");
    assert_eq!(kinds(&report.exits(0).json()), json!(["stuck"]));
}

#[test]
fn an_operation_that_never_returns_is_named_with_its_place() {
    let (left, right) = ("fun () -> do (#lod, 0)", "fun () -> do (#lod, 1)");
    let options = "--unchecked --type 'unit -> int' --contexts 30";
    (Sandbox::new().compare(left, right, options).exits(0))
        .prints("never returned on either side")
        .prints("is stuck at a.fl:1: no handler takes the effect");
}

#[test]
fn an_operation_that_never_returns_is_named_where_there_is_no_game() {
    let term = |n| format!("let get () = 1 in\nlet take () = (diverge (); {n}) in (get, take)");
    for choice in [
        "--handlers crash",
        "--handlers distr",
        "--handlers pure",
        "--strategy random",
    ] {
        let options = format!("--contexts 10 --json {choice}");
        let report = Sandbox::new()
            .compare(&term(0), &term(1), &options)
            .exits(0)
            .json();
        let [warning] = &report["warnings"].as_array().unwrap()[..] else {
            panic!("{choice}: {report}");
        };
        let warning = warning.as_str().unwrap();
        assert!(
            warning.starts_with("`take` never returned on either side"),
            "{warning}"
        );
        assert!(warning.contains("a.fl:2"), "{warning}");
    }
}

#[test]
fn a_context_that_never_returns_is_said_to_compare_nothing() {
    let [left, right] = [0, 1].map(|n| format!("fun () -> (diverge (); {n})"));
    in_context(&left, &right, "hole () = 1", "")
        .exits(0)
        .prints("warning: this context never returns on either side");
}

#[test]
fn a_child_that_is_run_in_place_is_not_taken_to_let_its_parent_go_on() {
    let (sandbox, blocks) = (Sandbox::new(), "fork (diverge ()); true");
    sandbox.write("p.fl", blocks);
    sandbox.run("check p.fl --strict --handlers crash").exits(0);
    sandbox.run("check p.fl --strict --handlers distr").exits(3);
    in_context("diverge ()", blocks, "hole", "--strict --handlers distr").exits(3);
}

#[test]
fn proved_outcomes_only_pass_a_strict_query_whose_search_for_hazards_is_cut() {
    let wide = "let rec go n x = if n = 0 then x >= 0 else go (n - 1) (2 * x + (if pick then 1 else 0)) \
                in go 14 0";
    // The search for hazards keeps edges too, so some limit is enough for the values alone.
    let within = |megabytes| {
        let options = format!("--strict --contexts 1 --memory {megabytes}M --json");
        Sandbox::new().compare(wide, "true", &options).json()
    };
    let report = (8..16)
        .map(within)
        .find(|report| report["verdict"] != "inconclusive")
        .unwrap();
    assert_eq!(report["verdict"], "passed");
    assert_eq!(report["proof"]["covers_hazards"], false);
    assert_eq!(report["stopped"], "memory");
    assert_eq!(
        report["warnings"],
        json!(["the memory limit ended the search for hangs and stuck runs"])
    );
    assert_eq!(within(64)["verdict"], "proved");
}

#[test]
fn a_strict_campaign_does_not_count_a_cut_search_for_hangs_as_ended() {
    // Under `distr` that search is cut where a forked child loops, and the search for outcomes is not.
    let sandbox = Sandbox::new();
    sandbox.write("a.fl", "fun () -> fork (diverge ())");
    let ended = |options: &str| {
        let ran = sandbox.run(&format!(
            "fuzz pair a.fl a.fl --handlers distr --trials 6 {options}"
        ));
        ran.exits(0)
    };
    ended("--out lax").prints("100% were searched to the end");
    ended("--out strict --strict");
    let tally = |folder| {
        let ledger: Value = serde_json::from_str(&sandbox.read(folder)).unwrap();
        ledger["tally"]["ended"].as_u64().unwrap()
    };
    assert!(tally("strict/campaign.json") < tally("lax/campaign.json"));
}

#[test]
fn a_deadlock_on_bundled_locks_is_told_in_the_users_names_and_lines() {
    let term = "import lock
        let a = new_lock () in
        let b = new_lock () in
        let up () = with_lock a (fun () -> with_lock b (fun () -> ())) in
        let down () = with_lock b (fun () ->
          with_lock a (fun () -> ())) in
        (up, down)";
    let sandbox = Sandbox::new();
    sandbox.write(
        "c.fl",
        "let (up, down) = hole in fork (up ()); down (); true",
    );
    let ran = sandbox.compare(term, "(ignore, ignore)", "--strict --context c.fl");
    (ran.exits(1)
        .prints("main waits at a.fl:6 for a, last written by thread 1"))
    .prints("thread 1 waits at a.fl:4 for b, last written by main");
}
