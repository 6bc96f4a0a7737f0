//! Blocks, bursts, folded frames and skipped walks change no result.

use ficus_machine::{
    Completeness, Datum, Engine, Goal, Limit, Limits, NoRun, Program, Reductions, Search, Stack,
    Step, Subject,
};
use ficus_syntax::Sources;

use crate::racy;
use crate::support::{ENGINES, explore, expression, outcomes, program, search};

const BUILD: &str = "let rec build n = if n = 0 then [] else let c = ref n in c :: build (n - 1) in
    let rec sum cells = match cells with [] -> 0 | c :: rest -> !c + sum rest end in\n";

/// With so low a threshold, tiny programs have blocks and bursts.
fn with_blocks_of(many_cells: usize, small_search: u64) -> Search {
    Search {
        reductions: Reductions {
            many_cells,
            small_search,
            ..Reductions::default()
        },
        ..search(Engine::Native, 3000)
    }
}

#[test]
fn racy_programs_end_alike_with_and_without_blocks() {
    let mut sources = Sources::default();
    let stack = Stack::bundled("conc", &mut sources).unwrap();
    let (mut compared, mut changed) = (0, 0);
    for seed in 0..1500 {
        let source = racy::source(seed);
        let program = Program::closed(&stack, &expression(&mut sources, &source)).unwrap();
        let small_search = [u64::MAX, 0][seed as usize / 4 % 2];
        let searches = [usize::MAX, 1 + seed as usize % 4].map(|n| with_blocks_of(n, small_search));
        let [plain, blocked] = searches.each_ref().map(|search| program.explore(search));
        if !(plain.is_complete() && blocked.is_complete()) {
            continue;
        }
        compared += 1;
        changed += usize::from(plain.states != blocked.states);
        let ends = [&plain, &blocked].map(|found| (outcomes(found), found.stuck));
        assert_eq!(ends[0], ends[1], "{source}");
        if let Some(outcome) = plain.outcomes.last() {
            let run = program.find_run(&Goal::Outcome(outcome.clone()), &searches[1]);
            assert_ne!(run.err(), Some(NoRun::Unreachable), "{source}");
        }
        let hazards = searches.each_ref().map(|search| program.hazards(search));
        if hazards
            .iter()
            .all(|it| it.completeness == Completeness::Complete)
        {
            assert_eq!(hazards[0].hang, hazards[1].hang, "{source}");
        }
    }
    assert!(
        compared >= 1100 && changed >= 500,
        "{compared} compared, {changed} changed"
    );
}

#[test]
fn an_element_is_a_location_like_any_other() {
    for (source, expected, engine) in [
        (
            "(a = b, a = a, a = ref 1, shape_of a, a)",
            &["(false, true, false, #loc, <loc>)"][..],
            Engine::Native,
        ),
        ("free a; a <- 6; (!a, !b)", &["(6, 999)"], Engine::Native),
        ("free a; build 3000; !a", &[], Engine::Native),
        ("free a; fork (b <- 0; ()); xchg a 1", &[], Engine::Native),
        (
            "fork (free a; a <- 1); (cas b 998 0, faa b 0, !a)",
            &["(false, 999, 1)", "(false, 999, 1000)"],
            Engine::Native,
        ),
        ("a = 0", &["true"], Engine::Machine),
        ("!(a + 1)", &["999"], Engine::Machine),
    ] {
        let start = "let cells = build 1000 in let a :: b :: _ = cells in";
        let source = format!("{BUILD} {start} sum cells; sum cells; {source}");
        let found = program("conc", &source).explore(&Search::default());
        assert!(found.is_complete() && found.engine == engine, "{source}");
        assert_eq!(outcomes(&found), expected, "{source}");
    }
}

#[test]
fn loops_over_many_cells_close() {
    for source in [
        "(rec again () -> sum (build 1000); again ()) ()",
        "let kept = ref 0 in (rec again () -> kept <- sum (build 1000); again ()) ()",
        "let all = ref (build 500) in
         (rec again () -> let _ :: rest = !all in all <- ref 0 :: rest; again ()) ()",
        "let all = ref [] in fork ((rec wait () -> !all; wait ()) ());
         (rec again () -> all <- build 300; again ()) ()",
    ] {
        let found = explore("conc", &format!("{BUILD}{source}"));
        assert!(found.is_complete(), "{source}: {:?}", found.completeness);
        assert!(found.outcomes.is_empty() && !found.stuck, "{source}");
    }
}

#[test]
fn limits_end_a_program_that_allocates_for_ever() {
    let memory = Limits {
        memory: 32 << 20,
        ..Limits::default()
    };
    let fuel = Limits::default().capped(u64::MAX, 100_000);
    for source in [
        "(rec more cells -> more (ref 0 :: cells)) []",
        "(rec more next -> more (ref next)) ()",
        "(rec more () -> let cell = ref 0 in more (); !cell) ()",
    ] {
        for (limits, limit) in [(&memory, Limit::Memory), (&fuel, Limit::Fuel)] {
            let found = program("conc", source).explore(&Search::within(limits.clone()));
            assert_eq!(found.completeness, Completeness::Cut(limit), "{source}");
        }
    }
}

#[test]
fn cells_that_one_thread_keeps_stay_private() {
    let source = "let (mine, yours) = (build 2000, build 2000) in let result = ref 0 in
        fork (result <- sum yours); sum mine + !result";
    let found = explore("conc", &format!("{BUILD}{source}"));
    assert_eq!(outcomes(&found), ["2001000", "4002000"]);
    assert!(found.states < 30, "{} states", found.states);
}

/// With the list of `heap.fl`, or with every frame in each continuation, it would take gigabytes.
#[test]
fn a_long_run_under_a_deep_stack_is_replayed_in_little_memory() {
    let mut sources = Sources::default();
    let stack = Stack::bundled("conc", &mut sources).unwrap();
    let term = "rec down back n -> if n = 0 then 0 else let c = ref 1 in back (n - 1) + !c";
    let context = "let down = hole in let r = ref 0 in fork (r <- 1); fork (free (ref 0));
        (rec back n -> down back n) 5000 + !r";
    let subject = Subject::new(&stack, &expression(&mut sources, term)).unwrap();
    let program = subject.plug(&expression(&mut sources, context)).unwrap();
    let limits = Limits {
        memory: 256 << 20,
        ..Limits::default()
    };
    let [goal, other] = [5001, 5000].map(|sum| Goal::Outcome(Datum::Int(sum.into())));
    let run = program.find_run(&goal, &Search::within(limits.clone()));
    let schedule = run.unwrap().schedule;
    assert!(schedule.len() > 10_000);
    assert!(program.replay(&schedule, &goal, &limits).is_ok());
    let elsewhere = program.replay(&schedule, &other, &limits);
    assert_eq!(elsewhere.err(), Some(NoRun::Unreachable));
}

#[test]
fn a_long_run_that_reads_the_heap_itself_sees_its_list() {
    let source = "build 600; let (_, (_, first) :: _) = do (#read, ()) in first";
    let program = program("heap", &format!("{BUILD}{source}"));
    let goal = Goal::Outcome(Datum::Int(600.into()));
    let run = program.replay(&[Step::Effect(0); 601], &goal, &Limits::default());
    assert_eq!(run.err(), None);
}

#[test]
fn a_deep_continuation_can_be_resumed_twice() {
    let source = "let rec down n = if n = 0 then do 0 else n + down (n - 1) in
        deep-try down 300 with _ k -> (k 1, k 2) | ret v -> v";
    for engine in ENGINES {
        let found = program("heap", source).explore(&search(engine, 1000));
        assert_eq!(outcomes(&found), ["(45151, 45152)"], "{engine:?}");
    }
}

#[test]
fn a_skipped_walk_ends_where_the_loop_would() {
    let loops = [
        "match l with [] -> (#end, i) | x :: r -> if i = 0 then x else f r (i - 1) end",
        "match l with x :: l -> (match i with 0 -> x | _ -> f l (i - 1) end) | _ -> i end",
        "match l with _ :: r -> f r (i + 1) | _ -> i end",
        "let (x, r) = l in if i = 0 then x else f r (i - 1)",
        "match l with (_, r) -> f r (i + 1) | _ -> i end",
        // These only look like one.
        "match l with [] -> i | i :: r -> if i = 0 then r else f r (i - 1) end",
        "match l with 30 :: _ -> i | _ :: r -> f r (i + 1) end",
        "match l with [] -> i | x :: r -> if i = 1 then x else f r (i - 1) end",
        "match l with [] -> i | x :: r -> if i = 0 then x else f r (i + 1) end",
    ];
    for body in loops {
        for cons in ["n :: upto (n - 1)", "(n, upto (n - 1))"] {
            let source = format!(
                "let rec upto n = if n = 0 then [] else {cons} in let rec f l i = {body} in
                 let l = upto 40 in
                 let i = if pick then (if pick then 39 else 17) else if pick then 40
                   else if pick then -1 else 9223372036854775800 in
                 (f l i, f l 25)"
            );
            let [found, expected] = [Engine::Native, Engine::Reference]
                .map(|engine| program("heap", &source).explore(&search(engine, 1000)));
            assert!(
                expected.is_complete() && found.stuck == expected.stuck,
                "{source}"
            );
            assert_eq!(outcomes(&found), outcomes(&expected), "{source}");
        }
    }
}
