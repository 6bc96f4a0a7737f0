//! A sweep visits every node that its restrictions allow, the cheapest first: a uniform-cost
//! search. A node costs the moves of the client, and a price for each preemption on the way to it.

use std::sync::Arc;

use ficus_machine::{Hazard, State};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::antichains::Antichains;
use super::level::{Due, Level};
use super::walk::complete;
use crate::rules::{Chooser, Game, MoveBuilder, Node, PositionId, Restrictions};
use crate::rules::{Sampled, TurnId, answers, operations};
use crate::setup::Direction;
use crate::work;

/// The most sets of arguments tried for one operation.
const MOST_ARGUMENTS: usize = 256;

pub struct Sweep {
    pub allowed: Restrictions,
    /// Every node that costs less has been expanded.
    pub cost: usize,
    pub sampled: Sampled,
    /// The cost at which an operation first had too many sets of arguments.
    pub overflowed_at: Option<usize>,
    /// How many runs of the implementation a limit hid.
    pub cuts: u64,
    /// At how many nodes a limit hid states of the specification.
    pub uncertain: u64,
    /// Whether the implementation has ever replied to a move.
    pub has_reply: bool,
    /// Whether nodes that it took for the same may have differed in their exact sets.
    pub is_approximate: bool,
    pub direction: Direction,
    pub most_cost: usize,
    /// Whether a node was left out for its cost.
    is_bounded: bool,
    /// The nodes to expand, by cost.
    frontier: Vec<Level>,
    reached: Antichains,
    turns: FxHashMap<PositionId, Arc<[TurnId]>>,
    won: Vec<Node>,
}

impl Sweep {
    pub fn new(game: &mut Game, allowed: Restrictions, from: Node, most_cost: usize) -> Sweep {
        let (mut first, mut reached) = (Level::default(), Antichains::default());
        first.push(game, from);
        reached.add(game, from, 0);
        Sweep {
            allowed,
            cost: 0,
            sampled: Sampled::default(),
            overflowed_at: None,
            cuts: 0,
            uncertain: 0,
            has_reply: false,
            is_approximate: false,
            direction: from.direction,
            most_cost,
            is_bounded: false,
            frontier: vec![first],
            reached,
            turns: FxHashMap::default(),
            won: Vec::new(),
        }
    }

    pub fn pairs(&self) -> u64 {
        self.reached.added
    }

    pub fn bytes(&self) -> usize {
        let queued: usize = self.frontier.iter().map(Level::capacity).sum();
        self.reached.bytes() + queued * size_of::<Node>()
    }

    /// The highest cost up to which every node has been reached and judged.
    pub fn settled_cost(&self) -> Option<usize> {
        // The move that evaluates the hole costs nothing, so the first level is not done before its moves.
        let is_settled = |level: &Level| self.cost > 0 && !level.has_steps();
        match self.frontier.get(self.cost).is_some_and(is_settled) && self.won.is_empty() {
            true => Some(self.cost),
            false => self.cost.checked_sub(1),
        }
    }

    pub fn is_finished(&self) -> bool {
        self.cost == self.frontier.len() && self.won.is_empty()
    }

    /// Whether more moves would lead to nothing new.
    pub fn is_closed(&self) -> bool {
        self.is_finished() && !self.is_bounded
    }

    /// Goes on until the game's work reaches `until`, or the client wins.
    pub fn run(&mut self, game: &mut Game, until: u64) -> Option<Node> {
        while self.won.is_empty() && self.cost < self.frontier.len() && game.work() < until {
            match self.frontier[self.cost].pop() {
                Some((node, due)) if self.reached.has(node, self.cost) => {
                    let (cuts, coarse_misses) = (game.cuts, game.coarse_misses);
                    match due {
                        Due::Steps => self.take_steps(game, node),
                        Due::Moves => self.make_moves(game, node),
                    }
                    self.cuts += game.cuts - cuts;
                    self.is_approximate |= game.coarse_misses > coarse_misses;
                }
                Some(_) => {}
                None => {
                    self.frontier[self.cost] = Level::default();
                    self.cost += 1;
                }
            }
        }
        let certain = self.won.iter().position(|&node| game.is_certain(node));
        (!self.won.is_empty()).then(|| self.won.remove(certain.unwrap_or(0)))
    }

    fn take_steps(&mut self, game: &mut Game, node: Node) {
        for thread in threads_of(game, node) {
            for (reached, price) in self.run_alone(game, node, Some(thread), false) {
                self.arrive(game, reached, self.cost + price);
            }
        }
    }

    fn make_moves(&mut self, game: &mut Game, node: Node) {
        // Evaluating the hole is no move of the client's.
        let cost = self.cost + usize::from(game.position(node).called[0]);
        let turns = self.turns_from(game, node);
        if cost > self.most_cost {
            self.is_bounded |= !turns.is_empty();
            return;
        }
        for &turn in turns.iter() {
            let Some((entered, edge)) = game.enter(node, turn) else {
                continue;
            };
            // A move that the term has not begun to act on only helps the other term. But a race
            // shows only in a state where both of its accesses are next.
            let may_stay =
                edge.forked || (edge.thread_after).is_some_and(|it| game.may_race(entered, it));
            for (reached, price) in self.run_alone(game, entered, edge.thread_after, may_stay) {
                let shown = game.show(reached, turn);
                let arrived = self.arrive(game, shown, cost + price);
                if let Some(node) = arrived.filter(|_| game.setup.seeks_hazards && price == 0) {
                    self.run_out(game, node, cost, self.allowed.threads);
                }
            }
        }
    }

    /// Lets so many threads in turn run until they stop. That costs nothing and is how a hang
    /// shows, so it does not wait until all the nodes of this cost have had their moves tried.
    fn run_out(&mut self, game: &mut Game, node: Node, cost: usize, turns: usize) {
        if turns == 0 || self.allowed.preemption_cost == 0 {
            return;
        }
        for thread in threads_of(game, node) {
            let reached = self.run_alone(game, node, Some(thread), false);
            for (stop, _) in reached.into_iter().filter(|(_, price)| *price == 0) {
                if let Some(next) = self.arrive(game, stop, cost) {
                    self.run_out(game, next, cost, turns - 1);
                }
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
                game.has_stalled = true;
                // The thread waits, perhaps for ever, and to leave it there is no preemption.
                reached.extend(game.setup.seeks_hazards.then_some((node, 0)));
                continue;
            }
            seen.push(node.state);
            game.spent += seen.len() as u64 / work::STATES_SCANNED_PER_UNIT;
            let has_company = |game: &mut Game| {
                self.allowed.threads > 1
                    || game.has_waiting(node)
                    || game.edges(node).iter().any(|edge| edge.thread != thread)
            };
            let price = self.allowed.preemption_cost;
            if may_stay && game.is_concurrent && (price == 0 || has_company(game)) {
                reached.push((node, price));
                if price == 0 {
                    continue;
                }
            }
            if seen.len() > game.most_unseen() as usize {
                game.cuts += 1;
                break;
            }
            let edges: SmallVec<[_; 2]> = game.edges_of(node, thread).into();
            // A loop on cells that no other thread can reach is all long edges, and would be cut.
            if edges.iter().any(|edge| edge.is_long) && game.is_silent(node) {
                reached.push((node, 0));
                continue;
            }
            for edge in edges {
                let next = game.follow(node, edge);
                pending.extend(next.map(|next| (next, edge.thread_after, true)));
            }
        }
        reached
    }

    /// Returns the node if it is new at this cost, and the play goes on from it.
    fn arrive(&mut self, game: &mut Game, reached: Node, cost: usize) -> Option<Node> {
        let node = game.receive(reached)?;
        // A child that gets stuck leaves a state that is also reached without that.
        if node.hazard == Some(Hazard::Stuck) {
            self.won.push(node);
            return None;
        }
        self.reached.add(game, node, cost).then_some(())?;
        self.uncertain += u64::from(!game.is_certain(node));
        self.has_reply |= cost > 0 && node.position != reached.position;
        if game.is_won(node) {
            self.won.push(node);
            return None;
        }
        if game.is_lost(node) {
            return None;
        }
        if game.is_unmatched(node) && !game.is_unmatched(reached) {
            self.won.extend(complete(game, node, &self.allowed));
        }
        if self.frontier.len() <= cost {
            self.frontier.resize_with(cost + 1, Level::default);
        }
        self.frontier[cost].push(game, node);
        Some(node)
    }

    fn turns_from(&mut self, game: &mut Game, node: Node) -> Arc<[TurnId]> {
        if let Some(known) = self.turns.get(&node.position) {
            return Arc::clone(known);
        }
        let calls = operations(game, node, &self.allowed).into_iter();
        let mut made = Vec::new();
        for action in answers(game, node).chain(calls.map(|(action, _)| action)) {
            let mut odometer = Odometer::default();
            for tried in 1.. {
                let mut builder = MoveBuilder::new(game, node, &self.allowed, &mut odometer);
                made.push(builder.make(action));
                self.sampled.add(builder.sampled);
                if !odometer.advance() {
                    break;
                }
                if tried == MOST_ARGUMENTS {
                    self.overflowed_at.get_or_insert(self.cost);
                    break;
                }
            }
        }
        game.spent += work::BUILD_MOVE * made.len() as u64;
        let legal = made.into_iter().flatten();
        let turns: Arc<[TurnId]> = legal.map(|(made, to)| game.turn(made, to)).collect();
        self.turns.insert(node.position, Arc::clone(&turns));
        turns
    }
}

/// The implementation's threads that can move.
fn threads_of(game: &mut Game, node: Node) -> SmallVec<[usize; 4]> {
    let mut threads: SmallVec<_> = game.edges(node).iter().map(|edge| edge.thread).collect();
    threads.dedup();
    threads
}

/// Goes through all sequences of choices.
#[derive(Default)]
struct Odometer {
    /// Each choice, and how many there were.
    digits: Vec<(usize, usize)>,
    next: usize,
}

impl Chooser for Odometer {
    fn choose(&mut self, count: usize) -> usize {
        if self.next == self.digits.len() {
            self.digits.push((0, count));
        }
        self.next += 1;
        self.digits[self.next - 1].0
    }
}

impl Odometer {
    /// Moves to the next sequence, and says whether there is one.
    fn advance(&mut self) -> bool {
        self.next = 0;
        while let Some((digit, count)) = self.digits.pop() {
            if digit + 1 < count {
                self.digits.push((digit + 1, count));
                return true;
            }
        }
        false
    }
}
