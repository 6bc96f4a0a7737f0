//! A thread that runs while the others wait, in either term.

use ficus_machine::{Edge, NextMove, Solo, State};
use smallvec::SmallVec;

use super::game::Game;
use super::position::{Node, Stops, TurnId};
use crate::work;

/// How long a thread of the specification may run alone, and how many `pick`s it may pass.
const SOLO_LENGTH: u32 = 96;
const SOLO_PICKS: usize = 96;

/// The threads that can move: the position of each, and the number of its call if it has one.
pub type Runnable = SmallVec<[(usize, Option<u32>); 8]>;

impl Game {
    /// [`Game::enter`] and [`Game::show`] at once, with the implementation's feedback. Also gives
    /// the position of the thread that the move starts, if that can go on.
    pub fn make(&mut self, node: Node, turn: TurnId) -> Option<(Node, Option<usize>)> {
        let edge = self.enter_anew(node.implementation(), node.state, turn);
        let entered = self.follow(Node { unseen: 0, ..node }, edge)?;
        Some((self.show(entered, turn), edge.thread_after))
    }

    pub fn runnable(&mut self, node: Node) -> Runnable {
        self.runnable_in(node.implementation(), node.state)
    }

    pub(super) fn runnable_in(&mut self, side: usize, state: State) -> Runnable {
        self.spent += work::READ_STATE;
        self.sides[side].term.runnable(state).collect()
    }

    /// See [`ficus_machine::OpenTerm::run_alone`]. None if a limit ends the run.
    pub fn run_alone(
        &mut self,
        node: Node,
        thread: usize,
        allows: impl FnMut(NextMove) -> Option<bool>,
    ) -> Option<Node> {
        let patience = self.most_unseen();
        let solo = self
            .ask(node)
            .run_alone(node.state, thread, patience, allows);
        self.has_stalled |= solo.spins;
        let to = solo.edge.to.filter(|_| !solo.edge.is_long);
        self.follow(node, Edge { to, ..solo.edge })
    }

    /// Where a thread of a term stops, whatever it picks.
    pub(super) fn stops(&mut self, side: usize, state: State, thread: usize) -> Stops {
        let own = &mut self.sides[side];
        self.spent += work::FIND_STOPS;
        if let Some(known) = own
            .stops
            .get(&(state, thread as u32))
            .filter(|_| !self.retraces)
        {
            return known.clone();
        }
        let mut stops = Stops::default();
        let mut picking = SmallVec::<[(State, usize); 4]>::new();
        let mut pending = SmallVec::<[Edge; 4]>::new();
        pending.push(Edge {
            to: Some(state),
            thread_after: Some(thread),
            ..Edge::default()
        });
        while let Some(mut edge) = pending.pop() {
            let mut spins = false;
            if let (Some(from), Some(thread)) = (edge.to, edge.thread_after) {
                stops.may_stick |= edge.is_stuck;
                let (patience, no_pick) = (SOLO_LENGTH * self.patience, |next: NextMove| {
                    (!next.is_pick).then_some(false)
                });
                Solo { edge, spins, .. } = own.term.run_alone(from, thread, patience, no_pick);
            }
            stops.may_stick |= edge.is_stuck;
            match (edge.to, edge.thread_after) {
                (Some(end), None) => stops.ends.push(end),
                (Some(to), Some(_)) if spins => stops.waiting = Some(to),
                (Some(to), Some(thread))
                    if !edge.is_long
                        && picking.len() < SOLO_PICKS
                        && !picking.contains(&(to, thread)) =>
                {
                    picking.push((to, thread));
                    pending.extend(own.term.edges_of(to, thread).iter().copied());
                }
                _ => {}
            }
        }
        own.stops.insert((state, thread as u32), stops.clone());
        stops
    }
}
