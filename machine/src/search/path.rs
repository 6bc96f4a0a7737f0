//! Finds the moves of a shortest run that reaches a goal.

use super::frontier::{Frontier, StateId};
use super::traversal::{Transition, Traversal};
use crate::graph::{End, Graph, Halt};
use crate::{Goal, Limit};

/// The moves up to the first transition that is wanted, given the graph just after it and what it
/// ended. None if there is no such transition.
pub fn find<G: Graph>(
    mut traversal: Traversal<G, impl Frontier<G::State>>,
    is_wanted: impl Fn(&G, &[End<G::Value>]) -> bool,
) -> Result<Option<Vec<G::Move>>, Halt> {
    let mut tree = SearchTree(Vec::new());
    let mut cut: Option<Limit> = None;
    while let Some(transition) = traversal.advance(tree.bytes())? {
        if is_wanted(traversal.graph, &traversal.ends) {
            return Ok(Some(tree.path(transition.from)));
        }
        for end in &traversal.ends {
            if let End::Cut(limit) = end {
                cut = Some(*limit);
            }
        }
        tree.note(transition);
    }
    cut.map_or(Ok(None), |limit| Err(limit.into()))
}

pub fn has_goal<G: Graph>(graph: &G, ends: &[End<G::Value>], goal: &Goal) -> bool {
    ends.iter().any(|end| match (end, goal) {
        (End::Outcome(value), Goal::Outcome(wanted)) | (End::Fault(value), Goal::Fault(wanted)) => {
            graph.read(value).as_ref() == Ok(wanted)
        }
        (End::Stuck, Goal::Stuck) => true,
        _ => false,
    })
}

/// For each state, the source and the move of the best way to it.
struct SearchTree<Move>(Vec<Option<(StateId, Move)>>);

impl<Move: Copy> SearchTree<Move> {
    fn note(&mut self, Transition { from, to, is_best }: Transition<Move>) {
        match to.filter(|_| is_best).map(|id| self.0.get_mut(id as usize)) {
            Some(Some(known)) => *known = from,
            Some(None) => self.0.push(from),
            None => {}
        }
    }

    /// The moves from the first state up to and including this one.
    fn path(&self, last: Option<(StateId, Move)>) -> Vec<Move> {
        let back = std::iter::successors(last, |&(source, _)| self.0[source as usize]);
        let mut moves: Vec<Move> = back.map(|(_, chosen)| chosen).collect();
        moves.reverse();
        moves
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}
