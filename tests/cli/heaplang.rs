//! HeapLang programs from Rocq files: what they do when run, and how their libraries are found.

use serde_json::json;

use crate::sandbox::Sandbox;

const STACK: &str = "--type 'forall a. (unit -> option a) * (a -> unit)'";

/// A sandbox with a small Rocq project in `rocq/`.
fn with_project() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy("tests/fixtures/rocq", "rocq");
    sandbox
}

/// Checks the outcomes of each closed term; none means stuck. Arrays have two forms, and only a
/// comparison at a type with no `ref` uses the faster, so each term is also compared with them.
#[track_caller]
fn outcomes_are(table: &[(&str, &[&str])]) {
    let sandbox = Sandbox::new();
    for &(term, outcomes) in table {
        sandbox.write("t.v", format!("Definition t : expr := {term}."));
        let ran = sandbox.run("run t.v:t --json").exits(0).json();
        assert_eq!(ran["outcomes"], json!(outcomes), "{term}");
        assert!(ran["stuck"] == true || !outcomes.is_empty(), "{term}");
        if term.contains("+ₗ") {
            let choices = outcomes
                .iter()
                .map(|outcome| format!("if pick then {outcome} else "));
            sandbox.write("t.fl", choices.collect::<String>() + "diverge ()");
            let ty = if outcomes.concat().contains("true") {
                "bool"
            } else {
                "int"
            };
            sandbox
                .run(&format!("t.v:t t.fl --type {ty} --equiv --contexts 20"))
                .exits(0);
        }
    }
}

#[test]
fn only_unboxed_values_are_compared() {
    outcomes_are(&[
        ("(#1, #2) = (#1, #2)", &[]),
        ("SOME (SOME #1) = SOME (SOME #1)", &[]),
        ("NewProph = NewProph", &[]),
        ("(#1, #2) = #1", &["false"]),
        (r#"(λ: "x", "x") = #()"#, &["false"]),
        (r#"SOME (λ: "x", "x") = SOME #1"#, &["false"]),
        (r#"((λ: "x", "x"), #1) = NONE"#, &["false"]),
        ("SOME #1 = SOME #1", &["true"]),
        ("ref #0 = #0", &["false"]),
        ("SOME (ref #0) = SOME #0", &["false"]),
        (r#"let: "l" := ref #0 in SOME "l" = SOME "l""#, &["true"]),
        ("CAS (ref (#1, #2)) (#1, #2) #0", &[]),
        ("CmpXchg (ref #3) (#1, #2) #0", &["(3, false)"]),
        ("CAS (ref (#1, #2)) #1 #0", &["false"]),
        (r#"CAS (ref (λ: "x", "x")) #0 #1"#, &["false"]),
        (
            r#"let: "l" := ref #0 in CAS "l" #0 "l";; CAS "l" #0 "l""#,
            &["false"],
        ),
        (
            r#"let: "l" := ref NONE in CAS "l" NONE (SOME (#1, #2));; !"l""#,
            &["inr (1, 2)"],
        ),
    ]);
}

#[test]
fn locations_are_not_integers() {
    outcomes_are(&[
        ("ref #0 + #1", &[]),
        ("ref #7;; !#0", &[]),
        ("FAA (ref #0) (ref #0)", &[]),
        ("#0 +ₗ #0", &[]),
    ]);
}

#[test]
fn arrays_have_neighbours_and_freed_cells_stay_freed() {
    let array = |rest: &str| format!(r#"let: "a" := AllocN #3 #0 in {rest}"#);
    outcomes_are(&[
        (
            &array(r#""a" +ₗ #2 <- #5;; !("a" +ₗ #7 +ₗ #(-5)) + !"a""#),
            &["5"],
        ),
        (&array(r#""a" +ₗ #1 +ₗ #1 = "a" +ₗ #2"#), &["true"]),
        (
            &array(r#"CAS (ref ("a" +ₗ #1)) ("a" +ₗ #1) "a""#),
            &["true"],
        ),
        (
            &array(r#"Fork (FAA ("a" +ₗ #1) #1);; FAA ("a" +ₗ #1) #1"#),
            &["0", "1"],
        ),
        (&array(r#"Free "a";; !("a" +ₗ #1)"#), &["0"]),
        (
            r#"let: "l" := ref #4 in "l" +ₗ #1 +ₗ #(-1) = "l""#,
            &["true"],
        ),
        ("AllocN #0 #0", &[]),
        (r#"let: "l" := ref #0 in Free "l";; "l" <- #1"#, &[]),
        (r#"let: "l" := ref #0 in Free "l";; Free "l""#, &[]),
        (
            r#"let: "l" := ref #0 in let: "done" := ref #false in
               Fork (Free "l";; "done" <- #true);; Free "l";; !"done""#,
            &["false"],
        ),
    ]);
}

#[test]
fn evaluation_is_from_the_right_and_ghost_code_still_runs() {
    let counted = |rest: &str| format!(r#"let: "n" := ref #0 in {rest}"#);
    outcomes_are(&[
        (&counted(r#"(FAA "n" #1, FAA "n" #1)"#), &["(1, 0)"]),
        (&counted(r#"Xchg "n" #5 - Xchg "n" #2"#), &["2"]),
        (
            &counted(r#"Resolve (Xchg "n" #1) NewProph ("n" <- #9)"#),
            &["9"],
        ),
    ]);
}

#[test]
fn prophecies_are_resolved_under_a_stack_that_has_them() {
    let sandbox = Sandbox::new();
    let program =
        r#"let: "p" := NewProph in Resolve (Xchg (ref #1) #2) "p" #5;; resolve_proph: "p" to: #6"#;
    sandbox.write("t.v", format!("Definition t : expr := {program}."));
    sandbox
        .run("run t.v:t --handlers proph --traces")
        .exits(0)
        .prints("[(1, 5); ((), 6)]");
}

#[test]
fn a_project_is_followed_through_its_requires_to_the_stand_ins() {
    let sandbox = with_project();
    let run = |program: &str| {
        let ran = sandbox.shell(&format!(
            "ROCQLIB=none ficus-refine run rocq/theories/examples/{program} --json"
        ));
        ran.exits(0).json()["outcomes"].clone()
    };
    assert_eq!(run("operators.v:squares"), json!(["5"]));
    assert_eq!(
        run("operators.v:bits"),
        json!(["(-3, -1, 13, -3, -6, -7, 12, -3, false)"])
    );
    assert_eq!(run("choice.v:both"), json!(["(0, 1)", "(1, 0)"]));
    assert_eq!(run("cell.v:'flip_twice Bit.as_int'"), json!(["true"]));
}

#[test]
fn stacks_are_compared_as_they_stand_and_schedules_cite_their_lines() {
    let sandbox = with_project();
    let compare = |left: &str, budget: u32| {
        let folder = "rocq/theories/examples/stack";
        let right = format!("{folder}/coarse.v:stack");
        sandbox.run(&format!(
            "{folder}/fine.v:{left} {right} {STACK} --contexts {budget}"
        ))
    };
    let report = compare("stack", 100).exits(0).stdout;
    assert!(
        !report.contains("<HeapLang>") && !report.contains("CAS"),
        "{report}"
    );
    compare("hasty_stack", 20_000).exits(1).prints("fine.v:24");
}

#[test]
fn libraries_are_found_by_flags_by_installation_or_stood_in_for() {
    let sandbox = Sandbox::new();
    let client = "From my Require Import one. From iris.heap_lang Require Import arith. \
                  Definition t : expr := minimum one #5.";
    sandbox.write("app/client.v", client);
    sandbox.write("far/deep/one.v", "Definition one : val := #1.");
    let run = |flags: &str| {
        sandbox.shell(&format!(
            "ROCQLIB=coq ficus-refine run app/client.v:t {flags}"
        ))
    };
    run("").refuses("not found: my.one");
    run("-Q nowhere my").refuses("nowhere, which is not a folder");
    run("-Q far my").prints("1\n");
    sandbox.write("_RocqProject", "-R far my # it's here\n");
    run("").prints("1\n");
    let installed = "coq/user-contrib/iris/heap_lang/lib/arith.v";
    sandbox.write(installed, "Definition minimum : val := λ: <> <>, #42.");
    run("").prints("42\n");
}

#[test]
fn a_project_with_no_project_file_is_still_read() {
    let sandbox = with_project();
    std::fs::remove_file(sandbox.path("rocq/_CoqProject")).unwrap();
    sandbox
        .run("read rocq/theories/examples/stack/coarse.v:stack")
        .exits(0)
        .prints("Definition push");
}

#[test]
fn imported_code_is_unchecked_but_the_other_term_is_not() {
    let sandbox = Sandbox::new();
    let imported = r#"import "examples/counters.v" in locked"#;
    let options = "--type 'unit -> int' --contexts 50";
    sandbox
        .compare(imported, "let n = ref 0 in fun () -> faa n 1", options)
        .exits(0);
    sandbox
        .compare(imported, "fun () -> true", options)
        .refuses("b.fl");
    sandbox.compare(imported, imported, "").refuses("--type");
    sandbox
        .run("run examples/counters.v")
        .refuses("bump, racy, locked");
    sandbox
        .run("run examples/counters.v:lockd")
        .refuses("did you mean `locked`");
}

#[test]
fn a_witness_from_rocq_files_replays_without_them() {
    let sandbox = Sandbox::new();
    let pair = "examples/counters.v:racy examples/counters.v:locked --type 'unit -> int'";
    sandbox
        .run(&format!(
            "{pair} --contexts 20000 --witness w --save cases.toml"
        ))
        .exits(1);
    std::fs::remove_file(sandbox.path("examples/counters.v")).unwrap();
    sandbox.run("replay w").exits(1);
    sandbox.run("suite cases.toml").exits(0);
}

#[test]
fn an_exported_context_is_run_again_by_heaplangs_rules() {
    let sandbox = Sandbox::new();
    let export = |context: &str| {
        sandbox.write("c.fl", context);
        sandbox
            .compare("[(1, Some 2)]", "[(1, None)]", "--context c.fl --heaplang")
            .exits(1)
    };
    for context in [
        "hole = [(1, Some 2)]",
        "match hole with [] -> false | [(0, _)] -> false | (_, Some n) :: _ -> n > 1 | _ -> false",
        "let first = fst in let rec all l = match l with [] -> true | x :: l -> \
         first x >= 1 && snd x <> None && all l in pick && all hole",
    ] {
        export(context)
            .prints("Definition context (hole : expr)")
            .prints("was run again");
    }
    export("let expected = [(1, Some 2)] in hole = expected").prints("does not separate");
}

#[test]
fn with_supplies_variables_and_binders() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "t.v",
        "Section s. Variable step : val. Definition once : expr := step #1. End s.
         Definition negate : val := λ: \"x\", -\"x\".
         Definition sized (n : nat) : val := #n.
         Lemma same (q : nat) : ⊢ REL #q << #2 : lrel_int.",
    );
    sandbox
        .run("run t.v:once --with step=negate")
        .prints("-1\n");
    sandbox.run("run t.v:sized --with n=3").prints("3\n");
    sandbox.run("run t.v:sized").refuses("--with n=VALUE");
    let compare = |flags| sandbox.run(&format!("t.v:same.left t.v:same.right -t int {flags}"));
    compare("--with q=2").exits(0);
    let report = compare("--with q=3 --json").exits(1).json();
    assert!(report["reproduce"].as_str().unwrap().contains("q=3"));
    compare("--with q=2 --with r=1").refuses("needs a value for `r`");
    compare("--with q=2 --with q=1").refuses("`q` twice");
    for command in ["run", "read", "read --ficus"] {
        let line = format!("{command} t.v:negate --with n=1");
        sandbox.run(&line).refuses("needs a value for `n`");
    }
}

#[test]
fn with_supplies_records_and_numbers_in_their_own_scopes() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "t.v",
        r#"Record ops := { next : val }.
           Section s.
             Variables (o : ops) (n : nat) (z : Z).
             Definition step : val := λ: "x", next o ("x" + #n + #z).
           End s."#,
    );
    let values = r#"--with 'o={| next := λ: "y", "y" * #10 |}' --with n=1-2 --with z=1-2"#;
    sandbox
        .run(&format!("run 't.v:step #5' {values}"))
        .prints("40\n");
}

/// FicusLang reads `’` as `'`, and HeapLang's variables are strings.
#[test]
fn variables_that_differ_in_a_curly_prime_stay_apart_in_a_witness() {
    let sandbox = Sandbox::new();
    let term = r#"Definition t : expr := let: "x'" := #1 in let: "x’" := #2 in "x'"."#;
    sandbox.write("t.v", term).write("two.fl", "2");
    sandbox.run("t.v:t two.fl --type int --witness w").exits(1);
    sandbox.run("replay w").exits(1);
    let open = sandbox.compare("x’ + 1", "x' + 2", "--env 'x’ : int' --contexts 20");
    open.exits(1);
}
