//! Coverage-guided fuzzing of plays, for differences that lie behind a long set-up.
//!
//! A play is written as a script of whole calls, any of which may be paused part of the way. The
//! corpus keeps the scripts whose last step showed something new of the terms' code, as in AFL and
//! libFuzzer. A node of the game is a snapshot, so a trial goes on from just before or just after
//! such a step, and pays nothing for the set-up.

mod approach;
mod corpus;
mod draw;
mod fuzzer;
mod mutate;
mod player;
mod race;
mod read_out;
mod repeat;
mod script;
mod shorten;
mod solve;
mod trial;
mod trim;

pub use approach::Approach;
pub use fuzzer::Fuzzer;
pub use trial::Trial;

use crate::rules::Game;
use crate::work;

/// To find out whether it has won, a trial may go over by `JUDGING_WORK + work so far / JUDGING_SHARE`.
const JUDGING_WORK: u64 = 200_000;
const JUDGING_SHARE: u64 = 32;

impl Fuzzer {
    /// Makes one trial, of about this much work at most.
    pub fn try_once(&mut self, game: &mut Game, trial: Trial, most: u64) {
        let before = game.work();
        (self.won, self.until) = (None, before + most);
        game.deadline = self.until + JUDGING_WORK + before / JUDGING_SHARE;
        let (point, pivot) = self.corpus.choose(trial);
        game.spent += work::PLAN_WALK + self.corpus.size() as u64 / work::POINTS_PER_UNIT;
        match trial {
            Trial::Extend => self.extend(game, pivot),
            Trial::Solve => self.solve(game, pivot),
            Trial::Repeat => self.repeat(game, pivot),
            Trial::Race => self.race(game, pivot, false),
            Trial::Interleave => self.race(game, pivot, true),
            Trial::Overtake => self.overtake(game, pivot),
            Trial::Crowd => self.crowd(game, pivot),
            Trial::Trim => self.trim(game, pivot),
            Trial::Mutate => self.mutate(game, pivot),
        };
        self.corpus.charge(point, trial, game.work() - before);
    }
}
