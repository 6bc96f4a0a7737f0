//! Stuck runs and hangs, on every engine.

use ficus_machine::{
    Cause, Completeness, Engine, EventKind, Goal, Hazards, Limit, Limits, NoRun, Program, Run,
    Search, Stack, Step, Subject,
};
use ficus_syntax::{Sources, parse_expr};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::racy;
use crate::support::{ENGINES, expression, program, search};

const PRELUDE: &str = "let rec await c = if !c then () else await c in
    let rec acquire l = if cas l false true then () else acquire l in
    let a = ref false in let b = ref false in\n";

fn with_prelude(source: &str) -> Program {
    program("conc", &format!("{PRELUDE}{source}"))
}

fn summary(found: Hazards) -> (bool, bool, Completeness) {
    (found.stuck, found.hang, found.completeness)
}

fn hanging_run(program: &Program, engine: Engine) -> Run {
    let run = program.find_run(&Goal::Hang, &search(engine, 100_000));
    run.unwrap()
}

#[test]
fn each_engine_follows_the_definition() {
    for (source, stuck, hang) in [
        ("fork (a <- true); await a", false, false),
        ("await a", false, true),
        ("fork (if pick then a <- true); await a", false, true),
        ("fork (diverge ()); 1", false, false),
        ("fork (assert false); 1", true, false),
        ("fork (await a); 1", false, false),
        ("fork (assert !b; a <- true); await a", true, true),
        (
            "fork (if pick then diverge () else a <- true); await a",
            false,
            true,
        ),
        ("fork (a <- true); assert !a", true, true),
        ("if pick then diverge () else 1", false, true),
        ("(rec again () -> if pick then again ()) ()", false, false),
        (
            "fork (acquire a; acquire b; b <- false; a <- false); acquire b; acquire a",
            false,
            true,
        ),
        (
            "fork (acquire a; acquire b; b <- false; a <- false); acquire a; acquire b",
            false,
            false,
        ),
    ] {
        let program = with_prelude(source);
        for engine in ENGINES {
            let found = summary(program.hazards(&search(engine, 100_000)));
            assert_eq!(
                found,
                (stuck, hang, Completeness::Complete),
                "{source} on {engine:?}"
            );
        }
    }
}

#[test]
fn a_child_that_the_handlers_cannot_stop_is_no_hang() {
    for source in [
        "fork ((rec f () -> pick; f ()) ()); 1",
        "free a; fork (!a); 1",
    ] {
        let program = with_prelude(source);
        let [native, machine, reference] = ENGINES.map(|e| program.hazards(&search(e, 100_000)));
        assert!(!native.hang && native.completeness == Completeness::Complete);
        for found in [machine, reference] {
            assert_eq!(
                summary(found),
                (native.stuck, false, Completeness::Cut(Limit::Child))
            );
        }
    }
}

#[test]
fn a_cut_search_claims_only_the_hangs_that_it_saw_to_the_end() {
    let count = "let n = ref 0 in (rec count () -> if faa n 1 < 100_000 then (pick; count ())) ()";
    for (source, hang) in [
        (count.into(), false),
        (format!("if pick then await a else {count}"), true),
    ] {
        let found = with_prelude(&source).hazards(&search(Engine::Native, 50));
        assert_eq!(
            summary(found),
            (false, hang, Completeness::Cut(Limit::States))
        );
    }
}

#[test]
fn a_context_that_calls_without_bound_is_told_from_one_that_spins() {
    let mut sources = Sources::default();
    let stack = Stack::bundled("conc", &mut sources).unwrap();
    for (term, context, retries) in [
        (
            "fun () -> true",
            "let f = hole in (rec go () -> f () && go ()) ()",
            true,
        ),
        (
            "fun () -> pick",
            "let f = hole in (rec go () -> f () && go ()) ()",
            true,
        ),
        ("true", "(rec go () -> hole && go ()) ()", true),
        (
            "fun () -> ()",
            "let (f, c) = (hole, ref 0) in fork ((rec go () -> f (); !c; go ()) ()); true",
            true,
        ),
        (
            "ref true",
            "let c = hole in (rec go () -> !c && go ()) ()",
            false,
        ),
        ("rec f g -> g (); f g", "hole (fun () -> ()); true", false),
        (
            "fun () -> true",
            "let f = hole in (rec go n -> n = 0 || f () && go (n - 1)) 99",
            false,
        ),
    ] {
        let subject = Subject::new(&stack, &expression(&mut sources, term)).unwrap();
        let file = sources.add("context.fl", context);
        let program = subject.plug(&parse_expr(&sources, file).unwrap()).unwrap();
        for engine in [Engine::Native, Engine::Machine] {
            let found = program.hazards(&search(engine, 100_000));
            assert_eq!(found.retries, retries, "{context} on {engine:?}");
        }
    }
}

#[test]
fn a_deadlock_says_who_waits_for_whom() {
    let program =
        with_prelude("fork (acquire a; acquire b; b <- false; a <- false); acquire b; acquire a");
    for engine in [Engine::Native, Engine::Machine] {
        let run = hanging_run(&program, engine);
        let writers = run.standstills.iter().map(|each| match &each.cause {
            Cause::Waits(cells) => (each.thread, cells.iter().map(|cell| cell.writer).collect()),
            other => panic!("{other:?}"),
        });
        let writers: Vec<(usize, Vec<_>)> = writers.collect();
        assert_eq!(writers, [(0, vec![Some(1)]), (1, vec![Some(0)])]);
        // Two allocations, the fork and a lock each, then one failed attempt each.
        let mark = run
            .events
            .iter()
            .position(|event| event.kind == EventKind::NoReturn);
        assert_eq!(
            (run.schedule.len(), run.events.len() - mark.unwrap()),
            (5, 3),
            "{run:#?}"
        );
    }
}

#[test]
fn threads_that_are_stuck_or_loop_are_named() {
    let program = with_prelude("fork (diverge ()); fork (assert !b; a <- true); await a");
    let run = hanging_run(&program, Engine::Native);
    let causes: Vec<&Cause> = run.standstills.iter().map(|each| &each.cause).collect();
    assert!(
        matches!(causes[..], [Cause::Waits(_), Cause::Loops, Cause::Stuck(_)]),
        "{causes:?}"
    );
}

#[test]
fn a_schedule_after_which_a_run_can_return_is_no_hang() {
    let program = with_prelude("if pick then await a");
    let replay = |last: &[Step]| {
        let schedule = [&[Step::Effect(0); 2], last].concat();
        program
            .replay(&schedule, &Goal::Hang, &Limits::default())
            .map(drop)
    };
    assert_eq!(replay(&[Step::Pick(0, true)]), Ok(()));
    for last in [
        &[][..],
        &[Step::Pick(0, false)],
        &[Step::Effect(0)],
        &[Step::Effect(7)],
    ] {
        assert_eq!(replay(last), Err(NoRun::Unreachable), "{last:?}");
    }
}

/// Up to three threads that lock, wait, signal, assert and loop. Few enough states for the reference
/// engine, and no cell that it would have to collect.
fn blocking_source(seed: u64) -> String {
    let rng = &mut SmallRng::seed_from_u64(seed);
    let mut block = |length| -> String {
        let statement = |_| {
            let [x, y] = *[["a", "b"], ["b", "a"]].choose(rng).unwrap();
            match rng.random_range(0..14) {
                0..=2 => format!("{x} <- true; "),
                3 => format!("{x} <- not !{y}; "),
                4 => format!("await {x}; "),
                5 => format!("acquire {x}; {x} <- false; "),
                6 => format!("acquire {x}; acquire {y}; {y} <- false; {x} <- false; "),
                7 => format!("assert (!{x} || not !{y}); "),
                8 => format!("(if !{x} && pick then diverge ()); "),
                9 => format!("(if pick then {x} <- true); "),
                10 => format!("(let own = ref !{x} in own <- not !own; {y} <- !own); "),
                11 => format!("(if !{x} then await {y}); "),
                12 => format!("(if !{x} then let own = ref false in await own); "),
                _ => format!("(if !{x} then (rec flip () -> {y} <- not !{y}; flip ()) ()); "),
            }
        };
        (0..length).map(statement).collect()
    };
    let children = match seed % 4 {
        0 => format!("fork ({0}()); fork ({0}());", block(1)),
        _ => format!("fork ({}());", block(2)),
    };
    format!("{children} {}()", block(1 + seed % 3 / 2))
}

#[test]
fn the_reductions_keep_both_hazards_of_the_reference_engine() {
    let (mut compared, mut hanging, mut stuck) = (0, 0, 0);
    for seed in 0..300 {
        let source = blocking_source(seed);
        let program = with_prelude(&source);
        let plain = summary(program.hazards(&search(Engine::Reference, 3000)));
        if plain.2 != Completeness::Complete {
            continue;
        }
        for engine in [Engine::Native, Engine::Machine] {
            let found = summary(program.hazards(&search(engine, 100_000)));
            assert_eq!(found, plain, "{source} on {engine:?}");
            if plain.1 {
                let run = hanging_run(&program, engine);
                assert_eq!(
                    run.standstills.first().map(|each| each.thread),
                    Some(0),
                    "{source}"
                );
            }
        }
        compared += 1;
        stuck += usize::from(plain.0);
        hanging += usize::from(plain.1);
    }
    assert!(
        compared >= 250 && hanging * 5 >= compared && hanging * 5 <= compared * 4 && stuck >= 15,
        "{compared} compared, {hanging} hanging, {stuck} stuck"
    );
}

#[test]
fn larger_programs_hang_alike_without_reductions_and_their_runs_replay() {
    let mut hanging = 0;
    for seed in 0..1000 {
        let source = racy::source(seed);
        let program = program("conc", &source);
        let mut plain = search(Engine::Native, 1500);
        (plain.reductions.symmetry, plain.reductions.private_steps) = (false, false);
        let plain = summary(program.hazards(&plain));
        if plain.2 == Completeness::Complete {
            assert_eq!(
                summary(program.hazards(&Search::default())),
                plain,
                "{source}"
            );
        }
        if plain.2 == Completeness::Complete && plain.1 {
            hanging += 1;
            let run = program.find_run(&Goal::Hang, &Search::default());
            let run = run.unwrap_or_else(|cause| panic!("{cause:?} for {source}"));
            let again = program.replay(&run.schedule, &Goal::Hang, &Limits::default());
            assert_eq!(again.map(|run| run.schedule), Ok(run.schedule), "{source}");
        }
    }
    assert!(hanging >= 60, "{hanging} hang");
}
