//! What the properties share.

use ficus_generators::{Direction, Problem};
use ficus_machine::{Engine, Exploration, Limits, Program, Search, Stack, Subject};
use ficus_syntax::{Expr, Sources, parse_expr, parse_type};
use ficus_typechecker::{Scope, Type, resolve};
use proptest::prelude::Strategy;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};

/// Checks a property on the same cases every time, and shrinks a failure. `PROPTEST_RNG_SEED`
/// picks other cases, and `FICUS_CASES` multiplies their number.
pub fn holds<S: Strategy>(cases: u32, strategy: S, property: impl Fn(S::Value) -> TestCaseResult) {
    let factor = std::env::var("FICUS_CASES").map_or(1, |factor| factor.parse().unwrap());
    let mut config = Config {
        cases: cases * factor,
        failure_persistence: None,
        ..Config::default()
    };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(0);
    }
    if let Err(failure) = TestRunner::new(config).run(&strategy, property) {
        panic!("{failure}");
    }
}

pub fn stack(name: &str) -> Stack {
    Stack::bundled(name, &mut Sources::default()).expect("the stack is bundled")
}

pub fn expr(text: &str) -> Expr {
    let mut sources = Sources::default();
    let file = sources.add("term.fl", text);
    parse_expr(&sources, file).unwrap_or_else(|error| panic!("{}", error.render(&sources, false)))
}

pub fn ty(text: &str) -> Type {
    let mut sources = Sources::default();
    let file = sources.add("type", text);
    resolve(&parse_type(&sources, file).unwrap(), &Scope::default()).unwrap()
}

pub fn explore(program: &Program, engine: Engine, states: u64) -> Exploration {
    let limits = Limits::default().capped(states, 100 * states);
    program.explore(&Search {
        engine,
        ..Search::within(limits)
    })
}

/// The claim that the terms are equivalent.
pub fn problem(stack: &Stack, ty: &Type, left: &Expr, right: &Expr) -> Problem {
    Problem {
        left: Subject::new(stack, left).unwrap(),
        right: Subject::new(stack, right).unwrap(),
        ty: ty.clone(),
        directions: vec![Direction::Forward, Direction::Backward],
        scope: Scope::default(),
    }
}
