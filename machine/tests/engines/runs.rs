//! Single runs, as the handlers perform them.

use ficus_machine::{Datum, Engine, EventKind, Goal, Limits, NoRun, Stack, Step, Subject};
use ficus_syntax::Sources;

use crate::support::{expression, program, search};

#[test]
fn a_run_tells_calls_effects_and_answers_by_thread() {
    let mut sources = Sources::default();
    let stack = Stack::bundled("conc", &mut sources).unwrap();
    let term = expression(&mut sources, "let count = ref 0 in fun () -> faa count 1");
    let context = expression(
        &mut sources,
        "let next = hole in fork (next ()); next () = 1",
    );
    let program = Subject::new(&stack, &term).unwrap().plug(&context).unwrap();
    let run = program.find_run(
        &Goal::Outcome(Datum::Bool(true)),
        &search(Engine::Native, 100),
    );
    let events = run.unwrap().events;
    let told = events.iter().map(|event| {
        let what = match &event.kind {
            EventKind::Effect {
                tag,
                result: Some(result),
                binder,
                ..
            } => {
                format!("{tag} {result} {}", binder.as_deref().unwrap_or("_"))
            }
            EventKind::Call { .. } => format!("call {}", sources.snippet(event.span).unwrap()),
            EventKind::Return(value) => format!("return {value}"),
            EventKind::Finish(value) => format!("finish {value}"),
            other => format!("{other:?}"),
        };
        format!("{}: {what}", event.thread)
    });
    let expected = [
        "0: alloc <loc> count",
        "0: fork () _",
        "0: Spawn(1)",
        "1: call next ()",
        "1: faa 0 _",
        "0: call next ()",
        "0: faa 1 _",
        "0: return 1",
        "0: finish true",
    ];
    assert_eq!(told.collect::<Vec<_>>(), expected);
}

#[test]
fn a_schedule_that_leads_elsewhere_is_refused() {
    let program = program("conc", "let r = ref 0 in fork (r <- 1); !r");
    let (main, child) = (Step::Effect(0), Step::Effect(1));
    let replay = |schedule: &[Step]| {
        let goal = Goal::Outcome(Datum::Int(1.into()));
        program
            .replay(schedule, &goal, &Limits::default())
            .map(|_| ())
    };
    assert_eq!(replay(&[main, main, child, main]), Ok(()));
    for wrong in [
        &[main, main, main, child][..],
        &[main, main, child],
        &[child],
        &[],
    ] {
        assert_eq!(replay(wrong), Err(NoRun::Unreachable));
    }
}

#[test]
fn many_idle_children_do_not_slow_a_replay() {
    let program = program(
        "conc",
        "(rec f n -> if n = 0 then pick else (yield; f (n - 1))) 60",
    );
    let run = program.find_run(
        &Goal::Outcome(Datum::Bool(true)),
        &search(Engine::Native, 1000),
    );
    assert_eq!(run.unwrap().schedule.len(), 61);
}
