//! The two cases in which a claim can be decided for every context.

use ficus_generators::literal;
use ficus_machine::{Exploration, Limits, Program};
use ficus_syntax::{BinaryOp, Expr, build};

use super::claim::{Claim, Sides};
use super::confirm::search_for_verdict;

/// The work of a first look at each term's values. It ends early where one has endlessly many.
const FIRST_STATES: u64 = 100_000;
const FIRST_FUEL: u64 = 10_000_000;

/// Why a claim holds in every context.
#[derive(Clone)]
pub(crate) enum Proof {
    /// The terms differ only in the names of their variables.
    SameTerm,
    /// The terms are closed and typed, so they share nothing with a context but their result, and
    /// that is plain data. These complete searches show the inclusion.
    Values(Box<Sides<Exploration>>),
}

/// What looking at the terms alone shows.
pub(crate) enum Attempt {
    Proved(Proof),
    /// This context tests for a value that one term returns and the other was not seen to.
    Separating(Expr),
    Undecided,
}

pub(crate) fn attempt(claim: &Claim, limits: &Limits) -> Attempt {
    let problem = &claim.problem;
    if claim.common_stack().is_none() {
        return Attempt::Undecided;
    }
    if problem.left.term().alpha_eq(problem.right.term()) {
        return Attempt::Proved(Proof::SameTerm);
    }
    if !(claim.well_typed && problem.left.stack().is_native() && problem.ty.is_plain()) {
        return Attempt::Undecided;
    }
    match compare_values(claim, limits.capped(FIRST_STATES, FIRST_FUEL), false) {
        Attempt::Undecided => compare_values(claim, limits.clone(), true),
        attempt => attempt,
    }
}

/// Until the last look, a value is only said to separate when the other side is complete.
fn compare_values(claim: &Claim, limits: Limits, is_last: bool) -> Attempt {
    let problem = &claim.problem;
    let search = search_for_verdict(limits);
    let values = claim.subjects().try_map(|subject| {
        Program::closed(subject.stack(), subject.term()).map(|program| program.explore(&search))
    });
    let Ok(values) = values else {
        return Attempt::Undecided;
    };
    for &direction in &problem.directions {
        let (implementation, specification) = values.ordered(direction);
        let missing = implementation
            .outcomes
            .difference(&specification.outcomes)
            .next();
        if let Some(value) = missing.filter(|_| is_last || specification.is_complete()) {
            let test = |value| build::binary(BinaryOp::Eq, build::hole(), value);
            let context = literal(value, &problem.ty).map(test);
            return context.map_or(Attempt::Undecided, Attempt::Separating);
        }
    }
    if values.both().iter().all(|side| side.is_complete()) {
        Attempt::Proved(Proof::Values(Box::new(values)))
    } else {
        Attempt::Undecided
    }
}
