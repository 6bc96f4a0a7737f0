//! The kernel's steps against the reference engine's, which shares only the parser with them.

use std::collections::BTreeSet;

use ficus_kernel::{
    Change, Head, LEFT, Obstacle, Poly, Position, Progress, Rule, Substitution, Tree,
};
use ficus_machine::{Datum, Engine, Program, Search, Stack};
use ficus_syntax::Sources;
use rand::seq::IndexedRandom;

use crate::builder::{Proof, heap, step};
use crate::case::term;
use crate::programs::Programs;

/// A program that has more paths is passed over.
const MOST_PATHS: usize = 200;

#[test]
fn closed_programs_have_the_reference_engines_outcomes() {
    let stack = Stack::bundled("heap", &mut Sources::default()).unwrap();
    let mut sizes = [0; 3];
    for seed in 0..1_500 {
        let body = Programs::new(seed, true).body(3);
        let program = format!("let x = -5 in let y = 2 in {body}");
        let Some(paths) = paths(&heap(&program, "()", "unit"), &program) else {
            continue;
        };
        let outcomes = paths.iter().filter_map(outcome).collect();
        assert_eq!(reference(&stack, &program), outcomes, "{program}");
        sizes[outcomes.len().min(2)] += 1;
    }
    let [none, one, several] = sizes;
    assert!(none > 30 && one > 700 && several > 150, "{sizes:?}");
}

#[test]
fn the_one_path_that_fits_an_input_has_the_reference_engines_outcome() {
    const INPUTS: [i128; 11] = [0, 0, 1, -1, 2, -2, 3, 7, -7, -12, 1 << 70];
    let stack = Stack::bundled("heap", &mut Sources::default()).unwrap();
    let mut branching = 0;
    for seed in 0..400 {
        let mut programs = Programs::new(seed, false);
        // A path forgets a variable whose value it has learnt. The first cell keeps that value.
        let function = format!("fun (x, y) -> ref (x, y); {}", programs.body(2));
        let call = heap(&function, &function, "int * int -> unit").enter();
        let Some(paths) = paths(&call, &function) else {
            continue;
        };
        branching += u32::from(paths.len() > 1);
        let variables = call.position().symbols();
        for _ in 0..6 {
            let [x, y] = [(); 2].map(|()| *INPUTS.choose(&mut programs.random).unwrap());
            let input = [x, y].map(|number| Tree::Int(Poly::constant(number)));
            let values: Substitution = variables.keys().copied().zip(input.clone()).collect();
            let input = Tree::node(Head::Pair, input).unwrap();
            let mut fitting = paths.clone();
            fitting.retain_mut(|path| {
                path.change(Change::Instantiate(&values)).unwrap();
                path.facts.iter().all(|fact| fact.truth().unwrap())
                    && path.sides[LEFT].heap.values().next() == Some(&input)
            });
            let program = format!("({function}) ({x}, {y})");
            assert_eq!(fitting.len(), 1, "{program}");
            let outcomes = fitting.iter().filter_map(outcome).collect();
            assert_eq!(reference(&stack, &program), outcomes, "{program}");
        }
    }
    assert!(branching > 150, "only {branching} functions branch");
}

fn reference(stack: &Stack, program: &str) -> BTreeSet<Datum> {
    let search = Search {
        engine: Engine::Reference,
        ..Search::default()
    };
    let found = Program::closed(stack, &term(program))
        .unwrap()
        .explore(&search);
    assert!(found.is_complete(), "{program}");
    found.outcomes
}

/// Where the left can return or halt, unless there are too many such places.
fn paths(proof: &Proof, program: &str) -> Option<Vec<Position>> {
    let (mut goals, mut ends) = (vec![proof.goal().unwrap().clone()], Vec::new());
    while let Some(mut goal) = goals.pop() {
        let rule = match goal.position().sides[LEFT].threads[0].top() {
            Some(Head::Return | Head::Halted | Head::Stuck) => {
                ends.push(goal.position().clone());
                continue;
            }
            Some(Head::Pick) => Rule::Pick,
            _ => step(LEFT),
        };
        let progress = match proof.attempt(&mut goal, &rule) {
            Err(Obstacle::Test(fact)) => proof.attempt(&mut goal, &Rule::Split(fact)),
            progress => progress,
        };
        match progress {
            Ok(Progress::Same) => goals.push(goal),
            Ok(Progress::Cases(cases)) => goals.extend(cases),
            Err(Obstacle::Refused("an integer expression is too large")) => return None,
            Err(obstacle) => panic!("{obstacle}: {program}"),
        }
        if ends.len() > MOST_PATHS {
            return None;
        }
    }
    Some(ends)
}

fn outcome(end: &Position) -> Option<Datum> {
    let thread = &end.sides[LEFT].threads[0];
    (!thread.is_over()).then(|| datum(&thread.value))
}

fn datum(value: &Tree) -> Datum {
    match (value, value.open()) {
        (Tree::Int(poly), _) => Datum::Int(poly.as_constant().unwrap()),
        (_, Some((Head::Bool(truth), []))) => Datum::Bool(truth),
        (_, Some((Head::Pair, [a, b]))) => Datum::pair(datum(a), datum(b)),
        (_, Some((Head::Inl, [a]))) => Datum::inl(datum(a)),
        (_, Some((Head::Inr, [a]))) => Datum::inr(datum(a)),
        _ => panic!("no program returns {value:?}"),
    }
}
