//! The paper's theorem at scale: a random program against itself with `yield`s put in.

use ficus_generators::{Effects, Proposal, Typed, Yields};
use ficus_generators::{programs, sample, shrink_term, with_yields};
use ficus_machine::{Exploration, Program, Search};
use ficus_syntax::Expr;
use ficus_typechecker::Scope;

use super::finding::{Finding, key};
use super::tally::Sample;
use super::trials::{Outcome, SHRINK_ATTEMPTS, Trials, Turn, term_scope, with_terms};
use crate::error::{Locate, Result};
use crate::query::{Claim, Sides, value_test};

/// The work that each side of a trial may take.
const STATES: u64 = 3_000;

pub(crate) struct Preemption {
    claim: Claim,
    scope: Scope,
}

impl Preemption {
    pub fn new(claim: Claim) -> Result<Preemption> {
        let scope = term_scope(&claim)?;
        Ok(Preemption { claim, scope })
    }

    fn explore(&self, turn: &Turn, program: &Expr, places: Yields) -> Result<Sides<Exploration>> {
        let search = Search::within(turn.limits_for(STATES));
        let sides = Sides {
            left: program.clone(),
            right: with_yields(program, places),
        };
        let stack = self.claim.problem.left.stack();
        let programs = sides.try_map(|side| Program::closed(stack, side));
        Ok(programs
            .within(&self.claim.sources)?
            .map(|program| program.explore(&search)))
    }

    /// A test for a value that one side returns and a complete search of the other does not.
    fn separation(&self, found: &Sides<Exploration>, program: &Typed) -> Option<Proposal> {
        if found.both().iter().any(|side| !side.faults.is_empty()) {
            return None;
        }
        self.claim.problem.directions.iter().find_map(|&direction| {
            let (_, specification) = found.ordered(direction);
            let context = value_test(found, direction, &program.ty)?;
            let outcome = true;
            specification.is_complete().then_some(Proposal {
                context,
                direction,
                outcome,
            })
        })
    }

    fn finding(&self, turn: &Turn, program: &Typed, places: Yields) -> Result<Option<Finding>> {
        let separation = |expr: &Expr| {
            let found = self.explore(turn, expr, places).ok()?;
            self.separation(&found, program)
        };
        let differs = |smaller: &Expr| separation(smaller).is_some();
        let small = shrink_term(
            &program.expr,
            &program.ty,
            &self.scope,
            SHRINK_ATTEMPTS,
            differs,
        );
        let terms = Sides {
            left: &small,
            right: &with_yields(&small, places),
        };
        let claim = with_terms(&self.claim, terms, &program.ty)?;
        let is_new = |proposal: &Proposal| !(turn.is_known)(&key(&claim, proposal.direction));
        let Some(proposal) = separation(&small).filter(is_new) else {
            return Ok(None);
        };
        let about = "adding `yield`s changes what a program can return";
        let refutation = turn.confirmed(&claim, proposal)?;
        Ok(refutation.map(|found| Finding::refuted(&claim, &found, about)))
    }
}

impl Trials for Preemption {
    fn run(&self, turn: &Turn) -> Result<Outcome> {
        let effects = Effects::of(self.claim.problem.left.stack());
        let size = [1, 1, 1, 1, 1, 2, 2, 3][turn.seed_for(0) as usize % 8];
        let program = sample(
            &programs(self.scope.clone(), effects, size),
            turn.seed,
            turn.index,
        );
        let places = match turn.seed_for(1) {
            seed if seed % 4 == 0 => Yields::Everywhere,
            seed => Yields::Random(seed),
        };
        let found = self.explore(turn, &program.expr, places)?;
        let mut sample = Sample::of_searches(found.both()).generated(&program.expr);
        sample.differed = self.separation(&found, &program).is_some();
        let finding = match sample.differed {
            true => self.finding(turn, &program, places)?,
            false => None,
        };
        Ok(Outcome { sample, finding })
    }

    fn claim(&self) -> &Claim {
        &self.claim
    }
}
