//! The three engines give one meaning.

use std::cell::Cell;

use ficus_generators::{Effects, contradiction, programs};
use ficus_machine::{Engine, Limits, Program, Search};
use ficus_typechecker::Scope;
use proptest::prelude::*;

use crate::pairs::{explore, expr, stack};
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
    let (finished, racy) = engines_agree("conc", false, 80);
    assert!(
        finished >= 80 && racy >= 50,
        "{finished}% finished, {racy}% racy"
    );
}

#[test]
fn on_racy_programs_with_local_handlers() {
    let (finished, _) = engines_agree("conc", true, 40);
    assert!(finished >= 60, "{finished}% finished");
}

#[test]
fn on_sequential_programs_with_local_handlers() {
    for stack in ["none", "heap"] {
        let (finished, _) = engines_agree(stack, true, 150);
        assert!(finished >= 90, "{finished}% finished under {stack}");
    }
}

/// Some reductions only begin in a large search, so these programs are larger.
#[test]
fn with_and_without_reductions() {
    let stack = stack("conc");
    let large = Cell::new(0);
    holds(
        120,
        programs(Scope::default(), Effects::of(&stack), 4),
        |generated| {
            let program = Program::closed(&stack, &generated.expr).unwrap();
            let reduced = explore(&program, Engine::Native, 10_000);
            let mut search = Search::within(Limits::default().capped(10_000, 1_000_000));
            search.reductions.constant_cells = false;
            let plainer = program.explore(&search);
            prop_assert_eq!(contradiction(&reduced, &plainer), None);
            large.set(large.get() + usize::from(plainer.is_complete() && plainer.states > 2_048));
            Ok(())
        },
    );
    assert!(large.get() >= 3, "only {large:?} were large");
}

/// The reader forgets the cell, which leaves the writer alone with it; the write still races.
#[test]
fn on_a_write_that_follows_the_last_read() {
    let program = expr(
        "let busy = ref 0 in let cell = ref 0 in
         let rec work n = if n > 0 then (faa busy 1; work (n - 1)) in
         let finished = ref 0 in
         fork (work 14; faa finished 1); fork (work 15; faa finished 1); work 16;
         assert (!finished = 2);
         fork (cell <- 1); !cell",
    );
    let found = explore(
        &Program::closed(&stack("conc"), &program).unwrap(),
        Engine::Native,
        100_000,
    );
    assert_eq!((found.outcomes.len(), found.is_complete()), (2, true));
}
