//! The parts of the Rust API that the manual's examples leave out.

use std::time::Duration;

use ficus_refine::{Budget, Query, StopReason, Verdict, WitnessKind, verify_certificate};

fn verdict(query: &Query, budget: &Budget) -> Verdict {
    query.check(budget).unwrap().verdict()
}

#[test]
fn a_free_variable_must_be_declared() {
    let query = Query::new("!x + !x", "let n = !x in n + n");
    let error = query.check(&Budget::default()).unwrap_err();
    assert!(error.to_string().contains("unbound variable `x`"));
    let open = query.with_variable("x : ref int");
    assert_eq!(verdict(&open, &Budget::default()), Verdict::Refuted);
    assert!(verdict(&open.under("heap"), &Budget::contexts(50)).holds());
}

#[test]
fn an_untyped_term_needs_unchecked() {
    let query = Query::new("try do 1 with n _ -> n | ret _ -> 0", "2").at_type("int");
    assert!(query.check(&Budget::default()).is_err());
    let budget = Budget::default().seed(7);
    assert_eq!(verdict(&query.unchecked(), &budget), Verdict::Refuted);
}

#[test]
fn a_budget_of_no_time_settles_nothing() {
    let query = Query::new("fun n -> n + 1", "fun n -> 1 + n");
    let budget = Budget::time(Duration::ZERO);
    assert_eq!(verdict(&query, &budget), Verdict::Inconclusive);
}

#[test]
fn a_hazard_is_listed_and_refutes_only_a_strict_query() {
    let query = Query::new("()", "assert pick").both_ways();
    let report = query.check(&Budget::default()).unwrap();
    assert_eq!(report.verdict(), Verdict::Proved);
    assert_eq!(report.witness_kind(), None);
    let [hazard] = report.hazards().try_into().unwrap();
    assert_eq!((hazard.kind, hazard.backward), (WitnessKind::Stuck, true));

    let report = query.strict().check(&Budget::default()).unwrap();
    assert_eq!(report.witness_kind(), Some(WitnessKind::Stuck));
    assert_eq!(report.witness(), Some(&*hazard.context));
}

#[test]
fn a_report_says_why_its_search_stopped() {
    let stop = |query: &Query, budget| query.check(&budget).unwrap().stop_reason();
    let proved = Query::new("fun b -> not (not b)", "fun b -> b");
    assert_eq!(stop(&proved, Budget::default()), StopReason::Decided);
    // No proof ends the search of a strict query.
    let query = proved.strict();
    assert_eq!(stop(&query, Budget::contexts(4)), StopReason::Work);
    assert_eq!(stop(&query, Budget::time(Duration::ZERO)), StopReason::Time);
    let sequential = query.under("heap");
    assert_eq!(stop(&sequential, Budget::default()), StopReason::Exhausted);
    let refuted = Query::new("1", "2");
    assert_eq!(stop(&refuted, Budget::default()), StopReason::Decided);
}

#[test]
#[should_panic(expected = "refuted: left does not refine right")]
fn a_false_assertion_shows_its_report() {
    Query::new("pick", "true").assert_holds();
}

#[test]
fn a_term_is_tested_with_no_specification() {
    let verdict = |query: Query| query.check(&Budget::contexts(60)).unwrap().verdict();
    let queue = Query::linearizable_file("examples/one_consumer_queue.fl");
    assert_eq!(verdict(queue.clone()), Verdict::Refuted);
    assert_eq!(verdict(queue.clone().exclusive(&["pop"])), Verdict::Passed);
    assert_eq!(verdict(queue.only(&["push"])), Verdict::Passed);
    let counter = Query::linearizable("let n = ref 0 in ((fun () -> n <- !n + 1), fun () -> !n)");
    assert_eq!(verdict(counter.clone()), Verdict::Refuted);
    assert_eq!(verdict(counter.except(&["2"])), Verdict::Passed);
}

#[test]
fn a_proof_may_be_required_and_its_certificate_checked() {
    let budget = Budget::default().proof_only();
    let query = Query::new("fun x -> x + 1", "fun y -> 1 + y");
    let report = query.check(&budget).unwrap();
    assert_eq!(report.verdict(), Verdict::Proved);
    let text = report.certificate(&budget).unwrap().unwrap();
    assert!(verify_certificate(&text).unwrap());
    assert!(!verify_certificate(&text.replace("1 + y", "2 + y")).unwrap());
    assert!(verify_certificate("{}").is_err());

    let unproved = Query::new("1", "2").check(&budget).unwrap();
    assert_eq!(unproved.verdict(), Verdict::Inconclusive);
    assert_eq!(unproved.certificate(&budget).unwrap(), None);
    let (elsewhere, few) = (query.under("crash"), Budget::contexts(10));
    assert_eq!(verdict(&elsewhere, &few), Verdict::Passed);
    assert_eq!(
        verdict(&elsewhere.require_proof(), &few),
        Verdict::Inconclusive
    );
}
