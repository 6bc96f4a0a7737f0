//! Compiling and searching source text.

use ficus_machine::{BundledFiles, Engine, Exploration, Limits, Program, Search, Stack};
use ficus_syntax::{Expr, Sources, load};

pub const ENGINES: [Engine; 3] = [Engine::Native, Engine::Machine, Engine::Reference];

pub fn expression(sources: &mut Sources, source: &str) -> Expr {
    let file = sources.add("test.fl", source);
    let module = load(sources, file, &BundledFiles).unwrap();
    module.to_expr().unwrap()
}

pub fn program(stack: &str, source: &str) -> Program {
    let mut sources = Sources::default();
    let stack = Stack::bundled(stack, &mut sources).unwrap();
    Program::closed(&stack, &expression(&mut sources, source)).unwrap()
}

pub fn search(engine: Engine, states: u64) -> Search {
    let limits = Limits::default().capped(states, 20_000_000);
    Search {
        engine,
        ..Search::within(limits)
    }
}

pub fn explore(stack: &str, source: &str) -> Exploration {
    program(stack, source).explore(&search(Engine::Native, 100_000))
}

pub fn outcomes(exploration: &Exploration) -> Vec<String> {
    let mut all: Vec<String> = exploration
        .outcomes
        .iter()
        .map(ToString::to_string)
        .collect();
    all.sort();
    all
}
