//! Visits every node that a style allows, the cheapest first. A node costs the moves of the
//! context, and the style's price for each time a thread was left in the middle of a call.

use std::collections::VecDeque;
use std::sync::Arc;

use ficus_machine::State;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::game::{Game, Node, PositionId, TurnId};
use super::offers::{Action, Odometer, Offer, operations};
use super::ramble;
use super::style::Style;
use crate::problem::Direction;

/// The most sets of arguments tried for one operation.
const MOST_ARGUMENTS: usize = 256;

pub struct Sweep {
    pub style: Style,
    /// Every node that costs less has been expanded.
    pub cost: usize,
    /// Whether some argument was one of more than the style can try.
    pub is_sample: bool,
    /// The cost at which an operation first had too many sets of arguments.
    pub overflowed_at: Option<usize>,
    /// How many runs of the refining term a limit hid.
    pub cuts: u64,
    /// At how many nodes a limit hid states of the refined term.
    pub uncertain: u64,
    /// Whether the refining term has ever replied to a move.
    pub has_reply: bool,
    /// Whether nodes that it took for the same may have differed in their exact sets.
    pub is_approximate: bool,
    pub direction: Direction,
    pub most_cost: usize,
    /// Whether a node was left out for its cost.
    is_bounded: bool,
    queues: Vec<VecDeque<Node>>,
    cheapest: FxHashMap<(PositionId, State, u32), u32>,
    turns: FxHashMap<PositionId, Arc<[TurnId]>>,
    won: Vec<Node>,
}

impl Sweep {
    pub fn new(style: Style, from: Node, most_cost: usize) -> Sweep {
        Sweep {
            style,
            cost: 0,
            is_sample: false,
            overflowed_at: None,
            cuts: 0,
            uncertain: 0,
            has_reply: false,
            is_approximate: false,
            direction: from.direction,
            most_cost,
            is_bounded: false,
            queues: vec![VecDeque::from([from])],
            cheapest: FxHashMap::from_iter([(from.key(), 0)]),
            turns: FxHashMap::default(),
            won: Vec::new(),
        }
    }

    pub fn pairs(&self) -> u64 {
        self.cheapest.len() as u64
    }

    pub fn bytes(&self) -> usize {
        self.cheapest.capacity() * 20
            + self.queues.iter().map(VecDeque::capacity).sum::<usize>() * size_of::<Node>()
    }

    pub fn is_finished(&self) -> bool {
        self.cost == self.queues.len() && self.won.is_empty()
    }

    /// Whether more moves would lead to nothing new.
    pub fn is_closed(&self) -> bool {
        self.is_finished() && !self.is_bounded
    }

    /// Goes on until the game's work reaches `until`, or the context wins.
    pub fn run(&mut self, game: &mut Game, until: u64) -> Option<Node> {
        while self.won.is_empty() && self.cost < self.queues.len() && game.work() < until {
            match self.queues[self.cost].pop_front() {
                Some(node) if self.cheapest[&node.key()] as usize == self.cost => {
                    let (cuts, rescues) = (game.cuts, game.rescues);
                    self.expand(game, node);
                    self.cuts += game.cuts - cuts;
                    self.is_approximate |= game.rescues > rescues;
                }
                Some(_) => {}
                None => {
                    self.queues[self.cost] = VecDeque::new();
                    self.cost += 1;
                }
            }
        }
        let certain = self.won.iter().position(|&node| game.is_certain(node));
        (!self.won.is_empty()).then(|| self.won.remove(certain.unwrap_or(0)))
    }

    fn expand(&mut self, game: &mut Game, node: Node) {
        let mut threads: SmallVec<[usize; 4]> =
            game.edges(node).iter().map(|edge| edge.thread).collect();
        threads.dedup();
        for thread in threads {
            for (reached, stall) in self.run_alone(game, node, Some(thread), false) {
                self.arrive(game, reached, self.cost + stall);
            }
        }
        // Evaluating the hole is no move of the client's.
        let cost = self.cost + usize::from(game.position(node.position).called[0]);
        let turns = self.turns_from(game, node.position);
        if cost > self.most_cost {
            self.is_bounded |= !turns.is_empty();
            return;
        }
        for &turn in turns.iter() {
            let Some((entered, edge)) = game.enter(node, turn) else {
                continue;
            };
            // A move that the term has not begun to act on only helps the other term.
            for (reached, stall) in self.run_alone(game, entered, edge.thread_after, edge.forked) {
                let shown = game.show(reached, turn);
                self.arrive(game, shown, cost + stall);
            }
        }
    }

    /// Where one thread gets while the others wait, each with the price of leaving it there.
    fn run_alone(
        &self,
        game: &mut Game,
        from: Node,
        thread: Option<usize>,
        may_stay: bool,
    ) -> SmallVec<[(Node, usize); 8]> {
        let mut reached = SmallVec::new();
        let mut seen = SmallVec::<[State; 16]>::new();
        let mut pending = SmallVec::<[_; 4]>::from_elem((from, thread, may_stay), 1);
        while let Some((node, thread, may_stay)) = pending.pop() {
            let Some(thread) = thread else {
                reached.push((node, 0));
                continue;
            };
            if seen.contains(&node.state) {
                continue;
            }
            seen.push(node.state);
            game.spent += seen.len() as u64 / 16;
            let has_company = |game: &mut Game| {
                self.style.threads > 1
                    || game.has_waiting(node)
                    || game.edges(node).iter().any(|edge| edge.thread != thread)
            };
            if may_stay && game.is_concurrent && (self.style.stall == 0 || has_company(game)) {
                reached.push((node, self.style.stall));
                if self.style.stall == 0 {
                    continue;
                }
            }
            if seen.len() > game.most_unseen() as usize {
                game.cuts += 1;
                break;
            }
            let edges: SmallVec<[_; 2]> = game.edges_of(node, thread).into();
            for edge in edges {
                pending.extend(
                    game.follow(node, edge)
                        .map(|next| (next, edge.thread_after, true)),
                );
            }
        }
        reached
    }

    fn arrive(&mut self, game: &mut Game, reached: Node, cost: usize) {
        let Some(node) = game.receive(reached) else {
            return;
        };
        game.spent += 6;
        let cheapest = self.cheapest.entry(node.key()).or_insert(u32::MAX);
        if *cheapest as usize <= cost {
            return;
        }
        *cheapest = cost as u32;
        self.uncertain += u64::from(!game.is_certain(node));
        self.has_reply |= cost > 0 && node.position != reached.position;
        if game.is_won(node) {
            return self.won.push(node);
        }
        if game.is_unmatched(node) && !game.is_unmatched(reached) {
            self.won.extend(ramble::wind_down(game, node, &self.style));
        }
        if self.queues.len() <= cost {
            self.queues.resize_with(cost + 1, VecDeque::new);
        }
        self.queues[cost].push_back(node);
    }

    fn turns_from(&mut self, game: &mut Game, id: PositionId) -> Arc<[TurnId]> {
        if let Some(known) = self.turns.get(&id) {
            return Arc::clone(known);
        }
        let is_concurrent = game.is_concurrent;
        let (types, position) = game.board(id);
        let parked = position.parked.len();
        let answerable = match is_concurrent {
            true => 0..parked,
            false if position.busy_threads() == 0 => parked.saturating_sub(1)..parked,
            false => 0..0,
        };
        let calls = operations(types, position, &self.style, is_concurrent);
        let actions = answerable
            .rev()
            .map(Action::Answer)
            .chain(calls.into_iter().map(|(action, _)| action));
        let mut made = Vec::new();
        for action in actions {
            let mut odometer = Odometer::default();
            for tried in 1.. {
                let mut offer = Offer::new(types, position, &self.style, &mut odometer);
                made.push(offer.make(action));
                self.is_sample |= offer.is_sample;
                if !odometer.advance() {
                    break;
                }
                if tried == MOST_ARGUMENTS {
                    self.overflowed_at.get_or_insert(self.cost);
                    break;
                }
            }
        }
        game.spent += 20 * made.len() as u64;
        let turns: Arc<[TurnId]> = made
            .into_iter()
            .flatten()
            .map(|(made, to)| game.turn(made, to))
            .collect();
        self.turns.insert(id, Arc::clone(&turns));
        turns
    }
}
