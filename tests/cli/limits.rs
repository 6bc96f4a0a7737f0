//! Input far beyond what people write ends in a refusal or an incomplete search, in 4 GiB.

use crate::sandbox::{Ran, Sandbox};

/// Runs a command on `a.fl`.
fn capped(program: &str, command: &str) -> Ran {
    let sandbox = Sandbox::new();
    sandbox.write("a.fl", program);
    sandbox.shell(&format!("ulimit -v 4194304; ficus-refine {command}"))
}

/// The timeout is long, so that only a limit in size can end the run.
const RUN: &str = "run a.fl --timeout 600 --jobs 2";

#[test]
fn twenty_thousand_lets_are_ordinary() {
    let chain = format!("let x = 0 in\n{}x", "let x = x + 1 in\n".repeat(20_000));
    capped(&chain, "a.fl <(echo 20000) --equiv --timeout 600 --jobs 2")
        .exits(0)
        .prints("proved");
}

#[test]
fn a_million_brackets_or_terms_are_refused() {
    let million = |piece: &str| piece.repeat(1_000_000);
    for program in [million("(") + "1" + &million(")"), million("1+") + "1"] {
        let ran = capped(&program, RUN).refuses("50000 levels of nesting");
        assert!(ran.stderr.len() < 1_000);
    }
    capped(&million("x"), RUN).refuses("20000 bytes in a numeral or a name");
}

#[test]
fn types_that_double_are_refused() {
    let pairs = format!("let x = 1 in\n{}x", "let x = (x, x) in\n".repeat(200));
    capped(&pairs, "typecheck a.fl").refuses("too large");
    capped(&pairs, RUN)
        .exits(3)
        .prints("the size of an outcome");
}

#[test]
fn endless_growth_names_the_limit_that_it_meets() {
    for (program, limit) in [
        ("let rec f n = f (n * n) in f 2", "bits an integer"),
        ("let rec f n = 1 + f (n + 1) in f 0", "stack frames"),
        ("let rec f () = fork (f ()); f () in f ()", "live threads"),
    ] {
        capped(program, RUN).exits(3).prints(limit);
    }
}

#[test]
fn endless_growth_is_no_verdict() {
    for program in [
        "let rec f n = f (n * n) in f 2",
        "let rec f () = fork (f ()); f () in f (); 1",
    ] {
        capped(program, "<(echo 2) a.fl --timeout 0.3 --jobs 2")
            .exits(3)
            .prints("inconclusive");
    }
}
