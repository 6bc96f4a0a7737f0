//! What makes `proved` safe. A [`Proof`] has private fields, so only [`Proof::check`] can build
//! one, and that states every condition. It speaks of outcomes, and of hazards only if it says so.

use std::iter::zip;
use std::sync::Arc;

use derive_more::Display;
use ficus_generators::{Direction, literal};
use ficus_kernel::{Certificate, Invalid, Valid};
use ficus_machine::{Exploration, Hazard, Limits, Program};
use ficus_syntax::{BinaryOp, Expr, build};
use ficus_typechecker::Type;

use super::claim::{Claim, Provable, Sides, direction_name};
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
    /// The kernel has accepted a certificate for each direction, in the claim's order.
    Certificates(Arc<[Certified]>),
}

/// A certificate of one direction, and the kernel's word for it.
pub(crate) struct Certified {
    direction: Direction,
    certificate: Certificate,
    valid: Valid,
}

/// What is offered as a [`Basis`], and has not been checked.
pub(crate) enum Grounds {
    SameTerm,
    Values(Box<Sides<Exploration>>),
    Certificates(Vec<Certificate>),
}

/// Why some grounds do not prove a claim.
#[derive(Debug, Display)]
pub(crate) enum Rejection {
    #[display("it has no rules for terms under two different stacks")]
    TwoStacks,
    #[display("it has no rules for this stack, only for heap and conc")]
    NoRules,
    #[display("a proof would not carry over to OCaml, as {_0}")]
    Unfaithful(&'static str),
    #[display("the claim does not follow")]
    DoesNotFollow,
    #[display("there is not one proof for each direction")]
    Miscounted,
    #[display("going {}, {_1}", direction_name(*_0))]
    Invalid(Direction, Invalid),
}

impl Proof {
    pub fn check(claim: &Claim, grounds: Grounds) -> Result<Proof, Rejection> {
        let problem = &claim.problem;
        let require = |follows: bool| follows.then_some(()).ok_or(Rejection::DoesNotFollow);
        check_setting(claim)?;
        let basis = match grounds {
            Grounds::SameTerm => {
                require(problem.left.term().alpha_eq(problem.right.term()))?;
                Basis::SameTerm
            }
            Grounds::Values(values) => {
                let is_included = |&direction| {
                    let (implementation, specification) = values.ordered(direction);
                    implementation.outcomes.is_subset(&specification.outcomes)
                };
                require(shares_only_its_result(claim))?;
                require(values.both().iter().all(|side| side.is_complete()))?;
                require(problem.directions.iter().all(is_included))?;
                Basis::Values(values)
            }
            Grounds::Certificates(certificates) => {
                if certificates.is_empty() || certificates.len() != problem.directions.len() {
                    return Err(Rejection::Miscounted);
                }
                let certify = |(&direction, certificate)| {
                    let valid = ficus_kernel::check(kernel_claim(claim, direction)?, &certificate);
                    Ok(Certified {
                        direction,
                        valid: valid.map_err(|why| Rejection::Invalid(direction, why))?,
                        certificate,
                    })
                };
                let parts = zip(&problem.directions, certificates).map(certify);
                Basis::Certificates(parts.collect::<Result<_, _>>()?)
            }
        };
        Ok(Proof {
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

    /// Its certificates, if it rests on any.
    pub fn certified(&self) -> Option<&[Certified]> {
        match &self.basis {
            Basis::Certificates(parts) => Some(parts),
            Basis::SameTerm | Basis::Values(_) => None,
        }
    }
}

impl Certified {
    pub fn direction(&self) -> Direction {
        self.direction
    }

    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    pub fn valid(&self) -> &Valid {
        &self.valid
    }
}

/// One direction of a claim, as the kernel takes it. Its rules are those of the native stacks.
pub(crate) fn kernel_claim(
    claim: &Claim,
    direction: Direction,
) -> Result<ficus_kernel::Claim<'_>, Rejection> {
    let Sides { left, right } = claim.proved_subjects();
    let (implementation, specification) = direction.order(left, right);
    check_setting(claim)?;
    if !claim.problem.is_native() {
        return Err(Rejection::NoRules);
    }
    Ok(ficus_kernel::Claim {
        terms: [implementation.term(), specification.term()],
        ty: &claim.problem.ty,
        has_threads: implementation.stack().has_threads(),
    })
}

/// What every kind of proof needs.
fn check_setting(claim: &Claim) -> Result<(), Rejection> {
    match claim.provable {
        _ if !has_one_stack(claim) => Err(Rejection::TwoStacks),
        Provable::Never(why) => Err(Rejection::Unfaithful(why)),
        Provable::AsTheyAre | Provable::As(_) => Ok(()),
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
    match first_look(claim, limits) {
        Attempt::Undecided => last_look(claim, limits),
        attempt => attempt,
    }
}

/// The part of an [`attempt`] that is always quick.
pub(super) fn first_look(claim: &Claim, limits: &Limits) -> Attempt {
    match Proof::check(claim, Grounds::SameTerm) {
        Ok(proof) => Attempt::Proved(proof),
        Err(_) => compare_values(claim, limits.capped(FIRST_STATES, FIRST_FUEL), false),
    }
}

/// The rest of it, which takes all that it may where a term has endlessly many values.
pub(super) fn last_look(claim: &Claim, limits: &Limits) -> Attempt {
    compare_values(claim, limits.clone(), true)
}

/// Whether complete searches of the two terms would decide the claim.
pub(super) fn is_about_values(claim: &Claim) -> bool {
    has_one_stack(claim) && shares_only_its_result(claim)
}

/// Until the last look, a value is only said to separate when the other side is complete.
fn compare_values(claim: &Claim, limits: Limits, is_last: bool) -> Attempt {
    if !is_about_values(claim) {
        return Attempt::Undecided;
    }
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
    Proof::check(claim, Grounds::Values(Box::new(values)))
        .map_or(Attempt::Undecided, Attempt::Proved)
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
