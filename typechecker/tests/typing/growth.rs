//! Large terms are checked, and exploding types are refused.

use ficus_syntax::Diagnostic;
use ficus_typechecker::{Scope, Type, infer};

use crate::parsing::expr;

const LONG: usize = 20_000;

fn infer_text(text: &str) -> Result<Type, Diagnostic> {
    infer(&expr(text), &Scope::default()).map(|inferred| inferred.ty)
}

/// `let x = first in let x = next in … x`
fn chain(first: &str, next: &str, length: usize) -> String {
    format!(
        "let x = {first} in {} x",
        format!("let x = {next} in ").repeat(length)
    )
}

#[test]
fn long_chains_stay_within_the_fuel() {
    for (first, next, size) in [
        ("0", "x + 1", 1),
        ("0", "(x, 1)", 2 * LONG + 1),
        ("0", "ref x", LONG + 1),
        ("fun y -> y", "fun y -> x (x y)", 3),
        ("fun y -> y = y", "fun y -> x y && y = y", 3),
    ] {
        assert_eq!(
            infer_text(&chain(first, next, LONG)).map(|ty| ty.size()),
            Ok(size),
            "{next}"
        );
    }
}

#[test]
fn wide_forms_stay_within_the_fuel() {
    let ones = vec!["1"; LONG];
    let names: Vec<_> = (0..LONG).map(|index| format!("x{index}")).collect();
    let arms: String = (0..LONG).map(|index| format!("| {index} -> 1 ")).collect();
    for text in [
        format!("let ({}) = ({}) in x0", names.join(", "), ones.join(", ")),
        format!("let f {} = x0 in f {}", names.join(" "), ones.join(" ")),
        format!(
            "match [{}] with [{}] -> x0 | [] -> 0 | _ :: _ -> 1",
            ones.join("; "),
            names.join("; ")
        ),
        format!("match 1 with {arms} | _ -> 0"),
    ] {
        assert_eq!(infer_text(&text), Ok(Type::int()));
    }
}

#[test]
fn doubling_types_are_refused() {
    for text in [
        chain("0", "(x, x)", 100),
        chain("None", "(x, x)", 100),
        chain("fun y -> (y, y)", "fun y -> x (x y)", 100),
        format!(
            "let two x = (x, x) in {} None {}",
            "two (".repeat(100),
            ")".repeat(100)
        ),
        format!("type t = int in {} 1", "type t = t * t in ".repeat(100)),
        format!(
            "type t a = a * a in {} 1",
            "type t a = t (t a) in ".repeat(100)
        ),
    ] {
        let error = infer_text(&text).expect_err(&text);
        assert_eq!(error.message, "the types here are too large to check");
    }
}
