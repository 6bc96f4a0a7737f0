//! Seeded walks. Each draws a style, plays a random prefix, and sweeps a short way on from there.

use ficus_machine::Limits;
use num_traits::ToPrimitive;

use super::game::{Game, Node};
use super::position::mix;
use super::ramble::{Dice, Plan, Ramble};
use super::solve::{Attempt, Solver};
use super::style::Style;
use super::sweep::Sweep;
use crate::problem::{Direction, Problem};
use crate::random::integer_literals;

const SMALL_INTEGERS: [i64; 9] = [0, 1, 2, -1, 3, 5, -2, 10, 4];
/// The most calls of one repetition.
const LONGEST: usize = 1100;
/// The work of a first sweep. One walk in `n` gets `n` times as much.
const SWEEP_WORK: u64 = 6_000;
/// The work of a line of play, for each of its calls and answers. It grows in the same way.
const CALL_WORK: usize = 5_000;
const ANSWER_WORK: usize = 500;
/// The other players wait for a line of play to end, so none takes more than this.
const LONGEST_WORK: u64 = 12_000_000;

#[derive(Clone, Copy)]
enum Kind {
    /// A short random line of play.
    Probe,
    /// A longer one, with nesting and switches.
    Wander,
    Repeat,
    Solve,
    /// A short prefix, then a sweep.
    Burst,
}

const KINDS: [Kind; 5] = [
    Kind::Probe,
    Kind::Solve,
    Kind::Repeat,
    Kind::Burst,
    Kind::Wander,
];

/// Where the context has won.
pub enum Win {
    Here(Node),
    /// In a game of the solver's own.
    Elsewhere(Box<(Game, Node)>),
}

pub struct Walker {
    seed: u64,
    threads: usize,
    pub walks: u64,
    pub pairs: u64,
    /// The work and the walks of each kind. The kind that has had least work goes next.
    spent: [(u64, u64); KINDS.len()],
    literals: Vec<i64>,
    solver: Solver,
    /// Nodes at which a new branch had just run.
    frontier: Vec<Node>,
    covered: usize,
    /// The sweep of the current walk, and the work that it has left.
    burst: Option<(Sweep, u64)>,
}

impl Walker {
    pub fn new(problem: &Problem, seed: u64, threads: usize, integers: &[i64]) -> Walker {
        let terms = [&problem.left, &problem.right].map(|side| side.term().clone());
        let literals = integer_literals(&terms)
            .into_iter()
            .filter_map(|literal| literal.to_i64());
        Walker {
            seed,
            threads,
            walks: 0,
            pairs: 0,
            spent: Default::default(),
            literals: literals.chain(integers.iter().copied()).collect(),
            solver: Solver::default(),
            frontier: Vec::new(),
            covered: 0,
            burst: None,
        }
    }

    /// Forgets the nodes of a game that has ended.
    pub fn leave_game(&mut self) {
        (self.frontier, self.covered, self.burst) = (Vec::new(), 0, None);
    }

    /// Takes one walk, or goes on with one until the game's work reaches `until`.
    pub fn walk(
        &mut self,
        game: &mut Game,
        problem: &Problem,
        until: u64,
        limits: &Limits,
    ) -> Option<Win> {
        let before = game.work();
        let index = (0..KINDS.len()).min_by_key(|&index| match KINDS[index] {
            Kind::Burst => self.spent[index].0 / 4,
            Kind::Solve => self.spent[index].0 * 2,
            _ => self.spent[index].0,
        })?;
        let found = match (KINDS[index], self.burst.take()) {
            (Kind::Burst, Some((sweep, left))) => {
                self.sweep(game, sweep, left, until).map(Win::Here)
            }
            (kind, burst) => {
                self.burst = burst;
                self.walks += 1;
                self.spent[index].1 += 1;
                self.begin(game, problem, kind, self.spent[index].1, limits)
            }
        };
        game.spent += 50;
        self.spent[index].0 += game.work() - before;
        found
    }

    fn begin(
        &mut self,
        game: &mut Game,
        problem: &Problem,
        kind: Kind,
        count: u64,
        limits: &Limits,
    ) -> Option<Win> {
        let dice = &mut Dice(mix(self.seed, self.walks));
        let direction: Direction = problem.directions[count as usize % problem.directions.len()];
        let mut style = self.style(game, dice);
        let mut plan = Plan {
            seed: dice.below(usize::MAX) as u64,
            calls: 2 + dice.below(4),
            nesting: dice.among(&[0, 0, 30, 60]),
            varies_answers: dice.chance(60),
            winds_down: true,
            answers: dice.among(&[16, 24, 48, 200]) << (count.trailing_zeros() / 3).min(3),
            ..Plan::default()
        };
        let threads = std::mem::replace(&mut style.threads, 1);
        let mut from = game.start(direction);
        match kind {
            Kind::Probe => style.size = dice.among(&[2, 3, 4, 6, 9, 14]),
            Kind::Solve => {
                plan.answers = dice.among(&[4, 8, 16]);
                let before = self.solver.work;
                let (solver, style) = (&mut self.solver, &style);
                let won = Attempt {
                    solver,
                    problem,
                    direction,
                    style,
                    limits,
                    runs: 0,
                }
                .solve(&plan);
                game.spent += self.solver.work - before;
                return won.map(Win::Elsewhere);
            }
            Kind::Wander => {
                plan.calls = 4 + dice.below(longest_wandering(count));
                if threads > 1 && dice.chance(75) {
                    (style.threads, plan.switching) = (threads, dice.among(&[10, 20, 40]));
                }
            }
            Kind::Repeat => {
                (plan.prelude, plan.period) = (1 + dice.below(4), dice.among(&[1, 1, 2, 2, 3, 4]));
                // Perhaps every call of the pattern counts toward the bound, and perhaps just one.
                let calls_a_step = dice.among(&[1, plan.period.min(2), plan.period]);
                plan.calls =
                    (plan.prelude + calls_a_step * self.repetitions(dice, count)).min(LONGEST);
                (plan.nesting, plan.varies_answers) = (dice.among(&[0, 100, 100, 50]), false);
                (style.size, style.recent) = (1, dice.among(&[1, 1, 2]));
            }
            Kind::Burst => {
                (plan.calls, plan.winds_down) =
                    (dice.among(&[0, 0, 2, 3, 4, 5, 7]), dice.chance(60));
                let starts: Vec<Node> = self
                    .frontier
                    .iter()
                    .copied()
                    .filter(|node| node.direction == direction)
                    .collect();
                if !starts.is_empty() && dice.chance(30) {
                    (from, plan.calls) = (dice.among(&starts), dice.below(2));
                }
            }
        }
        let work = (CALL_WORK * plan.calls + ANSWER_WORK * plan.answers) as u64;
        let until = game.work() + LONGEST_WORK.min(work << count.trailing_zeros().min(6));
        let mut ramble = Ramble::new(game, &style, &plan, from);
        let (won, reached) = (ramble.run(until), ramble.node);
        self.note_coverage(game, reached);
        match (won, kind) {
            (Some(node), _) => Some(Win::Here(node)),
            (None, Kind::Repeat) => {
                let mut read_out = Sweep::new(
                    Style {
                        focus: usize::MAX,
                        ..style
                    },
                    reached,
                    2,
                );
                read_out
                    .run(
                        game,
                        game.work() + SWEEP_WORK * (1 + plan.calls as u64 / 32),
                    )
                    .map(Win::Here)
            }
            (None, Kind::Burst) => {
                let sweep = Sweep::new(Style { threads, ..style }, reached, usize::MAX);
                let share = 1
                    << (count / problem.directions.len() as u64 + 1)
                        .trailing_zeros()
                        .min(10);
                self.burst = Some((sweep, SWEEP_WORK * 8 * share));
                None
            }
            (None, _) => None,
        }
    }

    fn sweep(&mut self, game: &mut Game, mut sweep: Sweep, left: u64, until: u64) -> Option<Node> {
        let (before, pairs) = (game.work(), sweep.pairs());
        let won = sweep.run(game, until.min(before + left));
        self.pairs += sweep.pairs() - pairs;
        let left = left.saturating_sub(game.work() - before);
        if left > 0 && !sweep.is_finished() {
            self.burst = Some((sweep, left));
        }
        won
    }

    fn note_coverage(&mut self, game: &Game, node: Node) {
        let covered = game
            .covered()
            .into_iter()
            .flatten()
            .filter(|&&ran| ran)
            .count();
        if std::mem::replace(&mut self.covered, covered) < covered && !game.is_unmatched(node) {
            self.frontier.push(node);
        }
    }

    fn style(&self, game: &Game, dice: &mut Dice) -> Style {
        let mut integers = match dice.below(10) {
            0..3 => vec![0, 1],
            3 => vec![1, 2],
            4 => vec![0, 1, 2],
            5 => vec![dice.among(&[0, 1])],
            _ => (0..1 + dice.below(3))
                .map(|_| self.integer(game, dice))
                .collect(),
        };
        integers.dedup();
        let threads = match game.is_concurrent {
            true => dice
                .among(&[2, 2, 2, 2, 3, 3, self.threads])
                .min(self.threads),
            false => 1,
        };
        Style {
            seed: dice.below(usize::MAX) as u64,
            threads,
            stall: dice.among(&[1, 1, 2]),
            integers,
            distinct: dice.among(&[0, 0, 50, 100]),
            repeats_tokens: dice.chance(10),
            focus: dice.among(&[2, 2, 3, 4, usize::MAX]),
            recent: dice.among(&[1, 2, 2, 3, usize::MAX]),
            size: dice.among(&[1, 2, 3]),
            one_object: dice.chance(85),
            evaluates_again: dice.chance(3),
        }
    }

    /// A small integer, or one near a literal, a solution or something that a term gave.
    fn integer(&self, game: &Game, dice: &mut Dice) -> i64 {
        let from = |set: &std::collections::BTreeSet<i64>, dice: &mut Dice| {
            set.iter().nth(dice.below(set.len().max(1))).copied()
        };
        let base = match dice.below(10) {
            0..3 => self
                .literals
                .get(dice.below(self.literals.len().max(1)))
                .copied(),
            3..5 => from(&self.solver.solutions, dice),
            5 => from(&game.seen, dice),
            6 => Some(dice.below(41) as i64 - 20),
            _ => None,
        };
        match base {
            Some(base) => base.saturating_add(dice.among(&[0, 0, 0, 1, -1])),
            None => dice.among(&SMALL_INTEGERS),
        }
    }

    /// How often to repeat: just past a bound that a term names, or a number that grows with time.
    fn repetitions(&self, dice: &mut Dice, count: u64) -> usize {
        let bounds = self
            .literals
            .iter()
            .filter_map(|literal| usize::try_from(literal.unsigned_abs()).ok());
        let bounds: Vec<usize> = bounds
            .filter(|bound| (3..LONGEST).contains(bound))
            .collect();
        if !bounds.is_empty() && dice.chance(60) {
            return dice.among(&bounds) + 2;
        }
        2 + (1 << dice.below(3 + count.ilog2().min(7) as usize))
    }
}

/// How long the `count`th wandering may be.
fn longest_wandering(count: u64) -> usize {
    (4 + 2 * count.ilog2() as usize).min(32)
}
