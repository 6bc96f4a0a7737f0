//! What is generated typechecks, and what typechecks does not get stuck.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use ficus_generators::{Driver, Effects, Setting, TYPING_RULES, Typed, typing_rules};
use ficus_generators::{drivers, literal, programs, sample, terms_of_any_type};
use ficus_machine::{Engine, Program, Subject, bundled_library};
use ficus_syntax::{Expr, ExprKind, Files, Sources, load};
use ficus_typechecker::{Rules, Scope, Type, check, check_context, check_library, infer};
use proptest::prelude::*;

use crate::pairs::{explore, expr, stack, ty};
use crate::runner::holds;

fn setting(ty: Type, effects: Effects) -> Setting {
    let (scope, terms) = (Scope::default(), Vec::new());
    Setting {
        ty,
        scope,
        effects,
        terms,
    }
}

fn terms_with_drivers(effects: Effects) -> impl Strategy<Value = (Typed, Driver)> {
    (terms_of_any_type(effects, 2), 1..5_usize).prop_flat_map(move |(term, size)| {
        (Just(term.clone()), drivers(setting(term.ty, effects), size))
    })
}

#[test]
fn generated_terms_and_contexts_typecheck_as_printed_and_use_every_rule() {
    let (in_terms, in_contexts) = (RefCell::new(BTreeSet::new()), RefCell::new(BTreeSet::new()));
    holds(
        1000,
        terms_with_drivers(Effects::of(&stack("conc"))),
        |(term, driver)| {
            let (scope, context) = (Scope::default(), driver.termination_test());
            prop_assert_eq!(
                check(&expr(&term.expr.to_string()), &term.ty, &scope),
                Ok(())
            );
            let printed = expr(&context.to_string());
            prop_assert_eq!(
                check_context(&printed, &term.ty, &scope, Rules::Paper),
                Ok(())
            );
            in_terms.borrow_mut().extend(typing_rules(&term.expr));
            in_contexts.borrow_mut().extend(typing_rules(&context));
            Ok(())
        },
    );
    assert_eq!(in_terms.take(), TYPING_RULES.into());
    assert_eq!(in_contexts.take(), TYPING_RULES.into());
}

#[test]
fn contexts_typecheck_at_awkward_types() {
    let effects = Effects::of(&stack("conc"));
    for text in [
        "(mu a. a) -> (mu a. a + a) -> (mu a. ref a)",
        "mu a. a -> int",
        "mu a. ref a * (forall b. b -> a)",
        "(forall a. a) -> (exists a. a) -> forall a. a",
        "forall a. exists c. (a -> c) * (c -> a) * (list c -> ref (option a))",
        "(forall a. (a -> a) -> exists b. b * (b -> a)) -> int",
        "list (list (int -> unit)) -> list (exists a. a * (a -> bool))",
        "ref (forall a. a -> a) * ref (ref (mu t. unit + t * t))",
    ] {
        holds(100, drivers(setting(ty(text), effects), 3), |driver| {
            let context = expr(&driver.termination_test().to_string());
            let checked = check_context(&context, &ty(text), &Scope::default(), Rules::Paper);
            prop_assert_eq!(checked, Ok(()), "at {}", text);
            Ok(())
        });
    }
}

/// Under `none` and `heap` this also shows that nothing uses an effect that the stack lacks.
#[test]
fn well_typed_terms_never_get_stuck_in_well_typed_contexts() {
    for stack in ["none", "heap", "conc"].map(stack) {
        let returned = Cell::new(0);
        holds(
            300,
            terms_with_drivers(Effects::of(&stack)),
            |(term, driver)| {
                let subject = Subject::new(&stack, &term.expr).unwrap();
                let program = subject.plug(&driver.termination_test()).unwrap();
                let found = explore(&program, Engine::Native, 500);
                prop_assert!(!found.stuck);
                returned.set(
                    returned.get() + usize::from(found.ran_hole && !found.outcomes.is_empty()),
                );
                Ok(())
            },
        );
        assert!(
            returned.get() > 200,
            "only {returned:?} ran under {}",
            stack.name()
        );
    }
}

/// Generated terms cannot show that the typechecker refuses enough, as they are typed by
/// construction. So this moves a part of one, and runs whatever is still accepted.
#[test]
fn whatever_the_typechecker_accepts_is_safe() {
    let stack = stack("conc");
    let (accepted, refused) = (Cell::new(0), Cell::new(0));
    let moves = proptest::collection::vec(any::<[prop::sample::Index; 2]>(), 12);
    holds(
        400,
        (programs(Scope::default(), Effects::of(&stack), 2), moves),
        |(program, moves)| {
            let parts: Vec<_> = program.expr.descendants().collect();
            let is_small = |part: &&&Expr| part.size() <= 3;
            let small: Vec<_> = parts.iter().filter(is_small).collect();
            for [from, to] in moves {
                let changed = replaced(
                    &program.expr,
                    parts[to.index(parts.len())],
                    small[from.index(small.len())],
                );
                let Ok(inferred) = infer(&changed, &Scope::default()) else {
                    refused.set(refused.get() + 1);
                    continue;
                };
                accepted.set(accepted.get() + 1);
                let found = explore(
                    &Program::closed(&stack, &changed).unwrap(),
                    Engine::Native,
                    200,
                );
                prop_assert!(!found.stuck, "this gets stuck:\n{}", changed);
                let fits = found
                    .outcomes
                    .iter()
                    .all(|value| literal(value, &inferred.ty).is_some());
                prop_assert!(
                    fits || !inferred.ty.is_plain(),
                    "this is no {}:\n{}",
                    inferred.ty,
                    changed
                );
            }
            Ok(())
        },
    );
    assert!(
        accepted.get() > 400 && refused.get() > 400,
        "{accepted:?}, {refused:?}"
    );
}

fn replaced(whole: &Expr, old: &Expr, new: &Expr) -> Expr {
    match std::ptr::eq::<ExprKind>(whole.kind(), old.kind()) {
        true => new.clone(),
        false => whole.map_children(|child| replaced(child, old, new)),
    }
}

#[test]
fn contexts_use_the_operations_in_scope() {
    let scope = Scope::default().with_value("send", ty("int -> unit"));
    let setting = Setting {
        scope,
        ..setting(Type::unit(), Effects::of(&stack("none")))
    };
    let strategy = drivers(setting, 2);
    let sends = |&index: &u64| {
        let context = sample(&strategy, 0, index).termination_test();
        context.free_variables().contains("send")
    };
    assert!((0..100).filter(sends).count() > 50);
}

struct Bundled;

impl Files for Bundled {
    fn library(&self, name: &str) -> Option<&'static str> {
        bundled_library(name)
    }

    fn read(&self, _: &str, path: &str) -> Result<(String, String), String> {
        Err(format!("{path} is not bundled"))
    }
}

#[test]
fn the_libraries_are_typed_and_work() {
    for (source, outcomes) in [
        (
            "import lock import par let lock = new_lock () let count = ref 0
             let bump () = with_lock lock (fun () -> count <- !count + 1; !count) in par bump bump",
            "(1, 2) (2, 1)",
        ),
        (
            "import list let digits = fold_left (fun total digit -> 10 * total + digit) 0
             let odd n = n mod 2 = 1 let items = append (range 1 3) (rev (range 3 6)) in
             (digits items, digits (map (fun n -> n + 1) (filter odd items)), length items,
              nth items 2, nth items 5, any odd items, all odd items,
              fold_right (fun digit total -> 10 * total + digit) items 0)",
            "(12543, 264, 5, inr 5, inl (), true, false, 34521)",
        ),
        (
            "import array import list let cells = array_init 3 (fun n -> n * n) in
             iter (array_set cells 0) [6; 7]; faa (array_cell cells 1) 1;
             (array_get cells 0, array_get cells 1, array_get cells 2, array_length (array_make 4 ()))",
            "(7, 2, 4, 4)",
        ),
    ] {
        let mut sources = Sources::default();
        let file = sources.add("client.fl", source);
        let module = load(&mut sources, file, &Bundled).unwrap();
        check_library(&module, &Scope::default()).unwrap();
        let program = module.to_expr().unwrap();
        infer(&program, &Scope::default()).unwrap();
        let found = explore(&Program::closed(&stack("conc"), &program).unwrap(), Engine::Native, 10_000);
        let values: Vec<_> = found.outcomes.iter().map(ToString::to_string).collect();
        assert_eq!((values.join(" ").as_str(), found.is_complete()), (outcomes, true));
    }
}
