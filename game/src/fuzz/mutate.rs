//! Plays the last steps of a script again, with a small change.

use super::corpus::LinkId;
use super::fuzzer::Fuzzer;
use super::script::{Act, Pause, Step};
use crate::rules::Game;

/// The most steps with an open call that are played again.
const LONGEST_WINDOW: usize = 16;

impl Fuzzer {
    /// The steps since the last time that no call was open and perhaps a few more, and the link
    /// before them.
    pub(super) fn window(&mut self, game: &Game, last: LinkId) -> (LinkId, Vec<Step>) {
        let links = self.corpus.back(last).take(LONGEST_WINDOW);
        let open = links.take_while(|it| self.is_open(game, it.before)).count();
        let length = 1 + open + self.rng.among(&[0, 0, 1, 2, 2, 3, 6]);
        let after_hole = self.corpus.links[last].depth.saturating_sub(1).max(1);
        self.corpus.tail(last, length.min(after_hole))
    }

    pub(super) fn mutate(&mut self, game: &mut Game, pivot: LinkId) -> Option<()> {
        let (from, mut steps) = self.window(game, pivot);
        for _ in 0..self.rng.among(&[1, 1, 2, 3]) {
            let index = self.rng.below(steps.len().max(1));
            let mut step = steps.get(index)?.clone();
            match (self.rng.below(10), step.pause) {
                (0..5, Pause::After(moves)) => {
                    let shift = self.rng.among(&[1, 1, -1, -1, 2, -2]);
                    step.pause = Pause::After(moves.saturating_add_signed(shift));
                }
                (0 | 1 | 5, _) => {
                    let at = self.go_through(game, from, steps[..index].iter().cloned());
                    step = self.paused(game, at, step);
                }
                (2 | 3 | 4 | 6, _) if let Act::Resume(which) = &mut step.act => *which += 1,
                (2 | 3 | 4 | 6, _) => self.vary(game, &mut step, pivot),
                (7, _) => {
                    steps.remove(index);
                    continue;
                }
                (8, _) => steps.insert(index, step.clone()),
                _ => {
                    steps.insert(index, step);
                    step = self.call(game, from, pivot)?;
                }
            }
            steps[index] = step;
        }
        let end = self.go_through(game, from, steps);
        self.conclude(game, end);
        Some(())
    }
}
