//! Reading pairs of terms, and searching for what separates them.

use ficus_generators::{Direction, Problem, Proposal, Symptom, TrialResult, random_trial};
use ficus_machine::{Datum, Engine, Exploration, Limits, Program, Search, Stack, Subject};
use ficus_syntax::{Expr, Sources, parse_expr, parse_type};
use ficus_typechecker::{Rules, Scope, Type, check_context, resolve};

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

pub fn first_proposal(problem: &Problem, seed: u64, trials: u64) -> Option<(u64, Proposal)> {
    (0..trials).find_map(|index| {
        match random_trial(problem, seed, index, &Limits::default()).result {
            TrialResult::Proposal(proposal) => Some((index, proposal)),
            _ => None,
        }
    })
}

/// Whether the context, as printed, is typed and separates the terms.
pub fn refutes(problem: &Problem, proposal: &Proposal) -> bool {
    let context = expr(&proposal.context.to_string());
    let (implementation, specification) = problem.sides(proposal.direction);
    let [implementation, specification] = [implementation, specification]
        .map(|side| explore(&side.plug(&context).unwrap(), Engine::Native, 1_000_000));
    let outcome = Datum::Bool(proposal.symptom == Symptom::Outcome(true));
    check_context(&context, &problem.ty, &problem.scope, Rules::Paper).is_ok()
        && implementation.outcomes.contains(&outcome)
        && specification.is_complete()
        && !specification.outcomes.contains(&outcome)
}
