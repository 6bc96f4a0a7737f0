//! The tool against itself: the engines against each other, and `proved` against the search.

use ficus_generators::{Direction, Effects, TrialResult, Typed};
use ficus_generators::{
    contradiction, literal, mutants, programs, random_trial, sample, shrink_term,
};
use ficus_machine::{Engine, Exploration, Program, Search};
use ficus_syntax::build::{call, if_, unit};
use ficus_syntax::{Expr, ExprKind};
use ficus_typechecker::Scope;

use super::finding::Finding;
use super::tally::Sample;
use super::trials::{Outcome, SHRINK_ATTEMPTS, Trials, Turn, term_scope, with_terms};
use crate::error::{Locate, Result};
use crate::query::{Attempt, Claim, Sides, attempt};

/// The work that each search may take.
const STATES: u64 = 2_000;
/// A large program is there to reach the reductions that only begin in a large search.
const LARGE_SIZE: usize = 4;
const LARGE_STATES: u64 = 10_000;

pub(crate) struct SelfCheck {
    claim: Claim,
    scope: Scope,
}

/// What the default search is held against.
#[derive(Clone, Copy)]
enum Rival {
    Machine,
    Reference,
    /// The native engine with one of its reductions turned off.
    Unreduced {
        choice: u64,
        states: u64,
    },
}

impl SelfCheck {
    pub fn new(claim: Claim) -> Result<SelfCheck> {
        let scope = term_scope(&claim)?;
        Ok(SelfCheck { claim, scope })
    }

    fn program(&self, turn: &Turn, handlers: bool, size: usize) -> Typed {
        let typed = Effects::of(self.claim.problem.left.stack());
        let effects = Effects {
            handlers,
            assertions: true,
            ..typed
        };
        sample(
            &programs(self.scope.clone(), effects, size),
            turn.seed,
            turn.index,
        )
    }

    /// The default search, then the rival's.
    fn searches(&self, turn: &Turn, program: &Expr, rival: Rival) -> Result<[Exploration; 2]> {
        let program = Program::closed(self.claim.problem.left.stack(), program);
        let program = program.within(&self.claim.sources)?;
        let states = match rival {
            Rival::Unreduced { states, .. } => states,
            Rival::Machine | Rival::Reference => STATES,
        };
        let usual = Search::within(turn.limits_for(states));
        let mut other = usual.clone();
        match rival {
            Rival::Machine => other.engine = Engine::Machine,
            Rival::Reference => other.engine = Engine::Reference,
            Rival::Unreduced { choice, .. } => {
                let on = &mut other.reductions;
                let switches = [
                    &mut on.symmetry,
                    &mut on.private_steps,
                    &mut on.constant_cells,
                    &mut on.incremental,
                ];
                *switches[choice as usize % switches.len()] = false;
            }
        }
        Ok([usual, other].map(|search| program.explore(&search)))
    }

    fn engines(&self, turn: &Turn, rival: Rival, size: usize) -> Result<Outcome> {
        let handlers =
            !matches!(rival, Rival::Unreduced { .. }) && turn.seed_for(1).is_multiple_of(4);
        let program = self.program(turn, handlers, size);
        let [usual, other] = self.searches(turn, &program.expr, rival)?;
        let mut sample = Sample::of_searches([&usual, &other]).generated(&program.expr);
        sample.differed = contradiction(&usual, &other).is_some();
        let finding = sample
            .differed
            .then(|| self.disagreement(turn, &program, rival, handlers));
        Ok(Outcome {
            sample,
            finding: finding.transpose()?,
        })
    }

    /// The case says that the program is a choice among the values that the rival finds.
    fn disagreement(
        &self,
        turn: &Turn,
        program: &Typed,
        rival: Rival,
        untyped: bool,
    ) -> Result<Finding> {
        let small = shrink_term(
            &program.expr,
            &program.ty,
            &self.scope,
            SHRINK_ATTEMPTS,
            |smaller| {
                let searches = self.searches(turn, smaller, rival);
                searches.is_ok_and(|[usual, other]| contradiction(&usual, &other).is_some())
            },
        );
        let [usual, other] = self.searches(turn, &small, rival)?;
        let values = other
            .outcomes
            .iter()
            .filter_map(|value| literal(value, &program.ty));
        let choice = values.reduce(|rest, value| if_(ExprKind::Pick.into(), value, rest));
        let choice = choice.unwrap_or_else(|| call("diverge", [unit()]));
        let mut claim = with_terms(
            &self.claim,
            Sides {
                left: &small,
                right: &choice,
            },
            &program.ty,
        )?;
        claim.well_typed = !untyped;
        Ok(Finding::unrefuted(
            &claim,
            &contradiction(&usual, &other).unwrap_or_default(),
        ))
    }

    /// A program against a mutant of it: if that is proved, no context may refute it.
    fn proof(&self, turn: &Turn) -> Result<Outcome> {
        const EARLY_MUTANTS: u64 = 4;
        let Typed { expr, ty } = self.program(turn, false, 1);
        let early =
            mutants(&expr, &ty, &self.scope).take(1 + (turn.seed_for(1) % EARLY_MUTANTS) as usize);
        let mutant = early
            .last()
            .map_or_else(|| expr.clone(), |mutant| mutant.term);
        let direction = [Direction::Forward, Direction::Backward][turn.seed_for(2) as usize % 2];
        let claim = with_terms(
            &self.claim,
            Sides {
                left: &expr,
                right: &mutant,
            },
            &ty,
        )?
        .towards(direction);
        let limits = turn.limits_for(STATES);
        let is_proved = matches!(attempt(&claim, &limits), Attempt::Proved(_));
        let trial = random_trial(&claim.problem, turn.seed_for(3), 0, &limits);
        let mut sample = Sample::of_context(&trial).generated(&expr);
        sample.differed &= is_proved;
        let refutation = match trial.result {
            TrialResult::Proposal(proposal) if is_proved => turn.confirmed(&claim, proposal)?,
            _ => None,
        };
        let about = "a claim that is proved is also refuted";
        let finding = refutation.map(|found| Finding::refuted(&claim, &found, about));
        Ok(Outcome { sample, finding })
    }
}

impl Trials for SelfCheck {
    /// The slower a check is, the fewer trials make it.
    fn run(&self, turn: &Turn) -> Result<Outcome> {
        let choice = turn.seed_for(2);
        let unreduced = |states| Rival::Unreduced { choice, states };
        match turn.seed_for(0) % 400 {
            0 => self.engines(turn, Rival::Reference, 1),
            1..41 => self.engines(turn, Rival::Machine, 1),
            41..101 => self.proof(turn),
            101..103 => self.engines(turn, unreduced(LARGE_STATES), LARGE_SIZE),
            103..133 => self.engines(turn, unreduced(STATES), 2),
            _ => self.engines(turn, unreduced(STATES), 1),
        }
    }

    fn claim(&self) -> &Claim {
        &self.claim
    }
}
