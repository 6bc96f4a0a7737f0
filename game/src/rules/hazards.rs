//! Who has won a game for hazards.
//!
//! The client wins with `stuck` where a thread of the implementation gets stuck, and none of the
//! specification's can have. It wins with `hang` where a call is inside the implementation, which
//! will never again return or call back unless the client moves, while the specification still can
//! from *every* state of its set. So a `wait` that nobody signals is no win.
//!
//! Such a play is a stuck history of Burckhardt, Dern, Musuvathi and Tan ("Line-Up: A Complete and
//! Automatic Linearizability Checker", PLDI 2010). We depart from them in two ways. The
//! specification is a term and need not be deterministic. And it is enough that *some* open call
//! could come back, since a client may wait for any.

use ficus_machine::{Hazard, Source, State};
use rustc_hash::FxHashSet;

use super::game::Game;
use super::moves::Move;
use super::position::{Future, Node, Precision, SetId};
use crate::work;

/// At scale 1, how many states and what length of long edges are searched for an output.
const MOST_STATES: usize = 2000;
const MOST_LONG_EDGES: u32 = 500;

impl Game {
    /// Whether this is a game for hazards, and the implementation has no more output to give.
    pub fn is_silent(&mut self, node: Node) -> bool {
        self.setup.seeks_hazards && self.future(node.implementation(), node.state).is_silent()
    }

    /// Marks the node with the hazard by which the client has won there, if any.
    pub(super) fn judge(&mut self, mut node: Node) -> Node {
        let future = self.future(node.implementation(), node.state);
        let is_stuck = std::mem::take(&mut node.is_stuck) || future == Future::Stuck;
        let is_blocked = future.is_silent() && self.position(node).busy_threads() > 0;
        self.has_stalled |= is_stuck || is_blocked;
        if is_blocked {
            self.note_blocked_call(node);
        }
        let shown = [(Hazard::Stuck, is_stuck), (Hazard::Hang, is_blocked)];
        for (hazard, _) in shown.into_iter().filter(|(_, is_shown)| *is_shown) {
            // A coarse set is a part of the exact one, and most often has the same hazard.
            if self.is_lost(node) || self.set_has(node, node.set, hazard) {
                continue;
            }
            let set = match self.set_of(node).precision {
                Precision::Sparse | Precision::Coarse => self.set_at(node, Precision::Exact),
                Precision::Exact | Precision::Cut => node.set,
            };
            if !self.set_has(node, set, hazard) {
                let hazard = Some(hazard);
                return Node {
                    set,
                    hazard,
                    ..node
                };
            }
        }
        node
    }

    /// Whether the specification has the hazard too, in a set that goes with the node.
    fn set_has(&mut self, node: Node, set: SetId, hazard: Hazard) -> bool {
        let side = node.specification();
        let set = &self.sides[side].sets[set as usize];
        match hazard {
            Hazard::Stuck => set.may_stick,
            Hazard::Hang => {
                let mut states = set.states.clone().into_iter();
                states.any(|state| self.future(side, state).is_silent())
            }
        }
    }

    /// Searches depth first, since an output is nearly always a few steps of one thread away.
    fn future(&mut self, side: usize, from: State) -> Future {
        self.spent += work::FIND_FUTURE;
        let own = &mut self.sides[side];
        if own.term.has_waiting(from) {
            return Future::Output;
        } else if let Some(&known) = own.futures.get(&from) {
            return known;
        }
        // Each state on the path, with the number of its edges that have been followed.
        let mut path = vec![(from, 0)];
        let mut seen = FxHashSet::from_iter([from]);
        let (mut future, mut long_edges) = (Future::Silence, 0);
        while let Some((state, followed)) = path.last_mut() {
            self.spent += work::FUTURE_EDGE;
            let Some(&edge) = own.term.edges(*state).get(*followed) else {
                path.pop();
                continue;
            };
            *followed += 1;
            long_edges += if edge.is_long { edge.length } else { 0 };
            let has_room = seen.len() < MOST_STATES * self.scale as usize
                && long_edges <= MOST_LONG_EDGES * self.scale;
            let Some(to) = edge.to.filter(|_| has_room) else {
                future = Future::Unknown;
                break;
            };
            let known = own.term.has_waiting(to).then_some(Future::Output);
            let known = known.or_else(|| own.futures.get(&to).copied());
            if edge.is_stuck || known == Some(Future::Stuck) {
                future = Future::Stuck;
            }
            match known {
                Some(found @ (Future::Output | Future::Unknown)) => {
                    future = found;
                    break;
                }
                None if seen.insert(to) => path.push((to, 0)),
                _ => {}
            }
        }
        let alike: Vec<State> = match future {
            Future::Silence => seen.into_iter().collect(),
            Future::Stuck => vec![from],
            Future::Output | Future::Unknown => path.iter().map(|(state, _)| *state).collect(),
        };
        own.futures
            .extend(alike.into_iter().map(|state| (state, future)));
        future
    }

    /// Notes the operation that the node's last move returns from, if it is a return.
    pub(super) fn note_return(&mut self, node: Node) {
        if let Some(&Move::Output(Source::Return(call), _)) = self.last_move(node) {
            let class = self.class_of_call(node, call);
            self.returning.extend(class);
        }
    }

    /// Notes whether the specification too is blocked in the only open call.
    fn note_blocked_call(&mut self, node: Node) {
        let calls = &self.position(node).calls;
        if calls.iter().flatten().count() == 1
            && let Some(class) = self.class_of_call(node, calls.len() as u32 - 1)
            && !self.returning.contains(&class)
            && !self.is_unmatched(node)
        {
            let mut states = self.set_of(node).states.clone().into_iter();
            if states.all(|state| self.future(node.specification(), state).is_silent()) {
                self.blocking.entry(class).or_insert(node);
            } else {
                self.returning.insert(class);
            }
        }
    }

    /// The class of the function in the latest call of this number; none if that was an access.
    fn class_of_call(&self, node: Node, call: u32) -> Option<u64> {
        let mut moves = self
            .steps_back(node)
            .map(|step| &self.turns[step.turn as usize].made);
        let function = moves.find_map(|made| match *made {
            Move::Call(number, function, _) if number == call => Some(Some(function)),
            Move::Access(number, ..) if number == call => Some(None),
            _ => None,
        })??;
        Some(self.position(node).held[function as usize].class)
    }
}
