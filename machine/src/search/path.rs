//! Finds the moves of a shortest run that reaches a goal.

use super::frontier::{Frontier, StateId};
use super::traversal::{Transition, Traversal};
use crate::graph::{End, Graph, Halt};
use crate::{Goal, Limit};

/// The moves of the first run that reaches the goal, or none if there is no such run.
pub fn find<G: Graph>(
    mut traversal: Traversal<G, impl Frontier<G::State>>,
    goal: &Goal,
) -> Result<Option<Vec<G::Move>>, Halt> {
    let mut tree = SearchTree(Vec::new());
    let mut cut: Option<Limit> = None;
    while let Some(transition) = traversal.advance(tree.bytes())? {
        for end in &traversal.ends {
            if is_goal(traversal.graph, end, goal) {
                return Ok(Some(tree.path(transition.from)));
            } else if let End::Cut(limit) = end {
                cut = Some(*limit);
            }
        }
        tree.note(transition);
    }
    cut.map_or(Ok(None), |limit| Err(limit.into()))
}

pub fn is_goal<G: Graph>(graph: &G, end: &End<G::Value>, goal: &Goal) -> bool {
    match (end, goal) {
        (End::Outcome(value), Goal::Outcome(wanted)) | (End::Fault(value), Goal::Fault(wanted)) => {
            graph.read(value).as_ref() == Ok(wanted)
        }
        (End::Stuck, Goal::Stuck) => true,
        _ => false,
    }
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
