//! Each text means the same as its fully bracketed twin.

use ficus_syntax::{ExprKind, Sources, parse_expr, parse_type};

use crate::{parse, read};

fn assert_same(pairs: &[(&str, &str)]) {
    for (short, spelled_out) in pairs {
        assert_eq!(parse(short), parse(spelled_out), "{short}");
    }
}

#[test]
fn operators_bind_as_documented() {
    assert_same(&[
        ("a <- b <- c || d", "a <- (b <- (c || d))"),
        ("a || b || c && d && e", "a || (b || (c && (d && e)))"),
        ("a = b < c :: d :: e", "(a = b) < (c :: (d :: e))"),
        ("a - b - c * d / e mod f", "(a - b) - (((c * d) / e) mod f)"),
        ("-f x * y", "(-(f x)) * y"),
        ("f -1", "f - 1"),
        ("fork f x; y", "(fork (f x)); y"),
        ("assert a = b", "(assert a) = b"),
        ("!f x !y", "((!f) x) (!y)"),
        ("f @int x @(a -> b)", "((f @int) x) @(a -> b)"),
        ("pack @a f x", "pack @a (f x)"),
        ("(a, b, c)", "((a, b), c)"),
    ]);
    assert_ne!(parse("-3"), parse("-(3)"));
}

#[test]
fn open_forms_reach_as_far_right_as_they_can() {
    assert_same(&[
        (
            "if a then b <- c else d; e",
            "(if a then (b <- c) else d); e",
        ),
        (
            "if a then if b then c else d",
            "if a then (if b then c else d)",
        ),
        (
            "if a then b else let x = c in d; e",
            "if a then b else (let x = c in (d; e))",
        ),
        (
            "a + if b then c else d + e",
            "a + (if b then c else (d + e))",
        ),
        ("r <- fun x -> a; b", "r <- (fun x -> (a; b))"),
        ("(fun x -> a, b)", "((fun x -> a), b)"),
        ("f fun x -> a b", "f (fun x -> (a b))"),
        (
            "match a with x -> match b with y -> c | z -> d",
            "match a with x -> (match b with y -> c | z -> d)",
        ),
        ("match a with | x -> b end; c", "(match a with x -> b); c"),
        (
            "try a with ret v -> b | e k -> c",
            "try a with e k -> c | ret v -> b end",
        ),
        (
            "let rec f and = g and x in f",
            "let rec f (and) = g (and) x in f",
        ),
        ("deep - tryst", "(deep) - (tryst)"),
    ]);
}

#[test]
fn sugar_and_other_spellings() {
    assert_same(&[
        (
            "let rec f x y : int = a in b",
            "let f = rec f x -> fun y -> (a : int) in b",
        ),
        ("let rec f = fun x -> a in b", "let rec f x = a in b"),
        ("let Some x : t = a in b", "let (Some x : t) = a in b"),
        (
            "let x := 1_000 type t = int let y = 2 in y",
            "let x = 1000 in type t = int in let y = 2 in y",
        ),
        (
            "Λa b. λx. (x ← 1; x := 2 × 3)",
            "tfun a -> tfun b -> fun x -> (x <- 1; x <- 2 * 3)",
        ),
        (
            "(a == b, a != b, a ≠ b, a ≤ b, a ≥ b, •)",
            "(a = b, a <> b, a <> b, a <= b, a >= b, hole)",
        ),
        ("fun é' → fun 'a ⇒ fun y => é'", "fun é' 'a y -> é'"),
        ("(* a (* nested *) comment *) [a; b;]", "[a; b]"),
    ]);
}

#[test]
fn types_bind_as_documented() {
    for (short, spelled_out) in [
        (
            "a -> b + c + d * e * f -> g",
            "a -> (((b + c) + ((d * e) * f)) -> g)",
        ),
        ("ref a * t b c", "(ref a) * (t b c)"),
        ("int list ref", "ref (list int)"),
        ("ref option int", "ref (option int)"),
        (
            "a -> ∀b c. ∃d. μe. b → _",
            "a -> (forall b. (forall c. (exists d. (mu e. (b -> _)))))",
        ),
    ] {
        assert_eq!(
            read("t", short, parse_type).unwrap(),
            read("t", spelled_out, parse_type).unwrap()
        );
    }
}

#[test]
fn spans_are_exact() {
    let mut sources = Sources::default();
    let file = sources.add("a.fl", " let f x = (g x) (1, é) in\n  (f !r) + 1 ");
    let whole = parse_expr(&sources, file).unwrap();
    let snippets = whole
        .descendants()
        .map(|expr| sources.snippet(expr.span()).unwrap());
    let expected = [
        "let f x = (g x) (1, é) in\n  (f !r) + 1",
        "f x = (g x) (1, é)",
        "(g x) (1, é)",
        "g x",
        "g",
        "x",
        "(1, é)",
        "1",
        "é",
        "(f !r) + 1",
        "f !r",
        "f",
        "!r",
        "r",
        "1",
    ];
    assert_eq!(snippets.collect::<Vec<_>>(), expected);
    let ExprKind::Let(_, _, body) = whole.kind() else {
        panic!("{whole} is a `let`")
    };
    assert_eq!(sources.place(body.span()).unwrap().to_string(), "a.fl:2:3");
}
