//! The translation of `.bils` pairs.

use ficus_readers::{Pair, bils};
use ficus_syntax::limits::MAX_NESTING;
use ficus_syntax::{Expr, Sources, parse_expr};

/// Reads a pair, and renders the error if there is one.
fn read(text: &str) -> Result<Pair, String> {
    let mut sources = Sources::default();
    let file = sources.add("pair.bils", text);
    bils::read(&sources, file).map_err(|error| error.render(&sources, false))
}

fn pair(text: &str) -> Pair {
    read(text).unwrap_or_else(|error| panic!("{error}"))
}

fn parse(text: &str) -> Expr {
    let mut sources = Sources::default();
    let file = sources.add("expected.fl", text);
    parse_expr(&sources, file).unwrap()
}

/// Each program may use the cell `c`, the function `f` and the variables `a` and `b`.
fn assert_translations(rows: &[(&str, &str)]) {
    for (source, expected) in rows {
        let left = pair(&format!(
            "ref c = 0 in fun f -> fun a -> fun b -> {source} ||| _bot_"
        ))
        .left;
        let expected = parse(expected);
        let found = left.descendants().nth(7).unwrap();
        assert!(found.alpha_eq(&expected), "{source} became {found}");
    }
}

#[test]
fn effects_run_from_left_to_right() {
    assert_translations(&[
        ("f a + f b", "let t = f a in t + f b"),
        ("f a + b", "f a + b"),
        (
            "(f a, 1, !c, f b)",
            "let t = f a in let u = !c in (t, 1, u, f b)",
        ),
        ("f a b", "f a b"),
        ("f a !c", "let t = f a in t !c"),
        ("!c :: f a", "let t = !c in t :: f a"),
        ("(f a)[1/3 := !c]", "let (x, _, z) = f a in (x, !c, z)"),
    ]);
}

#[test]
fn both_operands_of_a_connective_run() {
    assert_translations(&[
        ("f a && b", "f a && b"),
        ("b || f a", "f a || b"),
        ("f a && f b", "let t = f a in f b && t"),
        ("a ==> f b", "f b || not a"),
    ]);
}

#[test]
fn the_grammar_has_its_own_habits() {
    assert_translations(&[
        ("fun g x -> g x", "rec g x -> g x"),
        ("fun g (x) {w | c as w | w > 0} -> x", "fun x -> x"),
        ("a = 1 :: b", "(a = 1) :: b"),
        ("a => b = a", "(not a || b) = a"),
        ("fst f a", "fst (f a)"),
        (
            "if a then c := 1 else c := 2; !c;",
            "(if a then c <- 1 else c <- 2); !c",
        ),
        ("if a then b else 1, 2", "if a then b else (1, 2)"),
        (
            "match a with [] -> 0 | x :: xs -> x, 1",
            "((match a with [] -> 0 | x :: _ -> x), 1)",
        ),
        (
            "a[0/3] + a[1/3] + a[2/3]",
            "fst (fst a) + snd (fst a) + snd a",
        ),
        (
            "_sync_ {} (); _print_ (f a); begin 1 end # note\n",
            "(f a; ()); 1",
        ),
        (
            "let (x, (), x) = a in (* (* *) x",
            "let (_, (), x) = a in x",
        ),
        (
            "let diverge = a in diverge _bot_",
            "let d = a in d (diverge ())",
        ),
    ]);
}

#[test]
fn names_that_ficuslang_reserves_can_be_printed_and_read_back() {
    let left = pair("fun fork -> fun None -> fun inl -> fork None inl ||| _bot_").left;
    assert_eq!(parse(&left.to_string()), left);
}

#[test]
fn the_type_is_stated_or_inferred_without_generalising() {
    let type_of = |text| pair(text).ty.map(|ty| ty.to_string());
    assert_eq!(type_of("[] |||_bool list []").unwrap(), "list bool");
    assert_eq!(
        type_of("_bot_ ||| _ int * (int * int) -> unit _bot_").unwrap(),
        "int * (int * int) -> unit"
    );
    assert_eq!(
        type_of("let id x = x in let y = id 1 in id ||| _bot_").unwrap(),
        "int -> int"
    );
    assert_eq!(type_of("fun x -> x ||| fun y -> y"), None);
}

#[test]
fn typeset_characters_mean_the_plain_ones() {
    assert_eq!(
        pair("fun\u{a0}x −> x − 1 ||| _bot_;;"),
        pair("fun x -> x - 1 ||| _bot_")
    );
}

#[test]
fn mistakes() {
    let texts = [
        "1",
        "1 |<| 2",
        "1 ||| true",
        "fun x -> x x ||| _bot_",
        "ref l = 0 in l ||| 0",
        "fun x -> !x ||| _bot_",
        "y ||| 0",
        "let f x y = x in 0 ||| 0",
        "(1, 2)[2/2] ||| 0",
        "fun x { -> x ||| 0",
        "0 ||| 0 (* é",
    ];
    insta::assert_snapshot!(texts.map(|text| read(text).unwrap_err()).join("\n\n"));
}

#[test]
fn nesting_past_the_limit_is_refused() {
    let message = read(&"(".repeat(MAX_NESTING + 1)).unwrap_err();
    assert!(message.contains("levels of nesting"), "{message}");
}

#[test]
fn a_type_that_doubles_is_refused() {
    let program = format!("let x = 1 in {} x", "let x = (x, x) in ".repeat(100));
    let message = read(&format!("{program} ||| {program}")).unwrap_err();
    assert!(message.contains("parts in the programs' type"), "{message}");
}
