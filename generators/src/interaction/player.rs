//! The parts of the search. Each has a game of its own, so they run in parallel, and each is a
//! function of its seed and the work that it is given.

use ficus_machine::Limits;

use super::client::{Lead, lead};
use super::game::{Game, Node};
use super::position::mix;
use super::shorten::shorten;
use super::style::{FRUGAL_PLAYERS, Style};
use super::sweep::Sweep;
use super::walker::{Walker, Win};
use crate::problem::{Direction, Problem};

/// The work between two looks at the clock and the memory.
const SLICE: u64 = 20_000;
/// The work of a walker's first game. Each later one gets more, and more patience.
const FIRST_GAME: u64 = 4_000_000;
/// After its first game, a player has this many that each have four times the patience.
const PATIENT_GAMES: u32 = 4;

/// What the exhaustive part of the search covers at most.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bounds {
    /// The client's threads.
    pub threads: usize,
    /// The client's calls, accesses, and returns from callbacks.
    pub moves: usize,
    /// The integers that the client gives.
    pub integers: Vec<i64>,
}

impl Default for Bounds {
    fn default() -> Self {
        Bounds {
            threads: 3,
            moves: 16,
            integers: vec![0, 1],
        }
    }
}

/// One part of the interaction search.
pub struct Player {
    problem: Problem,
    limits: Limits,
    pub(super) game: Game,
    pub(super) role: Role,
    /// Which branches of the two terms ran in its earlier games.
    pub(super) covered: [Vec<bool>; 2],
    /// The work that it has been given and not used; negative after a long walk.
    credit: i64,
    games: u32,
    /// The plays that it won and could write no client for.
    pub(super) lost_wins: u64,
    /// How many leads it has had whose refined side was cut. Each makes it wait longer for the next.
    doubts: u64,
}

pub(super) enum Role {
    Exhaustive(Vec<Standing>),
    /// Sweeps with few preemptions, which go deeper.
    Frugal(Vec<Standing>),
    Walking(Box<Walker>),
    /// It has nothing left to do, or no memory to do it in.
    Retired(Box<Role>),
}

/// A sweep from the start of the game.
pub(super) struct Standing {
    pub sweep: Sweep,
    /// The one that has had the least goes next.
    spent: u64,
}

impl Standing {
    fn restart(&mut self, from: Node) {
        self.sweep = Sweep::new(self.sweep.style.clone(), from, self.sweep.most_cost);
    }
}

impl Player {
    /// The players of a search, with `walkers` seeded ones; none unless both stacks are `heap` or
    /// `conc`. Together they keep to the memory of `limits`.
    pub fn team(
        problem: &Problem,
        bounds: &Bounds,
        seed: u64,
        walkers: usize,
        limits: &Limits,
    ) -> Option<Vec<Player>> {
        let count = 1 + FRUGAL_PLAYERS + walkers;
        let limits = Limits {
            memory: limits.memory / count,
            ..limits.clone()
        };
        let recruit = |index: usize| {
            let mut game = Game::new(problem, 1, &limits)?;
            let threads = if game.is_concurrent {
                bounds.threads.max(1)
            } else {
                1
            };
            let role = match index {
                0 => {
                    let styles =
                        (1..=threads).map(|count| Style::exhaustive(count, &bounds.integers));
                    Role::Exhaustive(standing(
                        &mut game,
                        &problem.directions,
                        styles,
                        bounds.moves,
                    ))
                }
                1..=FRUGAL_PLAYERS => {
                    let has_integers = game.types.has_integers(game.position(0).held[0].ty);
                    let style = Style::frugal(threads, has_integers)
                        .into_iter()
                        .nth(index - 1);
                    Role::Frugal(standing(&mut game, &problem.directions, style, usize::MAX))
                }
                _ => Role::Walking(Box::new(Walker::new(
                    problem,
                    mix(seed, index as u64),
                    threads,
                    &bounds.integers,
                ))),
            };
            Some(Player {
                problem: problem.clone(),
                limits: limits.clone(),
                game,
                role,
                covered: Default::default(),
                credit: 0,
                games: 0,
                lost_wins: 0,
                doubts: 0,
            })
        };
        (0..count).map(recruit).collect()
    }

    /// Whether it has nothing left to do.
    pub fn is_retired(&self) -> bool {
        matches!(self.role, Role::Retired(_))
    }

    /// Searches on for about this much work, of which a second holds some twenty million. Stops at
    /// the first complete lead, and otherwise returns the last doubtful one.
    pub fn advance(&mut self, work: u64) -> Option<Lead> {
        self.credit += work as i64;
        let mut doubtful = None;
        while self.credit > 0 && !self.is_retired() && self.limits.check_clock().is_ok() {
            let before = self.game.work();
            let found = self.slice(before + SLICE.min(self.credit as u64));
            self.credit -= (self.game.work() - before).max(1) as i64;
            self.keep_to_limits();
            match found {
                Some(found) if found.is_complete => return Some(found),
                found => doubtful = found.or(doubtful),
            }
        }
        doubtful
    }

    fn slice(&mut self, until: u64) -> Option<Lead> {
        let Player {
            game,
            problem,
            limits,
            doubts,
            ..
        } = self;
        let won = match &mut self.role {
            Role::Walking(walker) => walker.walk(game, problem, until, limits),
            Role::Exhaustive(sweeps) | Role::Frugal(sweeps) => {
                let open = sweeps
                    .iter_mut()
                    .filter(|standing| !standing.sweep.is_finished());
                let next = open.min_by_key(|standing| standing.spent)?;
                let before = game.work();
                let won = next.sweep.run(game, until);
                next.spent += game.work() - before + 1;
                // Only a sweep that charges nothing for a preemption makes a claim.
                if next.sweep.is_approximate && next.sweep.style.stall == 0 {
                    let from = game.start_exactly(next.sweep.direction);
                    next.restart(from);
                }
                won.map(Win::Here)
            }
            Role::Retired(_) => None,
        };
        let mut won = won?;
        let (game, node) = match &mut won {
            Win::Here(node) => (game, *node),
            Win::Elsewhere(elsewhere) => (&mut elsewhere.0, elsewhere.1),
        };
        if !game.is_certain(node) && !is_due(doubts) {
            return None;
        }
        let shorter = shorten(game, node);
        let found = lead(game, shorter, problem, limits).or_else(|| {
            lead(
                game,
                (shorter.key() != node.key()).then_some(node)?,
                problem,
                limits,
            )
        });
        self.lost_wins += u64::from(found.is_none() && game.is_certain(node));
        found
    }

    fn keep_to_limits(&mut self) {
        // Tables double when they grow.
        let is_full = |bytes: usize| (self.game.bytes() + bytes) * 3 / 2 > self.limits.memory;
        match &mut self.role {
            Role::Exhaustive(sweeps) | Role::Frugal(sweeps) => {
                let is_done = sweeps.iter().all(|standing| standing.sweep.is_finished());
                let was_cut = sweeps
                    .iter()
                    .any(|standing| standing.sweep.cuts + standing.sweep.uncertain > 0);
                if is_done && was_cut && self.games < PATIENT_GAMES {
                    self.new_game();
                    if let Role::Exhaustive(sweeps) | Role::Frugal(sweeps) = &mut self.role {
                        for standing in sweeps {
                            standing.restart(self.game.start(standing.sweep.direction));
                        }
                    }
                } else if is_done
                    || is_full(sweeps.iter().map(|standing| standing.sweep.bytes()).sum())
                {
                    let role = std::mem::replace(&mut self.role, Role::Frugal(Vec::new()));
                    self.role = Role::Retired(Box::new(role));
                    self.new_game();
                }
            }
            Role::Walking(walker)
                if is_full(0) || self.game.work() > FIRST_GAME << self.games.min(3) =>
            {
                walker.leave_game();
                self.new_game();
            }
            _ => {}
        }
    }

    fn new_game(&mut self) {
        self.covered = self.all_covered();
        self.games += 1;
        let patience = 4u32.pow(self.games % (PATIENT_GAMES + 1));
        if let Some(game) = Game::new(&self.problem, patience, &self.limits) {
            self.game = game;
        }
    }

    pub(super) fn all_covered(&self) -> [Vec<bool>; 2] {
        [0, 1].map(|side| {
            let now = self.game.covered()[side].iter().enumerate();
            now.map(|(branch, &ran)| ran || self.covered[side].get(branch) == Some(&true))
                .collect()
        })
    }
}

/// Counts a doubtful win, and says whether to follow it up: the first, the second, the fourth…
fn is_due(doubts: &mut u64) -> bool {
    *doubts += 1;
    doubts.is_power_of_two()
}

fn standing(
    game: &mut Game,
    directions: &[Direction],
    styles: impl IntoIterator<Item = Style>,
    most_moves: usize,
) -> Vec<Standing> {
    let mut sweeps = Vec::new();
    for style in styles {
        for &direction in directions {
            let sweep = Sweep::new(style.clone(), game.start(direction), most_moves);
            sweeps.push(Standing { sweep, spent: 0 });
        }
    }
    sweeps
}
