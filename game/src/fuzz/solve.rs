//! Solves the terms' comparisons back to the client's integers.
//!
//! As in Korel, "Automated Software Test Data Generation" (1990), one input at a time is changed to
//! close the gap between the operands of a comparison. We find the change by the secant method,
//! where he probes in growing steps, and then bisect for the place where the comparison turns. The
//! steps keep their pauses, so the integers of a race are solved as any others are.

use ficus_machine::Site;
use rustc_hash::FxHashSet;

use super::corpus::{Feature, LinkId};
use super::fuzzer::Fuzzer;
use super::script::Step;
use crate::rules::Game;

/// What is added to an integer to see whether a comparison depends on it. A quotient needs more than 1.
const NUDGES: [i64; 4] = [1, 1 << 7, 1 << 13, 1 << 21];
/// In one round, the most integers that are nudged, and the most solutions that are tried.
const MOST_PLACES: usize = 6;
const MOST_TRIED: usize = 10;
/// Each round starts from a solution of the one before, so several comparisons can be met at once.
const ROUNDS: usize = 3;
const SECANT_STEPS: usize = 10;
const MOST_SOLUTIONS: usize = 64;

/// A comparison in one step of a window: the index of that, the term, and the instruction.
type Target = (usize, usize, Site);
/// Its gap, and whether that was ever closed.
type Seen = (i128, bool);

/// The steps that are played again, the one integer of theirs that changes, and what is watched.
#[derive(Clone, Copy)]
struct Experiment<'a> {
    from: LinkId,
    steps: &'a [Step],
    place: (usize, usize),
    target: Target,
}

/// What an experiment shows for one value of its integer.
#[derive(Clone, Copy)]
struct Sample {
    input: i64,
    end: LinkId,
    /// None if the comparison was not made.
    seen: Option<Seen>,
}

impl Experiment<'_> {
    fn with(&self, input: i64) -> Vec<Step> {
        let mut steps = self.steps.to_vec();
        steps[self.place.0].integers[self.place.1] = input;
        steps
    }
}

impl Fuzzer {
    pub(super) fn solve(&mut self, game: &mut Game, pivot: LinkId) -> Option<()> {
        let last = self.rng.among(&[pivot, pivot, pivot, pivot, self.latest]);
        let (from, mut steps) = self.window(game, last);
        if self.rng.chance(50) {
            let index = steps.len().saturating_sub(self.rng.below(2));
            let step = self.call(game, last, last);
            steps.splice(index..index, step);
        }
        for _ in 0..ROUNDS {
            let (end, made) = self.retrace(game, from, &steps);
            let depth = |link: LinkId| self.corpus.links[link].depth;
            // As they were played, the steps have only the integers that are used.
            let (_, played) = self.corpus.tail(end, depth(end) - depth(from));
            let mut solved = Vec::new();
            for (experiment, base, nudged) in self.leads(game, from, &played, end, &made) {
                let closest = self.close_gap(game, experiment, base, nudged);
                let is_met = closest.seen.is_some_and(|(_, is_equal)| is_equal);
                solved.extend(is_met.then_some((experiment, closest.input)));
            }
            let (experiment, input) = self.rng.one_of(solved.iter())?;
            steps = experiment.with(input);
        }
        Some(())
    }

    /// Nudges some integers, and lists some of the comparisons that this moves. Those that have never
    /// been met come first.
    fn leads<'a>(
        &mut self,
        game: &mut Game,
        from: LinkId,
        steps: &'a [Step],
        end: LinkId,
        made: &[(Target, Seen)],
    ) -> Vec<(Experiment<'a>, Sample, Sample)> {
        let places = |index: usize| (0..steps[index].integers.len()).map(move |at| (index, at));
        let mut places = Vec::from_iter((0..steps.len()).flat_map(places));
        let mut leads = Vec::new();
        for _ in 0..MOST_PLACES.min(places.len()) {
            // The later of two, since a comparison is most often about its own call's arguments.
            let chosen = self
                .rng
                .below(places.len())
                .max(self.rng.below(places.len()));
            let place = places.remove(chosen);
            let input = steps[place.0].integers[place.1];
            let mut unmoved = Vec::from_iter(made.iter().filter(|(target, _)| target.0 >= place.0));
            let sign = self.rng.among(&[1, 1, -1]);
            for size in NUDGES {
                let (Some(&&(target, _)), Some(other)) =
                    (unmoved.first(), input.checked_add(sign * size))
                else {
                    break;
                };
                let experiment = Experiment {
                    from,
                    steps,
                    place,
                    target,
                };
                let (other_end, now) = self.retrace(game, from, &experiment.with(other));
                unmoved.retain(|&&(target, seen)| {
                    let now = find(&now, target);
                    if now.is_some_and(|now| now != seen) {
                        let base = Sample {
                            input,
                            end,
                            seen: Some(seen),
                        };
                        let nudged = Sample {
                            input: other,
                            end: other_end,
                            seen: now,
                        };
                        leads.push((
                            Experiment {
                                target,
                                ..experiment
                            },
                            base,
                            nudged,
                        ));
                    }
                    now == Some(seen)
                });
                if !unmoved.iter().any(|(target, _)| self.is_unmet(*target)) && self.rng.chance(60)
                {
                    break;
                }
            }
        }
        leads.sort_by_cached_key(|(it, ..)| (!self.is_unmet(it.target), self.rng.seed()));
        let mut tried = FxHashSet::default();
        leads.retain(|(it, base, nudged)| tried.insert((it.place, secant(*base, *nudged))));
        leads.truncate(MOST_TRIED);
        leads
    }

    fn is_unmet(&self, (_, side, site): Target) -> bool {
        !self.corpus.has(Feature::Equal(side, site))
    }

    /// The last sample on the way to a gap of nothing.
    fn close_gap(
        &mut self,
        game: &mut Game,
        experiment: Experiment,
        base: Sample,
        nudged: Sample,
    ) -> Sample {
        let was_equal = base.seen.is_some_and(|seen| seen.1);
        let (_, side, site) = experiment.target;
        let boundary = Feature::Boundary(side, site);
        let is_thorough = self.is_unmet(experiment.target) || self.rng.chance(15);
        let (mut earlier, mut later) = (base, nudged);
        for _ in 0..if is_thorough { SECANT_STEPS } else { 1 } {
            let next =
                secant(earlier, later).filter(|next| ![base.input, later.input].contains(next));
            let Some(next) = next else {
                break;
            };
            (earlier, later) = (later, self.sample(game, experiment, next));
            if later
                .seen
                .is_none_or(|(gap, is_equal)| gap == 0 || is_equal && !was_equal)
            {
                break;
            }
        }
        let mut found = vec![later];
        let is_quotient = base.input.abs_diff(nudged.input) > 1;
        if is_thorough || is_quotient && !self.corpus.has(boundary) {
            let beside = [1, -1].map(|step| later.input.saturating_add(step));
            found.extend(beside.map(|input| self.sample(game, experiment, input)));
        }
        // The inputs that give the same as `later` may be a range, whose ends are the likeliest to matter.
        if later.seen.is_some() && found[1..].iter().any(|it| it.seen == later.seen) {
            let far = later.input.saturating_mul(2).saturating_sub(base.input);
            let outside = if self.rng.chance(65) {
                base
            } else {
                self.sample(game, experiment, far)
            };
            if outside.seen != later.seen {
                found = self.bisect(game, experiment, later, outside).into();
                self.corpus.offer(found[0].end, boundary, 0);
            }
        }
        for sample in found {
            if is_thorough
                && self.solutions.insert(sample.input)
                && self.solutions.len() > MOST_SOLUTIONS
            {
                self.solutions
                    .swap_remove_index(self.rng.below(MOST_SOLUTIONS));
            }
            self.finish(game, sample.end);
        }
        later
    }

    /// Two neighbours between these samples, of which just the first is like `inside`.
    fn bisect(
        &mut self,
        game: &mut Game,
        experiment: Experiment,
        mut inside: Sample,
        mut outside: Sample,
    ) -> [Sample; 2] {
        while inside.input.abs_diff(outside.input) > 1 && !self.is_over(game) {
            let middle = self.sample(game, experiment, inside.input.midpoint(outside.input));
            *(if middle.seen == inside.seen {
                &mut inside
            } else {
                &mut outside
            }) = middle;
        }
        [inside, outside]
    }

    fn sample(&mut self, game: &mut Game, experiment: Experiment, input: i64) -> Sample {
        let (end, made) = self.retrace(game, experiment.from, &experiment.with(input));
        let seen = find(&made, experiment.target);
        Sample { input, end, seen }
    }

    /// Plays steps until one cannot be made, and lists the comparisons of both terms.
    fn retrace(
        &mut self,
        game: &mut Game,
        mut at: LinkId,
        steps: &[Step],
    ) -> (LinkId, Vec<(Target, Seen)>) {
        let mut made = Vec::new();
        game.retraces = true;
        for (index, step) in steps.iter().enumerate() {
            let Some(next) = self.go(game, at, step.clone()) else {
                break;
            };
            at = next;
            for (side, term) in game.terms().into_iter().enumerate() {
                let all = term.feedback().comparisons.iter();
                made.extend(all.map(|it| ((index, side, it.site), (it.gap(), it.was_equal))));
            }
        }
        game.retraces = false;
        (at, made)
    }
}

fn find(made: &[(Target, Seen)], target: Target) -> Option<Seen> {
    made.iter().find(|it| it.0 == target).map(|it| it.1)
}

/// Where the line through two samples has no gap.
fn secant(earlier: Sample, later: Sample) -> Option<i64> {
    let (x0, x1) = (i128::from(earlier.input), i128::from(later.input));
    let (y0, y1) = (earlier.seen?.0, later.seen?.0);
    let step = y1.checked_mul(x1 - x0)?.checked_div(y1 - y0)?;
    i64::try_from(x1.checked_sub(step)?).ok()
}
