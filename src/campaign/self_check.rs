//! The tool against itself: the engines against each other, and `proved` against the search.

use ficus_generators::{Direction, Effects, TrialResult, Typed};
use ficus_generators::{contradiction, literal, mutants, random_trial};
use ficus_machine::{Engine, Exploration, Search};
use ficus_syntax::build::{call, if_, unit};
use ficus_syntax::{Expr, ExprKind};

use super::programs::Programs;
use super::proofs;
use super::sample::Sample;
use super::trials::{TrialInput, TrialOutput, Trials, with_terms};
use crate::error::{Error, Result};
use crate::query::{Attempt, attempt};
use crate::store::campaign::Finding;

/// The work that each search may take.
const STATES: u64 = 2_000;
/// A large program is there to reach the reductions that only begin in a large search.
const LARGE_SIZE: usize = 4;
const LARGE_STATES: u64 = 10_000;

/// From this edition on, one trial in so many tests the prover.
const EDITION_WITH_PROOFS: u64 = 1;
const PROOF_INTERVAL: u64 = 50;

pub(crate) struct SelfCheck(pub Programs);

/// Only the trials that test the prover.
pub(crate) struct ProofCheck(Programs);

/// What the default search is held against.
#[derive(Clone, Copy)]
enum Oracle {
    Machine,
    Reference,
    /// The native engine with one of its reductions turned off.
    Unreduced {
        choice: u64,
        states: u64,
    },
}

impl SelfCheck {
    fn program(&self, input: &TrialInput, handlers: bool, size: usize) -> Typed {
        let effects = Effects {
            handlers,
            assertions: true,
            ..Effects::of(self.0.stack())
        };
        self.0.draw(input, effects, size)
    }

    /// The default search, then the oracle's.
    fn searches(
        &self,
        input: &TrialInput,
        program: &Expr,
        oracle: Oracle,
    ) -> Result<[Exploration; 2]> {
        let program = self.0.compile(program)?;
        let states = match oracle {
            Oracle::Unreduced { states, .. } => states,
            Oracle::Machine | Oracle::Reference => STATES,
        };
        let usual = Search::within(input.limits_for(states));
        let mut other = usual.clone();
        match oracle {
            Oracle::Machine => other.engine = Engine::Machine,
            Oracle::Reference => other.engine = Engine::Reference,
            Oracle::Unreduced { choice, .. } => {
                let on = &mut other.reductions;
                let switches = [
                    &mut on.symmetry,
                    &mut on.private_steps,
                    &mut on.constant_cells,
                    &mut on.pinned_cells,
                ];
                *switches[choice as usize % switches.len()] = false;
            }
        }
        Ok([usual, other].map(|search| program.explore(&search)))
    }

    fn engines(&self, input: &TrialInput, oracle: Oracle, size: usize) -> Result<TrialOutput> {
        let handlers =
            !matches!(oracle, Oracle::Unreduced { .. }) && input.seed_for(1).is_multiple_of(4);
        let program = self.program(input, handlers, size);
        let [usual, other] = self.searches(input, &program.expr, oracle)?;
        let mut sample = Sample::of_searches([&usual, &other]).generated(&program.expr);
        sample.differed = contradiction(&usual, &other).is_some();
        let finding = sample
            .differed
            .then(|| self.disagreement(input, &program, oracle, handlers));
        Ok(TrialOutput {
            sample,
            finding: finding.transpose()?,
        })
    }

    /// The case says that the program is a choice among the values that the oracle finds.
    fn disagreement(
        &self,
        input: &TrialInput,
        program: &Typed,
        oracle: Oracle,
        untyped: bool,
    ) -> Result<Finding> {
        let small = self.0.shrink(program, |smaller| {
            let searches = self.searches(input, smaller, oracle);
            searches.is_ok_and(|[usual, other]| contradiction(&usual, &other).is_some())
        });
        let [usual, other] = self.searches(input, &small, oracle)?;
        let values = other
            .outcomes
            .iter()
            .filter_map(|value| literal(value, &program.ty));
        let choice = values.reduce(|rest, value| if_(ExprKind::Pick.into(), value, rest));
        let choice = choice.unwrap_or_else(|| call("diverge", [unit()]));
        let mut claim = with_terms(&self.0.claim, &small, &choice, &program.ty)?;
        claim.well_typed = !untyped;
        let about = contradiction(&usual, &other).unwrap_or_default();
        Ok(Finding::new(&claim, None, &about))
    }

    /// A program against a mutant of it: if that is proved, no context may refute it.
    fn proof(&self, input: &TrialInput) -> Result<TrialOutput> {
        const EARLY_MUTANTS: u64 = 4;
        let Typed { expr, ty } = self.program(input, false, 1);
        let early = mutants(&expr, &ty, &self.0.scope)
            .take(1 + (input.seed_for(1) % EARLY_MUTANTS) as usize);
        let mutant = early
            .last()
            .map_or_else(|| expr.clone(), |mutant| mutant.term);
        let direction = [Direction::Forward, Direction::Backward][input.seed_for(2) as usize % 2];
        let claim = with_terms(&self.0.claim, &expr, &mutant, &ty)?.towards(direction);
        let limits = input.limits_for(STATES);
        let is_proved = matches!(attempt(&claim, &limits), Attempt::Proved(_));
        let trial = random_trial(&claim.problem, input.seed_for(3), 0, &limits);
        let mut sample = Sample::of_context(&trial).generated(&expr);
        sample.differed &= is_proved;
        let about = "a claim that is proved is also refuted";
        let finding = match trial.result {
            TrialResult::Proposal(proposal) if is_proved => {
                input.finding(&claim, proposal, about)?
            }
            _ => None,
        };
        Ok(TrialOutput { sample, finding })
    }
}

impl Trials for SelfCheck {
    /// The slower a check is, the fewer trials make it.
    fn run(&self, input: &TrialInput) -> Result<TrialOutput> {
        if input.edition >= EDITION_WITH_PROOFS
            && self.0.stack().is_native()
            && input.seed_for(5).is_multiple_of(PROOF_INTERVAL)
        {
            return proofs::trial(&self.0, input);
        }
        let choice = input.seed_for(2);
        let unreduced = |states| Oracle::Unreduced { choice, states };
        match input.seed_for(0) % 400 {
            0 => self.engines(input, Oracle::Reference, 1),
            1..41 => self.engines(input, Oracle::Machine, 1),
            41..101 => self.proof(input),
            101..103 => self.engines(input, unreduced(LARGE_STATES), LARGE_SIZE),
            103..133 => self.engines(input, unreduced(STATES), 2),
            _ => self.engines(input, unreduced(STATES), 1),
        }
    }

    fn edition(&self) -> u64 {
        EDITION_WITH_PROOFS
    }
}

impl ProofCheck {
    pub fn new(programs: Programs) -> Result<ProofCheck> {
        let stack = programs.stack();
        if !stack.is_native() {
            let message = format!("the prover has no rules for the stack {}", stack.name());
            return Err(Error::new(message).hint("give --handlers heap or --handlers conc"));
        }
        Ok(ProofCheck(programs))
    }
}

impl Trials for ProofCheck {
    fn run(&self, input: &TrialInput) -> Result<TrialOutput> {
        proofs::trial(&self.0, input)
    }
}
