//! The three engines give one meaning.

use std::cell::Cell;

use ficus_generators::{Effects, contradiction, programs};
use ficus_machine::{Engine, Program};
use ficus_typechecker::Scope;
use proptest::prelude::*;

use crate::pairs::{explore, stack};
use crate::runner::holds;

/// How many of the programs, in percent, every engine finished, and how many were racy.
fn engines_agree(stack_name: &str, handlers: bool, cases: u32) -> (u32, u32) {
    let stack = stack(stack_name);
    let effects = Effects {
        handlers,
        assertions: true,
        ..Effects::of(&stack)
    };
    let [total, finished, racy] = [0; 3].map(Cell::new);
    holds(cases, programs(Scope::default(), effects, 1), |generated| {
        let program = Program::closed(&stack, &generated.expr).unwrap();
        let native = explore(&program, Engine::Native, 2_000);
        let others =
            [Engine::Machine, Engine::Reference].map(|engine| explore(&program, engine, 2_000));
        for other in &others {
            prop_assert_eq!(contradiction(&native, other), None);
        }
        let all_finished = native.is_complete() && others.iter().all(|other| other.is_complete());
        total.set(total.get() + 1);
        finished.set(finished.get() + u32::from(all_finished));
        racy.set(racy.get() + u32::from(native.contended));
        Ok(())
    });
    (
        100 * finished.get() / total.get(),
        100 * racy.get() / total.get(),
    )
}

#[test]
fn on_racy_programs() {
    let (finished, racy) = engines_agree("conc", false, 150);
    assert!(
        finished >= 80 && racy >= 50,
        "{finished}% finished, {racy}% racy"
    );
}

#[test]
fn on_racy_programs_with_local_handlers() {
    let (finished, _) = engines_agree("conc", true, 80);
    assert!(finished >= 60, "{finished}% finished");
}

#[test]
fn on_sequential_programs_with_local_handlers() {
    for stack in ["none", "heap"] {
        let (finished, _) = engines_agree(stack, true, 150);
        assert!(finished >= 90, "{finished}% finished under {stack}");
    }
}
