//! Looks for a plainer way to a step of the corpus, which then takes its place.

use super::corpus::{Corpus, LinkId, path};
use super::fuzzer::Fuzzer;
use super::script::{Loop, Pause};
use crate::rules::Game;

const EDITS: usize = 4;

impl Fuzzer {
    pub(super) fn trim(&mut self, game: &mut Game, pivot: LinkId) -> Option<()> {
        let (before, last) = self.corpus.tail(pivot, 1);
        let mut loops = Loop::roll(&self.corpus.tail(before, usize::MAX).1);
        let last = last.into_iter().next().filter(|_| loops.len() > 1)?;
        let way_from = |this: &mut Fuzzer, game: &mut Game, from| {
            let end = this.go(game, from, last.clone())?;
            Some(path(
                game.terms()[this.corpus.node(end).implementation()].feedback(),
            ))
        };
        let wanted = way_from(self, game, before)?;
        for edit in 0..EDITS {
            let Some(edited) = self.edited(&loops, edit == 0) else {
                continue;
            };
            let mut at = Corpus::ROOT;
            for (round, steps) in edited
                .iter()
                .flat_map(|it| (0..it.rounds).map(|round| (round, it.round(round))))
            {
                at = steps.fold(at, |at, step| {
                    self.go_in_round(game, at, step, round).unwrap_or(at)
                });
            }
            if way_from(self, game, at) == Some(wanted) {
                loops = edited;
            }
        }
        Some(())
    }

    /// The script with no pauses, or else without some steps. None if that changes nothing.
    fn edited(&mut self, loops: &[Loop], is_serial: bool) -> Option<Vec<Loop>> {
        let mut edited = loops.to_vec();
        // The first step evaluates the hole.
        let index = 1 + self.rng.below(loops.len() - 1);
        let longest = edited
            .iter_mut()
            .filter(|it| it.body.len() > 1)
            .max_by_key(|it| it.rounds);
        match longest {
            _ if is_serial => {
                for each in &mut edited {
                    each.body.retain(|(step, _)| step.class().is_some());
                    each.body
                        .iter_mut()
                        .for_each(|(step, _)| step.pause = Pause::Never);
                }
            }
            Some(longest) if self.rng.chance(60) => {
                drop(longest.body.remove(self.rng.below(longest.body.len())))
            }
            _ => drop(edited.drain(index..loops.len().min(index + self.rng.among(&[1, 2, 4])))),
        }
        (edited != loops && edited.len() > 1).then_some(edited)
    }
}
