//! Runs a strategy on a budget. Each worker has a game of its own, so they run in parallel, and
//! each is a function of its seed and the work that it is given.

use std::sync::Arc;

use ficus_machine::Limits;

use crate::random::mix;
use crate::rules::{Game, Play, Win};
use crate::search::minimize;
use crate::setup::Setup;
use crate::strategies::{self, Coverage, GROWING_RESTARTS, Status, Strategy};

/// The work between two looks at the clock and the memory.
const SLICE: u64 = 20_000;

/// One strategy and its game.
pub struct Worker {
    strategy: Box<dyn Strategy>,
    game: Game,
    is_finished: bool,
    restarts: u32,
    /// Which branches of the two terms ran in its earlier games.
    covered: [Vec<bool>; 2],
    /// The work that it has been given and not used; negative after a long walk.
    credit: i64,
    /// The plays that it won for certain, and that no client was written for.
    lost_wins: u64,
    /// The wins in which the specification was cut. Each makes it wait longer to offer the next.
    uncertain_wins: u64,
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
                credit: 0,
                lost_wins: 0,
                uncertain_wins: 0,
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
        self.credit += work as i64;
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

    /// Whether it has run this branch of the left term (0) or the right (1).
    pub fn has_run(&self, side: usize, branch: usize) -> bool {
        self.covered[side][branch] || self.game.covered()[side][branch]
    }

    fn offer<T>(
        &mut self,
        mut won: Win,
        write: &impl Fn(&Play, &Limits, &mut u64) -> Option<T>,
    ) -> Option<T> {
        let (game, node) = match &mut won {
            Win::Here(node) => (&mut self.game, *node),
            Win::Elsewhere(game, node) => (&mut **game, *node),
        };
        if !game.is_certain(node) {
            self.uncertain_wins += 1;
            self.uncertain_wins.is_power_of_two().then_some(())?;
        }
        let (shorter, mut work) = (minimize(game, node), 0);
        let mut write = |node| write(&game.play(node), &game.setup.limits, &mut work);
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
        self.restarts += 1;
        let scale = 4u32.pow(self.restarts % (GROWING_RESTARTS + 1));
        self.game = Game::new(&self.game.setup, scale).expect("its first game had the same stacks");
    }
}
