//! The paper's theorem at scale: a random program against itself with `yield`s put in.

use ficus_generators::{Effects, Proposal, Typed, Yields, with_yields};
use ficus_machine::{Exploration, Search};
use ficus_syntax::Expr;

use super::programs::Programs;
use super::sample::Sample;
use super::trials::{TrialInput, TrialOutput, Trials, with_terms};
use crate::error::Result;
use crate::query::{Sides, value_test};
use crate::store::campaign::Finding;

/// The work that each side of a trial may take.
const STATES: u64 = 3_000;

pub(crate) struct Preemption(pub Programs);

impl Preemption {
    fn explore(
        &self,
        input: &TrialInput,
        program: &Expr,
        places: Yields,
    ) -> Result<Sides<Exploration>> {
        let search = Search::within(input.limits_for(STATES));
        let explore = |expr: &Expr| self.0.compile(expr).map(|it| it.explore(&search));
        Ok(Sides {
            left: explore(program)?,
            right: explore(&with_yields(program, places))?,
        })
    }

    /// A test for a value that one side returns and a complete search of the other does not.
    fn separation(&self, found: &Sides<Exploration>, program: &Typed) -> Option<Proposal> {
        if found.both().iter().any(|side| !side.faults.is_empty()) {
            return None;
        }
        let directions = &self.0.claim.problem.directions;
        directions.iter().find_map(|&direction| {
            let (_, specification) = found.ordered(direction);
            let context = value_test(found, direction, &program.ty)?;
            specification
                .is_complete()
                .then(|| Proposal::new(context, direction))
        })
    }

    fn finding(
        &self,
        input: &TrialInput,
        program: &Typed,
        places: Yields,
    ) -> Result<Option<Finding>> {
        let separation = |expr: &Expr| {
            let found = self.explore(input, expr, places).ok()?;
            self.separation(&found, program)
        };
        let small = self
            .0
            .shrink(program, |smaller| separation(smaller).is_some());
        let Some(proposal) = separation(&small) else {
            return Ok(None);
        };
        let yielding = with_yields(&small, places);
        let claim = with_terms(&self.0.claim, &small, &yielding, &program.ty)?;
        let about = "adding `yield`s changes what a program can return";
        input.finding(&claim, proposal, about)
    }
}

impl Trials for Preemption {
    fn run(&self, input: &TrialInput) -> Result<TrialOutput> {
        let size = [1, 1, 1, 1, 1, 2, 2, 3][input.seed_for(0) as usize % 8];
        let program = self.0.draw(input, Effects::of(self.0.stack()), size);
        let places = match input.seed_for(1) {
            seed if seed % 4 == 0 => Yields::Everywhere,
            seed => Yields::Random(seed),
        };
        let found = self.explore(input, &program.expr, places)?;
        let mut sample = Sample::of_searches(found.both()).generated(&program.expr);
        sample.differed = self.separation(&found, &program).is_some();
        let finding = match sample.differed {
            true => self.finding(input, &program, places)?,
            false => None,
        };
        Ok(TrialOutput { sample, finding })
    }
}
