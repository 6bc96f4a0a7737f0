//! How files are read. What the programs then do is tested where there is a machine to run them.

use ficus_syntax::Files;

use super::*;
use crate::RocqLibrary;

/// Files by logical name.
struct Project<'a>(&'a [(&'a str, &'a str)]);

impl Files for Project<'_> {
    fn read(&self, _: &str, path: &str) -> Result<(String, String), String> {
        let found = self.rocq_library("", None, path.trim_end_matches(".v"))?;
        found
            .map(|file| (file.file_name, file.text))
            .ok_or("absent".into())
    }
}

impl Environment for Project<'_> {
    fn rocq_library(
        &self,
        _: &str,
        _: Option<&str>,
        name: &str,
    ) -> Result<Option<RocqLibrary>, String> {
        let found = self
            .0
            .iter()
            .find(|(logical, _)| library::ends_with(logical, name));
        Ok(found.map(|&(logical, text)| RocqLibrary {
            logical_name: logical.into(),
            file_name: format!("{logical}.v"),
            text: text.into(),
        }))
    }
}

/// The listing of `term`, on one line and without its header, or the error.
fn listed_in(project: &[(&str, &str)], text: &str, term: &str) -> String {
    let mut sources = Sources::default();
    let (file, term) = (sources.add("test.v", text), sources.add("NAME", term));
    match list(&mut sources, file, Some(term), &Project(project)) {
        Ok(listing) => listing.text[HEADER.len()..]
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" "),
        Err(error) => format!("error: {}", error.message),
    }
}

fn listed(text: &str, term: &str) -> String {
    listed_in(&[], text, term)
}

#[test]
fn notations_bind_as_in_rocq() {
    for (written, bracketed) in [
        (
            r#"if: "a" then "b" else "c";; "d""#,
            r#"If "a" "b" (Seq "c" "d")"#,
        ),
        (
            r#"(λ: "x", "x", "y", "z")"#,
            r#"Pair (Pair (Lam "x" "x") "y") "z""#,
        ),
        (r#"!"f" "x""#, r#"App (Load "f") "x""#),
        (r#"ref "f" "x""#, r#"App (Alloc "f") "x""#),
        (
            r#""f" !"x" - #1"#,
            r#"BinOp MinusOp (App "f" (Load "x")) #1"#,
        ),
        (r#"~ "a" = "b""#, r#"UnOp NegOp ("a" = "b")"#),
        (r#""a" = "b" && "c""#, r#""a" = (If "b" "c" #false)"#),
        (
            r#""l" +ₗ "i" <- "a" * "b" `rem` #2"#,
            r#"Store ("l" +ₗ "i") ("a" * ("b" `rem` #2))"#,
        ),
        (
            r#""l" <- if: "a" then #1 else #2;; #3"#,
            r#"Store "l" (If "a" #1 (#2;; #3))"#,
        ),
        (
            r#"resolve_proph: "p" to: "v";; #()"#,
            r#"Seq (Resolve Skip "p" "v") #()"#,
        ),
        (
            r#"match: "s" with SOME "x" => "x" | NONE => #0 end"#,
            r#"Case "s" (λ: <>, #0) (λ: "x", "x")"#,
        ),
        (r#"SOME $ Fst $ "p""#, r#"InjR (Fst "p")"#),
        (
            r#"unpack: "x" := "p" in TApp "x""#,
            r#"unpack "p" (λ: "x", "x" #())"#,
        ),
        (
            r#"Λ: #(2 * 3 + -7)"#,
            r#"Rec BAnon BAnon (Val (LitV (LitInt (-1))))"#,
        ),
    ] {
        assert!(!listed("", written).starts_with("error"), "{written}");
        assert_eq!(listed("", written), listed("", bracketed));
    }
}

#[test]
fn proofs_comments_and_other_scopes_are_skipped() {
    let text = r#"
        (* nested (* "*)" *) Definition f : val := #0. *)
        Notation "(*)" := TProd (only parsing) : FType_scope.
        Infix "+" := TSum : FType_scope.
        Lemma easy : True. Proof. iIntros "(* . ". - by auto. { done. } Qed.
        #[local] Program Definition f : val := λ: "x", "x" + #1.
        Fail Definition f : val := #1. Search is:Lemma f.
    "#;
    assert_eq!(
        listed(text, "f"),
        r#"Definition f : val := λ: "x", "x" + #1."#
    );
}

#[test]
fn the_latest_import_wins_and_qualified_names_reach_the_rest() {
    let project = [
        (
            "p.one",
            "Definition x : val := #1. Local Definition y : val := #1.",
        ),
        ("p.two", "Definition x : val := #2."),
        ("p.both", "Require Export two one."),
        ("p.hidden", "Require Import two."),
    ];
    for (text, term, expected) in [
        ("Require Import one two.", "x", "#2"),
        ("Require Import two one.", "x", "#1"),
        ("Require Import one. Require two.", "x", "#1"),
        ("Require Import one two.", "one.x", "#1"),
        ("Require Import two both.", "x", "#1"),
        ("Require Import one hidden.", "x", "#1"),
        ("Require Import one.", "p.one.y", "#1"),
        (
            "Require Import one. Definition z := y.",
            "z",
            "`y` is not defined",
        ),
        (
            "Require Import one. Definition z := x. Definition x : val := #3.",
            "z",
            "#1",
        ),
        (
            "Require Import one. Require two. Section s. Import two. End s.",
            "x",
            "#1",
        ),
        (
            "Require Import one. Module M. Definition x : val := #3. End M.",
            "x",
            "#1",
        ),
        (
            "Require Import one. Module M. Definition x : val := #3. End M. Import M.",
            "x",
            "#3",
        ),
        (
            "Section s. Let x : val := #4. Definition z := x. End s.",
            "z",
            "#4",
        ),
    ] {
        let listing = listed_in(&project, text, term);
        assert!(listing.contains(expected), "{text} gave {listing}");
    }
}

#[test]
fn a_projects_own_notations_and_parameters_unfold() {
    let text = r#"
        Notation CONS h t := (SOME (Pair h t)).
        Definition or : val := #0.
        Notation "a ⊕ b" := (or (λ: <>, a)%E (λ: <>, b)%E) (at level 60) : expr_scope.
        Notation "a '<[[' i ']]>'" := (!(a +ₗ i))%E (at level 20) : expr_scope.
        Definition size : Z := 3.
        Definition bump (by_ : nat) (e : expr) : expr := e + #(by_ + size) + "free".
    "#;
    for (written, unfolded) in [
        (r#"CONS #1 NONE"#, r#"InjR (#1, NONE)"#),
        (
            r#""a" ⊕ "b" + #1;; #2"#,
            r#"or (λ: <>, "a") (λ: <>, "b" + #1);; #2"#,
        ),
        (r#""f" "a" <[[ #1 ]]>"#, r#"!("f" "a" +ₗ #1)"#),
        (r#"λ: "free", bump 2 #0"#, r#"λ: "free", #0 + #5 + "free""#),
    ] {
        assert!(!listed(text, written).starts_with("error"), "{written}");
        assert_eq!(listed(text, written), listed(text, unfolded));
    }
}

#[test]
fn a_class_field_is_that_of_the_instance_in_scope() {
    let text = r#"
        From iris.heap_lang.lib Require Import spin_lock ticket_lock lock.
        Section any. Context `{!lock}. Definition make : val := λ: <>, newlock #(). End any.
        Section spin. Local Existing Instance spin_lock. Definition a : val := make. End spin.
        Section ticket. Local Existing Instance ticket_lock. Definition b : val := make. End ticket.
    "#;
    assert!(listed(text, "a").contains("held"));
    assert!(listed(text, "b").contains("serving"));
    assert!(listed(text, "ticket_lock.(newlock)").contains("serving"));
    assert!(listed(text, "make").contains("no `lock` is chosen"));
}

/// The values are those that Rocq 8.16 computes.
#[test]
fn an_instance_is_in_force_where_rocq_has_it_or_is_refused() {
    const UNSURE: &str = "instances differ in type, priority or locality";
    let project = [
        (
            "class",
            "Class c := { f : val }. Definition one : c := {| f := #1 |}.
             Definition two : c := {| f := #2 |}.",
        ),
        (
            "global",
            "Require Import class. Global Existing Instance two.",
        ),
        ("through", "Require global."),
        (
            "export",
            "Require Import class. #[export] Existing Instance two.",
        ),
        ("unmarked", "Require Import class. Existing Instance two."),
        (
            "ranked",
            "Require Import class. Global Existing Instance two | 9.",
        ),
    ];
    for (sentences, expected) in [
        ("Require global.", "#2"),
        ("Require through.", "#2"),
        (
            "Require global. Local Existing Instance one. Import global.",
            "#1",
        ),
        ("Require export.", "#1"),
        ("Require Import export.", "#2"),
        ("Require unmarked.", UNSURE),
        ("Require ranked.", UNSURE),
        ("Existing Instance two.", "#2"),
        ("Local Existing Instance two | 5.", UNSURE),
        ("Local Existing Instance one | 5.", "#1"),
        ("Section s. Local Existing Instance two | 5. End s.", "#1"),
        ("Local Hint Resolve two : typeclass_instances.", UNSURE),
        (
            "Existing Instance two. Remove Hints two : typeclass_instances.",
            UNSURE,
        ),
        (
            "Module Type S. End S. Module F (X : S). Global Existing Instance two. End F.",
            UNSURE,
        ),
    ] {
        let text = format!("Require Import class. Local Existing Instance one. {sentences}");
        let listing = listed_in(&project, &text, "f");
        assert!(listing.contains(expected), "{sentences} gave {listing}");
    }
}

#[test]
fn a_field_that_is_its_own_value_is_refused_at_once() {
    let text = "
        From iris.heap_lang.lib Require Import lock.
        Definition mine : lock := {| newlock := acquire; acquire := newlock |}.
    ";
    assert!(listed(text, "newlock").contains("`newlock` is defined by itself"));
}

#[test]
fn the_sides_of_a_lemma_are_programs() {
    let text = r#"
        Definition v : val := #0.
        Lemma rel : ⊢ REL (let: "x" := #1 in λ: <>, "x") << (λ: <>, #1)%V : () → lrel_int.
        Theorem ctx : ∅ ⊨ v ≤ctx≤ #2 : TNat.
        Lemma open (v : val) : ⊢ REL v << v @ E : A.
    "#;
    assert_eq!(
        listed(text, "rel.left"),
        listed(text, r#"let: "x" := #1 in λ: <>, "x""#)
    );
    assert_eq!(
        listed(text, "rel.right"),
        "Definition main : val := λ: <>, #1."
    );
    assert_eq!(listed(text, "ctx.left"), "Definition v : val := #0.");
    assert!(listed(text, "open.left").contains("variable of the lemma"));
}

#[test]
fn a_refusal_names_the_construct_and_comes_only_on_use() {
    let text = r#"
        CoFixpoint forever : val := forever.
        Definition sized (n : nat) : val := #n.
        Definition chosen : val := if #true then #0 else #1.
        Definition by_tactics : val. Proof. exact #0. Defined.
        Section s. Variable b : bag. Definition uses_b : val := λ: <>, b. End s.
        Definition strange : val := λ: "x", "x" ⊗ "x".
        Definition fine : val := #0.
    "#;
    assert_eq!(listed(text, "fine"), "Definition fine : val := #0.");
    for (name, cause) in [
        ("forever", "`CoFixpoint`"),
        ("sized", "Rocq parameter `n`"),
        ("chosen", "Rocq's own `if`"),
        ("by_tactics", "tactics"),
        ("uses_b", "`b` is a variable of a section"),
        ("strange", "found `⊗`"),
        ("absent", "`absent` is not defined"),
    ] {
        assert!(listed(text, name).contains(cause), "{}", listed(text, name));
    }
    assert!(listed("(* open", "x").contains("never closed"));
    let cycle = [("a", "Require b."), ("b", "Require a.")];
    assert!(listed_in(&cycle, "Require a.", "x").contains("requires itself"));
}

#[test]
fn every_stand_in_reads_back_from_its_own_listing() {
    for (name, text) in standard::IRIS_STAND_INS {
        let relist = |text: &str| {
            let mut sources = Sources::default();
            let file = sources.add("test.v", text);
            let listing = list(&mut sources, file, None, &Project(&[])).unwrap();
            assert_eq!(listing.refusals, [], "{name}");
            listing.text
        };
        let once = relist(text);
        assert_eq!(once, relist(&once), "{name}");
        assert!(once.contains("Definition") || *name == "lock");
    }
}

#[test]
fn an_import_reads_only_what_is_used_and_captures_nothing() {
    let project = [(
        "lib",
        r#"CoFixpoint bad := x. Definition first : val := λ: "ref", Fst "ref"."#,
    )];
    let load = |text: &str| {
        let mut sources = Sources::default();
        let file = sources.add("main.fl", text);
        crate::load(&mut sources, file, &Project(&project)).map(|module| module.to_expr().unwrap())
    };
    let expr = load("let fst = 1 import \"lib.v\" let bad = 2 in (first, bad, fst)").unwrap();
    let expected = "let first_1 ref_1 = fst ref_1 in\nlet fst = 1 in\nlet first = first_1 in\n\
                    let bad = 2 in\n(first, bad, fst)";
    assert_eq!(expr.to_string(), expected);
    assert!(
        load("import \"lib.v\" in bad")
            .unwrap_err()
            .message
            .contains("Fixpoint")
    );
}

#[test]
fn long_programs_are_read_and_endless_ones_refused() {
    let chain = r#"let: "x" := #1 in "#.repeat(20_000);
    let mut sources = Sources::default();
    let file = sources.add(
        "long.v",
        format!("Definition long : expr := {chain} \"x\"."),
    );
    let name = sources.add("NAME", "long");
    let module = read(&mut sources, file, name, &Project(&[])).unwrap();
    assert_eq!(module.to_expr().unwrap().size(), 40_001);

    assert!(listed("", &"(".repeat(1_000_000)).contains("nested more than"));
    assert!(listed("", &format!("#0{}", " + #1".repeat(150_000))).contains("nested more than"));
    let doubling = format!("{}#0{}", "D (".repeat(60), ")".repeat(60));
    assert!(listed("Notation D x := (x, x).", &doubling).contains("unfolding"));
}

/// A term with each shared value in its place.
fn spelled_out(term: &Term, program: &Program) -> Term {
    let inner = |term| spelled_out(term, program);
    Term::from(match term.kind() {
        Form::Global(index) => return inner(&program.globals[*index].value),
        Form::Rec(sort, name, parameter, body) => {
            Form::Rec(*sort, name.clone(), parameter.clone(), inner(body))
        }
        Form::Op(operator, operands) => Form::Op(*operator, operands.iter().map(inner).collect()),
        form => form.clone(),
    })
}

/// Rocq proves the same goals, in `.ci/steps/50-rocq`.
#[test]
fn the_two_sides_of_each_goal_are_read_the_same() {
    let folder = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../tests/fixtures/rocq-reading"
    );
    let (mut goals, mut failures) = (0, Vec::new());
    for entry in std::fs::read_dir(folder).unwrap() {
        let mut sources = Sources::default();
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        let file = sources.add("goals.v", text);
        let (library, unit) = loader::load(&mut sources, file, &NoFiles).unwrap();
        let tokens = &library.units[unit].tokens;
        for goal in tokens.sentences(tokens.all()) {
            let token = goal.start;
            if tokens.word(token) != "Goal" {
                continue;
            }
            let (point, middle) = (
                Point { unit, token },
                tokens.after_group(token + 2..goal.end),
            );
            let [left, right] = [token + 2..middle, middle..goal.end].map(|side| {
                let mut program = Program::default();
                let mut elaborator = Elaborator::new(&library, &mut program);
                let phrase = elaborator.expander.body(point, &side)?;
                let term = elaborator.term(&expand::Closure::at(point, phrase), Sort::Expr)?;
                Ok::<_, Diagnostic>(spelled_out(&term, &program))
            });
            goals += 1;
            if left.is_err() || left != right {
                let goal = sources.snippet(tokens.span(goal)).unwrap();
                failures.push(format!("{goal}\n{left:?}\n{right:?}"));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
    assert!(goals > 60);
}

#[test]
fn what_may_change_a_meaning_and_is_not_followed_is_refused() {
    for (text, term, cause) in [
        ("Require absent. Import Lost.", "v", "another meaning"),
        (
            "Require absent. Module M := Lost. Import M.",
            "v",
            "another meaning",
        ),
        (
            "Module M. Definition u := v. End M. Module K. Module M := Lost. End K. Import K.",
            "M.u",
            "not found",
        ),
        ("Load other.", "#0", "another meaning"),
        (
            r#"Notation "'def' x := a 'in' b" := (let x := a in b) (at level 200)."#,
            "def v := #1 in v",
            "binds a variable",
        ),
        ("Load other.", "v", "another meaning"),
        (
            "Module Type S. Parameter p : val. End S. Module F (X : S). Definition u := X.p. End F.",
            "u",
            "functor",
        ),
        ("", "#(1 + 2)%Q", "`%Q` is not known"),
        (
            "Declare Scope odd. Delimit Scope odd with odd. Undelimit Scope odd.",
            "v%odd",
            "`%odd` is not known",
        ),
        (
            "Declare Scope odd. Delimit Scope odd with E. Undelimit Scope odd.",
            "v%E",
            "`%E` is not known",
        ),
        ("Timeout 5 Definition v := #1.", "v", "first words"),
        ("", "hd v [#1]", "a vector of std++"),
        ("Definition n := (2 - 3 : Z).", "#n", "since Rocq 8.19"),
        (
            r#"Open Scope val_scope. Definition f := ((λ: <>, "x") : expr)."#,
            "f",
            "since Rocq 8.19",
        ),
        (
            r#"Notation "a + b" := (Pair a b). Definition p := (v + v : expr)."#,
            "p",
            "since Rocq 8.19",
        ),
        ("Section s. Context (v := #1).", "v", "another meaning"),
        (
            "Open Scope far_scope. Definition n := 1 - 2.",
            "#n",
            "`far_scope`",
        ),
        (
            r#"Notation "a ⊗ b" := a (at level 9) : closed_scope."#,
            "v ⊗ v",
            "no meaning",
        ),
        (
            r#"Notation "λ: x , e" := e : expr_scope."#,
            "λ: <>, v",
            "another meaning",
        ),
        ("Number Notation t f g : Z_scope.", "#1", "another meaning"),
        (
            "Definition f n := #n.",
            "f (1 - 2)",
            "left for Rocq to infer",
        ),
        (
            "Definition f {n : Z} := #n.",
            "f",
            "`n` is left for Rocq to infer",
        ),
        (
            "Set Implicit Arguments. Definition f A (a : A) := a.",
            "f v v",
            "Set Implicit",
        ),
        (
            "Inductive mine := Fst (e : expr).",
            "Fst v",
            "constructor of Rocq data",
        ),
        ("", "match v with LitV _ => v | _ => v end", "own `match`"),
        ("", "match Gt with Lt => #0 | _ => #1 end", "own `match`"),
        (
            "Definition l : loc := Loc 0.",
            "#l",
            "location and prophecy literals",
        ),
    ] {
        let listing = listed(&format!("Definition v : val := #0. {text}"), term);
        assert!(listing.contains(cause), "{text} {term} gave {listing}");
    }
}

#[test]
fn endless_computations_are_refused() {
    let mut functors = "Module Type S. End S. Module F0 (X : S). End F0.".to_owned();
    for level in 1..40 {
        let inner = level - 1;
        functors += &format!(
            " Module F{level} (X : S). Module A := F{inner} X. Module B := F{inner} X. End F{level}."
        );
    }
    for (text, term, cause) in [
        ("Fixpoint f (n : nat) : val := f n.", "f 0", "steps"),
        (
            "Fixpoint f (n : nat) : nat := S (f n).",
            "#(f 0)",
            "nested more than",
        ),
        ("Fixpoint f : val := f.", "f", "defined by itself"),
        ("", "#(2 ^ 2 ^ 30)", "bits"),
        (&functors, "#0", "too large"),
    ] {
        assert!(listed(text, term).contains(cause), "{}", listed(text, term));
    }
}

#[test]
fn no_truncated_sentence_panics() {
    for text in [
        "Module Import M ( X : S ) : T with Definition a := b := F X <+ G . End M .",
        "Record r ( A : Type ) := C { #[ x ] a : val ; b :> nat } .",
        "Inductive t := | A ( n : nat ) | B : t -> t with u := D where \"a + b\" := A : s .",
        "Import - ( notations ) M ( a , t ( .. ) ) . Arguments v { a } ( b c ) % Z : rename .",
        "Context ` { ! c d , e : f } . Instance : c := { a := b } .",
        "Definition x := let ' ( a , b ) := {| a := [ 1 ; 2 ] |} in match a with ( 0 | 1 ) as n => fun ( y : Z ) => y end .",
    ] {
        let words: Vec<&str> = text.split(' ').collect();
        for end in 0..words.len() {
            for rest in [&[][..], &words[end + 1..]] {
                let text = format!(
                    "Definition v := #0. {} {}",
                    words[..end].join(" "),
                    rest.join(" ")
                );
                assert!(listed(&text, "x").starts_with("error"), "{text}");
            }
        }
    }
}
