//! Where and why the prover stopped.

use ficus_kernel::{Code, Obstacle};
use ficus_syntax::Span;
use num_bigint::BigInt;

/// Why no certificate was found. It says nothing about whether the claim holds.
#[derive(Clone, Debug)]
pub struct Failure {
    /// What kind of thing went wrong.
    pub cause: Cause,
    /// The same, as a clause.
    pub reason: String,
    /// Where the implementation was.
    pub span: Span,
    /// Integers that take the terms to a move which was not matched. A client that gives them may tell the
    /// terms apart.
    pub integers: Vec<BigInt>,
    /// Functions that must not be given silent lemmas, if that is what went wrong.
    pub(crate) interactive: Vec<Code>,
    /// A function that must be treated as recursive, if that is what went wrong.
    pub(crate) knot: Option<Code>,
    /// Whether the attempt has learnt from what went wrong, and should begin again.
    pub(crate) is_lesson: bool,
    pub(crate) is_needless: bool,
}

/// A kind of failure, from the least telling to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// The work or the time ran out.
    Budget,
    /// A stack, or the number of threads, grew without end.
    Unbounded,
    /// A loop of the right was not shown to end.
    NoRank,
    /// The right was not found to match a move of the left.
    Mismatch,
    /// The kernel has no rule for something.
    Refused,
}

impl Failure {
    pub(crate) fn new(cause: Cause, reason: impl ToString) -> Failure {
        Failure {
            cause,
            reason: reason.to_string(),
            span: Span::NONE,
            integers: Vec::new(),
            interactive: Vec::new(),
            knot: None,
            is_lesson: false,
            is_needless: false,
        }
    }

    /// It says nothing about the terms, and is not worth reporting.
    pub(crate) fn needless() -> Failure {
        Failure {
            is_needless: true,
            ..Failure::new(Cause::Refused, "another attempt does the same")
        }
    }

    pub(crate) fn lesson() -> Failure {
        Failure {
            is_lesson: true,
            ..Failure::new(Cause::Budget, "it ran out of time")
        }
    }
}

impl From<Obstacle> for Failure {
    fn from(obstacle: Obstacle) -> Failure {
        Failure::new(Cause::Refused, obstacle)
    }
}
