//! What a rule is applied in.

use crate::{Cut, Fact, Program, Refutation, Result, Substitution, Tables};

/// Gives a refutation of some facts, which the kernel then checks.
pub type Oracle<'a> = dyn FnMut(&[Fact]) -> Option<Refutation> + 'a;

/// What a rule is applied in.
pub struct Scope<'a> {
    /// The terms.
    pub program: &'a Program,
    /// [`crate::Claim::has_threads`]
    pub has_threads: bool,
    /// The auxiliary claims.
    pub tables: &'a Tables,
    /// The source of arithmetic.
    pub oracle: &'a mut Oracle<'a>,
    /// Collects the uses of nodes and lemmas that come before any step of the left.
    pub descents: &'a mut Vec<Descent>,
}

/// A way from one cut to another with no step of the left.
#[derive(Clone, Debug)]
pub struct Descent {
    /// The first, with the values of its ids.
    pub from: (Cut, Substitution),
    /// The second.
    pub to: (Cut, Substitution),
    /// What is known on the way.
    pub facts: Vec<Fact>,
}

impl Scope<'_> {
    /// Fails unless the facts are shown to have no solution.
    pub(crate) fn refute(&mut self, facts: Vec<Fact>) -> Result<()> {
        let refutation = (self.oracle)(&facts).ok_or("a fact about integers does not follow")?;
        Ok(refutation.check(facts)?)
    }

    /// Fails unless the last fact is shown to follow from the others.
    pub(crate) fn entail(&mut self, facts: &[Fact], fact: &Fact) -> Result<()> {
        match fact.truth_among(facts) {
            Some(true) => Ok(()),
            _ => self.refute([facts, &[fact.negation()]].concat()),
        }
    }
}
