//! Random closed programs under one stack, for the campaigns that are given no terms.

use ficus_generators::{Effects, Typed, programs, sample, shrink_term};
use ficus_machine::{Program, Stack};
use ficus_syntax::Expr;
use ficus_typechecker::Scope;

use super::trials::{SHRINK_ATTEMPTS, TrialInput, term_scope};
use crate::error::{Locate, Result};
use crate::query::Claim;

pub(crate) struct Programs {
    /// An equivalence under the stack, for generated terms to be put in.
    pub(super) claim: Claim,
    pub(super) scope: Scope,
}

impl Programs {
    pub fn new(claim: Claim) -> Result<Programs> {
        let scope = term_scope(&claim)?;
        Ok(Programs { claim, scope })
    }

    pub(super) fn stack(&self) -> &Stack {
        self.claim.problem.left.stack()
    }

    pub(super) fn draw(&self, input: &TrialInput, effects: Effects, size: usize) -> Typed {
        let programs = programs(self.scope.clone(), effects, size);
        sample(&programs, input.seed, input.index)
    }

    pub(super) fn compile(&self, program: &Expr) -> Result<Program> {
        Program::closed(self.stack(), program).within(&self.claim.sources)
    }

    /// A smaller program of the same type that still fails.
    pub(super) fn shrink(&self, program: &Typed, fails: impl FnMut(&Expr) -> bool) -> Expr {
        let Typed { expr, ty } = program;
        shrink_term(expr, ty, &self.scope, SHRINK_ATTEMPTS, fails)
    }
}
