//! The paper's theorems about its handlers, on random programs. Each is tried again with a bug
//! planted in a handler, and must then fail.

use std::collections::BTreeSet;
use std::fmt::Debug;

use ficus_generators::{Effects, Setting, drivers, programs, sample};
use ficus_machine::{Datum, Engine, Exploration, Program, Stack, Subject, bundled_library};
use ficus_syntax::build::{apply, bind, call, fun, if_, int, let_, unit, unit_pattern, var};
use ficus_syntax::{Audience, Expr, ExprKind, Files, Literal, Module, Sources, UnaryOp, load};
use ficus_typechecker::{Rules, Scope, check_context};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::pairs::{explore, expr, stack, ty};
use crate::runner::holds;

/// The bundled libraries, with the first text replaced by the second in the one that is named.
#[derive(Clone, Copy)]
struct Bug(&'static str, &'static str, &'static str);

const NO_BUG: Bug = Bug("", "", "");

impl Files for Bug {
    fn library(&self, name: &str) -> Option<&'static str> {
        let Bug(library, old, new) = *self;
        let text = bundled_library(name)?;
        if name != library {
            return Some(text);
        }
        assert!(text.contains(old), "{name} has no `{old}`");
        Some(text.replace(old, new).leak())
    }

    fn read(&self, _importer: &str, _path: &str) -> Result<(String, String), String> {
        Err("these files import only libraries".into())
    }
}

impl Bug {
    fn module(self, text: &str) -> Module {
        let mut sources = Sources::default();
        let file = sources.add("test.fl", text);
        load(&mut sources, file, &self).unwrap()
    }

    fn stack(self, text: &str) -> Stack {
        Stack::from_module("test.fl", self.module(text)).unwrap()
    }
}

/// A complete search, if a small one is.
fn finished(stack: &Stack, program: &Expr) -> Option<Exploration> {
    let found = explore(
        &Program::closed(stack, program).unwrap(),
        Engine::Native,
        3_000,
    );
    found.is_complete().then_some(found)
}

fn same_behaviour(one: (&Stack, &Expr), other: (&Stack, &Expr)) -> Option<bool> {
    let (one, other) = (finished(one.0, one.1)?, finished(other.0, other.1)?);
    Some((one.outcomes, one.stuck) == (other.outcomes, other.stuck))
}

/// The theorem, which may leave a case undecided, holds of most cases and fails of none. With each
/// bug it fails of some.
fn stands<Case: Debug, Theorem: Fn(&Case) -> Option<bool>>(
    cases: impl Strategy<Value = Case>,
    theorem: impl Fn(Bug) -> Theorem,
    bugs: &[Bug],
) {
    const CASES: u32 = 40;
    let (sound, decided) = (theorem(NO_BUG), std::cell::Cell::new(0));
    holds(CASES, &cases, |case| {
        let verdict = sound(&case);
        decided.set(decided.get() + u32::from(verdict.is_some()));
        prop_assert_ne!(verdict, Some(false));
        Ok(())
    });
    assert!(
        decided.get() >= CASES * 2 / 3,
        "only {decided:?} were decided"
    );
    for &bug in bugs {
        let broken = theorem(bug);
        let is_caught = (0..300).any(|index| broken(&sample(&cases, 0, index)) == Some(false));
        assert!(is_caught, "`{}` in {} was not caught", bug.2, bug.0);
    }
}

fn programs_under(name: &str) -> impl Strategy<Value = Expr> {
    programs(Scope::default(), Effects::of(&stack(name)), 1).prop_map(|program| program.expr)
}

/// Each node folds what it receives into a cell, and sends what the cell holds.
fn node_programs() -> impl Strategy<Value = String> {
    let step = prop_oneof![
        4 => (0..2, 1..3).prop_map(|(to, add)| format!("send 9 {to} ((!seen + {add}) mod 4)")),
        4 => (0..2).prop_map(|at| format!(
            "(match recv {at} with None -> () | Some (_, _, m) -> seen <- 4 * !seen + m)"
        )),
        1 => (0..2).prop_map(|at| format!(
            "(let rec wait () = if recv {at} = None then wait () in wait ())"
        )),
        1 => Just("yield".to_owned()),
    ];
    let node = |ending| {
        (vec(step.clone(), 1..4), ending).prop_map(|(steps, ending)| {
            format!("let seen = ref 0 in {}; {ending}", steps.join("; "))
        })
    };
    let others = vec(node(prop::sample::select(&["()", "diverge ()"][..])), 1..3);
    (others, node(prop::sample::select(&["!seen"][..]))).prop_map(|(others, main)| {
        let starts = others
            .iter()
            .map(|node| format!("start (fun () -> {node}); "));
        starts.chain([main]).collect()
    })
}

/// The paper's footnote: a node that kept control after a `send` could loop, and hide the message.
const NO_PREEMPTION_AT_SEND: Bug = Bug(
    "distribution",
    "| ((#recv, _), _, false) ->",
    "| ((#send, _), _, false) -> loop k (do effect) | ((#recv, _), _, false) ->",
);
const DISTR: &str = include_str!("../../../machine/stacks/distr.fl");

#[test]
fn the_two_schedulers_of_nodes_agree() {
    let theorem = |bug: Bug| {
        let (lazy, eager) = (bug.stack(DISTR), stack("distr-preempt"));
        move |source: &String| same_behaviour((&lazy, &expr(source)), (&eager, &expr(source)))
    };
    stands(node_programs(), theorem, &[NO_PREEMPTION_AT_SEND]);
}

#[test]
fn a_preemption_changes_nothing_among_nodes() {
    let theorem = |bug: Bug| {
        let distr = bug.stack(DISTR);
        move |source: &String| {
            let preempted = expr(&source.replace("; ", "; yield; "));
            same_behaviour((&distr, &expr(source)), (&distr, &preempted))
        }
    };
    stands(node_programs(), theorem, &[NO_PREEMPTION_AT_SEND]);
}

/// Resolves a prophecy together with each load, and after each `faa`.
fn with_resolutions(program: &Expr) -> Expr {
    let program = program.map_children(with_resolutions);
    let (head, operands) = program.spine();
    match program.kind() {
        ExprKind::Unary(UnaryOp::Load, _) => call(
            "resolve",
            [fun(unit_pattern(), program), var("future"), int(7)],
        ),
        _ if *head == var("faa") && operands.len() == 2 => {
            call("resolve_proph", [program, var("future"), int(8)])
        }
        _ => program,
    }
}

const RESOLUTION_GIVES_ITS_NOTE: Bug = Bug("prophecy", "note); value", "note); note");

#[test]
fn erasing_prophecies_changes_no_outcome() {
    let theorem = |bug: Bug| {
        let conc = stack("conc");
        let proph = bug.stack(include_str!("../../../machine/stacks/proph.fl"));
        move |erased: &Expr| {
            let fresh = call("newproph", [unit()]);
            let annotated = let_(bind("future"), fresh, with_resolutions(erased));
            same_behaviour((&conc, erased), (&proph, &annotated))
        }
    };
    stands(
        programs_under("conc"),
        theorem,
        &[RESOLUTION_GIVES_ITS_NOTE],
    );
}

#[test]
fn the_prophetic_heap_changes_no_outcome() {
    let theorem = |bug: Bug| {
        let conc = stack("conc");
        let prophetic = bug.stack(include_str!("../../../machine/stacks/prophetic-heap.fl"));
        move |program: &Expr| same_behaviour((&conc, program), (&prophetic, program))
    };
    let repeats_the_effect = Bug("prophetic_heap", "k answer", "k (do effect)");
    stands(programs_under("conc"), theorem, &[repeats_the_effect]);
}

#[test]
fn the_prophecies_of_the_asynchronous_disk_change_no_outcome() {
    let step = prop_oneof![
        (0..2, 1..3).prop_map(|(block, value)| format!("adisk_store {block} {value}")),
        (0..2).prop_map(|block| format!("adisk_store {block} (adisk_load (1 - {block}))")),
        Just("barrier ()".to_owned()),
    ];
    let writers = vec(step, 1..6).prop_map(|steps| {
        let steps = steps.join("; ");
        expr(&format!(
            "let before = (disk_load 0, disk_load 1) in {steps}; before"
        ))
    });
    let theorem = |bug: Bug| {
        let erased = stack("crash");
        let text = "import crash_system let run main = run_crash_system run_adisk unguarded main";
        let as_in_the_paper = bug.stack(text);
        move |program: &Expr| same_behaviour((&erased, program), (&as_in_the_paper, program))
    };
    let stores_the_prophecy = Bug(
        "async_disk",
        "disk_store block value;",
        "disk_store block prophecy;",
    );
    stands(writers, theorem, &[stores_the_prophecy]);
}

/// Lets `pick` choose the first few integers.
fn with_picks(program: &Expr, left: &mut usize) -> Expr {
    match program.kind() {
        ExprKind::Literal(Literal::Int(number)) if *left > 0 => {
            *left -= 1;
            if_(ExprKind::Pick.into(), program.clone(), int(number + 1))
        }
        _ => program.map_children(|child| with_picks(child, left)),
    }
}

fn lists_of_booleans(length: usize) -> impl Iterator<Item = Vec<bool>> {
    (0..1 << length).map(move |bits| (0..length).map(|at| bits >> at & 1 == 1).collect())
}

#[test]
fn the_outcomes_of_pick_are_those_of_some_list_of_booleans() {
    let heap = "import state import heap import atomic_heap
        fun main -> with_state run_heap (fun () -> run_atomic_heap main)";
    let heap = NO_BUG.module(heap).to_expr().unwrap();
    let choosers = programs_under("heap").prop_map(|program| {
        apply(
            heap.clone(),
            fun(unit_pattern(), with_picks(&program, &mut 3)),
        )
    });
    let theorem = |bug: Bug| {
        let pure = lists_of_booleans(4).map(|list| {
            let list = format!("{list:?}").replace(',', ";");
            bug.stack(&format!(
                "import pure let is_pure = true let run main = run_pure {list} main"
            ))
        });
        let (none, pure) = (stack("none"), pure.collect::<Vec<_>>());
        move |program: &Expr| {
            let primitive = finished(&none, program)?.outcomes;
            let (mut reached, mut lists_sufficed) = (BTreeSet::new(), true);
            for stack in &pure {
                let found = finished(stack, program)?;
                assert!(found.outcomes.len() <= 1, "a pure program is deterministic");
                lists_sufficed &= found.stuck || found.outcomes.len() == 1;
                reached.extend(found.outcomes);
            }
            let invents = !reached.is_subset(&primitive);
            (invents || lists_sufficed).then_some(reached == primitive)
        }
    };
    let never_advances = Bug("pure", "go k first rest", "go k first entropy");
    stands(choosers, theorem, &[never_advances]);
}

#[test]
fn a_list_of_booleans_also_decides_the_schedule() {
    let race = "import state import heap import concurrency
        with_state run_heap (fun () -> run_conc (fun () -> let r = ref 0 in fork (r <- 1); !r))";
    let race = NO_BUG.module(race).to_expr().unwrap();
    let reached = lists_of_booleans(6).flat_map(|list| {
        let digits: String = list
            .iter()
            .map(|&bit| if bit { '1' } else { '0' })
            .collect();
        finished(&stack(&format!("pure:{digits}")), &race)
            .unwrap()
            .outcomes
    });
    let both = BTreeSet::from([0, 1].map(|number| Datum::Int(number.into())));
    assert_eq!(reached.collect::<BTreeSet<_>>(), both);
    assert_eq!(finished(&stack("none"), &race).unwrap().outcomes, both);
}

#[test]
fn the_state_and_heap_handlers_meet_their_protocols() {
    let theorem = |bug: Bug| {
        let specified = bug.stack(
            "import protocol import state import heap import atomic_heap import concurrency
             let run main =
               run_specified
                 [ ((fun main -> run_state main ()), state_protocol ());
                   (run_heap, heap_protocol ());
                   (run_atomic_heap, atomic_heap_protocol ()) ]
                 (fun () -> run_conc main)",
        );
        move |program: &Expr| finished(&specified, program).map(|found| found.faults.is_empty())
    };
    let bugs = [
        Bug("state", "go k () next", "go k next next"),
        Bug(
            "state",
            "go k state state",
            "go k state state; go k state state",
        ),
        Bug("heap", "write (next + 1,", "write (next,"),
        Bug("heap", "write (next, heap_set location value cells);", ""),
        Bug("atomic_heap", "old + amount", "old - amount"),
    ];
    stands(programs_under("conc"), theorem, &bugs);
}

#[test]
fn clients_of_disks_and_networks_are_typed_and_keep_to_their_own_blocks() {
    let hole = ty("(int -> option (bool * list int)) * ((int -> unit) -> unit)");
    for (name, term) in [
        (
            "crash",
            "((fun n -> Some (disk_load n = 0, [n])), fun f -> disk_store 0 1; f 1)",
        ),
        (
            "distr",
            "((fun n -> Some (recv n = None, [n])), fun f -> send 0 1 2; f 1)",
        ),
    ] {
        let stack = stack(name);
        let scope = Scope::of_stack(stack.module(), Audience::Contexts).unwrap();
        let term = expr(term);
        let subject = Subject::new(&stack, &term).unwrap();
        let setting = Setting {
            ty: hole.clone(),
            scope: scope.clone(),
            effects: Effects::of(&stack),
            terms: vec![term],
        };
        holds(100, drivers(setting, 2), |driver| {
            let context = expr(&driver.termination_test().to_string());
            prop_assert!(check_context(&context, &hole, &scope, Rules::Paper).is_ok());
            let found = explore(&subject.plug(&context).unwrap(), Engine::Native, 200);
            prop_assert!(found.faults.is_empty());
            Ok(())
        });
    }
}
