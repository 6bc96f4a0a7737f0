//! Seeded random walks, some of which go on with a short sweep.
//!
//! Each draws a few operations and integers and keeps to them, as in swarm testing (Groce et al.,
//! "Swarm Testing", ISSTA 2012). Beyond that, some start where a new branch was first reached.

use super::{Coverage, Status, Strategy};
use crate::random::{Rng, mix};
use crate::rules::{Game, Node, Restrictions};
use crate::search::{Plan, RandomWalk, Sweep};
use crate::setup::Setup;
use crate::work;

const SMALL_INTEGERS: [i64; 9] = [0, 1, 2, -1, 3, 5, -2, 10, 4];
/// The most calls of one repetition.
const LONGEST: usize = 1100;
/// The work of the first game. Later ones get more.
const FIRST_GAME_WORK: u64 = 4_000_000;
/// The work of a first sweep. One walk in `n` gets `n` times as much.
const SWEEP_WORK: u64 = 6_000;
/// The work of a walk, for each of its calls and answers. It grows in the same way.
const CALL_WORK: usize = 5_000;
const ANSWER_WORK: usize = 500;
/// The other workers wait for a walk to end, so none takes more than this.
const LONGEST_WORK: u64 = 12_000_000;

pub fn strategies(setup: &Setup) -> Vec<Box<dyn Strategy>> {
    let walker = |_| -> Box<dyn Strategy> {
        Box::new(Walker {
            literals: [&setup.literals[..], &setup.bounds.integers].concat(),
            ..Walker::default()
        })
    };
    (0..setup.walkers.div_ceil(2)).map(walker).collect()
}

#[derive(Clone, Copy)]
enum Kind {
    Short,
    /// A pattern of calls, repeated or nested.
    Repeat,
    /// A short prefix, then a sweep.
    Sweep,
    /// A longer walk, with nesting and preemptions.
    Long,
}

const KINDS: [Kind; 4] = [Kind::Short, Kind::Repeat, Kind::Sweep, Kind::Long];

#[derive(Default)]
struct Walker {
    walks: u64,
    pairs: u64,
    /// The work and the walks of each kind. The kind that has had least work goes next.
    spent: [(u64, u64); KINDS.len()],
    literals: Vec<i64>,
    /// Nodes at which a new branch had just run, and how many branches have run.
    corpus: Vec<Node>,
    covered: usize,
    /// The sweep of the current walk, and the work that it has left.
    sweep: Option<(Sweep, u64)>,
}

impl Strategy for Walker {
    fn start(&mut self, _: &mut Game) {
        (self.corpus, self.covered, self.sweep) = (Vec::new(), 0, None);
    }

    fn advance(&mut self, game: &mut Game, until: u64) -> Option<Node> {
        let before = game.work();
        let index = (0..KINDS.len()).min_by_key(|&index| match KINDS[index] {
            Kind::Sweep => self.spent[index].0 / 4,
            Kind::Short | Kind::Repeat | Kind::Long => self.spent[index].0,
        })?;
        let found = match self.sweep.take_if(|_| matches!(KINDS[index], Kind::Sweep)) {
            Some((sweep, left)) => self.resume(game, sweep, left, until),
            None => {
                self.walks += 1;
                self.spent[index].1 += 1;
                self.walk(game, KINDS[index], self.spent[index].1)
            }
        };
        game.spent += work::PLAN_WALK;
        self.spent[index].0 += game.work() - before;
        found
    }

    fn status(&self, game: &Game, restarts: u32) -> Status {
        match game.is_full(0) || game.work() > FIRST_GAME_WORK << restarts.min(3) {
            true => Status::Restart,
            false => Status::Playing,
        }
    }

    fn report(&self, coverage: &mut Coverage) {
        coverage.walks += self.walks;
        coverage.pairs += self.pairs;
    }
}

impl Walker {
    /// Takes the `count`th walk of a kind.
    fn walk(&mut self, game: &mut Game, kind: Kind, count: u64) -> Option<Node> {
        let rng = &mut Rng(mix(game.setup.seed, self.walks));
        let directions = game.setup.directions.len() as u64;
        let direction = game.setup.directions[(count % directions) as usize];
        let mut allowed = self.restrictions(game, rng);
        let mut plan = Plan {
            seed: rng.seed(),
            calls: 2 + rng.below(4),
            nesting: rng.among(&[0, 0, 30, 60]),
            varies_answers: rng.chance(60),
            completes: true,
            answers: rng.among(&[16, 24, 48, 200]) << (count.trailing_zeros() / 3).min(3),
            ..Plan::default()
        };
        let threads = std::mem::replace(&mut allowed.threads, 1);
        let mut from = game.start(direction);
        match kind {
            Kind::Short => allowed.size = rng.among(&[2, 3, 4, 6, 9, 14]),
            Kind::Long => {
                plan.calls = 4 + rng.below((4 + 2 * count.ilog2() as usize).min(32));
                if threads > 1 && rng.chance(75) {
                    (allowed.threads, plan.switching) = (threads, rng.among(&[10, 20, 40]));
                }
            }
            Kind::Repeat => {
                (plan.prelude, plan.period) = (1 + rng.below(4), rng.among(&[1, 1, 2, 2, 3, 4]));
                // Perhaps every call of the pattern counts toward the bound, and perhaps just one.
                let per_step = rng.among(&[1, plan.period.min(2), plan.period]);
                plan.calls = (plan.prelude + per_step * self.repetitions(rng, count)).min(LONGEST);
                (plan.nesting, plan.varies_answers) = (rng.among(&[0, 100, 100, 50]), false);
                (allowed.size, allowed.recent) = (1, rng.among(&[1, 1, 2]));
            }
            Kind::Sweep => {
                (plan.calls, plan.completes) = (rng.among(&[0, 0, 2, 3, 4, 5, 7]), rng.chance(60));
                let mut starts = self.corpus.clone();
                starts.retain(|node| node.direction == direction);
                if !starts.is_empty() && rng.chance(30) {
                    (from, plan.calls) = (rng.among(&starts), rng.below(2));
                }
            }
        }
        let work = (CALL_WORK * plan.calls + ANSWER_WORK * plan.answers) as u64;
        let until = game.work() + LONGEST_WORK.min(work << count.trailing_zeros().min(6));
        let mut walk = RandomWalk::new(game, &allowed, &plan, from, until);
        let (won, reached) = (walk.run(), walk.node);
        self.note_coverage(game, reached);
        match (won, kind) {
            (Some(node), _) => Some(node),
            (None, Kind::Repeat) => {
                // Any operation may be the one that shows what the repetition did.
                allowed.focus = usize::MAX;
                let until = game.work() + SWEEP_WORK * (1 + plan.calls as u64 / 32);
                let mut read_out = Sweep::new(game, allowed, reached, 2);
                read_out.run(game, until)
            }
            (None, Kind::Sweep) => {
                let sweep = Sweep::new(
                    game,
                    Restrictions { threads, ..allowed },
                    reached,
                    usize::MAX,
                );
                let share = 1 << (count / directions + 1).trailing_zeros().min(10);
                self.sweep = Some((sweep, SWEEP_WORK * 8 * share));
                None
            }
            (None, Kind::Short | Kind::Long) => None,
        }
    }

    fn resume(&mut self, game: &mut Game, mut sweep: Sweep, left: u64, until: u64) -> Option<Node> {
        let (before, pairs) = (game.work(), sweep.pairs());
        let won = sweep.run(game, until.min(before + left));
        self.pairs += sweep.pairs() - pairs;
        let left = left.saturating_sub(game.work() - before);
        if left > 0 && !sweep.is_finished() {
            self.sweep = Some((sweep, left));
        }
        won
    }

    fn note_coverage(&mut self, game: &Game, node: Node) {
        let branches = game.covered().into_iter().flatten();
        let covered = branches.filter(|&&ran| ran).count();
        if std::mem::replace(&mut self.covered, covered) < covered && !game.is_unmatched(node) {
            self.corpus.push(node);
        }
    }

    fn restrictions(&self, game: &Game, rng: &mut Rng) -> Restrictions {
        let mut integers = match rng.below(10) {
            0..3 => vec![0, 1],
            3 => vec![1, 2],
            4 => vec![0, 1, 2],
            5 => vec![rng.among(&[0, 1])],
            _ => Vec::from_iter((0..1 + rng.below(3)).map(|_| self.integer(game, rng))),
        };
        integers.dedup();
        let threads = match (game.is_concurrent, game.setup.threads()) {
            (true, most) => rng.among(&[2, 2, 2, 2, 3, 3, most]).min(most),
            (false, _) => 1,
        };
        let drawn = Restrictions {
            seed: rng.seed(),
            threads,
            preemption_cost: rng.among(&[1, 1, 2]),
            integers,
            distinct: rng.among(&[0, 0, 50, 100]),
            repeats_tokens: rng.chance(10),
            focus: rng.among(&[2, 2, 3, 4, usize::MAX]),
            recent: rng.among(&[1, 2, 2, 3, usize::MAX]),
            size: rng.among(&[1, 2, 3]),
            one_object: rng.chance(85),
            few_objects: true,
            object_size: None,
            evaluates_again: rng.chance(3),
            numbers_by_function: true,
            uses_cells: !game.setup.seeks_hazards || rng.chance(60),
        };
        // Where every list is empty, keys that are strings meet.
        let is_bare = game.setup.bounds.objects.is_some() && mix(drawn.seed, 1).is_multiple_of(4);
        Restrictions {
            size: if is_bare { 0 } else { drawn.size },
            few_objects: drawn.one_object,
            object_size: Rng(drawn.seed).among(&Restrictions::OBJECT_SIZES),
            ..drawn
        }
    }

    /// A small integer, or one near a literal or something that a term gave.
    fn integer(&self, game: &Game, rng: &mut Rng) -> i64 {
        let base = match rng.below(10) {
            0..5 => rng.one_of(self.literals.iter()),
            5 => rng.one_of(game.seen.iter()),
            6 => Some(rng.below(41) as i64 - 20),
            _ => None,
        };
        match base {
            Some(base) => base.saturating_add(rng.among(&[0, 0, 0, 1, -1])),
            None => rng.among(&SMALL_INTEGERS),
        }
    }

    /// How often to repeat: just past a bound that a term names, or a number that grows with time.
    fn repetitions(&self, rng: &mut Rng, count: u64) -> usize {
        let sizes = self.literals.iter().map(|literal| literal.unsigned_abs());
        let bounds = Vec::from_iter(sizes.filter(|size| (3..LONGEST as u64).contains(size)));
        if !bounds.is_empty() && rng.chance(60) {
            return rng.among(&bounds) as usize + 2;
        }
        2 + (1 << rng.below(3 + count.ilog2().min(7) as usize))
    }
}
