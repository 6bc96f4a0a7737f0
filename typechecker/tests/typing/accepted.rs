//! Terms that have a type.

use ficus_typechecker::{Rules, Scope, check, check_context, infer, infer_common};

use crate::parsing::{expr, ty};

const INFERRED: &[(&str, &str)] = &[
    ("let id x = x in (id 1, id true)", "int * bool"),
    ("tfun a -> fun (x : a) -> x", "forall b. b -> b"),
    (
        "fun (f : forall a. a -> a) -> f @(forall a. a -> a) f @int 1",
        "(forall a. a -> a) -> int",
    ),
    ("let eq x y = x = y in eq (1, Some true) (2, None)", "bool"),
    (
        "let same (x : ref _) y = x = y in (same (ref 1) (ref 1), same (ref not) (ref not))",
        "bool * bool",
    ),
    ("let r = ref None in r <- Some true; !r", "option bool"),
    ("[1] = 2 :: []", "bool"),
    ("unfold [true]", "option (bool * list bool)"),
    ("cmpxchg (ref (Some 1)) None None", "option int * bool"),
    ("xchg (ref (ref not)) (ref not)", "ref (bool -> bool)"),
    (
        "1; fork 2; observe not; label 3; assert pick; yield",
        "unit",
    ),
    (
        "unpack a, (x, f) = (pack (1, fun n -> n > 0) : exists a. a * (a -> bool)) in f x",
        "bool",
    ),
    (
        "type pair a = a * a in fun (p : pair (pair int)) -> fst p",
        "(int * int) * (int * int) -> int * int",
    ),
    (
        "fun x -> match x with (true, _) -> 1 | (_, None) -> 2 | (false, inr ()) -> 3",
        "bool * option unit -> int",
    ),
    (
        "fun x -> match x with [] -> 0 | [a] -> a | _ :: _ :: _ -> 2",
        "list int -> int",
    ),
    ("let fst = 1 in fst", "int"),
];

const CHECKED: &[(&str, &str)] = &[
    ("ref (fold None)", "ref (mu l. option (ref l))"),
    (
        "(if pick then fun x -> x else fun x -> x) (fold (inl ()))",
        "mu n. unit + n",
    ),
    (
        "[Some (pack 1); Some (pack true)]",
        "list (option (exists a. a))",
    ),
    (
        "fun r -> cas r (fold None) (fold None)",
        "ref (mu l. option (ref l)) -> bool",
    ),
    (
        "tfun a -> tfun a -> fun x y -> x",
        "forall a b. a -> b -> a",
    ),
    ("fun f -> f @int 1", "(forall a. a -> a) -> int"),
    (
        "fun s -> fst ((unfold s) ())",
        "(mu s. unit -> int * s) -> int",
    ),
];

#[test]
fn types_are_inferred() {
    for (term, expected) in INFERRED {
        let inferred = infer(&expr(term), &Scope::default());
        assert_eq!(inferred.map(|found| found.ty), Ok(ty(expected)), "{term}");
    }
}

#[test]
fn the_expected_type_reaches_every_form() {
    for (term, expected) in INFERRED.iter().chain(CHECKED) {
        assert_eq!(
            check(&expr(term), &ty(expected), &Scope::default()),
            Ok(()),
            "{term}"
        );
    }
}

#[test]
fn a_common_type_takes_from_both_terms_and_says_what_it_assumed() {
    let common = |left, right| infer_common(&expr(left), &expr(right), &Scope::default());
    let open = common("fun x y -> x", "fun x y -> y; x && true").unwrap();
    assert_eq!(open.ty, ty("bool -> int -> bool"));
    assert_eq!(open.general.as_deref(), Some("bool -> 'a -> bool"));
    let annotated_second = common("pack 1", "(pack true : exists a. a)").unwrap();
    assert_eq!(annotated_second.ty, ty("exists a. a"));
    assert_eq!(annotated_second.assumption(), None);
    assert!(common("1", "true").is_err());
}

#[test]
fn only_a_users_context_may_leave_the_papers_system() {
    let accepts = |context, rules| {
        check_context(
            &expr(context),
            &ty("ref (option int)"),
            &Scope::default(),
            rules,
        )
        .is_ok()
    };
    for context in ["cas hole None None", "xchg hole None = None"] {
        assert!(accepts(context, Rules::Any));
        assert!(!accepts(context, Rules::Paper));
    }
    assert!(accepts(
        "cas (ref hole) (ref None) (ref None)",
        Rules::Paper
    ));
    for context in ["true", "hole = hole", "!hole"] {
        assert!(!accepts(context, Rules::Any));
    }
}
