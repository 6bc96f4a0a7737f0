//! The reference engine: the paper's small-step rules, by substitution. It shares the searches with
//! the other engines and nothing else, so that each checks the other.

mod data;
mod lower;
mod step;
mod term;

use ficus_syntax::{Expr, deep};

use crate::graph::{self, End, Fingerprint, Graph};
use crate::{Datum, Limit, Limits, Stack};
use data::Halt;
use term::{Head, Term};

/// How many steps one run takes before the others get their turn.
const TURN: u64 = 1 << 12;
/// A step costs time in proportion to the depth of the term.
const TALLEST_TERM: usize = 200_000;

/// A state is a term that is at a `pick`, or whose turn ran out.
pub struct ReferenceGraph<'a> {
    source: Term,
    target: Term,
    steps: u64,
    limits: &'a Limits,
}

impl<'a> ReferenceGraph<'a> {
    pub fn new(stack: &Stack, term: &Expr, context: Option<&Expr>, limits: &'a Limits) -> Self {
        let program = lower::program(stack, term, context);
        ReferenceGraph {
            source: program.clone(),
            target: program,
            steps: 0,
            limits,
        }
    }

    /// A term can grow fast, so this looks at every step.
    fn take_step(&mut self, choice: Option<bool>) -> Result<Result<Term, Halt>, Limit> {
        self.steps += 1;
        if self.steps > self.limits.fuel {
            return Err(Limit::Fuel);
        }
        if self.bytes() > self.limits.memory {
            return Err(Limit::Memory);
        }
        self.limits.check_clock()?;
        Ok(match step::step(&self.target, choice) {
            Ok(next) if next.height > TALLEST_TERM => Err(Halt::Cut(Limit::StackDepth)),
            stepped => stepped,
        })
    }
}

impl Graph for ReferenceGraph<'_> {
    type State = Term;
    /// The result of the `pick`, if the state is at one.
    type Move = Option<bool>;
    type Value = Datum;

    fn start(&mut self, ends: &mut Vec<End<Datum>>) -> Result<Option<Fingerprint>, graph::Halt> {
        self.make(None, ends)
    }

    fn load(&mut self, state: Term, moves: &mut Vec<Option<bool>>) -> Result<(), graph::Halt> {
        match step::step(&state, None) {
            Err(Halt::Pick) => moves.extend([Some(false), Some(true)]),
            _ => moves.push(None),
        }
        self.source = state;
        Ok(())
    }

    fn make(
        &mut self,
        mut choice: Option<bool>,
        ends: &mut Vec<End<Datum>>,
    ) -> Result<Option<Fingerprint>, graph::Halt> {
        self.target = self.source.clone();
        // Brent's method finds a term that comes back with no choice on the way.
        let mut earlier = None;
        for steps in 1..=TURN {
            let end = match self.take_step(choice.take())? {
                Ok(value) if value.is_value => outcome(&value).map_or_else(End::Cut, End::Outcome),
                Ok(next) if Some(next.fingerprint) == earlier => return Ok(None),
                Ok(next) => {
                    if steps.is_power_of_two() {
                        earlier = Some(next.fingerprint);
                    }
                    self.target = next;
                    continue;
                }
                Err(Halt::Pick) => break,
                Err(Halt::Fault(value)) => outcome(&value).map_or_else(End::Cut, End::Fault),
                Err(Halt::Stuck) => End::Stuck,
                Err(Halt::Cut(limit)) => End::Cut(limit),
            };
            ends.push(end);
            return Ok(None);
        }
        Ok(Some(self.target.fingerprint))
    }

    fn target(&mut self) -> Term {
        self.target.clone()
    }

    fn read(&self, value: &Datum) -> Result<Datum, Limit> {
        Ok(value.clone())
    }

    fn fuel(&self) -> u64 {
        self.steps
    }

    fn bytes(&self) -> usize {
        term::live_bytes()
    }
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
