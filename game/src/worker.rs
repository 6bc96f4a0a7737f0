//! Runs a strategy on a budget. Each worker has a game of its own, so they run in parallel, and
//! each is a function of its seed and the work that it is given.

use std::sync::Arc;

use ficus_machine::{Hazard, Limits, Notices};
use rustc_hash::FxHashSet;

use crate::random::mix;
use crate::rules::{Game, Node, Play};
use crate::search::{find_blocking, sequels};
use crate::setup::{Direction, Setup};
use crate::strategies::{self, Coverage, GROWING_RESTARTS, Status, Strategy};

/// The work between two looks at the clock and the memory.
const SLICE: u64 = 20_000;
/// Up to this much work, and in a game for hazards, all workers get the same.
const FIRST_WORK: u64 = 10_000;
/// The work within which most shallow differences are found.
const EARLY_WORK: u64 = 1_500_000;
/// Each time that so many more hazards have had no client, one more is skipped between two tries.
const PATIENCE: u64 = 4;

/// One strategy and its game.
pub struct Worker {
    strategy: Box<dyn Strategy>,
    game: Game,
    is_finished: bool,
    restarts: u32,
    /// Which branches of the two terms ran in its earlier games.
    covered: [Vec<bool>; 2],
    /// The work that it has been offered, whatever its share.
    given: u64,
    /// The work that it has been given and not used; negative after a long walk.
    credit: i64,
    /// The plays that it won for certain, and that no client was written for.
    lost_wins: u64,
    /// The wins in which the specification was cut. Each makes it wait longer to offer the next.
    uncertain_wins: u64,
    /// The hazards that it has won, and those that it need not offer.
    hazards_won: u64,
    dismissed: Vec<(Direction, Hazard)>,
    /// [`Game::has_stalled`] and [`Game::returning`], over its earlier games.
    has_stalled: bool,
    returning: FxHashSet<u64>,
    /// What the terms were seen to do in its earlier games.
    notices: Notices,
    watches_for_races: bool,
}

/// A client that was written for a winning play.
#[derive(Clone, Debug)]
pub struct Candidate<Client> {
    /// The implementation passes it.
    pub client: Client,
    /// Whether the specification was searched to its end and does not.
    pub is_complete: bool,
}

impl Worker {
    /// The workers of every strategy, which share the memory of `setup`; none unless both stacks
    /// are `heap` or `conc`.
    pub fn all(setup: &Setup) -> Option<Vec<Worker>> {
        let strategies = strategies::all(setup);
        let memory = setup.limits.memory / strategies.len();
        let worker = |(index, mut strategy): (u64, Box<dyn Strategy>)| {
            let mut own = setup.clone();
            (own.seed, own.limits.memory) = (mix(setup.seed, index), memory);
            let mut game = Game::new(&Arc::new(own), 1)?;
            strategy.start(&mut game);
            Some(Worker {
                strategy,
                covered: game.covered().map(<[bool]>::to_vec),
                game,
                is_finished: false,
                restarts: 0,
                given: 0,
                credit: 0,
                lost_wins: 0,
                uncertain_wins: 0,
                hazards_won: 0,
                dismissed: Vec::new(),
                has_stalled: false,
                returning: FxHashSet::default(),
                notices: Notices::default(),
                watches_for_races: false,
            })
        };
        (0..).zip(strategies).map(worker).collect()
    }

    /// Searches on for about this much work. `write` makes a client of a winning play, within the
    /// limits, and adds the work of that to its counter. Stops at the first complete candidate, and
    /// otherwise returns the last.
    pub fn advance<Client>(
        &mut self,
        work: u64,
        write: impl Fn(&Play, &Limits, &mut u64) -> Option<Candidate<Client>>,
    ) -> Option<Candidate<Client>> {
        let percent = match self.game.setup.seeks_hazards || self.given < FIRST_WORK {
            true => 100,
            false => self.strategy.shares()[usize::from(self.given >= EARLY_WORK)],
        };
        self.credit += (work * percent / 100) as i64;
        self.given += work;
        let mut last: Option<Candidate<Client>> = None;
        while self.credit > 0
            && !self.is_finished
            && !last.as_ref().is_some_and(|found| found.is_complete)
            && self.game.setup.limits.check_clock().is_ok()
        {
            let before = self.game.work();
            let until = before + SLICE.min(self.credit as u64);
            let won = self.strategy.advance(&mut self.game, until);
            last = won.and_then(|won| self.offer(won, &write)).or(last);
            self.credit -= (self.game.work() - before).max(1) as i64;
            match self.strategy.status(&self.game, self.restarts) {
                Status::Playing => {}
                Status::Restart => {
                    self.new_game();
                    self.strategy.start(&mut self.game);
                }
                Status::Finished => {
                    self.new_game();
                    self.is_finished = true;
                }
            }
        }
        // Its caller may want a plainer client at once, so the work of writing this one is forgiven.
        if self.game.setup.seeks_hazards && last.as_ref().is_some_and(|found| found.is_complete) {
            self.credit = self.credit.max(0);
        }
        last
    }

    /// Whether it has nothing left to do.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Adds what it has covered so far.
    pub fn report(&self, coverage: &mut Coverage) {
        self.strategy.report(coverage);
        coverage.cuts += self.lost_wins;
    }

    /// Has it offer no more wins by this hazard.
    pub fn dismiss(&mut self, direction: Direction, hazard: Hazard) {
        if !self.dismissed.contains(&(direction, hazard)) {
            self.dismissed.push((direction, hazard));
        }
    }

    /// Whether it has seen an implementation get stuck or wait, without which there is no hazard.
    pub fn has_stalled(&self) -> bool {
        self.has_stalled || self.game.has_stalled
    }

    /// Whether it has won by a hazard, whatever became of that.
    pub fn has_seen_hazard(&self) -> bool {
        self.hazards_won > 0
    }

    /// What `write` makes of a short play for each function that blocks in both terms, and that
    /// none of these workers for hazards has seen either term return from.
    pub fn never_returning<T>(workers: &[Worker], write: impl Fn(&Play) -> Option<T>) -> Vec<T> {
        let stalled = workers.iter().find(|worker| worker.has_stalled());
        let Some(mut game) = stalled.and_then(|worker| Game::new(&worker.game.setup, 1)) else {
            return Vec::new();
        };
        find_blocking(&mut game);
        let known = workers
            .iter()
            .flat_map(|each| [&each.returning, &each.game.returning]);
        let known: Vec<_> = known.chain([&game.returning]).collect();
        let never_returns = |class: &u64| !known.iter().any(|set| set.contains(class));
        let blocked = game
            .blocking
            .iter()
            .filter(|(class, _)| never_returns(class));
        blocked
            .filter_map(|(_, &node)| write(&game.play(node)))
            .collect()
    }

    /// Has it look for races from now on.
    pub fn watch_for_races(&mut self) {
        self.watches_for_races = true;
        self.game
            .terms()
            .into_iter()
            .for_each(|term| term.watch_for_races());
    }

    /// What it has seen either term do.
    pub fn notices(&self) -> Notices {
        let mut all = self.notices.clone();
        all.merge(self.game.notices());
        all
    }

    /// Whether it has run this branch of the left term (0) or the right (1).
    pub fn has_run(&self, side: usize, branch: usize) -> bool {
        self.covered[side][branch] || self.game.covered()[side][branch]
    }

    fn offer<T>(
        &mut self,
        node: Node,
        write: &impl Fn(&Play, &Limits, &mut u64) -> Option<T>,
    ) -> Option<T> {
        let game = &mut self.game;
        if let Some(hazard) = node.hazard {
            (!self.dismissed.contains(&(node.direction, hazard))).then_some(())?;
            self.hazards_won += 1;
            let interval = 1 + self.lost_wins / PATIENCE;
            self.hazards_won.is_multiple_of(interval).then_some(())?;
        }
        if !game.is_certain(node) {
            self.uncertain_wins += 1;
            self.uncertain_wins.is_power_of_two().then_some(())?;
        }
        let (shorter, mut work) = (self.strategy.shorten(game, node), 0);
        let later = match node.hazard {
            Some(Hazard::Hang) => sequels(game, shorter),
            Some(Hazard::Stuck) | None => Vec::new(),
        };
        let mut write = |node| {
            let mut play = game.play(node);
            play.sequels
                .extend(later.iter().map(|&node| game.play(node)));
            write(&play, &game.setup.limits, &mut work)
        };
        let found =
            write(shorter).or_else(|| (shorter.key() != node.key()).then(|| write(node))?);
        game.spent += work;
        self.lost_wins += u64::from(found.is_none() && game.is_certain(node));
        found
    }

    fn new_game(&mut self) {
        for (earlier, now) in self.covered.iter_mut().zip(self.game.covered()) {
            earlier
                .iter_mut()
                .zip(now)
                .for_each(|(ran, now)| *ran |= now);
        }
        self.has_stalled |= self.game.has_stalled;
        self.returning.extend(&self.game.returning);
        self.notices.merge(self.game.notices());
        self.restarts += 1;
        let scale = 4u32.pow(self.restarts % (GROWING_RESTARTS + 1));
        self.game = Game::new(&self.game.setup, scale).expect("its first game had the same stacks");
        if self.watches_for_races {
            self.watch_for_races();
        }
    }
}
