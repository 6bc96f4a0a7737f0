//! From the written tree to the core.

use ficus_syntax::core::{Term, TermKind, lower};
use ficus_syntax::limits::MAX_NESTING;

use crate::parse;

fn core(text: &str) -> Term {
    lower(&parse(text), |_| false)
}

#[test]
fn sugar_and_types_leave_what_they_stand_for() {
    for (sugar, meaning) in [
        ("[a; b]", "inr (a, inr (b, inl ()))"),
        ("a :: None", "Some (a, [])"),
        ("a; b", "let _ = a in b"),
        ("ignore a", "a; ()"),
        ("cas r a b", "snd (cmpxchg r a b)"),
        ("tfun t -> f @t", "fun _ -> f ()"),
        (
            "unpack t, (x : t) = pack (fold a) in unfold x",
            "let x = a in x",
        ),
        (
            "fun [a; Some b] -> a",
            "fun (inr (a, inr (inr b, inl ()))) -> a",
        ),
    ] {
        assert_eq!(core(sugar), core(meaning), "{sugar}");
    }
    assert_ne!(core("[a; b]"), core("[b; a]"));
}

#[test]
fn a_binding_hides_a_built_in_function_only_in_its_scope() {
    let variables = |term: Term| format!("{term:?}").matches("Var(\"fst\")").count();
    for (text, binders_and_uses) in [
        ("fst p", 0),
        ("let fst = fst p in fst p", 2),
        ("(fun fst -> 0, fst p)", 1),
        ("rec fst x -> fst x", 1),
        ("match p with (fst, 0) -> fst p | _ -> fst p", 2),
        ("try fst p with _ fst -> fst p | ret _ -> fst p", 2),
    ] {
        assert_eq!(variables(core(text)), binders_and_uses, "{text}");
    }
    assert_eq!(variables(lower(&parse("fst p"), |name| name == "fst")), 1);
}

#[test]
fn places_are_those_of_the_source() {
    let text = "if (c : bool) then (1 : int)";
    let term = core(text);
    let TermKind::If(_, yes, no) = term.kind() else {
        panic!("{term:?}");
    };
    assert_eq!(&text[term.span().range()], "(c : bool)");
    assert_eq!(&text[yes.span().range()], "(1 : int)");
    assert!(matches!(yes.kind(), TermKind::Branch(_)));
    assert!(matches!(no.kind(), TermKind::Constant(_)));
}

#[test]
fn the_deepest_trees_do_not_overflow_the_stack() {
    let depth = MAX_NESTING - 10;
    let (list, conses) = (format!("[{}]", "1;".repeat(depth)), "1 :: ".repeat(depth));
    assert!(core(&list) == core(&format!("{conses}[]")));
    assert!(core(&format!("fun {list} -> 0")) == core(&format!("fun ({conses}[]) -> 0")));
}
