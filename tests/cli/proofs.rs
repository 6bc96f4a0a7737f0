//! The prover in a query and in a suite: `--strategy proof`, `auto` and `--require-proof`.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const COUNTERS: &str = "examples/twos.fl examples/doubled.fl --handlers heap";
const SUCCESSORS: [&str; 2] = ["fun x -> x + 1", "fun y -> 1 + y"];
/// True, but the kernel has no rule for a handler.
const UNPROVABLE: [&str; 2] = [
    "fun (x : int) ->\n  try x with e k -> 0 | ret y -> y",
    "fun (x : int) -> x",
];
const UNTYPED: &str = "--unchecked --type 'int -> int' --contexts 60";

#[test]
fn a_proof_gives_its_invariant_its_size_and_its_scope() {
    let sandbox = Sandbox::new();
    for strategy in ["auto", "proof"] {
        let query = format!("{COUNTERS} --strategy {strategy} --contexts 200");
        let ran = sandbox.run(&format!("{query} --html page.html")).exits(0);
        ran.prints("proved: ")
            .prints("left.count = 2 * right.n")
            .prints("The kernel checked a certificate of ")
            .prints("The outcomes are proved.");
        assert!(
            sandbox
                .read("page.html")
                .contains("left.count = 2 * right.n")
        );

        let report = sandbox.run(&format!("{query} --equiv --json")).json();
        assert_eq!(report["stopped"], "decided");
        assert_eq!(report["proof"]["by"], "certificate");
        assert_eq!(report["proof"]["covers_hazards"], false);
        let parts = report["proof"]["directions"].as_array().unwrap();
        let directions = Vec::from_iter(parts.iter().map(|part| &part["direction"]));
        assert_eq!(directions, ["forward", "backward"]);
        assert!(parts.iter().all(|part| part["rules"].as_u64() > Some(0)));
    }
}

#[test]
fn an_equivalence_needs_both_directions() {
    let sandbox = Sandbox::new();
    let prove =
        |left, right, options| sandbox.compare(left, right, &format!("--strategy proof {options}"));
    let (fixed, free) = ("fun () -> true", "fun () -> pick");
    prove(fixed, free, "").exits(0);
    prove(free, fixed, "").exits(3);
    prove(fixed, free, "--equiv")
        .exits(3)
        .prints("gave up going backward");
    prove(free, fixed, "--equiv")
        .exits(3)
        .prints("gave up going forward");
}

#[test]
fn a_proof_is_of_the_stack_that_was_named() {
    let sandbox = Sandbox::new();
    let prove = |stacks: &str| {
        let options = format!("--env 'x : ref int' --strategy proof {stacks}");
        sandbox.compare("!x + !x", "2 * !x", &options)
    };
    prove("--handlers heap").exits(0);
    prove("--handlers conc").exits(3);
    prove("--handlers crash")
        .exits(3)
        .prints("no rules for this stack");
    prove("--handlers heap --right-handlers conc")
        .exits(3)
        .prints("two different stacks");
}

#[test]
fn the_prover_alone_refutes_nothing_and_looks_for_no_hazard() {
    let sandbox = Sandbox::new();
    let prove = |left, right| sandbox.compare(left, right, "--strategy proof --json");
    for (left, right) in [("1", "2"), ("fun x -> x + 1", "fun x -> x + 2")] {
        let report = prove(left, right).exits(3).json();
        assert_eq!(report["search"], Value::Null);
        assert_eq!(report["stopped"], "exhausted");
        assert_eq!(report["unproved"]["place"], "a.fl:1");
    }
    let report = prove("fun b -> assert b", "fun (b : bool) -> ()")
        .exits(0)
        .json();
    assert_eq!(report["hazards"], json!([]));
    assert_eq!(
        prove("pick", "not pick").json()["proof"]["by"],
        "value-sets"
    );
    assert_eq!(
        prove("fun x -> x + 1", "fun y -> y + 1").json()["proof"]["by"],
        "alpha-equality"
    );
    sandbox
        .run("a.fl b.fl --strategy proof --context a.fl")
        .refuses("tries no context");
}

#[test]
fn the_searches_alone_do_not_run_the_prover() {
    let (sandbox, [left, right]) = (Sandbox::new(), SUCCESSORS);
    for strategy in ["random", "interaction"] {
        let options = format!("--strategy {strategy} --contexts 100 --json");
        let report = sandbox.compare(left, right, &options).json();
        assert_eq!(report["verdict"], "passed");
        assert_eq!(report["unproved"], Value::Null);
    }
}

#[test]
fn a_proved_claim_still_warns_of_a_hazard_and_a_strict_one_is_refuted() {
    let sandbox = Sandbox::new();
    let compare = |options| sandbox.compare("fun b -> assert b", "fun (b : bool) -> ()", options);
    let ran = compare("--contexts 200").exits(0);
    ran.prints("proved: ").prints("warning: a.fl can get stuck");
    compare("--contexts 200 --strict").exits(1);
}

#[test]
fn a_proof_of_outcomes_does_not_prove_a_strict_claim() {
    let (sandbox, [left, right]) = (Sandbox::new(), SUCCESSORS);
    let compare =
        |options| sandbox.compare(left, right, &format!("--strict --contexts 100 {options}"));
    let ran = compare("").exits(0);
    ran.prints("passed: ")
        .prints("The outcomes are proved.")
        .prints("covered");
    compare("--require-proof")
        .exits(3)
        .prints("The outcomes are proved.");
    compare("--strategy proof")
        .exits(3)
        .prints("The outcomes are proved.");
}

#[test]
fn a_pass_says_where_the_prover_stopped_and_may_not_be_enough() {
    let (sandbox, [left, right]) = (Sandbox::new(), UNPROVABLE);
    let ran = sandbox.compare(left, right, UNTYPED).exits(0);
    ran.prints("passed: ").prints("note: the prover gave up");
    let required = format!("{UNTYPED} --require-proof --save cases.toml");
    let ran = sandbox.compare(left, right, &required).exits(3);
    ran.prints("a proof is required").complains("nothing saved");
    sandbox.compare("1", "2", "--require-proof").exits(1);
}

#[test]
fn a_limit_of_the_provers_own_is_not_called_the_budget() {
    let tests = String::from_iter((0..300).map(|n| format!("if x = {n} then 0 else ")));
    let left = format!("fun x -> {tests} 0");
    (Sandbox::new().compare(
        &left,
        "fun (x : int) -> 0",
        "--strategy proof --timeout 120",
    ))
    .exits(3)
    .prints("a path splits into too many cases");
}

#[test]
fn a_suspect_does_not_keep_a_claim_from_being_proved() {
    let sandbox = Sandbox::new();
    let compare = |strategy: &str| {
        let counting = "rec up n -> if n < 100000000 then up (n + 1) else 0";
        let options = format!("--handlers heap --contexts 30 --strategy {strategy}");
        sandbox.compare("fun n -> 0", counting, &options)
    };
    compare("interaction").exits(3);
    compare("auto").exits(0).prints("proved: ");
}

#[test]
fn the_integers_of_a_failed_proof_refute_what_the_search_misses() {
    let sandbox = Sandbox::new();
    for (left, right, client) in [
        (
            "fun x y -> x + y = 1000 && x - y = 10",
            "fun (x : int) (y : int) -> false",
            "505 495",
        ),
        (
            "fun x -> x mod 97 = 5 && x / 97 = 1234",
            "fun (x : int) -> false",
            "119703",
        ),
    ] {
        sandbox
            .compare(left, right, "--contexts 60 --strategy interaction")
            .exits(0);
        sandbox
            .compare(left, right, "--contexts 60")
            .exits(1)
            .prints(client);
        sandbox
            .compare(right, left, "--contexts 60 --equiv")
            .exits(1)
            .prints(client);
    }
}

#[test]
fn a_wrapped_claim_is_proved_as_it_is_wrapped() {
    let sandbox = Sandbox::new();
    let (left, right) = (
        "((fun x -> x + 1), fun () -> 1)",
        "((fun x -> 1 + x), fun () -> 2)",
    );
    sandbox.compare(left, right, "--strategy proof").exits(3);
    sandbox
        .compare(
            left,
            right,
            "--strategy proof --only 1 --certificate c.json",
        )
        .exits(0);
    sandbox.run("verify c.json").exits(0);
    let racy = "linearizable examples/racy.fl --no-strict --strategy proof --contexts 50";
    sandbox.run(racy).exits(3);
}

#[test]
fn a_suite_tells_a_label_that_is_not_proved_from_one_that_is_wrong() {
    let sandbox = Sandbox::new();
    let suite = |[left, right]: [&str; 2], label: &str, options: &str| {
        let case = format!(
            "[[case]]\nname = 'c'\ntype = 'int -> int'\nunchecked = true\n\
             left = '''{left}'''\nright = '''{right}'''\nforward = '{label}'\n"
        );
        sandbox.write("cases.toml", case);
        sandbox.run(&format!("suite cases.toml --contexts 60 {options}"))
    };
    let different = ["fun x -> x + 1", "fun x -> x + 2"];
    suite(SUCCESSORS, "proved", "")
        .exits(0)
        .prints("proved: proved");
    suite(UNPROVABLE, "holds", "").exits(0);
    suite(UNPROVABLE, "holds", "--require-proof").exits(3);
    suite(UNPROVABLE, "fails", "--require-proof").exits(1);
    suite(UNPROVABLE, "proved", "")
        .exits(3)
        .prints("proved: inconclusive");
    suite(different, "proved", "")
        .exits(1)
        .prints("proved: refuted");
    suite(different, "fails", "--strategy proof")
        .exits(3)
        .prints("fails: inconclusive");
    suite(SUCCESSORS, "fails", "--strategy proof")
        .exits(1)
        .prints("fails: proved");
}

#[test]
fn a_required_proof_is_saved_with_its_label_in_version_2() {
    let sandbox = Sandbox::new();
    for (file, options, version, label) in [
        ("plain.toml", "", 1, "holds"),
        ("required.toml", "--require-proof", 2, "proved"),
    ] {
        sandbox
            .run(&format!(
                "{COUNTERS} --contexts 200 --save {file} {options}"
            ))
            .exits(0);
        let text = sandbox.read(file);
        assert!(
            text.starts_with(&format!("version = {version}\n")),
            "{text}"
        );
        assert!(text.contains(&format!("forward = \"{label}\"")), "{text}");
        sandbox.run(&format!("suite {file}")).exits(0);
    }
}

#[test]
fn a_pair_that_may_divide_a_negative_number_is_told_how() {
    let sandbox = Sandbox::new();
    let run = |pair: &str, options: &str| {
        sandbox.write("p.bils", pair);
        sandbox.run(&format!("p.bils --contexts 60 {options}"))
    };
    let note = "note: p.bils:1 may divide a negative number";
    run("(0-7)/2 ||| 0-3", "")
        .exits(1)
        .prints(note)
        .prints("Euclidean");
    run("fun x -> x mod 2 ||| fun y -> y mod 2", "")
        .exits(0)
        .prints(note);
    let notes = |pair| {
        run(pair, "--json").json()["notes"]
            .as_array()
            .unwrap()
            .len()
    };
    assert_eq!((notes("(0-7)/2 ||| 0-4"), notes("(3+4)/2 ||| 3")), (1, 0));
}
