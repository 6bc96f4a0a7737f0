//! One random walk through the game. It is cheap, so it can be long: it may repeat or nest a short
//! pattern of calls hundreds of times.

use derive_new::new;
use ficus_machine::Edge;
use smallvec::SmallVec;

use crate::random::{Rng, mix};
use crate::rules::{Action, Chooser, Game, Move, MoveBuilder, Node, Position};
use crate::rules::{Restrictions, operations};
use crate::work;

/// How many other choices are tried for a move that leads nowhere.
const RETRIES: u64 = 3;
const MOST_ANSWERS: usize = 2000;
/// The work that all attempts to [`complete`] a play start with, and the least that one gets.
const COMPLETING_WORK: u64 = 200_000;
const LEAST_COMPLETING_WORK: u64 = 1_500;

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
    pub completes: bool,
    /// How many answers in a row, beyond those that are due, before the term is taken to call back
    /// for ever.
    pub answers: usize,
}

#[derive(new)]
pub struct RandomWalk<'a> {
    pub game: &'a mut Game,
    allowed: &'a Restrictions,
    plan: &'a Plan,
    pub node: Node,
    /// It stops when the game's work reaches this.
    until: u64,
    #[new(value = "Rng(plan.seed)")]
    scheduler: Rng,
    #[new(default)]
    answers: u64,
}

/// Tries to end a play that has open calls, so that it counts without threads.
/// Some never end, so beyond a little each, all attempts together get a share of the game's work.
pub fn complete(game: &mut Game, node: Node, allowed: &Restrictions) -> Option<Node> {
    let is_open = !game.is_lost(node);
    (0..3).take_while(|_| is_open).find_map(|seed| {
        let plan = Plan {
            seed,
            varies_answers: seed > 1,
            answers: MOST_ANSWERS,
            ..Plan::default()
        };
        let before = game.work();
        let credit = (COMPLETING_WORK + before / 4).saturating_sub(game.completing) / 2;
        let until = before + credit.max(LEAST_COMPLETING_WORK);
        let mut walk = RandomWalk::new(game, allowed, &plan, node, until);
        walk.settle();
        let won = walk.is_won().then_some(walk.node);
        game.completing += game.work() - before;
        won
    })
}

impl<'a> RandomWalk<'a> {
    /// Follows the plan. Returns the node if the client wins.
    pub fn run(&mut self) -> Option<Node> {
        let plan = self.plan;
        for index in 0..plan.calls {
            let slot = match index.checked_sub(plan.prelude) {
                Some(later) if plan.period > 0 => plan.prelude + later % plan.period,
                _ => index,
            };
            let mut rng = Rng(mix(plan.seed, slot as u64));
            if !rng.chance(plan.nesting) {
                // A plan with no pattern may also return from just some of its callbacks.
                match plan.period == 0 && plan.nesting > 0 {
                    true => self.answer(1 + rng.below(2)),
                    false => self.answer(usize::MAX),
                }
            }
            if self.is_decided() || !self.may_go_on() || !self.call(rng) {
                break;
            }
        }
        if plan.completes || self.game.is_unmatched(self.node) {
            self.settle();
        }
        match (self.is_won(), self.game.is_unmatched(self.node)) {
            (true, _) => Some(self.node),
            (false, true) => complete(self.game, self.node, self.allowed),
            (false, false) => None,
        }
    }

    /// Answers the open callbacks, and lets the open calls return.
    fn settle(&mut self) {
        self.answer(usize::MAX);
        while !self.is_won() && self.may_go_on() && self.go_on().is_some() {}
    }

    fn answer(&mut self, most: usize) {
        for _ in 0..most.min(self.position().parked.len() + self.plan.answers) {
            let parked = self.position().parked.len();
            if parked == 0 || self.is_won() || !self.may_go_on() {
                return;
            }
            self.answers += u64::from(self.plan.varies_answers);
            let seed = mix(self.plan.seed, self.answers);
            let is_answered = (0..=RETRIES).any(|retry| {
                // Seed 0 gives the simplest answers.
                let rng = (self.plan.seed != 0 || retry > 0).then(|| Rng(mix(seed, retry)));
                self.attempt(Action::Answer(parked - 1), rng).is_some()
            });
            if !is_answered {
                return;
            }
        }
    }

    fn call(&mut self, mut rng: Rng) -> bool {
        while self.position().busy_threads() >= self.allowed.threads {
            if self.go_on().is_none() || self.is_decided() {
                return false;
            }
        }
        let open = operations(self.game, self.node, self.allowed);
        self.game.spent += work::LIST_ACTIONS + work::ACTION * open.len() as u64;
        let mut attempts = (0..=RETRIES).filter_map(|_| {
            // Ranking the classes keeps a slot's choice the same as values come and go.
            let salt = rng.seed();
            let (_, class) = open.iter().max_by_key(|(_, class)| mix(salt, *class))?;
            let alike: Vec<_> = open.iter().filter(|(_, own)| own == class).collect();
            let (any, newest) = (rng.among(&alike), *alike.last()?);
            let (action, _) = if rng.chance(65) { newest } else { any };
            self.attempt(*action, Some(Rng(salt)))
        });
        attempts.next().is_some()
    }

    fn attempt(&mut self, action: Action, rng: Option<Rng>) -> Option<()> {
        let values = &mut RandomValues(rng);
        let (made, to) =
            MoveBuilder::new(self.game, self.node, self.allowed, values).make(action)?;
        self.make(made, to)
    }

    pub fn position(&self) -> &Position {
        self.game.position(self.node)
    }

    pub fn may_go_on(&self) -> bool {
        self.game.may_go_on(self.until)
    }

    pub fn is_won(&self) -> bool {
        self.game.is_won(self.node)
    }

    /// Whether there is no point in another call.
    fn is_decided(&self) -> bool {
        self.is_won() || self.game.is_unmatched(self.node)
    }

    /// Makes a move, unless the term then does nothing that the client could see. In a game for
    /// hazards that will do, if it wins or another thread can go on.
    pub fn make(&mut self, made: Move, to: Position) -> Option<()> {
        let turn = self.game.turn(made, to);
        let (entered, edge) = self.game.enter(self.node, turn)?;
        let reached = self.steps(entered, edge.thread_after, self.plan.switching)?;
        let shown = self.game.show(reached, turn);
        let node = self.game.receive(shown)?;
        let is_dead_end = self.game.position(node).busy_threads() >= self.allowed.threads
            && self.game.is_silent(node)
            && !self.game.is_won(node);
        (!is_dead_end).then(|| self.node = node)
    }

    /// Lets the term run on to its next output, if it has one.
    fn go_on(&mut self) -> Option<()> {
        if self.game.is_silent(self.node) {
            return None;
        }
        let reached = self.steps(self.node, None, 0)?;
        self.game.receive(reached).map(|node| self.node = node)
    }

    /// Runs random threads until one has an output, or by chance before.
    fn steps(&mut self, mut node: Node, mut thread: Option<usize>, stopping: u64) -> Option<Node> {
        let mut passed = SmallVec::<[_; 16]>::new();
        while !self.game.has_waiting(node) {
            if node.is_stuck || !passed.is_empty() && self.scheduler.chance(stopping) {
                break;
            }
            let is_spinning = passed[passed.len().saturating_sub(16)..].contains(&node.state);
            passed.push(node.state);
            let switches = is_spinning || self.scheduler.chance(self.plan.switching.max(2));
            let mut edges: SmallVec<[Edge; 4]> = self.game.edges(node).into();
            // A call that blocks first runs to where it waits.
            let may_wait = is_spinning || thread.is_none() || passed.len() > 16;
            if (may_wait || edges.iter().any(|edge| edge.is_long)) && self.game.is_silent(node) {
                break;
            }
            if is_spinning && edges.len() == 1 && edges[0].to == Some(node.state) {
                return None;
            }
            if !switches && edges.iter().any(|edge| Some(edge.thread) == thread) {
                edges.retain(|edge| Some(edge.thread) == thread);
            }
            let edge = self.scheduler.one_of(edges.iter())?;
            (node, thread) = (self.game.follow(node, edge)?, edge.thread_after);
        }
        Some(node)
    }
}

/// With no generator, it gives the simplest values.
struct RandomValues(Option<Rng>);

impl Chooser for RandomValues {
    fn choose(&mut self, count: usize) -> usize {
        self.0.as_mut().map_or(0, |rng| rng.below(count))
    }
}
