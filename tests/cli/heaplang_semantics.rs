//! The rules of Iris's `lang.v`, where FicusLang's own differ or the translation's encoding could show.

use serde_json::json;

use crate::sandbox::Sandbox;

/// In scope of each term. `hide` keeps the kind of a value from the translation.
const HIDE: &str = r#"Definition hide : val := λ: "x", "x"."#;

fn with_term(term: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("t.v", format!("{HIDE} Definition t : expr := {term}."));
    sandbox
}

/// Checks the outcomes of each closed term under each of these options; none means stuck.
#[track_caller]
fn outcomes_under(options: &[&str], table: &[(&str, &[&str])]) {
    for &(term, outcomes) in table {
        let sandbox = with_term(term);
        for option in options {
            let command = format!("run t.v:t --json {option}");
            let ran = sandbox.run(&command).exits(0).json();
            assert_eq!(ran["outcomes"], json!(outcomes), "{term} {option}");
            assert!(ran["stuck"] == true || !outcomes.is_empty(), "{term}");
        }
    }
}

const ENGINES: &[&str] = &["--engine native", "--engine machine", "--engine reference"];

#[test]
fn binders_follow_substitution() {
    outcomes_under(
        &[""],
        &[
            (r#"(rec: "f" "f" := "f") #1"#, &["<fun>"]),
            (r#"(rec: "f" "x" "f" := "f") #1 #2"#, &["2"]),
            (r#"(λ: "x" "x", "x") #1 #2"#, &["2"]),
            (r#"if: #true then #1 else "free""#, &["1"]),
            (r#"let: "x" := #1 in (λ: <>, "x")%V #()"#, &[]),
            (
                r#"let: "f" := (λ: <>, "x") in let: "x" := #1 in "f" #()"#,
                &[],
            ),
        ],
    );
}

#[test]
fn atomic_operations_keep_functions_locations_and_integers_apart() {
    outcomes_under(
        ENGINES,
        &[
            ("CAS (ref (hide hide)) #0 #1", &["false"]),
            ("CAS (ref (hide (SOME hide))) (SOME #0) #1", &["false"]),
            ("CAS (ref (ref #9)) (hide #0) (hide #0)", &["false"]),
            (r#"let: "l" := ref #9 in CAS (ref #0) "l" "l""#, &["false"]),
            ("CmpXchg (ref (SOME #2)) (SOME #2) #1", &["(inr 2, true)"]),
            ("CAS (ref hide) hide #0", &[]),
            ("FAA (ref (ref #9)) #1", &[]),
            (
                "FAA (ref #(2 * 4611686018427387904)) #1",
                &["9223372036854775808"],
            ),
            // The content changes kind while the comparison is under way.
            (
                r#"let: "c" := ref #0 in Fork ("c" <- hide);; CAS "c" #0 #1"#,
                &["false", "true"],
            ),
            (
                r#"let: "l" := ref #9 in let: "c" := ref "l" in Fork (FAA "c" #1);; !"c" = "l""#,
                &["true"],
            ),
        ],
    );
}

#[test]
fn a_comparison_that_always_fails_is_not_refuted() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "t.v",
        r#"Definition on_function : val := λ: "f", CAS (ref "f") #0 #1.
           Definition on_location : val := λ: "n", CAS (ref (ref #9)) "n" "n".
           Definition never : val := λ: <>, #false."#,
    );
    sandbox.write("stuck.fl", "fun _ -> (assert false; true)");
    for (probe, domain) in [("on_function", "(unit -> unit)"), ("on_location", "int")] {
        let claim = format!("t.v:{probe} t.v:never --type '{domain} -> bool' --equiv");
        sandbox.run(&format!("{claim} --contexts 200")).exits(0);
        // Nor is it proved to be stuck, as the plain `cas` may be.
        let claim = format!("t.v:{probe} stuck.fl --type '{domain} -> bool'");
        sandbox.run(&format!("{claim} --contexts 2000")).exits(1);
    }
}

/// The kernel takes the exact operations for the plain ones. In each row, that would prove a false claim
/// if it did not refuse the comparison or the sum. The term that `<` points to can do less.
#[test]
fn the_kernel_proves_nothing_that_rests_on_the_mark_of_an_exact_operation() {
    const ROWS: &str = r#"
        (unit -> unit) -> bool | λ: "f", CAS (ref "f") #0 #1 | > | fun f -> cas (ref f) 0 1
        unit -> bool | λ: <>, CAS (ref hide) NONE #1 | > | fun _ -> cas (ref (fun x -> x)) None 1
        ref (unit + (unit -> unit)) -> bool | λ: "r", CAS "r" (SOME #()) NONE | > | fun r -> cas r (Some ()) None
        forall a. a -> bool | λ: <> "x", CAS (ref "x") #0 #1 | > | fun _ x -> cas (ref x) 0 1
        forall a. a -> int | λ: <> "x", FAA (ref "x") #0;; #0 | < | fun _ x -> faa (ref x) 0; 0
        exists a. a * (a -> bool) | (hide, λ: "x", CAS (ref "x") #0 #1) | > | ((fun x -> x), fun x -> cas (ref x) 0 1)
        int -> bool | λ: "n", CAS (ref (ref #9)) "n" "n" | > | fun n -> cas (ref (ref 9)) n n
        int -> bool | λ: "n", let: "l" := ref #9 in CAS (ref "n") "l" "l" | < | fun n -> let l = ref 9 in cas (ref n) l l
        int -> bool | λ: "n", CAS (ref (SOME (ref #9))) (SOME "n") NONE | < | fun n -> cas (ref (Some (ref 9))) (Some n) None
        ref int -> bool | λ: "r", CAS "r" "r" #0 | < | fun r -> cas r r 0
        unit -> int | λ: <>, FAA (ref (ref #9)) #1;; #0 | < | fun _ -> faa (ref (ref 9)) 1; 0
        ref (ref int) -> int | λ: "r", FAA "r" #0;; #0 | < | fun r -> faa r 0; 0
        ref int -> int | λ: "r", FAA (ref #0) "r";; #0 | < | fun r -> faa (ref 0) r; 0
        unit -> bool | λ: <>, CAS (ref (#1, #2)) (#1, #2) #0 | < | fun _ -> cas (ref (1, 2)) (1, 2) 0
        unit -> bool | λ: <>, CAS (ref (SOME NONE)) (SOME NONE) #0 | < | fun _ -> cas (ref (Some None)) (Some None) 0
        unit -> bool | λ: <>, let: "p" := NewProph in CAS (ref "p") "p" #0 | < | fun _ -> true
        unit -> bool | λ: <>, let: "c" := ref #0 in Fork ("c" <- hide);; CAS "c" #0 #0 | > | fun _ -> true
        unit -> bool | λ: <>, let: "c" := ref hide in (rec: "f" <> := CAS "c" #0 #1 && "f" #()) #() | > | fun _ -> diverge ()
    "#;
    for row in ROWS.trim().lines() {
        let [ty, term, order, plain] = Vec::from_iter(row.split(" | "))[..] else {
            panic!("{row}");
        };
        let sandbox = with_term(term);
        sandbox.write("plain.fl", plain);
        let sides = if order == ">" {
            "t.v:t plain.fl"
        } else {
            "plain.fl t.v:t"
        };
        let claim = format!("{sides} --type '{ty}' --unchecked --contexts 100");
        sandbox.run(&format!("{claim} --strategy random")).exits(1);
        for stack in ["heap", "conc"] {
            let ran = sandbox.run(&format!("{claim} --strategy proof --handlers {stack}"));
            ran.exits(3);
        }
    }
}

#[test]
fn run_shows_a_pointer_outside_its_allocation_as_a_location() {
    let term = r#"let: "a" := AllocN #2 #0 in (SOME ("a" +ₗ #5), "a" +ₗ #1)"#;
    outcomes_under(ENGINES, &[(term, &["(inr <loc>, <loc>)"])]);
    let traced = with_term(term).run("run t.v:t --traces").exits(0);
    traced.prints("a run that returns (inr <loc>, <loc>)");
    let own = Sandbox::new();
    own.write("own.fl", "(#pointer, 1)");
    own.run("run own.fl").prints("(#pointer, 1)");
}

#[test]
fn two_evaluations_that_both_free_a_cell_refute_nothing() {
    let sandbox = with_term(r#"λ: "r", Free "r""#);
    sandbox.write("once.fl", "fun r -> assert (cas r 0 1)");
    let race = "let r = ref 0 in let term () = hole in let one = term () in let other = term () in
                let over = ref false in fork (one r; over <- true); other r; !over";
    sandbox.write("c.fl", race);
    let claim = "once.fl --type 'ref int -> unit' --context c.fl";
    for term in ["t.v:t", r#"t.v:'λ: "r", Free "r"'"#] {
        let ran = sandbox.run(&format!("{term} {claim}"));
        ran.refuses("two evaluations that free one cell");
    }
    // FicusLang's own `free` may be repeated.
    sandbox.write("free.fl", "fun r -> free r");
    sandbox
        .run(&format!("free.fl {claim} --unchecked"))
        .exits(1);
    sandbox.edit("c.fl", "other = term ()", "other = one");
    sandbox.run(&format!("t.v:t {claim}")).exits(0);
}

#[test]
fn an_unbound_variable_is_warned_of_with_its_place() {
    const WARNING: &str = r#"t.v:2:20: nothing binds the variable "cuont""#;
    let sandbox = Sandbox::new();
    let text = "Definition t : val := λ: \"count\",\n  if: #false then  \"cuont\" else \"count\".
                Definition open : expr := \"x\".
                Lemma same : ∅ ⊨ t ≤ctx≤ t : (TNat → TNat).";
    sandbox.write("t.v", text);
    sandbox.write("user.fl", "import \"t.v\" in t 1");
    for command in ["run t.v:t", "run user.fl", "check user.fl", "read t.v"] {
        let ran = sandbox.run(command).exits(0).complains(WARNING);
        assert_eq!(ran.stderr.matches("warning").count(), 1, "{command}");
    }
    sandbox.run("lemmas t.v").exits(0).prints(WARNING);
    let query = sandbox.run("t.v:t t.v:t --type 'int -> int' --json");
    let warnings = &query.exits(0).json()["warnings"];
    assert!(warnings[0].as_str().unwrap().starts_with(WARNING) && warnings[1].is_null());
    let open = "t.v:open t.v:open --type int";
    sandbox.run(open).prints("nothing binds the variable \"x\"");
    let bound = sandbox.run(&format!("{open} --env 'x : int'")).exits(0);
    assert!(!bound.stdout.contains("nothing binds"));
}

#[test]
fn pointers_are_ordered_and_are_not_pairs() {
    let array = |rest: &str| format!(r#"let: "a" := AllocN #2 #0 in {rest}"#);
    outcomes_under(
        &[""],
        &[
            (
                &array(r#"("a" < "a" +ₗ #1, "a" +ₗ #2 ≤ "a", "a" +ₗ #(-1) < "a")"#),
                &["(true, false, true)"],
            ),
            (&array(r#"("a" < "a", "a" ≤ "a")"#), &["(false, true)"]),
            (&array(r#""a" < hide #1"#), &[]),
            (&array(r#"hide #1 < "a""#), &[]),
            (&array(r#"Fst ("a" +ₗ #2)"#), &[]),
            (&array(r#"Snd ("a" +ₗ #2)"#), &[]),
            (&array(r#""a" +ₗ #2 = "a" +ₗ #1 +ₗ #1"#), &["true"]),
        ],
    );
}

#[test]
fn a_run_that_depends_on_where_allocations_lie_is_refused() {
    const STRAY: &str = "follows a pointer outside its allocation";
    const TWO: &str = "compares the addresses of two allocations";
    for (term, why) in [
        ("!(AllocN #3 #0 +ₗ #3)", STRAY),
        ("!(AllocN #100 #0 +ₗ #(-1))", STRAY),
        ("ref #0 < ref #0", TWO),
        ("ref #0 +ₗ #1 = ref #0", TWO),
        ("CAS (ref (SOME (ref #0 +ₗ #1))) (SOME (ref #0)) #0", TWO),
    ] {
        let sandbox = with_term(&format!("{term};; #1"));
        sandbox.write("one.fl", "1");
        for command in [
            "run t.v:t",
            "t.v:t one.fl --type int",
            "one.fl t.v:t --type int",
        ] {
            let ran = sandbox.run(command).refuses(why);
            assert!(ran.stderr.contains("t.v:1"), "{}", ran.stderr);
        }
    }
}

#[test]
fn an_array_of_another_evaluation_is_refused() {
    let sandbox = with_term(r#"((λ: <>, AllocN #2 #1), (λ: "a", !("a" +ₗ #1)))"#);
    sandbox.write("s.fl", "((fun () -> ref 1), (fun a -> 1))");
    sandbox.write(
        "c.fl",
        "let term () = hole in snd (term ()) (fst (term ()) ()) = 1",
    );
    sandbox
        .run("s.fl t.v:t --type '(unit -> ref int) * (ref int -> int)' --context c.fl")
        .refuses("outside its allocation");
}

#[test]
fn a_large_array_costs_only_the_cells_that_are_used() {
    let array = |rest: &str| format!(r#"let: "a" := AllocN #1000000000000 #4 in {rest}"#);
    let racing = array(r#"Fork (FAA ("a" +ₗ #99999) #1);; !("a" +ₗ #99999)"#);
    outcomes_under(
        &[""],
        &[
            (
                &array(r#""a" +ₗ #7 <- #1;; (!("a" +ₗ #9 +ₗ #(-2)), !("a" +ₗ #8))"#),
                &["(1, 4)"],
            ),
            (&racing, &["4", "5"]),
        ],
    );
    let sandbox = with_term(&racing);
    sandbox.write("s.fl", "if pick then 4 else 5");
    sandbox.write("c.fl", "hole = 5");
    sandbox
        .run("t.v:t s.fl --type int --equiv --context c.fl")
        .exits(0);
}

#[test]
fn resolve_needs_a_prophecy_and_exactly_one_step() {
    let resolve = |step: &str| format!(r#"let: "p" := hide NewProph in Resolve ({step}) "p" #0"#);
    outcomes_under(
        &["--handlers conc", "--handlers proph"],
        &[
            ("resolve_proph: #0 to: #1", &[]),
            ("resolve_proph: #LitPoison to: #1", &[]),
            (&resolve("#1"), &[]),
            (&resolve(r#""p""#), &[]),
            (&resolve(r#"let: "x" := #1 in "x" + #1"#), &[]),
            (&resolve(r#"let: "x" := #1 + #1 in "x""#), &["2"]),
            (&resolve("hide (hide #1)"), &["1"]),
            (&resolve("hide #1 + hide #2"), &["3"]),
            (&resolve("if: hide #true then #1 else #1 + #1"), &["1"]),
            (&resolve("if: hide #false then #1 else #1 + #1"), &[]),
            (&resolve("Case (InjL #1) hide hide"), &[]),
            (&resolve(r#"λ: "x", "x""#), &["<fun>"]),
            (&resolve("Fork #1"), &["()"]),
            (&resolve("CmpXchg (ref hide) #0 #1"), &["(<fun>, false)"]),
            (&resolve(r#"Resolve (FAA (ref #3) #1) "p" #1"#), &["3"]),
            (&resolve("Resolve (FAA (ref #3) #1) #0 #1"), &[]),
            // A child that is stuck has evaluated the operands, and has not taken the step.
            (
                r#"let: "l" := ref #0 in Fork (Resolve ("l" <- ("l" <- #1;; #2)) #0 #0);; !"l""#,
                &["0", "1"],
            ),
            ("NewProph + #1", &[]),
            ("Fst NewProph", &[]),
            ("hide NewProph = #0", &["false"]),
            ("Snd (#LitPoison, #1)", &["1"]),
            ("#LitPoison = #LitPoison", &[]),
        ],
    );
    with_term(&resolve("(hide hide) #1"))
        .run("run t.v:t")
        .refuses("a call of an unknown function");
}

#[test]
fn a_child_that_frees_twice_holds_up_no_other_free() {
    let sandbox = with_term(r#"let: "l" := ref #0 in Free "l";; Fork (Free "l");; Free (ref #0)"#);
    sandbox.write("s.fl", "fork (assert false)");
    sandbox.write("c.fl", "hole; true");
    sandbox
        .run("t.v:t s.fl --type unit --strict --context c.fl")
        .exits(0);
}

#[test]
fn an_exported_parameter_still_hides_its_function() {
    let sandbox = Sandbox::new();
    sandbox.write("c.fl", "(rec f f -> f = 1) hole");
    let ran = sandbox.compare("1", "2", "--context c.fl --heaplang");
    ran.exits(1).prints("was run again");
}
