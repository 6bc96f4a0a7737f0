//! Calls are repeated: alone, under a call that is paused, or each paused itself.

use ficus_machine::State;
use rustc_hash::FxHashSet;

use super::corpus::{LinkId, path};
use super::fuzzer::Fuzzer;
use super::script::{LONGEST_ROUND, Loop, Pause, Step};
use crate::rules::Game;

/// The most rounds of a loop, and the most and the fewest of one under a paused call.
const MOST_ROUNDS: usize = 8_192;
const MOST_OVERTAKING: usize = 600;
const FEWEST_OVERTAKING: usize = 10;
/// At most how many places a call is paused at.
const PLACES: usize = 8;

/// A call that is paused at one place while a loop runs.
struct Sleeper {
    at: LinkId,
    /// The branches and the number of moves of each way that it has gone on. A new way is read out.
    ways: Vec<(u64, usize)>,
    /// The state after each round.
    states: FxHashSet<State>,
}

impl Fuzzer {
    pub(super) fn repeat(&mut self, game: &mut Game, pivot: LinkId) -> Option<()> {
        let (_, last_steps) = self.corpus.tail(pivot, 3 * LONGEST_ROUND);
        let (mut at, mut rounds) = (pivot, self.rounds(game, MOST_ROUNDS));
        let following = Loop::following(last_steps).filter(|_| self.rng.chance(40));
        let goes_on = following.is_some();
        let repeated = match following {
            Some(going_on) => {
                rounds = rounds.max(self.corpus.links[pivot].depth);
                going_on
            }
            None => {
                let (from, own) = self.undo(pivot, 40);
                at = from;
                let body = self.body(game, from, pivot, own)?;
                self.counting(game, body)
            }
        };
        let mut round = 0;
        while round < rounds {
            let before = at;
            for step in repeated.round(round) {
                at = self.go_in_round(game, at, step, round + usize::from(goes_on))?;
                // It goes on for as long as it shows new things.
                if self.was_new {
                    rounds = rounds.max(round + 2 + round / 2).min(MOST_ROUNDS);
                }
            }
            if self.is_idle(game, before, at, round) {
                break;
            }
            round += 1;
        }
        let end = self.finish(game, at);
        self.read_out(game, end, true);
        Some(())
    }

    /// After each step of the loop, the paused call is resumed to see what it would do.
    pub(super) fn overtake(&mut self, game: &mut Game, pivot: LinkId) -> Option<()> {
        let (from, own) = self.undo(pivot, 50);
        let own = own.or_else(|| self.call(game, from, pivot))?;
        let (alone, pauses) = self.survey(game, from, &own, PLACES)?;
        let mut body = self.body(game, from, alone, None)?;
        self.share_key(&own, &mut body[0]);
        // The paused call may also wake in the middle of one of the others.
        let inside = self
            .rng
            .chance(30)
            .then(|| self.paused(game, from, body[0].clone()).pause);
        let repeated = self.counting(game, body);
        let rounds = self.rounds(game, MOST_OVERTAKING).max(FEWEST_OVERTAKING);
        let mut sleepers = Vec::new();
        for pause in pauses {
            let at = self.go(game, from, own.paused(pause))?;
            sleepers.push(Sleeper {
                at,
                ways: Vec::new(),
                states: FxHashSet::default(),
            });
        }
        // The places take turns, so that a trial which is cut short has tried them all.
        for round in 0..rounds {
            sleepers.retain_mut(|it| self.run_past(game, it, &repeated, round, inside).is_some());
        }
        sleepers
            .into_iter()
            .for_each(|it| self.conclude(game, it.at));
        Some(())
    }

    /// One round. None if there is no use in another.
    fn run_past(
        &mut self,
        game: &mut Game,
        sleeper: &mut Sleeper,
        repeated: &Loop,
        round: usize,
        inside: Option<Pause>,
    ) -> Option<()> {
        for step in repeated.round(round) {
            let middle = inside.and_then(|pause| self.go(game, sleeper.at, step.paused(pause)));
            let end = self.go_in_round(game, sleeper.at, step, round);
            sleeper.at = end.filter(|&end| !self.played(end).is_blocked())?;
            for at in middle.into_iter().chain([sleeper.at]) {
                let resumed = self.go(game, at, Step::resume(0))?;
                let side = self.corpus.node(resumed).implementation();
                let way = (path(game.terms()[side].feedback()), self.places.len());
                if !sleeper.ways.contains(&way) {
                    sleeper.ways.push(way);
                    self.conclude(game, resumed);
                }
            }
        }
        sleeper
            .states
            .insert(self.corpus.node(sleeper.at).state)
            .then_some(())
    }

    pub(super) fn crowd(&mut self, game: &mut Game, pivot: LinkId) -> Option<()> {
        let (mut from, own) = self.undo(pivot, 60);
        let keeps_open_calls = !game.is_concurrent || self.rng.chance(25);
        while self.is_open(game, from) && !keeps_open_calls {
            from = self.corpus.links[from].before;
        }
        let own = own.or_else(|| self.call(game, from, pivot))?;
        let (alone, mut pauses) = self.survey(game, from, &own, PLACES)?;
        let waits = self.played(alone).is_blocked();
        pauses.extend(waits.then_some(Pause::Never));
        let last = self.call(game, from, pivot)?;
        let mut repeated = self.counting(game, vec![own]);
        for pause in pauses {
            repeated.body[0].0.pause = pause;
            // Calls that are in a callback take no thread each, so they can nest far deeper.
            let rounds = match pause {
                Pause::InCallback(_) if self.rng.chance(50) => self.rounds(game, MOST_ROUNDS),
                _ => game.setup.crowd().max(5) - self.rng.among(&[1, 2, 3, 3]),
            };
            let mut at = from;
            for round in 0..rounds {
                let next = self.go_in_round(game, at, repeated.round(round).next()?, round);
                let Some(next) = next.filter(|&next| waits || self.played(next).is_paused) else {
                    break;
                };
                at = next;
                if round > 0 && (round < game.setup.crowd().max(4) || round + 1 == rounds) {
                    let end = self.go_through(game, at, [last.clone()]);
                    self.latest = self.finish(game, end);
                }
            }
            self.conclude(game, at);
        }
        Some(())
    }

    /// One call or a few, which begin with `first` if there is one.
    fn body(
        &mut self,
        game: &mut Game,
        at: LinkId,
        near: LinkId,
        first: Option<Step>,
    ) -> Option<Vec<Step>> {
        let mut body = Vec::from_iter(first);
        let length = self
            .rng
            .among(&[1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 3, LONGEST_ROUND]);
        while body.len() < length {
            let mut step = self.call(game, at, near)?;
            if body.last().is_some_and(|last: &Step| last.act == step.act) {
                step = self.call(game, at, near)?;
            }
            if let Some(last) = body.last() {
                self.share_key(last, &mut step);
            }
            body.push(step);
        }
        Some(body)
    }

    /// Perhaps gives a step the first integer of another, so that they are about one thing.
    fn share_key(&mut self, other: &Step, step: &mut Step) {
        if let (Some(key), Some(own)) = (other.integers.first(), step.integers.first_mut())
            && self.rng.chance(50)
        {
            *own = *key;
        }
    }

    /// Whether a loop has no use for more rounds, since the last changed nothing or cannot end.
    fn is_idle(&self, game: &Game, before: LinkId, after: LinkId, round: usize) -> bool {
        let [before, played] = [before, after].map(|link| self.played(link));
        game.is_unmatched(played.node)
            || round > 1 && (played.is_blocked() || before.node.key() == played.node.key())
    }

    /// Just past a bound that a term names, or twice that, or any number. Short loops are likelier.
    fn rounds(&mut self, game: &Game, most: usize) -> usize {
        let sizes = game
            .setup
            .literals
            .iter()
            .map(|it| it.unsigned_abs() as usize);
        let bounds = Vec::from_iter(sizes.filter(|size| (3..most / 2).contains(size)));
        match self.rng.one_of(bounds.iter()) {
            Some(bound) if self.rng.chance(60) => self.rng.among(&[1, 1, 1, 2]) * bound + 2,
            _ => {
                let scale = 8 << (self.rng.seed().trailing_zeros() * 3 / 2).min(10);
                (scale / 2 + self.rng.below(scale)).min(most)
            }
        }
    }
}
