//! What a search is asked, and what it answers with.

use derive_new::new;
use ficus_game::Direction;
use ficus_machine::{Hazard, Subject};
use ficus_syntax::Expr;
use ficus_typechecker::{Rules, Scope, Type, check_context};

/// Two terms to tell apart.
#[derive(Clone)]
pub struct Problem {
    /// The left term, under its stack.
    pub left: Subject,
    /// The right term, under its stack.
    pub right: Subject,
    /// The type of the hole.
    pub ty: Type,
    /// The claims to refute. Any one will do.
    pub directions: Vec<Direction>,
    /// What contexts may use, beside the built-in functions.
    pub scope: Scope,
}

impl Problem {
    /// The term that must reach a separating outcome, then the one that must not.
    pub fn sides(&self, direction: Direction) -> (&Subject, &Subject) {
        direction.order(&self.left, &self.right)
    }

    /// The left term and the right.
    pub fn subjects(&self) -> [&Subject; 2] {
        [&self.left, &self.right]
    }

    /// Whether a context is typed by the paper's rules.
    pub(crate) fn admits(&self, context: &Expr) -> bool {
        check_context(context, &self.ty, &self.scope, Rules::Paper).is_ok()
    }

    /// Whether the native engine runs both terms.
    pub fn is_native(&self) -> bool {
        self.left.stack().is_native() && self.right.stack().is_native()
    }

    /// The function calls to allow for each state. Handlers that run as written make many.
    pub fn fuel_per_state(&self) -> u64 {
        if self.is_native() { 20 } else { 150 }
    }
}

/// What an implementation can do in some context, and its specification cannot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symptom {
    /// It returns this boolean.
    Outcome(bool),
    /// It gets stuck, or hangs.
    Hazard(Hazard),
}

impl Symptom {
    /// The hazard, if it is one.
    pub fn hazard(self) -> Option<Hazard> {
        match self {
            Symptom::Outcome(_) => None,
            Symptom::Hazard(hazard) => Some(hazard),
        }
    }
}

/// A context that seems to refute a claim. It is no verdict until it is confirmed.
#[derive(Clone, Debug, PartialEq, new)]
pub struct Proposal {
    /// An expression of type `bool` with one `hole`.
    pub context: Expr,
    /// The claim that it refutes.
    pub direction: Direction,
    /// What only the implementation does in it. [`Proposal::new`] makes it the outcome `true`.
    #[new(value = "Symptom::Outcome(true)")]
    pub symptom: Symptom,
}

/// A context that the interaction search proposes.
pub type Candidate = ficus_game::Candidate<Proposal>;
