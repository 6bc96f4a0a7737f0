//! Draws new steps. Their integers are mostly related to those that the script has given.

use super::corpus::LinkId;
use super::fuzzer::Fuzzer;
use super::player::restrictions;
use super::script::{Act, Integers, Loop, Pause, Step};
use crate::rules::{Game, operations};
use crate::work;

/// How many integers a step gets if its operation has not been called before.
const FIRST_INTEGERS: usize = 4;
/// The steps whose integers count as recent.
const RECENT: usize = 3;

impl Fuzzer {
    /// The classes of operation that a step with this seed can call at the end of a script.
    pub(super) fn classes(&self, game: &mut Game, at: LinkId, seed: u64) -> Vec<u64> {
        let open = operations(game, self.corpus.node(at), &restrictions(game, seed));
        game.spent += work::LIST_ACTIONS + work::ACTION * open.len() as u64;
        let mut classes = Vec::from_iter(open.into_iter().map(|(_, class)| class));
        classes.sort_unstable();
        classes.dedup();
        classes
    }

    /// A call that can be made after the script `at`. Its integers come from the script `near`.
    pub(super) fn call(&mut self, game: &mut Game, at: LinkId, near: LinkId) -> Option<Step> {
        let seed = if self.rng.chance(30) {
            0
        } else {
            self.rng.seed()
        };
        let classes = self.classes(game, at, seed);
        // Arguments that got far once are a better start than random ones.
        let model = match self.rng.below(10) {
            0..2 => Some(near),
            2..5 => Some(self.corpus.any(&mut self.rng)),
            _ => None,
        };
        if let Some(model) = model.map(|link| &self.corpus.links[link].step)
            && model.class().is_some_and(|class| classes.contains(&class))
        {
            let mut step = model.paused(Pause::Never);
            self.vary(game, &mut step, near);
            return Some(step);
        }
        let class = self.rng.one_of(classes.iter())?;
        Some(self.call_of(game, class, seed, near))
    }

    pub(super) fn call_of(&mut self, game: &Game, class: u64, seed: u64, near: LinkId) -> Step {
        let known = self.operations.get(&class);
        let places = 0..known.map_or(FIRST_INTEGERS, |it| it.integers);
        let age = self.rng.among(&[0, 0, 0, 1, 2]);
        Step {
            act: Act::Call { class, age },
            pause: Pause::Never,
            seed,
            integers: places
                .map(|place| self.integer(game, near, place))
                .collect(),
        }
    }

    /// Changes some of a step's integers, or none.
    pub(super) fn vary(&mut self, game: &Game, step: &mut Step, near: LinkId) {
        for (place, integer) in step.integers.iter_mut().enumerate() {
            match self.rng.below(10) {
                0..3 => *integer = self.integer(game, near, place),
                3..5 => *integer = integer.saturating_add(self.rng.among(&[1, -1])),
                _ => {}
            }
        }
        if self.rng.chance(20) {
            step.seed = self.rng.seed();
        }
    }

    /// An integer for this place among a step's.
    fn integer(&mut self, game: &Game, near: LinkId, place: usize) -> i64 {
        let link = &self.corpus.links[near];
        let (fresh, depth) = (link.fresh + place as i64, link.depth);
        let nudge = self.rng.among(&[0, 0, 0, 0, 1, -1]);
        let setup = &game.setup;
        let drawn = match self.rng.below(20) {
            0..4 => None,
            // A later integer is most often a value, and one that is new shows more.
            4..8 if place > 0 => None,
            4..8 => self.given(near, RECENT, place),
            8..12 => self.given(near, depth, place),
            12..14 => self.rng.one_of(setup.bounds.integers.iter()),
            14..17 => (self.rng.one_of(setup.literals.iter())).map(|it| it.saturating_add(nudge)),
            17 => self.combination(near),
            18 => self.rng.one_of(self.solutions.iter()),
            _ => (self.rng.one_of(game.seen.iter())).map(|it| it + nudge),
        };
        drawn.unwrap_or(fresh)
    }

    /// An integer of one of the script's last so many steps, most often that in the same place.
    fn given(&mut self, near: LinkId, steps: usize, place: usize) -> Option<i64> {
        let earlier = self.corpus.back(near).skip(self.rng.below(steps.max(1)));
        let mut all = earlier.take(RECENT).map(|link| &link.step.integers);
        let integers = all.find(|it| !it.is_empty())?;
        let same = integers.get(place).filter(|_| self.rng.chance(80));
        same.copied().or_else(|| self.rng.one_of(integers.iter()))
    }

    /// The sum or the difference of two recent integers, as a start and a length give an end.
    fn combination(&mut self, near: LinkId) -> Option<i64> {
        let [first, second] = [0, 1].map(|place| self.given(near, RECENT, place));
        match self.rng.chance(65) {
            true => first?.checked_add(second?),
            false => first?.checked_sub(second?),
        }
    }

    /// Plays a step to its end, and gives at most so many places at which it could be paused. Each
    /// place in the code is as likely as any other, however often it is passed.
    pub(super) fn survey(
        &mut self,
        game: &mut Game,
        from: LinkId,
        step: &Step,
        most: usize,
    ) -> Option<(LinkId, Vec<Pause>)> {
        let end = self.go(game, from, step.paused(Pause::Never))?;
        // A call that has not made its first move might as well be made later.
        let moves = (1..)
            .zip(self.places.iter().skip(1))
            .filter(|_| game.is_concurrent);
        let moves = moves.map(|(made, &place)| (place, Pause::After(made)));
        let callbacks =
            (0..self.corpus.links[end].played.callbacks).map(|it| (0, Pause::InCallback(it)));
        let mut all = Vec::from_iter(moves.chain(callbacks));
        all.sort_by_key(|(place, _)| *place);
        let mut ranked = Vec::new();
        for alike in all.chunk_by(|a, b| a.0 == b.0) {
            let mut passes = [self.rng.below(alike.len()), 0, alike.len() - 1];
            passes.swap(0, self.rng.among(&[0, 0, 1, 2]));
            for (rank, &pass) in passes.iter().enumerate() {
                let is_first = !passes[..rank].contains(&pass);
                ranked.extend(is_first.then(|| (rank, self.rng.seed(), alike[pass].1)));
            }
        }
        ranked.sort_unstable_by_key(|&(rank, order, _)| (rank, order));
        Some((end, ranked.into_iter().take(most).map(|it| it.2).collect()))
    }

    /// The same step, paused somewhere if it can be.
    pub(super) fn paused(&mut self, game: &mut Game, from: LinkId, step: Step) -> Step {
        let pause = self
            .survey(game, from, &step, 1)
            .and_then(|(_, mut all)| all.pop());
        step.paused(pause.unwrap_or(Pause::Never))
    }

    /// A loop of these steps, in which some integers count.
    pub(super) fn counting(&mut self, game: &Game, steps: Vec<Step>) -> Loop {
        let counted = self.rng.among(&[0, 1, 1, 1, usize::MAX, usize::MAX]);
        let first = self.rng.among(&[0, 0, 0, 1]);
        let stride = match self.rng.below(10) {
            0 => Some(-1),
            1 => self.rng.one_of(game.setup.literals.iter()),
            2 => self.rng.one_of(steps[0].integers.iter()),
            _ => None,
        };
        let with_strides = |step: Step| {
            let counts = |place: usize| place >= first && place - first < counted;
            let places = 0..step.integers.len();
            let strides = places.map(|place| {
                if counts(place) {
                    stride.unwrap_or(1)
                } else {
                    0
                }
            });
            (step, Integers::from_iter(strides))
        };
        let body = steps.into_iter().map(with_strides).collect();
        Loop { body, rounds: 0 }
    }
}
