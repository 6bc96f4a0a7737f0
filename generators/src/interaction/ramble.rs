//! One random line of play. It is cheap, so it can be long: it may repeat or nest a short pattern
//! of calls hundreds of times.

use ficus_machine::{Edge, Source};
use smallvec::SmallVec;

use super::game::{Game, Node};
use super::offers::{Action, Chooser, Offer, operations};
use super::position::{Move, Position, mix};
use super::style::Style;

/// How many other choices are tried for a move that leads nowhere.
const RETRIES: u64 = 3;
const MOST_ANSWERS: usize = 2000;
const WIND_DOWN_CREDIT: u64 = 200_000;
const LEAST_WIND_DOWN: u64 = 1_500;

#[derive(Clone, Default)]
pub struct Plan {
    pub seed: u64,
    /// The calls to make, the hole included.
    pub calls: usize,
    /// The calls after the first `prelude` repeat with this period, unless it is 0.
    pub period: usize,
    pub prelude: usize,
    /// The percentage of calls that are made inside a callback, when one is open.
    pub nesting: u64,
    /// The percentage of steps at which a thread is left for another.
    pub switching: u64,
    /// Whether the answers of callbacks vary from call to call.
    pub varies_answers: bool,
    /// Whether the open callbacks are answered at the end.
    pub winds_down: bool,
    /// How many answers in a row, beyond those that are due, before the term is taken to call back
    /// for ever.
    pub answers: usize,
    /// Replacements for the integers given, by index.
    pub integers: Vec<(usize, i64)>,
}

/// A stream of choices that is a function of a seed.
pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, count: usize) -> usize {
        self.0 = mix(self.0, 1);
        (self.0 % count as u64) as usize
    }

    pub fn chance(&mut self, percent: u64) -> bool {
        (self.below(100) as u64) < percent
    }

    pub fn among<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.below(all.len())]
    }
}

struct Values<'a> {
    /// None for the simplest values.
    dice: Option<Dice>,
    replacements: &'a [(usize, i64)],
    given: &'a mut Vec<i64>,
}

impl Chooser for Values<'_> {
    fn choose(&mut self, count: usize) -> usize {
        self.dice.as_mut().map_or(0, |dice| dice.below(count))
    }

    fn integer(&mut self, proposed: i64) -> i64 {
        let replacement = self
            .replacements
            .iter()
            .rfind(|(index, _)| *index == self.given.len());
        let integer = replacement.map_or(proposed, |(_, integer)| *integer);
        self.given.push(integer);
        integer
    }
}

pub struct Ramble<'a> {
    game: &'a mut Game,
    style: &'a Style,
    plan: &'a Plan,
    pub node: Node,
    /// The integers given so far.
    pub given: Vec<i64>,
    scheduler: Dice,
    answers: u64,
}

/// Tries to end a line of play that has open calls, so that it counts without threads.
/// Some never end, so beyond a little each, all attempts together get a share of the game's work.
pub fn wind_down(game: &mut Game, node: Node, style: &Style) -> Option<Node> {
    (0..3).find_map(|seed| {
        let plan = Plan {
            seed,
            varies_answers: seed > 1,
            answers: MOST_ANSWERS,
            ..Plan::default()
        };
        let before = game.work();
        let credit = (WIND_DOWN_CREDIT + before / 4).saturating_sub(game.winding_down) / 2;
        let mut ramble = Ramble::new(game, style, &plan, node);
        ramble.settle(before + credit.max(LEAST_WIND_DOWN));
        let won = ramble.is_won().then_some(ramble.node);
        game.winding_down += game.work() - before;
        won
    })
}

impl<'a> Ramble<'a> {
    pub fn new(game: &'a mut Game, style: &'a Style, plan: &'a Plan, node: Node) -> Self {
        Ramble {
            game,
            style,
            plan,
            node,
            given: Vec::new(),
            scheduler: Dice(plan.seed),
            answers: 0,
        }
    }

    /// Follows the plan while the game's work is below `until`. Returns the node if the context wins.
    pub fn run(&mut self, until: u64) -> Option<Node> {
        let Plan {
            seed,
            calls,
            period,
            prelude,
            nesting,
            ..
        } = *self.plan;
        for index in 0..calls {
            let slot = match index.checked_sub(prelude) {
                Some(later) if period > 0 => prelude + later % period,
                _ => index,
            };
            let mut dice = Dice(mix(seed, slot as u64));
            if !dice.chance(nesting) {
                // A random plan may also return from just some of its callbacks.
                let is_partial = period == 0 && nesting > 0;
                self.answer(
                    if is_partial {
                        1 + dice.below(2)
                    } else {
                        usize::MAX
                    },
                    until,
                );
            }
            if self.game.is_unmatched(self.node) || !self.game.may_go_on(until) || !self.call(dice)
            {
                break;
            }
        }
        if self.plan.winds_down || self.game.is_unmatched(self.node) {
            self.settle(until);
        }
        match (self.is_won(), self.game.is_unmatched(self.node)) {
            (true, _) => Some(self.node),
            (false, true) => wind_down(self.game, self.node, self.style),
            (false, false) => None,
        }
    }

    /// Answers the open callbacks, and lets the open calls return.
    fn settle(&mut self, until: u64) {
        self.answer(usize::MAX, until);
        while !self.is_won() && self.game.may_go_on(until) && self.go_on() {}
    }

    fn answer(&mut self, most: usize, until: u64) {
        for _ in 0..most.min(self.position().parked.len() + self.plan.answers) {
            let parked = self.position().parked.len();
            if parked == 0 || self.is_won() || !self.game.may_go_on(until) {
                return;
            }
            self.answers += u64::from(self.plan.varies_answers);
            let seed = mix(self.plan.seed, self.answers);
            // Seed 0 gives the simplest answers.
            let dice = |retry| (self.plan.seed != 0 || retry > 0).then(|| Dice(mix(seed, retry)));
            let attempts: Vec<_> = (0..=RETRIES).map(dice).collect();
            if !attempts
                .into_iter()
                .any(|dice| self.attempt(Action::Answer(parked - 1), dice))
            {
                return;
            }
        }
    }

    fn call(&mut self, mut dice: Dice) -> bool {
        let is_concurrent = self.game.is_concurrent;
        while self.position().busy_threads() >= self.style.threads {
            if !self.go_on() || self.game.is_unmatched(self.node) {
                return false;
            }
        }
        let (types, position) = self.game.board(self.node.position);
        let open = operations(types, position, self.style, is_concurrent);
        self.game.spent += 10 + open.len() as u64;
        (0..=RETRIES).any(|_| {
            // Ranking the classes keeps a slot's choice the same as values come and go.
            let salt = dice.below(usize::MAX) as u64;
            let Some(class) = open
                .iter()
                .map(|(_, class)| *class)
                .max_by_key(|&class| mix(salt, class))
            else {
                return false;
            };
            let alike: Vec<Action> = open
                .iter()
                .filter(|(_, own)| *own == class)
                .map(|(action, _)| *action)
                .collect();
            let any = dice.among(&alike);
            let action = if dice.chance(65) {
                alike[alike.len() - 1]
            } else {
                any
            };
            self.attempt(action, Some(Dice(salt)))
        })
    }

    fn attempt(&mut self, action: Action, dice: Option<Dice>) -> bool {
        let mut values = Values {
            dice,
            replacements: &self.plan.integers,
            given: &mut self.given,
        };
        let (types, position) = self.game.board(self.node.position);
        let offered = Offer::new(types, position, self.style, &mut values).make(action);
        offered.is_some_and(|(made, to)| self.make(made, to))
    }

    pub fn position(&self) -> &Position {
        self.game.position(self.node.position)
    }

    pub fn may_go_on(&self, until: u64) -> bool {
        self.game.may_go_on(until)
    }

    pub fn is_won(&self) -> bool {
        self.game.is_won(self.node)
    }

    /// The callback that the term has just called, if it has.
    pub fn last_callback(&self) -> Option<u32> {
        match self.game.last_move(self.node)? {
            Move::Output {
                source: Source::Callback(callback),
                ..
            } => Some(*callback),
            _ => None,
        }
    }

    /// Makes a move, unless the term then does nothing that the context could see.
    pub fn make(&mut self, made: Move, to: Position) -> bool {
        let turn = self.game.turn(made, to);
        let Some((entered, edge)) = self.game.enter(self.node, turn) else {
            return false;
        };
        let Some(reached) = self.steps(entered, edge.thread_after, self.plan.switching) else {
            return false;
        };
        let shown = self.game.show(reached, turn);
        self.game
            .receive(shown)
            .map(|node| self.node = node)
            .is_some()
    }

    /// Lets the term run on to its next output.
    fn go_on(&mut self) -> bool {
        let reached = self.steps(self.node, None, 0);
        reached
            .and_then(|reached| self.game.receive(reached))
            .map(|node| self.node = node)
            .is_some()
    }

    /// Runs random threads until one has an output, or by chance before.
    fn steps(&mut self, mut node: Node, mut thread: Option<usize>, stopping: u64) -> Option<Node> {
        let mut recent = SmallVec::<[_; 16]>::new();
        while !self.game.has_waiting(node) {
            if !recent.is_empty() && self.scheduler.chance(stopping) {
                break;
            }
            let is_spinning = recent
                .iter()
                .rev()
                .take(16)
                .any(|&state| state == node.state);
            recent.push(node.state);
            let switches = is_spinning || self.scheduler.chance(self.plan.switching.max(2));
            let mut edges: SmallVec<[Edge; 4]> = self.game.edges(node).into();
            if is_spinning && edges.len() == 1 && edges[0].to == Some(node.state) {
                return None;
            }
            if !switches && edges.iter().any(|edge| Some(edge.thread) == thread) {
                edges.retain(|edge| Some(edge.thread) == thread);
            }
            let edge = *edges.get(self.scheduler.below(edges.len().max(1)))?;
            (node, thread) = (self.game.follow(node, edge)?, edge.thread_after);
        }
        Some(node)
    }
}
