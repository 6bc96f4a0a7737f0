//! Proofs of concurrent objects do not depend on how the terms are written.

use std::fs;

use crate::sandbox::{Sandbox, project};

const PROVE: &str = "--strategy proof --contexts 2000 --timeout 600";

fn example(name: &str) -> String {
    fs::read_to_string(project().join(format!("examples/{name}.fl"))).unwrap()
}

/// Replaces whole words or phrases, each of which must occur in one of the terms.
fn edited(terms: &[String; 2], edits: &[(&str, &str)]) -> [String; 2] {
    let mut terms = terms.clone();
    for (old, new) in edits {
        assert!(terms.iter().any(|term| term.contains(old)), "{old}");
        terms = terms.map(|term| term.replace(old, new));
    }
    terms
}

/// The pair is proved as it is, after each of these changes, and after all of them.
fn assert_proved(names: [&str; 2], changes: [&[(&str, &str)]; 3]) {
    let terms = names.map(example);
    for edits in [&[][..], &changes.concat()].into_iter().chain(changes) {
        let [left, right] = edited(&terms, edits);
        let ran = Sandbox::new().compare(&left, &right, PROVE);
        ran.exits(0).prints("proved: ");
    }
}

#[test]
fn a_cas_loop_refines_a_locked_counter() {
    let inlined = [(
        "with_lock guard (fun () -> let n = !count in count <- n + 1; n)",
        "acquire guard; let n = !count in count <- n + 1; release guard; n",
    )];
    let yielding = [("then n else", "then (yield; n) else")];
    let renamed = [("count", "z"), ("incr", "bump"), ("guard", "m")];
    assert_proved(["cas_loop", "locked"], [&inlined, &yielding, &renamed]);
}

#[test]
fn a_ticket_lock_refines_a_spin_lock() {
    let inlined = [
        (
            "let rec wait t = if !serving = t then () else wait t in\n",
            "",
        ),
        (
            "wait t;",
            "(rec spin () -> if !serving <> t then spin ()) ();",
        ),
    ];
    let yielding = [("  body ();", "  yield;\n  body ();")];
    let renamed = [("serving", "a"), ("next", "b"), ("body", "f")];
    assert_proved(
        ["ticket_lock", "spin_lock"],
        [&inlined, &yielding, &renamed],
    );
}

#[test]
fn treibers_stack_refines_a_locked_stack() {
    let inlined = [(
        "with_lock guard (fun () -> items <- item :: !items)",
        "acquire guard; items <- item :: !items; release guard",
    )];
    let yielding = [
        ("  if not (cas", "  yield;\n  if not (cas"),
        ("| None -> None", "| None -> yield; None"),
    ];
    let renamed = [("top", "h"), ("item", "x"), ("rest", "r")];
    assert_proved(
        ["treiber_stack", "locked_stack"],
        [&inlined, &yielding, &renamed],
    );
}
