//! What the trials share: the corpus, and the playing of a step.

use ficus_machine::Site;
use ficus_syntax::Span;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::approach::Approach;
use super::corpus::{Corpus, Link, LinkId};
use super::player::{Played, play};
use super::script::{Act, Pause, Step};
use crate::random::Rng;
use crate::rules::{Game, Move, Node, Precision, Value};
use crate::setup::Direction;
use crate::work;

/// The most integers that a step keeps.
const MOST_INTEGERS: usize = 8;

/// Fuzzes one direction of one game.
pub struct Fuzzer {
    pub(super) corpus: Corpus,
    pub(super) rng: Rng,
    /// What has been seen of each class of operation.
    pub(super) operations: FxHashMap<u64, Operation>,
    /// For each comparison of the left term (0) or the right (1), its place and what was seen of it.
    approaches: FxHashMap<(usize, Site), (Span, Approach)>,
    /// Integers at which a comparison turned.
    pub(super) solutions: IndexSet<i64, FxBuildHasher>,
    /// The end of the latest script whose calls were all resumed.
    pub(super) latest: LinkId,
    /// Whether the latest step showed something new.
    pub(super) was_new: bool,
    /// The place of each of its moves.
    pub(super) places: Vec<u64>,
    /// The work at which the current trial ends.
    pub(super) until: u64,
    pub(super) won: Option<LinkId>,
}

#[derive(Clone, Copy, Default)]
pub struct Operation {
    /// The most integers that a call took.
    pub integers: usize,
    /// Whether it has ever given the client more than `()`.
    pub tells: bool,
    pub calls_back: bool,
}

impl Fuzzer {
    pub fn new(game: &mut Game, direction: Direction, seed: u64) -> Fuzzer {
        Fuzzer {
            corpus: Corpus::new(game.start_with(direction, Precision::Sparse)),
            rng: Rng(seed),
            operations: FxHashMap::default(),
            approaches: FxHashMap::default(),
            solutions: IndexSet::default(),
            latest: Corpus::ROOT,
            was_new: false,
            places: Vec::new(),
            until: 0,
            won: None,
        }
    }

    /// Where its last trial won, if it did.
    pub fn won(&self) -> Option<Node> {
        self.won.map(|link| self.corpus.node(link))
    }

    pub fn approaches(&self) -> impl Iterator<Item = (Span, Approach)> {
        self.approaches.values().copied()
    }

    /// Whether it has seen a call that could be paused.
    pub fn can_pause(&self, game: &Game) -> bool {
        game.is_concurrent || self.operations.values().any(|it| it.calls_back)
    }

    pub fn bytes(&self) -> usize {
        self.corpus.bytes()
    }

    pub(super) fn is_over(&self, game: &Game) -> bool {
        self.won.is_some() || !game.may_go_on(self.until)
    }

    /// Plays a step after a script. None if it cannot be made, or the trial is over. The terms
    /// keep its feedback until the next.
    pub(super) fn go(&mut self, game: &mut Game, from: LinkId, step: Step) -> Option<LinkId> {
        self.go_in_round(game, from, step, 0)
    }

    /// The same, for a step in this round of a loop.
    pub(super) fn go_in_round(
        &mut self,
        game: &mut Game,
        from: LinkId,
        mut step: Step,
        round: usize,
    ) -> Option<LinkId> {
        (!self.is_over(game)).then_some(())?;
        game.spent += work::SCRIPT_STEP;
        game.terms()
            .into_iter()
            .for_each(|term| term.feedback().clear());
        let wide_cuts = game.wide_cuts;
        let played = play(game, self.corpus.node(from), &step, &mut self.places)?;
        self.note_operation(game, &step, played);
        step.integers.truncate(played.integers);
        if !played.is_paused {
            step.pause = Pause::Never;
        }
        let overlaps = self.is_open(game, from);
        let link = self.corpus.add(from, step, played, round > 0, overlaps);
        self.was_new = false;
        if game.is_won(played.node) {
            // A crowd's calls have too many orders to follow, but its client may have symmetry. Any
            // other play against a specification that was cut would only be a suspect.
            let is_crowd =
                game.wide_cuts > wide_cuts && !game.is_late() && played.node.hazard.is_none();
            self.won = Some((game.is_certain(played.node) || is_crowd).then_some(link)?);
        } else if game.is_lost(played.node) {
            return None;
        } else if !game.is_unmatched(played.node) {
            self.note_feedback(game, link);
        }
        Some(link)
    }

    /// Plays those of the steps that can be made.
    pub(super) fn go_through(
        &mut self,
        game: &mut Game,
        from: LinkId,
        steps: impl IntoIterator<Item = Step>,
    ) -> LinkId {
        (steps.into_iter()).fold(from, |at, step| self.go(game, at, step).unwrap_or(at))
    }

    /// The pivot's call and the link before it, with this chance; or else the pivot's own link.
    pub(super) fn undo(&mut self, pivot: LinkId, percent: u64) -> (LinkId, Option<Step>) {
        let link = &self.corpus.links[pivot];
        match link.depth > 1 && link.step.class().is_some() && self.rng.chance(percent) {
            true => (link.before, Some(link.step.paused(Pause::Never))),
            false => (pivot, None),
        }
    }

    pub(super) fn played(&self, link: LinkId) -> Played {
        self.corpus.links[link].played
    }

    pub(super) fn is_open(&self, game: &Game, link: LinkId) -> bool {
        !game.position(self.corpus.node(link)).calls.is_empty()
    }

    fn note_feedback(&mut self, game: &mut Game, link: LinkId) {
        let Link {
            step,
            played,
            before,
            ..
        } = &self.corpus.links[link];
        let is_alone = !self.is_open(game, *before);
        let whole_call = step.class().filter(|_| is_alone && played.has_returned);
        let (implementation, mut features) = (played.node.implementation(), 0);
        for (side, term) in game.terms().into_iter().enumerate() {
            let shown = term.feedback();
            features += shown.branches.len() + shown.comparisons.len();
            // Beside an open call, the specification's feedback mixes the states of its set.
            if side == implementation || is_alone {
                self.was_new |= self.corpus.note(link, side, shown);
            }
            if let Some(class) = whole_call.filter(|_| side == implementation) {
                self.corpus.note_call(link, class, shown);
            }
            for index in 0..shown.comparisons.len() {
                let comparison = term.feedback().comparisons[index];
                let (site, seen) = (comparison.site, Approach::of(&comparison));
                let known = self.approaches.entry((side, site));
                known
                    .or_insert_with(|| (term.place(site), seen))
                    .1
                    .merge(seen);
            }
        }
        game.spent += work::FEATURE * features as u64;
    }

    fn note_operation(&mut self, game: &Game, step: &Step, played: Played) {
        let Act::Call { class, .. } = step.act else {
            return;
        };
        let known = self.operations.entry(class).or_default();
        known.integers = known.integers.max(played.integers).min(MOST_INTEGERS);
        known.calls_back |= played.callbacks > 0;
        known.tells |= known.calls_back
            || matches!(game.last_move(played.node), Some(Move::Output(_, it)) if *it != Value::Unit);
    }
}
