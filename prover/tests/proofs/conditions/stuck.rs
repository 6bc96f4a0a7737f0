//! What a valid proof says of stuck runs.

use ficus_kernel::RIGHT;

use super::*;

/// Proves that a function refines one that returns at once, and says whether it is also never stuck.
fn is_never_stuck(start: fn(&str, &str, &str) -> Proof, body: &str) -> bool {
    let left = format!("fun b -> {body}");
    start(&left, "fun b -> ()", "bool -> unit")
        .accepted()
        .is_never_stuck()
}

#[test]
fn a_left_that_returns_or_loops_is_never_stuck() {
    for body in ["()", "if b then diverge ()", "assert (b || not b)"] {
        assert!(is_never_stuck(heap, body), "{body}");
        assert!(is_never_stuck(conc, body), "{body}");
    }
}

#[test]
fn a_failed_assertion_or_match_is_stuck() {
    for body in [
        "assert b",
        "match b with true -> () end",
        "(fun true -> ()) b",
    ] {
        assert!(!is_never_stuck(heap, body), "{body}");
        assert!(!is_never_stuck(conc, body), "{body}");
    }
}

#[test]
fn a_stuck_child_counts_even_if_it_is_dropped() {
    let forking = |child| {
        let proof = conc(&format!("fork ({child})"), "()", "unit").run(LEFT);
        let dropped = proof.steps(LEFT, 1, 1).apply(arrange(LEFT, &[0]));
        dropped.accepted().is_never_stuck()
    };
    assert!(forking("diverge ()"));
    assert!(!forking("assert false"));
}

#[test]
fn a_stuck_right_does_not_count() {
    let proof = heap("diverge ()", "assert false", "unit").run(RIGHT);
    assert!(proof.accepted().is_never_stuck());
}
