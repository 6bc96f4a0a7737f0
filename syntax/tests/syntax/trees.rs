//! Scopes, as `free_variables` and `alpha_eq` see them.

use crate::parse;

#[test]
fn free_variables_respect_every_binder() {
    let expr = parse(
        "let a = a in rec f (b, _) -> match (a, b, f, c) with c :: d -> d | _ -> \
         try k with e k -> (e, k, v) | ret v -> unpack t, u = fst in (u, v)",
    );
    assert!(
        expr.free_variables()
            .iter()
            .map(|name| &**name)
            .eq(["a", "c", "fst", "k", "v"])
    );
}

#[test]
fn renaming_and_types_do_not_matter() {
    for (left, right) in [
        ("fun x y -> x", "fun y x -> y"),
        (
            "let rec f (a, b) = f (b, a) in f",
            "let rec g (x, y) = g (y, x) in g",
        ),
        (
            "tfun a -> fun (x : a) -> x",
            "type t = int in tfun b -> fun y -> (y : b)",
        ),
    ] {
        assert!(parse(left).alpha_eq(&parse(right)), "{left}");
    }
}

#[test]
fn everything_else_does() {
    let all = [
        "fun x y -> x",
        "fun x y -> y",
        "fun x x -> z",
        "fun x y -> fst",
        "fun fst y -> snd",
        "rec f x -> f",
        "rec f x -> x",
        "fun (x, _) -> x",
        "fun (_, x) -> x",
        "fun (x, x) -> x",
        "fun (x, y) -> y",
        "fun 0 -> 1",
        "fun 1 -> 1",
        "fun (inl x) -> x",
        "fun (inr x) -> x",
        "1 + 2",
        "1 - 2",
        "2 + 1",
        "!x",
        "-x",
        "pick",
        "yield",
        "[1]",
        "[1; 1]",
        "if a then b",
        "if a then b else c",
        "try a with v k -> v | ret v -> v",
        "try a with v k -> k | ret v -> v",
        "deep-try a with v k -> v | ret v -> v",
        "let x = x in x",
        "let y = y in y",
    ]
    .map(parse);
    for (index, left) in all.iter().enumerate() {
        for (other, right) in all.iter().enumerate() {
            assert_eq!(left.alpha_eq(right), index == other, "{left} and {right}");
        }
    }
}
