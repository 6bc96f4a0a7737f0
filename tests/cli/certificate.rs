//! `--certificate` and `verify`.

use std::fs;

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, project};

const COUNTERS: &str = "examples/twos.fl examples/doubled.fl --handlers heap --equiv";

fn fixture() -> String {
    fs::read_to_string(project().join("tests/fixtures/certificate-1.json")).unwrap()
}

/// A folder with the fixture as `c.json`, after a change.
fn stored(change: impl FnOnce(&mut Value)) -> Sandbox {
    let mut certificate = serde_json::from_str(&fixture()).unwrap();
    change(&mut certificate);
    let sandbox = Sandbox::new();
    sandbox.write("c.json", certificate.to_string());
    sandbox
}

#[test]
fn a_certificate_stands_alone() {
    let sandbox = Sandbox::new();
    let query = format!("{COUNTERS} --contexts 200 --certificate c.json");
    sandbox
        .run(&query)
        .exits(0)
        .complains("certificate written to c.json");
    sandbox.run(&query).exits(0);
    sandbox.shell("rm -r examples").exits(0);
    let ran = sandbox.run("verify c.json").exits(0);
    ran.prints("valid: left is equivalent to right at unit -> int under heap")
        .prints("left.count = 2 * right.n");
    assert_eq!(
        sandbox.run("verify - --json < c.json").json()["valid"],
        true
    );
}

#[test]
fn version_1_verifies_with_parties_and_relations() {
    for name in ["ticket-lock", "stack"] {
        let file = format!("tests/fixtures/certificate-1-{name}.json");
        let sandbox = Sandbox::new();
        sandbox.write("c.json", fs::read(project().join(file)).unwrap());
        sandbox.run("verify c.json").exits(0).prints("under conc");
    }
}

#[test]
fn version_1_verifies_however_an_editor_saved_it() {
    let (sandbox, text) = (Sandbox::new(), fixture());
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let little = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let laid_out = format!("{:#}", serde_json::from_str::<Value>(&text).unwrap());
    let unended = text.trim_end().into();
    for bytes in [
        text.into(),
        marked.into(),
        little,
        big,
        laid_out.into(),
        unended,
    ] {
        let bytes: Vec<u8> = bytes;
        sandbox.write("c.json", bytes).run("verify c.json").exits(0);
    }
}

#[test]
fn a_certificate_of_another_claim_does_not_stand() {
    let rejected = |change: &dyn Fn(&mut Value)| {
        let sandbox = stored(change);
        sandbox.run("verify c.json").exits(1).prints("invalid: ");
        sandbox
            .run("verify c.json --smtlib")
            .exits(1)
            .prints("invalid: ");
        assert_eq!(sandbox.run("verify c.json --json").json()["valid"], false);
    };
    rejected(&|it| it["right"] = json!(it["right"].as_str().unwrap().replace("+ 1", "+ 3")));
    rejected(&|it| it["handlers"] = json!("conc"));
    rejected(&|it| it["type"] = json!("unit -> bool"));
    rejected(&|it| drop(it["proofs"].as_array_mut().unwrap().pop()));
    rejected(&|it| it["proofs"] = json!([]));
    rejected(&|it| it["proofs"][1]["scripts"][0]["rules"] = json!([]));
}

#[test]
fn what_is_no_certificate_is_bad_input() {
    let refused = |key: &str, value: Value, cause: &str| {
        stored(|it| it[key] = value)
            .run("verify c.json")
            .refuses(cause);
    };
    refused("version", json!(2), "version 2 of the certificate format");
    refused("format", json!("other"), "is not ours");
    refused(
        "handlers",
        json!("examples/unit.fl"),
        "neither heap nor conc",
    );
    refused("directions", json!([]), "`directions`");
    refused("left", json!("fun ("), "the claim that c.json states");
    refused("proofs", json!([{}]), "missing field");
    let sandbox = Sandbox::new();
    sandbox
        .run("verify examples/unit.fl")
        .refuses("is no certificate");
    sandbox.run("verify missing.json").refuses("no such file");
}

#[test]
fn no_nesting_overflows_the_stack() {
    let sandbox = Sandbox::new();
    sandbox.write("c.json", "[".repeat(1_000_000));
    sandbox.run("verify c.json").refuses("nested too deeply");

    let nested = |leaf: &str| format!("{}{leaf}{}", "(".repeat(150), ", 0)".repeat(150));
    let left = format!("let r = ref {} in fun () -> r <- !r; 1", nested("0"));
    let options = "--handlers heap --strategy proof --certificate deep.json";
    sandbox.compare(&left, "fun () -> 1", options).exits(0);
    let shallowly = serde_json::from_str::<Value>(&sandbox.read("deep.json"));
    assert!(
        shallowly
            .unwrap_err()
            .to_string()
            .contains("recursion limit")
    );
    sandbox.run("verify deep.json").exits(0);
}

#[test]
fn another_kind_of_proof_is_stored_if_the_prover_finds_one_too() {
    let sandbox = Sandbox::new();
    for (left, right) in [("pick", "not pick"), ("fun x -> x + 1", "fun y -> y + 1")] {
        sandbox
            .compare(left, right, "--certificate c.json")
            .exits(0);
        sandbox
            .shell("ficus-refine verify c.json && rm c.json")
            .exits(0);
    }
    let ran = sandbox.compare("1", "1", "--handlers crash --certificate c.json");
    ran.exits(0)
        .complains("no certificate written")
        .complains("no rules for this stack");
    let ran = sandbox.compare("1", "2", "--certificate c.json");
    ran.exits(1).complains("the claim is not proved");
    assert!(!sandbox.path("c.json").exists());
}

#[test]
fn a_certificate_replaces_no_other_file() {
    let sandbox = Sandbox::new();
    sandbox
        .compare("1", "1", "--certificate a.fl")
        .refuses("would replace a.fl");
    assert_eq!(sandbox.read("a.fl"), "1");
}

#[test]
fn a_file_named_verify_is_a_term() {
    let sandbox = Sandbox::new();
    sandbox.write("verify", "()");
    sandbox
        .run("verify examples/unit.fl")
        .exits(0)
        .prints("proved: verify refines");
}

#[test]
fn the_export_has_a_problem_for_each_fact() {
    let sandbox = stored(|_| ());
    let report = sandbox.run("verify c.json --json").json();
    let parts = report["proof"]["directions"].as_array().unwrap().iter();
    let facts: u64 = parts
        .map(|part| part["arithmetic_facts"].as_u64().unwrap())
        .sum();
    let script = sandbox.run("verify c.json --smtlib").exits(0).stdout;
    assert!(facts > 0);
    assert_eq!(script.matches("(check-sat)").count() as u64, facts);
}
