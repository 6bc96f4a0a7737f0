//! Reads an accepted certificate as the outline of a proof by hand, in the names that the terms were written
//! with. It may say less than the certificate does, and no verdict depends on it.
//!
//! `replay` finds where each parked call is in the source, and what each turn does, from which `effects` has
//! the linearisation points. `describe` turns positions into cases about names, `logic` merges those,
//! `invariants` chooses which to state, and `wording` spells them.

mod clause;
mod describe;
mod effects;
mod invariants;
mod logic;
mod projection;
mod relations;
mod replay;
mod source;
mod wording;

use ficus_kernel::{Certificate, Claim, Program};
use ficus_syntax::Sources;

use source::Source;

/// What a proof relies on.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    /// What holds of the two terms' states.
    pub invariants: Vec<Statement>,
    /// The rules of the inductive relations that those mention, such as `R(ref None, [])`.
    pub definitions: Vec<String>,
    /// With threads, the steps at which the specification touches its shared state.
    pub effects: Vec<Effect>,
}

/// One part of the invariant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Statement {
    /// When it holds, such as `between calls` or `after a call of left.fact`.
    pub when: String,
    /// What holds, such as `left.count = 2 * right.n`. After a call, `c'` is the new content of the cell `c`.
    pub facts: Vec<String>,
    /// Further facts. If there are any cases, one of them holds.
    pub cases: Vec<Vec<String>>,
}

/// A linearisation point.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Effect {
    /// The name of the function that the context called, or else where it is written.
    pub operation: String,
    /// `FILE:LINE` and the text of the implementation's step, unless that is the call or the return itself.
    pub step: Option<(String, String)>,
    /// Such as `when the cas succeeds` or `in hindsight`.
    pub conditions: Vec<String>,
}

/// `sides` says what to call the implementation and the specification.
pub fn explain(
    (claim, program): (Claim, &Program),
    certificate: &Certificate,
    sources: &Sources,
    sides: [&str; 2],
) -> Outline {
    let tables = &certificate.tables;
    let source = Source::new(claim, program, &tables.relations, sources, sides);
    let Some(trace) = replay::replay(claim, program, certificate) else {
        return Outline::default();
    };
    Outline {
        invariants: invariants::state(&source, tables, &trace),
        definitions: relations::define(&source),
        effects: effects::locate(&source, &trace),
    }
}
