//! A limit cuts the search and says which it was.

use ficus_machine::{Completeness, Limit, Limits, Search};

use crate::support::{explore, outcomes, program};

fn cut_by(limits: Limits, source: &str) -> Completeness {
    program("conc", source)
        .explore(&Search::within(limits))
        .completeness
}

#[test]
fn each_limit_is_named() {
    let roomy = || Limits::default().capped(100_000, 50_000_000);
    let counting =
        "let r = ref 0 in fork ((rec f () -> faa r 1; f ()) ()); (rec g () -> !r; g ()) ()";
    for (limits, source, limit) in [
        (roomy(), "(rec f n -> f (n * n)) 2", Limit::IntegerSize),
        (
            roomy(),
            "(rec f n v -> if n = 0 then v else f (n - 1) (v, v)) 40 0",
            Limit::OutcomeSize,
        ),
        (roomy().capped(100, u64::MAX), counting, Limit::States),
        (
            roomy().capped(u64::MAX, 1000),
            "(rec f n -> f (n + 1)) 0",
            Limit::Fuel,
        ),
        (
            Limits {
                memory: 8 << 20,
                ..roomy()
            },
            "(rec f n -> 1 + f (n + 1)) 0",
            Limit::Memory,
        ),
    ] {
        assert_eq!(cut_by(limits, source), Completeness::Cut(limit), "{source}");
    }
}

#[test]
fn deep_values_and_deep_stacks_are_ordinary() {
    let build = "let rec upto n = if n = 0 then [] else n :: upto (n - 1) in";
    let found = explore("heap", &format!("{build} upto 200000 = upto 200000"));
    assert_eq!(outcomes(&found), ["true"]);
    let found = explore("heap", &format!("{build} upto 40000"));
    assert!(found.is_complete() && found == found.clone());
    let found = explore(
        "heap",
        "let r = ref 0 in (rec f n -> if n = 0 then 0 else f (n - 1) + faa r 1) 50000",
    );
    assert_eq!(outcomes(&found), ["1249975000"]);
}

#[test]
fn shared_parts_are_compared_once() {
    let source = "let rec f n v = if n = 0 then v else f (n - 1) (v, v) in f 200 0 = f 200 0";
    assert_eq!(outcomes(&explore("none", source)), ["true"]);
}

#[test]
fn a_walk_that_is_skipped_still_burns_fuel() {
    let tails = "let rec upto n l = if n = 0 then l else upto (n - 1) (n :: l) in
        let rec len l i = match l with [] -> i | _ :: r -> len r (i + 1) end in
        let rec go l n = match l with [] -> n | _ :: r -> yield; go r (n + len l 0) end in
        go (upto 4000 []) 0";
    let limits = Limits::default().capped(u64::MAX, 300_000);
    assert_eq!(cut_by(limits, tails), Completeness::Cut(Limit::Fuel));
}
