//! The claims that lemmas state, and ReLoC's spellings of types.

use crate::sandbox::{Ran, Sandbox};

const EXAMPLE: &str = "examples/lemmas/counter.v";

/// Tests the lemma `claim` of a file with this text.
fn claim(text: &str, options: &str) -> Ran {
    let sandbox = Sandbox::new();
    sandbox.write("a.v", format!("{text}\nAdmitted.\n"));
    let budget = if options.contains("--contexts") {
        ""
    } else {
        "--contexts 200"
    };
    sandbox.run(&format!("a.v:claim {budget} {options}"))
}

#[test]
fn a_development_gets_a_table_and_a_skipped_lemma_fails_nothing() {
    let sandbox = Sandbox::new();
    let all = sandbox.run("lemmas examples/lemmas --junit all.xml --html all.html");
    all.exits(1)
        .prints("4 cases: 2 ok, 1 failed, 1 skipped")
        .prints("counter.v:38: it has a premise that cannot be tested");
    assert!(sandbox.read("all.xml").contains("<skipped message"));
    assert!(sandbox.read("all.html").contains("racy_refines_locked"));
    let skipped = sandbox.run(&format!("lemmas {EXAMPLE} --filter load --json"));
    let json = skipped.exits(0).json();
    assert_eq!(json["cases"][0]["status"], "skipped");
    assert!(json["cases"][0]["reason"].is_string());
    let none = sandbox.run("lemmas examples/counters.v");
    none.refuses("no lemma there states a refinement");
    let unknown = sandbox.run(&format!("lemmas {EXAMPLE} --handlers nothing"));
    unknown.refuses("there is no stack");
}

#[test]
fn each_spelling_is_the_type_that_it_stands_for() {
    let definitions = "Definition pair_of (t : type) : type := t * t.
        Definition stream (A : lrel Σ) : lrel Σ := lrel_rec (λne B, () → A * B)%lrel.
        Definition spin : val := rec: \"f\" <> := \"f\" #().";
    let spellings = [
        ("∀: ∃: #1 → #0", "forall a. exists b. a -> b"),
        ("∀ A B, A → B → A", "forall a b. a -> b -> a"),
        ("μ: () + TNat * #0", "mu a. unit + int * a"),
        ("TArrow (TRef TBool) TUnit", "ref bool -> unit"),
        (
            "∃: pair_of (∀: #1)",
            "exists a. (forall b. a) * (forall b. a)",
        ),
        ("stream lrel_bool", "mu a. unit -> bool * a"),
        ("∀ A, interp (∃: #0) [] * A", "forall a. (exists b. b) * a"),
    ];
    let sandbox = Sandbox::new();
    sandbox.write("a.v", definitions);
    let type_of = |ty: &str| {
        let command = format!("a.v:spin a.v:spin --type '{ty}' --contexts 1 --json");
        sandbox.run(&command).json()["type"].clone()
    };
    for (theirs, ours) in spellings {
        let (theirs, ours) = (format!("() → {theirs}"), format!("unit -> {ours}"));
        assert_eq!(type_of(&theirs), type_of(&ours));
    }
    let unbound = sandbox.run("a.v:spin a.v:spin --type '() → #0'");
    unbound.refuses("nothing binds `#0`");
}

#[test]
fn an_equivalence_is_tested_both_ways() {
    let text = "Lemma claim : ∅ ⊨ (rec: \"f\" <> := \"f\" #()) #() ≤ctx≤ #1 : TNat.";
    claim(text, "").exits(0);
    claim(&text.replace("≤ctx≤", "=ctx="), "").exits(1);
}

/// Each would be refuted if only its last judgement were read.
#[test]
fn nothing_is_dropped_from_a_statement() {
    let wrong = "∅ ⊨ #0 ≤ctx≤ #1 : TNat";
    let premise = "a premise that cannot be tested";
    let statements = [
        (format!("Lemma claim : False → {wrong}."), premise),
        (format!("Lemma claim (H : absurd) : {wrong}."), premise),
        (
            format!("Lemma claim (v : val) : (∅ ⊢ₜ v : (() → ())) → {wrong}."),
            "closed terms",
        ),
        (format!("Lemma claim (H : 0 = 1 + 1) : {wrong}."), premise),
        (format!("Lemma claim `{{!Absurd x}} : {wrong}."), premise),
        (
            format!("Section s. Hypothesis H : P. Lemma claim : {wrong}."),
            premise,
        ),
        (
            format!("Section s. Hypothesis H : P Σ. Lemma claim : {wrong}."),
            premise,
        ),
        (
            format!(
                "Section s. #[local] Context (n : nat) (H : n < n + 0). Lemma claim : {wrong}."
            ),
            premise,
        ),
        (
            format!("Section s. Context (n := 1) (H : False). Lemma claim : {wrong}."),
            "may give it a premise",
        ),
        (
            format!("Lemma claim '(exist _ n H) : {wrong}."),
            "no patterns or definitions",
        ),
        (
            format!("Section s. Timeout 5 Variable H : False. stray Lemma claim : {wrong}."),
            premise,
        ),
        (format!("Lemma claim : ∀ H : False, {wrong}."), premise),
        (format!("Lemma claim : ({wrong}) → {wrong}."), premise),
        (
            format!("Lemma claim : 1 < 0 → {wrong}."),
            "premise is false",
        ),
        (format!("Lemma claim : ¬ ({wrong})."), "its conclusion"),
        (
            format!("Lemma claim : ({wrong}) → False."),
            "its conclusion",
        ),
        (format!("Lemma claim : True ∨ {wrong}."), "its conclusion"),
        (format!("Lemma claim : ∃ e, {wrong}."), "its conclusion"),
        (
            format!("Lemma claim : {wrong} ∨ True."),
            "the end of the type",
        ),
        (
            "Lemma claim E : ⊢ REL #0 << #1 @ E : lrel_int.".to_owned(),
            "mask",
        ),
        (
            "Definition any : lrel Σ := LRel (λ v w, True)%I. Lemma claim : ⊢ REL #0 << #1 : any."
                .to_owned(),
            "a relation that is no type",
        ),
    ];
    for (text, cause) in statements {
        claim(&text, "").refuses(cause);
    }
    let closed = format!("Section s. Hypothesis H : P. End s. Lemma claim : {wrong}.");
    claim(&closed, "").exits(1);
}

#[test]
fn a_given_number_must_meet_its_premise() {
    let text = "Lemma claim (q : nat) : q > 0 → ⊢ REL #0 < #q << #true : lrel_bool.";
    claim(text, "").refuses("--with q=VALUE");
    claim(text, "--with q=0").refuses("premise is false");
    claim(text, "--with q=2").exits(0).prints("proved");
}

#[test]
fn a_law_is_tested_on_the_terms_that_its_premises_allow() {
    let swap = |premises: &str| {
        format!("Lemma claim e f : {premises} → ∅ ⊨ (e;; f) ≤ctx≤ (f;; e) : TUnit.")
    };
    // Closed terms share nothing, so their order does not show.
    let closed = claim(&swap("∅ ⊢ₜ e : () → ∅ ⊢ₜ f : ()"), "");
    closed.exits(0).prints("passed").prints("this is a law");
    let related = swap("(⊢ REL e << e : ()) → (⊢ REL f << f : ())");
    claim(&related, "--contexts 5000")
        .exits(1)
        .prints("`e` is `");
    let twice =
        "Lemma claim (v : val) : (REL v << v : lrel_int) -∗ REL v + v << #2 * v : lrel_int.";
    claim(twice, "").exits(0).prints("proved");
    // It holds of integers, but no premise says that `v` is one.
    let untyped = "Lemma claim (v : val) : ⊢ REL v << v + #0 : lrel_int.";
    claim(untyped, "").exits(0).prints("passed");
}

#[test]
fn env_binds_heaplang_variables() {
    let sandbox = Sandbox::new();
    let text = "Definition x : val := #0.
        Definition twice : expr := !\"x\" + !\"x\" + x.
        Definition once : expr := #2 * !\"x\".";
    sandbox.write("a.v", text);
    let query = "a.v:twice a.v:once --type TNat --env 'x : ref TNat' --contexts 200";
    sandbox.run(query).exits(1);
    sandbox.run(&format!("{query} --handlers heap")).exits(0);
}

#[test]
fn some_lemma_must_need_each_given_value() {
    let sandbox = Sandbox::new();
    sandbox.write("dev/a.v", "Lemma plain : ∅ ⊨ #0 ≤ctx≤ #0 : TNat.");
    sandbox.write("dev/b.v", "Lemma sized (q : nat) : ∅ ⊨ #q ≤ctx≤ #2 : TNat.");
    sandbox.run("lemmas dev --with q=2").exits(0).prints("2 ok");
    sandbox.run("lemmas dev --with q=2 --filter plain").exits(0);
    let misspelt = sandbox.run("lemmas dev --with q=2 --with p=2");
    misspelt.refuses("--with gives `p`, but nothing");
}

#[test]
fn an_aborted_lemma_counts_as_any_other_and_may_be_stated_again() {
    let sandbox = Sandbox::new();
    let text = "Lemma claim : ∅ ⊨ #0 ≤ctx≤ #1 : TNat. Proof. Abort.
                Lemma claim : ∅ ⊨ #1 ≤ctx≤ #1 : TNat. Admitted.";
    sandbox.write("a.v", text);
    sandbox.run("lemmas a.v").exits(1).prints("1 ok, 1 failed");
    sandbox.run("a.v:claim").exits(0).prints("proved");
}

#[test]
fn a_library_that_is_imported_and_not_found_is_warned_of() {
    let sandbox = Sandbox::new();
    let text = "From reloc Require Import reloc. Require Import ZArith. Require lost.aside.
                Lemma before : ∅ ⊨ #0 ≤ctx≤ #0 : TNat.
                Require Import mine.
                Lemma after : ∅ ⊨ #0 ≤ctx≤ #0 : TNat.";
    sandbox.write("a.v", text);
    sandbox.write(
        "mine.v",
        "Require Import lost.hidden.\nRequire Export lost.locks.",
    );
    let json = sandbox.run("lemmas a.v --json").exits(0).json();
    let warnings = |case: usize| json["cases"][case]["warnings"].as_array().unwrap();
    assert!(warnings(0).is_empty() && warnings(1).len() == 1, "{json}");
    let warning = warnings(1)[0].as_str().unwrap();
    assert!(warning.starts_with("mine.v:2:16: the library `lost.locks` was not found"));
}

#[test]
fn the_prover_goes_on_beyond_its_share_once_nothing_is_refuted() {
    let sandbox = Sandbox::new();
    let text = r#"From reloc Require Import reloc lib.lock.
        Definition fine : expr := let: "top" := ref (ref NONE) in
          (rec: "push" "x" := let: "old" := !"top" in
             if: CAS "top" "old" (ref (SOME ("x", "old"))) then #() else "push" "x",
           rec: "pop" <> := let: "old" := !"top" in
             match: !"old" with NONE => NONE
             | SOME "p" => if: CAS "top" "old" (Snd "p") then SOME (Fst "p") else "pop" #() end).
        Definition coarse : expr := let: "l" := newlock #() in let: "all" := ref NONE in
          (λ: "x", acquire "l";; "all" <- SOME ("x", !"all");; release "l",
           λ: <>, acquire "l";;
             let: "first" := match: !"all" with NONE => NONE
                             | SOME "p" => "all" <- Snd "p";; SOME (Fst "p") end in
             release "l";; "first").
        Lemma stack : ∅ ⊨ fine ≤ctx≤ coarse : (TNat → ()) * (() → () + TNat)."#;
    sandbox.write("a.v", text);
    // The prover alone gets five times its share, so this is the share of 200 contexts.
    sandbox
        .run("lemmas a.v --strategy proof --contexts 40")
        .exits(3);
    sandbox.run("lemmas a.v").exits(0).prints("holds: proved");
}
