//! Terms that have no type, and what the user is told.

use std::fmt::Write;

use ficus_syntax::Sources;
use ficus_typechecker::{Scope, check};

use crate::parsing::{expr_in, ty};

const REFUSED: &[(&str, &str)] = &[
    ("unpack a, x = (pack 1 : exists a. a) in x", "int"),
    ("(unpack a, x = (pack 1 : exists a. a) in x); 1", "int"),
    ("unpack a, x = (pack 1 : exists a. a) in x = x", "bool"),
    ("tfun a -> fun x -> x = x", "forall a. a -> bool"),
    ("let eq x y = x = y in eq not not", "bool"),
    ("let eq x y = x = y in eq 1 1 && eq () ()", "bool"),
    ("tfun a -> fun x -> 1", "forall a. a -> a"),
    (
        "tfun a -> tfun a -> fun x y -> y",
        "forall a b. a -> b -> a",
    ),
    (
        "let r = ref None in tfun a -> fun (x : a) -> r <- Some x",
        "forall a. a -> unit",
    ),
    ("let r = ref None in r <- Some true; r <- Some 1", "unit"),
    (
        "let r = ref None in let set x = r <- Some x in set true; set 1",
        "unit",
    ),
    ("(fun x -> x x) (fun x -> x x)", "int"),
    ("inl ()", "mu a. unit + a"),
    ("([] : mu l. unit + l * l); 1", "int"),
    ("cas (ref (1, 2)) (1, 2) (3, 4)", "bool"),
    ("cas (ref (Some None)) None None", "bool"),
    ("faa (ref true) 1", "int"),
    ("fun o -> match o with Some n -> n", "option int -> int"),
    (
        "fun x -> match x with ([], _) -> 0 | (_, true) -> 1 | ([_], false) -> 2",
        "list int * bool -> int",
    ),
    ("let 1 = 1 in 1", "int"),
    ("let (x, x) = (1, true) in x", "int"),
    ("if true then 1", "int"),
    ("do (#read, ())", "int"),
    ("try 1 with v k -> 0 | ret v -> v", "int"),
    ("free (ref 1)", "unit"),
    ("hole", "int"),
    ("let f x = unfold x in 1", "int"),
    ("pack 1", "int"),
    ("let id x = x in id @int 1", "int"),
    ("not true false", "bool"),
    ("let count = ref 0 in count + 1", "int"),
    ("let count = 1 in cuont", "int"),
    ("(1 : option)", "int"),
    ("fun (x : 'a) -> x", "int -> int"),
    (
        "type cell a = ref (option a) in\nlet c : cell int = ref None in\nnot c",
        "bool",
    ),
];

#[test]
fn errors_name_the_cause_and_the_place() {
    let mut report = String::new();
    for (term, expected) in REFUSED {
        let mut sources = Sources::default();
        let outcome = check(
            &expr_in(&mut sources, term),
            &ty(expected),
            &Scope::default(),
        );
        let error = outcome.expect_err(term).render(&sources, false);
        writeln!(report, "at {expected}:\n{}\n", error.trim_end()).unwrap();
    }
    insta::assert_snapshot!(report);
}
