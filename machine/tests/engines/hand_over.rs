//! Programs that can tell native cells from the handlers' integers.

use ficus_machine::Engine;

use crate::support::{ENGINES, explore, outcomes, program, search};

#[test]
fn the_native_engine_hands_over_and_all_agree() {
    for (source, expected) in [
        ("let a = ref 5 in let b = ref 6 in !(a + 1)", "6"),
        ("ref 5; !0", "5"),
        ("let a = ref 5 in (a = 0, a < ref 1)", "(true, true)"),
        ("match ref 5 with 0 -> true | _ -> false", "true"),
        ("ref 5; ref 6; fst (do (#read, ()))", "2"),
        ("let a = ref 5 in do (#write, (1, [(0, 9)])); !a", "9"),
        ("let a = ref (ref 5) in faa a 1; !a", "1"),
    ] {
        assert_eq!(explore("conc", source).engine, Engine::Machine, "{source}");
        for engine in ENGINES {
            let found = program("conc", source).explore(&search(engine, 1000));
            assert_eq!(outcomes(&found), [expected], "{source} on {engine:?}");
        }
    }
}

#[test]
fn the_corners_of_the_heap_agree_natively() {
    for (source, expected) in [
        ("let a = ref 5 in free a; a <- 6; !a", &["6"][..]),
        ("let a = ref 5 in free a; free a", &["()"]),
        ("let a = ref 5 in free a; xchg a 1", &[]),
        ("cas (ref not) 1 2", &[]),
        ("cas (ref (1, not)) (2, not) 2", &["false"]),
        ("faa (ref true) 1", &[]),
        ("(ref 1, not)", &["(<loc>, <fun>)"]),
        ("(shape_of (ref 1), ref 1 = true)", &["(#loc, false)"]),
        ("do (#fork, 3); 1", &["1"]),
        ("do 3", &[]),
    ] {
        let native = explore("conc", source);
        assert_eq!(native.engine, Engine::Native, "{source}");
        for engine in ENGINES {
            let found = program("conc", source).explore(&search(engine, 1000));
            assert_eq!(outcomes(&found), expected, "{source} on {engine:?}");
            assert_eq!(found.stuck, native.stuck, "{source} on {engine:?}");
        }
    }
}
