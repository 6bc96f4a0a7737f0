//! Ends a script: resumes what is paused, and then asks what came of it all.

use super::corpus::LinkId;
use super::fuzzer::Fuzzer;
use super::player::paused;
use super::script::Step;
use crate::rules::Game;

/// The most operations that are asked, and the most keys that each is asked about.
const MOST_OPERATIONS: usize = 10;
const MOST_KEYS: usize = 3;
/// The keys are those of so many last steps.
const RECENT: usize = 8;
/// A script of more steps than this is drained less often, so that the cost stays the same.
const DRAINED: usize = 4;

impl Fuzzer {
    pub(super) fn extend(&mut self, game: &mut Game, pivot: LinkId) -> Option<()> {
        let end = self.finish(game, pivot);
        self.read_out(game, end, true);
        let mut at = pivot;
        for _ in 0..self.rng.among(&[1, 2, 2, 3, 4, 6, 10]) {
            let count = paused(game, self.corpus.node(at)).len();
            let mut step = match count > 0 && self.rng.chance(30) {
                true => Step::resume(self.rng.below(count) as isize),
                false => self.call(game, at, at)?,
            };
            if self.rng.chance(10) {
                step = self.paused(game, at, step);
            }
            at = self.go(game, at, step).unwrap_or(at);
        }
        self.conclude(game, at);
        Some(())
    }

    pub(super) fn conclude(&mut self, game: &mut Game, at: LinkId) {
        let end = self.finish(game, at);
        self.read_out(game, end, false);
    }

    /// Calls each operation next, or just each that tells something, on the keys that were last used.
    pub(super) fn read_out(&mut self, game: &mut Game, end: LinkId, is_all: bool) {
        self.latest = end;
        let mut classes = self.classes(game, end, 0);
        classes.retain(|class| is_all || self.operations.get(class).is_none_or(|it| it.tells));
        while classes.len() > MOST_OPERATIONS {
            classes.swap_remove(self.rng.below(classes.len()));
        }
        let mut keys = Vec::new();
        for link in self.corpus.back(end).take(RECENT) {
            let key = link.step.integers.first();
            keys.extend(key.filter(|key| keys.len() < MOST_KEYS && !keys.contains(*key)));
        }
        for &class in &classes {
            let step = self.call_of(game, class, 0, end);
            for &key in keys.iter().filter(|_| !step.integers.is_empty()) {
                self.go(game, end, with_key(&step, key));
            }
            self.go(game, end, step);
        }
        if self.rng.below(self.corpus.links[end].depth + DRAINED) < DRAINED
            && let Some(class) = self.rng.one_of(classes.iter())
        {
            self.drain(game, end, class);
        }
    }

    pub(super) fn finish(&mut self, game: &mut Game, at: LinkId) -> LinkId {
        let is_newest_first = self.rng.chance(40);
        self.finish_in_order(game, at, is_newest_first)
    }

    /// Resumes the paused calls in turn, until none gets any further.
    pub(super) fn finish_in_order(
        &mut self,
        game: &mut Game,
        mut at: LinkId,
        is_newest_first: bool,
    ) -> LinkId {
        // How many have been found to wait since the last one got further.
        let mut waiting = 0;
        while waiting < paused(game, self.corpus.node(at)).len() as isize && !self.is_over(game) {
            let which = if is_newest_first {
                -1 - waiting
            } else {
                waiting
            };
            let before = self.corpus.node(at).position;
            let next = self.go(game, at, Step::resume(which));
            match next.filter(|&next| self.corpus.node(next).position != before) {
                Some(_) => waiting = 0,
                None => waiting += 1,
            }
            at = next.unwrap_or(at);
        }
        at
    }

    /// Calls an operation once for each step of the script, and with that step's key.
    fn drain(&mut self, game: &mut Game, mut at: LinkId, class: u64) {
        let step = self.call_of(game, class, 0, at);
        let keys = Vec::from_iter(
            self.corpus
                .back(at)
                .map(|it| it.step.integers.first().copied()),
        );
        for key in keys.into_iter().rev() {
            let next = match key {
                _ if step.integers.is_empty() => step.clone(),
                Some(key) => with_key(&step, key),
                None => continue,
            };
            let before = self.corpus.node(at).state;
            let Some(next) = self.go(game, at, next) else {
                return;
            };
            at = next;
            if step.integers.is_empty() && self.corpus.node(at).state == before {
                return;
            }
        }
    }
}

fn with_key(step: &Step, key: i64) -> Step {
    let mut keyed = step.clone();
    keyed.integers[0] = key;
    keyed
}
