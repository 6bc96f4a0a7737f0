//! `fuzz`: the five kinds of campaign, and their folders.

use std::collections::BTreeMap;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::Duration;
use std::{fs, thread};

use serde_json::Value;

use crate::sandbox::Sandbox;

const MERGED_READS: &str = "fuzz law examples/{two_reads,one_read}.fl --env 'x : ref int' --equiv";
/// A law with many different findings.
const MOVED_READ: &str = "fuzz law examples/laws/{before,after}.fl --meta 'e : unit' --env 'x : ref int' --handlers heap --trials 60";

fn ledger(sandbox: &Sandbox, folder: &str) -> Option<Value> {
    let text = fs::read_to_string(sandbox.path(folder).join("campaign.json")).ok()?;
    Some(serde_json::from_str(&text).expect("a ledger is never seen half written"))
}

/// All that a folder holds, but for its clock and its shard.
fn contents(sandbox: &Sandbox, folder: &str) -> (Value, Value, BTreeMap<String, String>) {
    let files = fs::read_dir(sandbox.path(folder).join("findings")).unwrap();
    let files = files.map(|entry| entry.unwrap()).map(|entry| {
        (
            entry.file_name().into_string().unwrap(),
            fs::read_to_string(entry.path()).unwrap(),
        )
    });
    let ledger = ledger(sandbox, folder).unwrap();
    (
        ledger["tally"].clone(),
        ledger["findings"].clone(),
        files.collect(),
    )
}

fn unbroken_run(sandbox: &Sandbox) -> (Value, Value, BTreeMap<String, String>) {
    sandbox.run(&format!("{MOVED_READ} --out whole")).exits(1);
    let whole = contents(sandbox, "whole");
    let differed = whole.0["differed"].as_u64().unwrap() as usize;
    assert!(
        (4..differed).contains(&whole.2.len()),
        "some findings, and some repeats: {whole:?}"
    );
    whole
}

#[test]
fn merging_two_reads_is_broken_only_by_threads() {
    let sandbox = Sandbox::new();
    sandbox
        .run(&format!("{MERGED_READS} --trials 100 --out conc"))
        .exits(1)
        .prints("1 finding:");
    let (_, _, cases) = contents(&sandbox, "conc");
    let case: toml::Table = cases.values().next().unwrap().parse().unwrap();
    let lines = |key: &str| case["case"][0][key].as_str().unwrap().lines().count();
    assert!(
        lines("left") + lines("right") + lines("forward_witness") <= 10,
        "{case}"
    );
    sandbox
        .run("suite conc/findings")
        .exits(0)
        .prints("fails: refuted");
    let heap = sandbox.run(&format!(
        "{MERGED_READS} --trials 300 --handlers heap --out heap"
    ));
    heap.exits(0).prints("no findings");
}

#[test]
fn a_sound_law_with_metavariables_survives() {
    let sandbox = Sandbox::new();
    sandbox
        .write("a.fl", "first; yield; second")
        .write("b.fl", "first; second");
    let law = "fuzz law a.fl b.fl --meta 'first : unit' --meta 'second : int' --env 'x : ref int' --equiv";
    sandbox
        .run(&format!("{law} --trials 60 --out run"))
        .exits(0);
    sandbox.write("a.fl", "let x = ref 0 in first; second");
    sandbox
        .run(&format!("{law} --out other"))
        .refuses("binds `x` again");
}

#[test]
fn preemption_and_self_find_nothing_in_racy_programs() {
    let sandbox = Sandbox::new();
    for kind in ["preemption", "self"] {
        let report = sandbox
            .run(&format!("fuzz {kind} --trials 300 --out {kind} --json"))
            .exits(0)
            .json();
        let count = |key: &str| report["tally"][key].as_u64().unwrap();
        assert_eq!(
            (count("trials"), report["status"].as_str()),
            (300, Some("clean"))
        );
        assert!(
            count("contended") >= 150 && count("decided") >= 250,
            "{report}"
        );
    }
}

#[test]
fn near_equal_pairs_are_proved_or_refuted_and_never_both() {
    let sandbox = Sandbox::new();
    for stack in ["heap", "conc"] {
        let command = format!("fuzz self --proofs --handlers {stack} --trials 60 --out {stack}");
        let report = sandbox.run(&format!("{command} --json")).exits(0).json();
        let count = |key: &str| report["tally"]["pairs"][key].as_u64().unwrap();
        assert_eq!(count("tried"), 60);
        assert!(count("proved") >= 6 && count("refuted") >= 6, "{report}");
        let row = format!("60: {} (", count("proved"));
        sandbox.run(&command).exits(0).prints(&row);
    }
    sandbox
        .run("fuzz self --out conc")
        .refuses("other terms or settings");
    sandbox
        .run("fuzz self --proofs --handlers none --out none")
        .refuses("no rules for the stack none");
}

#[test]
fn a_self_campaign_goes_on_with_the_trials_that_it_began_with() {
    let sandbox = Sandbox::new();
    sandbox.copy("tests/fixtures/campaign-self-1", "old");
    let tally = |folder: &str| {
        let command = format!("fuzz self --trials 100 --out {folder} --json");
        sandbox.run(&command).exits(0).json()["tally"].clone()
    };
    let (old, new) = (tally("old"), tally("new"));
    assert!(old["trials"] == 100 && old["pairs"].is_null(), "{old}");
    assert!(new["pairs"]["tried"].as_u64() > Some(0), "{new}");
}

#[test]
fn preemption_is_caught_where_yield_means_something() {
    let sandbox = Sandbox::new();
    let stuck = sandbox.run("fuzz preemption --handlers heap --trials 50 --findings 2 --out run");
    stuck.exits(1).prints("adding `yield`s changes");
    sandbox.run("suite run/findings").exits(0);
}

#[test]
fn a_pair_ends_once_it_is_refuted() {
    let sandbox = Sandbox::new();
    let pair = sandbox.run("fuzz pair examples/{racy,atomic}.fl --trials 1000000000 --out run");
    pair.exits(1).prints("the pair fails forward");
    sandbox.run("suite run/findings").exits(0);
}

#[test]
fn a_finding_under_a_list_of_booleans_is_a_case_that_runs() {
    let sandbox = Sandbox::new();
    sandbox.write("pick.fl", "pick");
    sandbox.write("true.fl", "true");
    let pair = sandbox.run("fuzz pair pick.fl true.fl --handlers pure:0 --trials 50 --out run");
    pair.exits(1);
    sandbox.run("suite run/findings").exits(0);
}

#[test]
fn bundled_libraries_are_mutated_only_if_the_campaign_began_so() {
    let sandbox = Sandbox::new();
    let term = "import lock let l = new_lock () in let n = ref 0 in fun () -> with_lock l (fun () -> faa n 1)";
    sandbox.write("a.fl", term);
    let trials = |options: &str| {
        let ran = sandbox.run(&format!(
            "fuzz mutants a.fl a.fl --contexts 2 --json {options}"
        ));
        let report = ran.json();
        (
            report["tally"]["trials"].as_u64().unwrap(),
            report["findings"].to_string().contains("<lock"),
        )
    };
    let ((own, blames_lock), all) = (trials("--out own"), trials("--out all --libraries"));
    assert!(!blames_lock && all.1 && own < all.0, "{own} {all:?}");
    trials("--out resumed --libraries --trials 1");
    assert_eq!(trials("--out resumed"), all);
    trials("--out first --shard 0/2");
    trials("--out second --shard 1/2 --libraries");
    sandbox
        .run("fuzz merge first second --out both")
        .refuses("--libraries");
}

#[test]
fn mutants_that_survive_are_listed() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.fl",
        "let count = ref 0 in let unused = 5 in fun () -> faa count 1",
    );
    sandbox.write("b.fl", "let count = ref 0 in fun () -> faa count 1");
    let report = sandbox
        .run("fuzz mutants a.fl b.fl --contexts 50 --out run --json")
        .exits(1)
        .json();
    let survivors = report["findings"].as_array().unwrap();
    assert!(
        survivors
            .iter()
            .all(|it| it["about"].as_str().unwrap().contains('5')),
        "{report}"
    );
    assert!(report["tally"]["differed"].as_u64().unwrap() >= 3);
    sandbox.run("suite run/findings --contexts 20").exits(0);
    sandbox
        .run("fuzz mutants examples/{racy,atomic}.fl --out other")
        .refuses("does not meet");
}

#[test]
fn a_campaign_in_which_nothing_ran_is_not_clean() {
    let sandbox = Sandbox::new();
    sandbox.write("a.fl", "let rec up n = up (n + 1) in up 0");
    let endless = sandbox.run("fuzz pair a.fl a.fl --type unit --trials 3 --out run");
    endless
        .exits(3)
        .prints("no trial ran the term and was searched to the end");
}

#[test]
fn a_killed_campaign_resumes_with_the_same_findings() {
    let sandbox = Sandbox::new();
    let whole = unbroken_run(&sandbox);
    let progress =
        || ledger(&sandbox, "run").map_or(0, |it| it["tally"]["trials"].as_u64().unwrap());
    let mut killed_midway = 0;
    for delay in [0, 2, 0, 1, 5, 11, 3, 23].map(Duration::from_millis) {
        let mut command = sandbox.command(&format!("exec ficus-refine {MOVED_READ} --out run"));
        let before = progress();
        let mut child = command.stdout(Stdio::null()).spawn().unwrap();
        while !delay.is_zero() && progress() == before && child.try_wait().unwrap().is_none() {
            thread::sleep(Duration::from_millis(1));
        }
        thread::sleep(delay);
        child.kill().unwrap();
        let was_killed = child.wait().unwrap().signal() == Some(9);
        killed_midway += usize::from(was_killed && (1..60).contains(&progress()));
    }
    assert!(killed_midway > 0);
    sandbox.write("run/findings/.tmpAbC123", "half a case");
    sandbox.run(&format!("{MOVED_READ} --out run")).exits(1);
    assert_eq!(contents(&sandbox, "run"), whole);
}

/// A limit on the size of files fails a write as a full disk does; `.ci/run` fills a real one.
#[test]
fn a_campaign_that_cannot_write_resumes_with_the_same_findings() {
    let sandbox = Sandbox::new();
    let whole = unbroken_run(&sandbox);
    for kilobytes in [0, 1] {
        let script =
            format!("trap '' XFSZ; ulimit -f {kilobytes}; ficus-refine {MOVED_READ} --out run");
        sandbox
            .shell(&script)
            .refuses("cannot write run/campaign.json")
            .complains("resumes");
    }
    sandbox.run(&format!("{MOVED_READ} --out run")).exits(1);
    assert_eq!(contents(&sandbox, "run"), whole);
}

#[test]
fn merged_shards_have_the_findings_of_one_run() {
    let sandbox = Sandbox::new();
    let whole = unbroken_run(&sandbox);
    let shard = |index, command: &str| {
        sandbox.run(&format!(
            "{command} --shard {index}/3 --jobs {} --out shard-{index}",
            index + 1
        ))
    };
    shard(0, MOVED_READ);
    shard(2, &MOVED_READ.replace("--trials 60", "--trials 20"));
    let merge = || sandbox.run("fuzz merge shard-* --out merged");
    merge()
        .prints("missing shards: 1/3")
        .prints("unfinished shards: 2/3");
    shard(1, MOVED_READ);
    shard(2, MOVED_READ);
    assert!(!merge().exits(1).stdout.contains("shards:"));
    assert_eq!(contents(&sandbox, "merged"), whole);
}

#[test]
fn a_merge_of_shards_that_stopped_early_keeps_the_first_findings() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{MOVED_READ} --findings 3 --out whole"));
    for index in [1, 0] {
        sandbox.run(&format!(
            "{MOVED_READ} --findings 3 --shard {index}/2 --out shard-{index}"
        ));
        sandbox.run("fuzz merge shard-* --out merged").exits(1);
    }
    assert_eq!(
        contents(&sandbox, "merged").2,
        contents(&sandbox, "whole").2
    );
}

#[test]
fn a_folder_is_never_taken_from_something_else() {
    let sandbox = Sandbox::new();
    let preemption = |options: &str| sandbox.run(&format!("fuzz preemption --trials 4 {options}"));
    preemption("--out examples").refuses("holds no campaign");
    preemption("--out run --shard 0/2").exits(0);
    preemption("--out run --shard 1/2").refuses("holds shard 0/2");
    preemption("--out run --shard 0/2 --seed 1").refuses("seed 0");
    preemption("--out other --shard 1/2 --seed 1").exits(0);
    preemption("--out run --shard 2/2").refuses("from 0 to N - 1");
    sandbox
        .run("fuzz self --out run")
        .refuses("holds a preemption campaign");
    sandbox
        .run("fuzz merge run other --out merged")
        .refuses("cannot be merged");
    sandbox
        .run("fuzz merge run run --out merged")
        .refuses("shard 0/2 too");
    sandbox
        .run("fuzz merge run --out run")
        .refuses("holds shard 0/2");
    sandbox
        .run("fuzz merge run --out merged")
        .exits(3)
        .prints("missing shards: 1/2");
    let held = fs::File::open(sandbox.path("run")).unwrap();
    held.lock().unwrap();
    preemption("--out run --shard 0/2").refuses("another campaign is running");
}

#[test]
fn version_1_of_the_folder_is_read_and_a_newer_one_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.copy("tests/fixtures/campaign-1", "old");
    sandbox
        .run("fuzz merge old --out merged")
        .exits(1)
        .prints("1 finding: law campaign");
    sandbox.run("suite merged/findings").exits(0);
    sandbox.edit(
        "old/campaign.json",
        "\"release\": \"0.1.0\"",
        "\"release\": \"0.0.1\"",
    );
    sandbox.run("fuzz merge old --out merged").exits(1);
    sandbox.edit("old/campaign.json", "\"key\": \"", "\"key\": \"../");
    sandbox
        .run("fuzz merge old --out other")
        .refuses("is not the key of a finding");
    sandbox.edit("old/campaign.json", "\"version\": 1", "\"version\": 3");
    sandbox
        .run("fuzz merge old --out other")
        .refuses("version 3 of the campaign format");
}
