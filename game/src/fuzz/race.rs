//! Two calls race, with the pause at each place in turn.
//!
//! What the specification does depends on the calls and not on the places, so it is worked out once
//! for all of them. Most schedules end in the state of one call after the other, and only a state
//! that is new is read out.

use ficus_machine::State;

use super::corpus::LinkId;
use super::fuzzer::Fuzzer;
use super::script::{Pause, Step};
use crate::rules::Game;

/// How many others race with the first call, and at most how many places each call is paused at.
const RIVALS: usize = 4;
const PLACES: usize = 14;

/// A call, and what it does when it is made alone.
struct Runner {
    step: Step,
    end: LinkId,
    pauses: Vec<Pause>,
}

impl Fuzzer {
    /// With `interleaves`, the second call is paused too, and the first goes on before it.
    pub(super) fn race(&mut self, game: &mut Game, pivot: LinkId, interleaves: bool) -> Option<()> {
        let (mut from, own) = self.undo(pivot, 80);
        if self.rng.chance(10) {
            let step = self.call(game, from, pivot)?;
            from = self.go(game, from, step)?;
        }
        let own = own.or_else(|| self.call(game, from, pivot))?;
        let own = self.runner(game, from, own)?;
        for _ in 0..RIVALS {
            let rival = self.call(game, from, own.end)?;
            let Some(rival) = self.runner(game, from, rival) else {
                continue;
            };
            let changes = |runner: &Runner| self.state(runner.end) != self.state(from);
            let changing = usize::from(changes(&own)) + usize::from(changes(&rival));
            if changing <= usize::from(interleaves) && self.rng.chance(75) {
                continue;
            }
            let mut seen = Vec::new();
            for (first, second) in [(&own, &rival), (&rival, &own)] {
                let serial = self.go(game, first.end, second.step.clone());
                seen.extend(serial.map(|end| self.state(end)));
            }
            match (interleaves, self.rng.chance(70)) {
                (true, true) => self.interleave(game, from, [&own, &rival], &mut seen),
                (true, false) => self.interleave(game, from, [&rival, &own], &mut seen),
                (false, _) => {
                    self.preempt(game, from, [&own, &rival], &mut seen);
                    self.preempt(game, from, [&rival, &own], &mut seen)
                }
            };
        }
        Some(())
    }

    fn runner(&mut self, game: &mut Game, from: LinkId, step: Step) -> Option<Runner> {
        let (end, pauses) = self.survey(game, from, &step, PLACES)?;
        Some(Runner { step, end, pauses })
    }

    /// The second call runs inside the first, and perhaps a third does too.
    fn preempt(
        &mut self,
        game: &mut Game,
        from: LinkId,
        [first, second]: [&Runner; 2],
        seen: &mut Vec<State>,
    ) -> Option<()> {
        let third = self
            .rng
            .chance(25)
            .then(|| self.call(game, from, second.end))
            .flatten();
        for &pause in &first.pauses {
            let paused = self.go(game, from, first.step.paused(pause))?;
            let Some(mut at) = self.go(game, paused, second.step.clone()) else {
                continue;
            };
            let is_blocked = self.played(at).is_blocked() && !self.played(second.end).is_blocked();
            if self.state(at) == self.state(paused) || is_blocked && self.rng.chance(75) {
                continue;
            }
            at = self.go_through(game, at, third.clone().filter(|_| !is_blocked));
            let end = self.finish(game, at);
            self.read_out_if_new(game, end, seen);
        }
        Some(())
    }

    /// The first call is paused at one or two places, and the second at each.
    fn interleave(
        &mut self,
        game: &mut Game,
        from: LinkId,
        [first, second]: [&Runner; 2],
        seen: &mut Vec<State>,
    ) -> Option<()> {
        for _ in 0..2 {
            let pause = self.rng.one_of(first.pauses.iter())?;
            let paused = self.go(game, from, first.step.paused(pause))?;
            // It may take another way than it does alone.
            let (_, pauses) = self.survey(game, paused, &second.step, PLACES)?;
            let further = self
                .rng
                .chance(25)
                .then(|| Pause::After(1 + self.rng.below(3) as u32));
            let further = further
                .filter(|_| game.is_concurrent)
                .map(|it| Step::resume(0).paused(it));
            for pause in pauses {
                let at = self.go(game, paused, second.step.paused(pause))?;
                let at = self.go_through(game, at, further.clone());
                let end = self.finish_in_order(game, at, further.is_some());
                self.read_out_if_new(game, end, seen);
            }
        }
        Some(())
    }

    fn read_out_if_new(&mut self, game: &mut Game, end: LinkId, seen: &mut Vec<State>) {
        if !seen.contains(&self.state(end)) {
            seen.push(self.state(end));
            self.read_out(game, end, false);
        }
    }

    fn state(&self, link: LinkId) -> State {
        self.corpus.node(link).state
    }
}
