//! Says why a goal was not proved.

use ficus_kernel::{Fact, Factor, Goal, Head, LEFT, Position, RIGHT, Tree};
use itertools::Itertools;

use super::{Path, code};
use crate::attempt::Attempt;
use crate::failure::{Cause, Failure};

/// The most integers that a failure suggests.
const MOST_INTEGERS: usize = 6;

impl Attempt<'_> {
    /// The failure of a move, with integers that lead there and, if they can, make the terms' values differ.
    pub(super) fn mismatch(&mut self, goal: &Goal, path: &Path, reason: impl ToString) -> Failure {
        let position = goal.position();
        let mut facts = [&path.splits[..], &position.facts].concat();
        let values = [LEFT, RIGHT].map(|side| {
            position.sides[side]
                .threads
                .first()
                .map(|thread| &thread.value)
        });
        if let [Some(left), Some(right)] = values {
            facts.extend(
                difference(left, right)
                    .find(|fact| !self.solver.entails(&position.facts, &fact.negation())),
            );
        }
        let model = self.solver.model(&facts).unwrap_or_default();
        let variables = model
            .into_iter()
            .filter(|(monomial, _)| matches!(monomial[..], [Factor::Variable(_)]));
        Failure {
            integers: variables
                .map(|(_, value)| value.into())
                .unique()
                .take(MOST_INTEGERS)
                .collect(),
            ..Failure::new(Cause::Mismatch, reason)
        }
    }

    /// The failure of a silent lemma that has met the context or shared state.
    pub(super) fn not_silent(&self, position: &Position) -> Failure {
        let entry = position
            .target
            .as_ref()
            .map(|target| &self.patterns.tables.summaries[&target.summary].entry);
        let calls = entry
            .into_iter()
            .flat_map(|entry| [LEFT, RIGHT].map(|side| code(entry, side, 0)));
        Failure {
            interactive: calls.flatten().collect(),
            ..Failure::new(
                Cause::Refused,
                "a recursive function does something that has no rule",
            )
        }
    }
}

/// For each two integers at the same place, that they differ.
fn difference<'t>(left: &'t Tree, right: &'t Tree) -> Box<dyn Iterator<Item = Fact> + 't> {
    match (left, right, left.open().zip(right.open())) {
        (Tree::Int(a), Tree::Int(b), _) => Box::new([Fact::equal(a, b).negation()].into_iter()),
        (.., Some(((Head::Pair | Head::Inl | Head::Inr, some), (_, others)))) => {
            Box::new(some.iter().zip(others).flat_map(|(a, b)| difference(a, b)))
        }
        _ => Box::new(std::iter::empty()),
    }
}
