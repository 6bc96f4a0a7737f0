//! The two cases in which a claim can be decided for every context.

use ficus_generators::literal;
use ficus_machine::{Exploration, Limits, Program, Search};
use ficus_syntax::{BinaryOp, Expr, build};

use crate::claim::{Claim, Sides};

/// The work allowed for each term's values. Past it, contexts are tried as for any other type.
const STATES: u64 = 2_000_000;
const FUEL: u64 = 200_000_000;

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
    let search = Search::within(limits.capped(STATES, FUEL));
    let values = claim.subjects().try_map(|subject| {
        Program::closed(subject.stack(), subject.term()).map(|program| program.explore(&search))
    });
    let Ok(values) = values else {
        return Attempt::Undecided;
    };
    for &direction in &problem.directions {
        let (refining, refined) = values.ordered(direction);
        if let Some(value) = refining.outcomes.difference(&refined.outcomes).next() {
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
