//! `suite` and `--save`.

use crate::sandbox::Sandbox;

const SUITE: &str = "suite cases.toml --contexts 100";

fn stored() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("cases.toml", include_str!("../fixtures/cases-1.toml"));
    sandbox
}

#[test]
fn version_1_still_runs_and_a_newer_one_is_refused_by_name() {
    let sandbox = stored();
    sandbox.run(SUITE).exits(0).prints("2 cases: 2 ok");
    sandbox.edit("cases.toml", "version = 1", "version = 4\nnovelty = true");
    sandbox
        .run(SUITE)
        .refuses("version 4 of the case file format");
}

#[test]
fn a_flipped_label_exits_1_with_its_report() {
    for (old, new, verdict) in [
        ("holds", "fails", "proved:"),
        ("fails", "holds", "refuted:"),
    ] {
        let sandbox = stored();
        sandbox.edit(
            "cases.toml",
            &format!("ward = \"{old}"),
            &format!("ward = \"{new}"),
        );
        let ran = sandbox.run(SUITE).exits(1);
        ran.prints(&format!("is labelled `{new}`, but\n{verdict}"));
    }
}

#[test]
fn a_stored_witness_is_tried_first_unless_the_search_starts_afresh() {
    let sandbox = stored();
    let forward = |flags: &str| {
        let results = sandbox.run(&format!("{SUITE} --filter untyped --json {flags}"));
        results.exits(0).json()["cases"][0]["forward"].clone()
    };
    assert_eq!(forward("")["stored_witness"], "refutes");
    assert!(forward("")["search"].is_null());
    assert!(forward("--afresh")["search"].is_object());
    sandbox.edit("cases.toml", "hole = 1", "hole = 5");
    assert_eq!(forward("")["stored_witness"], "stale");
}

#[test]
fn errors_point_into_the_file_and_spare_the_other_cases() {
    for (old, new, place) in [
        ("one + one", "one + true", "cases.toml:30:7"),
        ("hole x = 1", "hole y = 1", "cases.toml:18:6"),
        ("x : ref int", "x : ref nat", "cases.toml:9:17"),
        ("examples/one_read.fl", "gone.fl", "cases.toml:5:8"),
    ] {
        let sandbox = stored();
        sandbox.edit("cases.toml", "unchecked = true", "unchecked = false");
        sandbox.edit("cases.toml", "try do 1 with v _ -> v | ret v -> v", "1");
        sandbox.edit("cases.toml", old, new);
        sandbox
            .run(SUITE)
            .exits(2)
            .complains(place)
            .prints("1 ok, 1 broken");
    }
}

#[test]
fn a_file_that_is_not_as_meant_is_refused() {
    for (old, new, cause) in [
        ("backward =", "backwards =", "cases.toml:14:1"),
        ("\"holds\"", "\"true\"", "`holds`, `proved`, `fails`"),
        ("'''\nlet x", "\nlet x", "cases.toml:16"),
        (
            "untyped <&> \\\"quoted\\\"",
            "open-terms",
            "also named `open-terms`",
        ),
    ] {
        stored()
            .edit("cases.toml", old, new)
            .run(SUITE)
            .refuses(cause);
    }
    stored()
        .run("suite examples/unit.fl")
        .refuses("no case file");
    stored()
        .write("empty/notes.txt", "")
        .run("suite empty")
        .refuses("holds no cases");
    stored()
        .run("suite . --filter nothing")
        .refuses("no case has `nothing`");
}

#[test]
fn junit_keeps_names_as_text() {
    let sandbox = stored();
    sandbox.edit("cases.toml", "forward = \"fails\"", "forward = \"holds\"");
    sandbox.run(&format!("{SUITE} --junit out.xml")).exits(1);
    let xml = sandbox.read("out.xml");
    assert!(
        xml.contains("tests=\"2\" failures=\"1\" errors=\"0\""),
        "{xml}"
    );
    assert!(
        xml.contains("name=\"untyped &lt;&amp;&gt; &quot;quoted&quot;\""),
        "{xml}"
    );
}

#[test]
fn junit_says_what_failed_and_where() {
    let sandbox = Sandbox::new();
    let case = |name, label| {
        format!("[[case]]\nname = \"{name}\"\nleft = \"1\"\nright = \"2\"\n{label}\n")
    };
    sandbox.write(
        "a.toml",
        &(case("wrong", "forward = \"holds\"") + &case("bare", "")),
    );
    sandbox.run("suite a.toml --junit out.xml").exits(1);
    let xml = sandbox.read("out.xml");
    for part in [
        "errors=\"0\" skipped=\"1\" time=\"",
        "file=\"a.toml\" line=\"2\"",
        "<failure message=\"forward is labelled `holds`, but the verdict is refuted\">",
        "line=\"7\">\n      <skipped message=\"it has no `forward` or `backward` label\">",
    ] {
        assert!(xml.contains(part), "{part}\n{xml}");
    }
    sandbox
        .run("suite a.toml --filter bare")
        .exits(0)
        .prints("1 case: 1 skipped");
    let report = sandbox
        .run("suite a.toml --filter bare --json")
        .exits(0)
        .json();
    assert_eq!(
        [&report["status"], &report["cases"][0]["status"]],
        ["ok"; 2]
    );
}

#[test]
fn junit_is_left_by_a_malformed_file_and_its_folder_is_checked_first() {
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", "[[case]]\nname = <\n");
    sandbox.run("suite a.toml --junit out.xml").exits(2);
    let xml = sandbox.read("out.xml");
    assert!(
        xml.contains("file=\"a.toml\" line=\"2\">\n      <error "),
        "{xml}"
    );
    assert!(xml.contains("name = &lt;"), "{xml}");
    sandbox
        .run("suite a.toml --junit nowhere/out.xml")
        .refuses("nowhere/out.xml");
}

#[test]
fn a_suite_that_runs_out_of_time_is_inconclusive() {
    // The prover would settle the claim.
    let endless = "--strategy random --contexts 1000000000000 --timeout 0.2";
    let ran = stored().run(&format!("suite cases.toml --filter open {endless}"));
    ran.exits(3).prints("inconclusive");
}

#[test]
fn saved_cases_run_as_a_suite() {
    let sandbox = stored();
    let before = sandbox.read("cases.toml");
    let race = "examples/racy.fl examples/locked.fl --context examples/two_increments.fl";
    sandbox
        .run(&format!("{race} --save cases.toml"))
        .exits(1)
        .complains("racy-vs-locked");
    sandbox
        .run(&format!("{race} --save cases.toml"))
        .complains("already has this case");
    let quoted = "(* ''' \\ \" *) let n = x in n";
    for right in ["x", "x + 0"] {
        sandbox
            .compare(
                quoted,
                right,
                "--env 'x : int' --contexts 20 --save cases.toml",
            )
            .exits(0);
    }
    sandbox
        .compare(
            "(* ''' \\ \" *) yield",
            "()",
            "--equiv --save cases.toml --name é",
        )
        .exits(0);
    assert!(sandbox.read("cases.toml").starts_with(&before));
    sandbox
        .run(SUITE)
        .exits(0)
        .prints("a-vs-b-2")
        .prints("6 cases: 6 ok");
}

#[test]
fn save_leaves_other_files_alone() {
    let sandbox = Sandbox::new();
    for contents in ["[package]\nname = \"mine\"\n", "let x = 1 in x\n"] {
        sandbox.write("mine", contents);
        sandbox
            .compare("yield", "()", "--save mine")
            .refuses("only adds to a case file");
        assert_eq!(sandbox.read("mine"), contents);
    }
}
