//! The reference engine: the paper's small-step rules, by substitution. It shares no code with the
//! machine, so that each checks the other.

mod data;
mod lower;
mod step;
mod term;

use std::collections::VecDeque;

use ficus_syntax::{Expr, deep};
use rustc_hash::FxHashSet;

use crate::{Completeness, Datum, Engine, Exploration, Limit, Search, Stack};
use data::Halt;
use term::{Head, Term};

/// How many steps one run takes before the others get their turn.
const TURN: u64 = 1 << 12;
/// A step costs time in proportion to the depth of the term.
const TALLEST_TERM: usize = 200_000;

/// Why a run's turn ended.
enum Turn {
    Value(Term),
    Successors(Vec<Term>),
    Halted(Halt),
}

pub fn explore(stack: &Stack, term: &Expr, context: Option<&Expr>, search: &Search) -> Exploration {
    let mut found = Exploration::empty(Engine::Reference);
    let mut queue = VecDeque::from([lower::program(stack, term, context)]);
    let mut seen = FxHashSet::default();
    while let Some(state) = queue.pop_front() {
        if !seen.insert(state.fingerprint) {
            continue;
        }
        found.states += 1;
        let ended = take_turn(state, search, &mut found).map(|turn| match turn {
            Turn::Value(value) => outcome(&value).map(|datum| _ = found.outcomes.insert(datum)),
            Turn::Halted(Halt::Fault(value)) => {
                outcome(&value).map(|datum| _ = found.faults.insert(datum))
            }
            Turn::Halted(Halt::Cut(limit)) => Err(limit),
            Turn::Halted(Halt::Stuck | Halt::Pick) => {
                found.stuck = true;
                Ok(())
            }
            Turn::Successors(next) => {
                queue.extend(next);
                Ok(())
            }
        });
        if let Err(limit) | Ok(Err(limit)) = ended {
            found.completeness = Completeness::Cut(limit);
        }
        if search
            .stop_at
            .as_ref()
            .is_some_and(|wanted| found.outcomes.contains(wanted))
        {
            found.completeness = Completeness::Stopped;
            break;
        }
        if ended.is_err() {
            break;
        }
    }
    found
}

/// Fails when the whole search must end.
fn take_turn(mut term: Term, search: &Search, found: &mut Exploration) -> Result<Turn, Limit> {
    let limits = &search.limits;
    if found.states > limits.states {
        return Err(Limit::States);
    }
    let mut earlier = term.fingerprint;
    for steps in 1..=TURN {
        if term.is_value {
            return Ok(Turn::Value(term));
        }
        found.fuel += 1;
        if found.fuel > limits.fuel {
            return Err(Limit::Fuel);
        }
        if term::live_bytes() + 32 * found.states as usize > limits.memory {
            return Err(Limit::Memory);
        }
        limits.check_clock()?;
        term = match step::step(&term, None) {
            Ok(next) if next.height > TALLEST_TERM => {
                return Ok(Turn::Halted(Halt::Cut(Limit::StackDepth)));
            }
            Ok(next) if next.fingerprint == earlier => return Ok(Turn::Successors(Vec::new())),
            Ok(next) => next,
            Err(Halt::Pick) => {
                let choose = |choice| step::step(&term, Some(choice)).ok();
                return Ok(Turn::Successors(
                    [false, true].into_iter().filter_map(choose).collect(),
                ));
            }
            Err(halt) => return Ok(Turn::Halted(halt)),
        };
        if steps.is_power_of_two() {
            earlier = term.fingerprint;
        }
    }
    Ok(Turn::Successors(vec![term]))
}

fn outcome(value: &Term) -> Result<Datum, Limit> {
    read(value, &mut { Limit::MAX_OUTCOME_NODES }, 0).ok_or(Limit::OutcomeSize)
}

fn read(value: &Term, nodes_left: &mut usize, depth: usize) -> Option<Datum> {
    *nodes_left = nodes_left
        .checked_sub(1)
        .filter(|_| depth <= Limit::MAX_OUTCOME_DEPTH)?;
    let mut child = |index: usize| deep(|| read(&value.children[index], nodes_left, depth + 1));
    Some(match &value.head {
        Head::Unit => Datum::Unit,
        Head::Bool(truth) => Datum::Bool(*truth),
        Head::Int(number) => Datum::Int(number.clone()),
        Head::Location(_) => Datum::Location(None),
        Head::Tag(name) => Datum::Tag(name.clone()),
        Head::Pair => Datum::pair(child(0)?, child(1)?),
        Head::Inl => Datum::inl(child(0)?),
        Head::Inr => Datum::inr(child(0)?),
        Head::Cont => Datum::Continuation,
        _ => Datum::Function,
    })
}
