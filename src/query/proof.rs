//! What makes `proved` safe. A [`Proof`] has private fields, so only [`Proof::check`] can build
//! one, and that states every condition. It speaks of outcomes, and of hazards only if it says so.

use ficus_generators::{Direction, literal};
use ficus_machine::{Exploration, Hazard, Limits, Program};
use ficus_syntax::{BinaryOp, Expr, build};
use ficus_typechecker::Type;

use super::claim::{Claim, Sides};
use super::explore::search_for_verdict;

/// The work of a first look at each term's values. It ends early where one has endlessly many.
const FIRST_STATES: u64 = 100_000;
const FIRST_FUEL: u64 = 10_000_000;

/// A claim holds in every context.
#[derive(Clone)]
pub(crate) struct Proof {
    basis: Basis,
    /// Whether each hazard of the implementation is one of the specification too.
    covers_hazards: bool,
}

/// Why it does.
#[derive(Clone)]
pub(crate) enum Basis {
    /// The terms differ only in the names of their variables.
    SameTerm,
    /// The terms are closed and typed, so they share nothing with a context but their result, and
    /// that is plain data. These complete searches show the inclusion.
    Values(Box<Sides<Exploration>>),
}

impl Proof {
    fn check(claim: &Claim, basis: Basis) -> Option<Proof> {
        let problem = &claim.problem;
        let follows = match &basis {
            Basis::SameTerm => problem.left.term().alpha_eq(problem.right.term()),
            Basis::Values(values) => {
                let is_included = |&direction| {
                    let (implementation, specification) = values.ordered(direction);
                    implementation.outcomes.is_subset(&specification.outcomes)
                };
                shares_only_its_result(claim)
                    && values.both().iter().all(|side| side.is_complete())
                    && problem.directions.iter().all(is_included)
            }
        };
        (follows && has_one_stack(claim)).then_some(Proof {
            covers_hazards: matches!(basis, Basis::SameTerm),
            basis,
        })
    }

    /// The same proof, which covers hazards too if searches within the limits show that it does.
    pub fn extended_to_hazards(mut self, claim: &Claim, limits: &Limits) -> Proof {
        if let Basis::Values(_) = self.basis {
            self.covers_hazards = shares_its_hazards(claim, limits);
        }
        self
    }

    pub fn covers_hazards(&self) -> bool {
        self.covers_hazards
    }

    pub fn basis(&self) -> &Basis {
        &self.basis
    }
}

fn has_one_stack(claim: &Claim) -> bool {
    let problem = &claim.problem;
    problem.left.stack().is_same_as(problem.right.stack())
}

fn shares_only_its_result(claim: &Claim) -> bool {
    claim.well_typed && claim.problem.left.stack().is_native() && claim.problem.ty.is_plain()
}

/// Whether each hazard that the implementation may have on its own is one of the specification's.
///
/// That is enough beside the inclusion of values, in any thread and for any bounded number of
/// evaluations. They share nothing, so the specification can mirror each: return the same value,
/// get stuck, or become unable to return. A hang is mirrored once it has been run on until no more
/// evaluations can begin or return, which leaves the specification's other values no way out.
fn shares_its_hazards(claim: &Claim, limits: &Limits) -> bool {
    let search = search_for_verdict(limits.clone());
    let found = claim.subjects().try_map(|subject| {
        Program::closed(subject.stack(), subject.term()).map(|program| program.hazards(&search))
    });
    found.is_ok_and(|found| {
        claim.problem.directions.iter().all(|&direction| {
            let (implementation, specification) = found.ordered(direction);
            let is_shared = |hazard| implementation.lacks(hazard) || specification.has(hazard);
            Hazard::ALL.into_iter().all(is_shared)
        })
    })
}

/// What looking at the terms alone shows.
pub(crate) enum Attempt {
    Proved(Proof),
    /// This context tests for a value that one term returns and the other was not seen to.
    Separating(Expr),
    Undecided,
}

pub(crate) fn attempt(claim: &Claim, limits: &Limits) -> Attempt {
    if let Some(proof) = Proof::check(claim, Basis::SameTerm) {
        return Attempt::Proved(proof);
    }
    if !has_one_stack(claim) || !shares_only_its_result(claim) {
        return Attempt::Undecided;
    }
    match compare_values(claim, limits.capped(FIRST_STATES, FIRST_FUEL), false) {
        Attempt::Undecided => compare_values(claim, limits.clone(), true),
        attempt => attempt,
    }
}

/// Until the last look, a value is only said to separate when the other side is complete.
fn compare_values(claim: &Claim, limits: Limits, is_last: bool) -> Attempt {
    let search = search_for_verdict(limits);
    let values = claim.subjects().try_map(|subject| {
        Program::closed(subject.stack(), subject.term()).map(|program| program.explore(&search))
    });
    let Ok(values) = values else {
        return Attempt::Undecided;
    };
    let directions = claim.problem.directions.iter().copied();
    let test = directions
        .filter(|&direction| is_last || values.ordered(direction).1.is_complete())
        .find_map(|direction| value_test(&values, direction, &claim.problem.ty));
    if let Some(context) = test {
        return Attempt::Separating(context);
    }
    Proof::check(claim, Basis::Values(Box::new(values))).map_or(Attempt::Undecided, Attempt::Proved)
}

/// The context `hole = v`, for a value that the implementation returns and the specification was
/// not seen to.
pub(crate) fn value_test(
    values: &Sides<Exploration>,
    direction: Direction,
    ty: &Type,
) -> Option<Expr> {
    let (implementation, specification) = values.ordered(direction);
    let mut missing = implementation.outcomes.difference(&specification.outcomes);
    let value = literal(missing.next()?, ty)?;
    Some(build::binary(BinaryOp::Eq, build::hole(), value))
}
