//! The reference engine: the paper's small-step rules, by substitution. It shares the searches with
//! the other engines and nothing else, so that each checks the other.

mod data;
mod lower;
mod step;
mod term;

use ficus_syntax::{Audience, Expr, deep};

use crate::graph::{self, End, Fingerprint, Graph};
use crate::{Datum, Limit, Limits, Stack};
use data::Halt;
use term::{Head, Term};

/// How many steps one run takes before the others get their turn.
const TURN: u64 = 1 << 12;
/// A step costs time in proportion to the depth of the term.
const TALLEST_TERM: usize = 200_000;

pub struct ReferenceGraph<'a> {
    source: State,
    target: State,
    /// Whether a child that is stuck or loops is ended alone, as a search for hangs needs.
    stops_children: bool,
    steps: u64,
    limits: &'a Limits,
}

#[derive(Clone)]
pub struct State {
    /// It is at a `pick`, or its turn ran out.
    term: Term,
    /// For hangs: how many states in a row have been inside a child thread.
    child_turn: u8,
}

impl<'a> ReferenceGraph<'a> {
    pub fn new(
        stack: &Stack,
        (term, context): (&Expr, Option<&Expr>),
        stops_children: bool,
        limits: &'a Limits,
    ) -> Self {
        let term = stack.translate(
            term,
            context.map_or(Audience::Everyone, |_| Audience::Terms),
        );
        let term = lower::program(stack, &term, context, stops_children);
        let first = State {
            term,
            child_turn: 0,
        };
        ReferenceGraph {
            source: first.clone(),
            target: first,
            stops_children,
            steps: 0,
            limits,
        }
    }

    /// Ends the running thread, which is stuck or loops. Says whether the others go on.
    fn stop_thread(&mut self, ends: &mut Vec<End<Datum>>) -> bool {
        match step::end_thread(&self.target.term) {
            Some((false, term)) => {
                self.target.term = term;
                return true;
            }
            // A handler is stuck, perhaps on the effect of a child.
            None if self.stops_children => ends.push(End::Cut(Limit::Child)),
            _ => {}
        }
        false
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
        Ok(match step::step(&self.target.term, choice) {
            Ok(next) if next.height > TALLEST_TERM => Err(Halt::Cut(Limit::StackDepth)),
            stepped => stepped,
        })
    }
}

impl Graph for ReferenceGraph<'_> {
    type State = State;
    /// The result of the `pick`, if the state is at one.
    type Move = Option<bool>;
    type Value = Datum;

    fn start(&mut self, ends: &mut Vec<End<Datum>>) -> Result<Option<Fingerprint>, graph::Halt> {
        self.make(None, ends)
    }

    fn load(&mut self, state: State, moves: &mut Vec<Option<bool>>) -> Result<(), graph::Halt> {
        match step::step(&state.term, None) {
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
        let (mut earlier, mut is_looping) = (None, false);
        for steps in 1..=TURN {
            let end = match self.take_step(choice.take())? {
                Ok(value) if value.is_value => outcome(&value).map_or_else(End::Cut, End::Outcome),
                Ok(next) => {
                    is_looping |= Some(next.fingerprint) == earlier;
                    if steps.is_power_of_two() {
                        earlier = Some(next.fingerprint);
                    }
                    self.target.term = next;
                    // A loop through the handlers is put down to the next thread that it reaches.
                    let is_in_thread = || step::end_thread(&self.target.term).is_some();
                    if is_looping && (!self.stops_children || is_in_thread()) {
                        (earlier, is_looping) = (None, false);
                        if !self.stop_thread(ends) {
                            return Ok(None);
                        }
                    }
                    continue;
                }
                Err(Halt::Pick) => break,
                Err(Halt::Fault(value)) => outcome(&value).map_or_else(End::Cut, End::Fault),
                Err(Halt::Stuck) => {
                    ends.push(End::Stuck);
                    match self.stop_thread(ends) {
                        true => continue,
                        false => return Ok(None),
                    }
                }
                Err(Halt::Cut(limit)) => End::Cut(limit),
            };
            ends.push(end);
            return Ok(None);
        }
        let State { term, child_turn } = &mut self.target;
        let is_in_child = self.stops_children && matches!(step::end_thread(term), Some((false, _)));
        *child_turn = if is_in_child { *child_turn + 1 } else { 0 };
        if is_looping || *child_turn > Limit::MAX_CHILD_TURN {
            ends.push(End::Cut(Limit::Child));
            return Ok(None);
        }
        Ok(Some(term.fingerprint.wrapping_add((*child_turn).into())))
    }

    fn target(&mut self) -> State {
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
    let value = data::exact_operand(value).unwrap_or(value);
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
