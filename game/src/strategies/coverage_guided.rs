//! Fuzzes plays, for the differences that need long set-ups, paused calls or crowds.

use super::{Approaches, Coverage, Status, Strategy};
use crate::fuzz::{Fuzzer, Trial};
use crate::random::mix;
use crate::rules::{Game, Node};
use crate::setup::Setup;

/// The work of a trial. One in `n` gets `n` times as much, up to the second figure, since the other
/// workers wait for it to end.
const TRIAL_WORK: u64 = 250_000;
const LONGEST_WORK: u64 = 10_000_000;
/// The work that the first trials may take, when little has been done.
const LEAST_WORK: u64 = 15_000;
/// The work of the first game. A new game forgets the corpus, which may have grown the wrong way.
const FIRST_GAME_WORK: u64 = 64_000_000;
/// After so much work each, calls may be once more as long as usual, up to the second figure.
const PATIENCE_WORK: u64 = 50_000;
const MOST_PATIENCE: u64 = 32;

pub fn strategies(setup: &Setup) -> Vec<Box<dyn Strategy>> {
    let guided = |_| -> Box<dyn Strategy> { Box::new(Guided::default()) };
    (0..setup.walkers.div_ceil(2)).map(guided).collect()
}

#[derive(Default)]
struct Guided {
    /// One for each direction.
    fuzzers: Vec<Fuzzer>,
    /// The work and the trials of each kind.
    spent: [(u64, u64); Trial::ALL.len()],
    /// Which fuzzer had the last turn.
    last: usize,
    /// What the fuzzers of earlier games saw.
    earlier: Approaches,
}

impl Guided {
    fn work(&self) -> u64 {
        self.spent.iter().map(|(work, _)| work).sum()
    }
}

impl Strategy for Guided {
    fn start(&mut self, game: &mut Game) {
        self.earlier
            .add(self.fuzzers.iter().flat_map(Fuzzer::approaches));
        let seed = mix(game.setup.seed, self.work());
        let directions = game.setup.directions.clone().into_iter();
        self.fuzzers = directions.map(|it| Fuzzer::new(game, it, seed)).collect();
    }

    fn advance(&mut self, game: &mut Game, _: u64) -> Option<Node> {
        let can_pause = self.fuzzers.iter().any(|it| it.can_pause(game));
        let trials = Trial::ALL
            .into_iter()
            .filter(|it| can_pause || !it.pauses());
        let trial = trials.min_by_key(|&it| self.spent[it as usize].0 / it.share())?;
        let (before, so_far) = (game.work(), self.work());
        let (spent, count) = &mut self.spent[trial as usize];
        let directions = self.fuzzers.len() as u64;
        self.last = (*count % directions) as usize;
        let most = TRIAL_WORK << (*count / directions + 1).trailing_zeros().min(8);
        let most = most.min(LONGEST_WORK).min(LEAST_WORK + so_far / 6);
        let patience = MOST_PATIENCE.min(1 + so_far / PATIENCE_WORK) as u32;
        game.patience = patience.max(game.setup.bounds.patience);
        self.fuzzers[self.last].try_once(game, trial, most);
        (*spent, *count) = (*spent + game.work() - before, *count + 1);
        self.fuzzers[self.last].won()
    }

    fn shorten(&mut self, game: &mut Game, won: Node) -> Node {
        self.fuzzers[self.last].shorten(game).unwrap_or(won)
    }

    fn shares(&self) -> [u64; 2] {
        [100, 600]
    }

    fn status(&self, game: &Game, restarts: u32) -> Status {
        let is_full = game.is_full(self.fuzzers.iter().map(Fuzzer::bytes).sum());
        match is_full || game.work() > FIRST_GAME_WORK << restarts.min(2) {
            true => Status::Restart,
            false => Status::Playing,
        }
    }

    fn report(&self, coverage: &mut Coverage) {
        coverage.walks += self.spent.iter().map(|(_, count)| count).sum::<u64>();
        let earlier = self.earlier.iter().map(|(place, seen)| (*place, *seen));
        (coverage.approaches).add(earlier.chain(self.fuzzers.iter().flat_map(Fuzzer::approaches)));
    }
}
