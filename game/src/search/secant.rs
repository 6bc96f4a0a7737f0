//! Solves the terms' comparisons back to the client's integers.
//!
//! As in Korel, "Automated Software Test Data Generation" (1990), one input at a time is changed to
//! close the gap between the operands of a comparison. We find the change by the secant method,
//! where he probes in growing steps.
//!
//! A short walk is taken twice, with one integer changed. Where a gap moved, the secant through the
//! two runs says which integer closes it. Repeating that solves what is not linear, and going on
//! from a solution reaches the comparisons behind it.

use std::collections::BTreeSet;

use ficus_machine::Comparison;
use rustc_hash::{FxHashMap, FxHashSet};

use super::walk::{Plan, RandomWalk};
use crate::random::Rng;
use crate::rules::{Game, Restrictions, Win};
use crate::setup::Direction;
use crate::work;

/// The most walks in one attempt.
const MOST_RUNS: usize = 48;
const WORK_A_RUN: u64 = 60_000;
const SECANT_STEPS: usize = 12;
/// Later passes through a comparison are a loop's, and tell little.
const PASSES: u32 = 2;

/// A comparison: the term, the instruction, and how often it had run before.
type Site = (usize, u64, u32);

#[derive(Default)]
pub struct Solver {
    /// Integers that closed a gap.
    pub solutions: BTreeSet<i64>,
    /// The comparisons that some run has met with equal operands.
    closed: FxHashSet<Site>,
}

struct Run {
    given: Vec<i64>,
    gaps: FxHashMap<Site, i128>,
}

/// One attempt, on one walk.
struct Attempt<'a> {
    solver: &'a mut Solver,
    /// The game that is charged for the work.
    charged: &'a mut Game,
    direction: Direction,
    allowed: &'a Restrictions,
    runs: usize,
}

/// Ends an attempt: with a win, or with nothing once it has had its runs.
type Ended = Option<Win>;

impl Solver {
    pub fn solve(
        &mut self,
        charged: &mut Game,
        direction: Direction,
        allowed: &Restrictions,
        plan: Plan,
    ) -> Option<Win> {
        let mut attempt = Attempt {
            solver: self,
            charged,
            direction,
            allowed,
            runs: 0,
        };
        attempt.climb(&mut Rng(plan.seed), plan).err()?
    }
}

impl Attempt<'_> {
    fn climb(&mut self, rng: &mut Rng, mut plan: Plan) -> Result<(), Ended> {
        let mut base = self.run(&plan)?;
        for _ in 0..base.given.len().min(8) * 2 {
            let among = rng.among(&[4, usize::MAX]).min(base.given.len());
            let index = rng.below(among.max(1));
            let Some(&first) = base.given.get(index) else {
                break;
            };
            let nudged = self.run(&with(&plan, index, first.saturating_add(1)))?;
            let moved = |(site, gap): (&Site, &i128)| {
                let other = *nudged.gaps.get(site)?;
                (other != *gap && *gap != 0).then_some((*site, *gap, other))
            };
            let mut open: Vec<_> = base.gaps.iter().filter_map(moved).collect();
            open.sort_unstable();
            if open.is_empty() {
                continue;
            }
            let mut new = open.clone();
            new.retain(|(site, ..)| !self.solver.closed.contains(site));
            let (site, gap, other) = rng.among(if new.is_empty() { &open } else { &new });
            let points = [(i128::from(first), gap), (i128::from(first) + 1, other)];
            if let Some(solution) = self.secant(&plan, index, site, points)? {
                self.solver.solutions.insert(solution);
                let nearby = [-1, 1, 0, 0].map(|step| solution.saturating_add(step));
                for &neighbour in &nearby[..2] {
                    self.run(&with(&plan, index, neighbour))?;
                }
                plan = with(&plan, index, rng.among(&nearby));
                base = self.run(&plan)?;
            }
        }
        Ok(())
    }

    /// The integer at `index` that comes closest to closing the gap at `site`.
    fn secant(
        &mut self,
        plan: &Plan,
        index: usize,
        site: Site,
        mut points: [(i128, i128); 2],
    ) -> Result<Option<i64>, Ended> {
        let mut last = None;
        for _ in 0..SECANT_STEPS {
            let [(x0, y0), (x1, y1)] = points;
            let step = y1
                .checked_mul(x1 - x0)
                .and_then(|product| product.checked_div(y1 - y0));
            let Some(next) = step.and_then(|step| i64::try_from(x1.checked_sub(step)?).ok()) else {
                break;
            };
            if last.replace(next) == Some(next) {
                break;
            }
            match self.run(&with(plan, index, next))?.gaps.get(&site) {
                Some(&gap) if gap != 0 => points = [(x1, y1), (next.into(), gap)],
                _ => break,
            }
        }
        Ok(last)
    }

    /// A game of its own remembers no steps, so it shows every comparison.
    fn run(&mut self, plan: &Plan) -> Result<Run, Ended> {
        self.runs += 1;
        if self.runs > MOST_RUNS || self.charged.setup.limits.check_clock().is_err() {
            return Err(None);
        }
        let mut game = Game::new(&self.charged.setup, 1).ok_or(None)?;
        for term in game.terms() {
            term.take_comparisons();
        }
        let start = game.start(self.direction);
        let mut walk = RandomWalk::new(&mut game, self.allowed, plan, start, WORK_A_RUN);
        let (won, given) = (walk.run(), walk.given);
        self.charged.spent += work::NEW_GAME + game.work();
        // A long run counts as many.
        self.runs += (8 * game.work() / WORK_A_RUN) as usize;
        if let Some(node) = won.filter(|&node| game.is_certain(node)) {
            return Err(Some(Win::Elsewhere(Box::new(game), node)));
        }
        let mut gaps = FxHashMap::default();
        for (side, term) in game.terms().into_iter().enumerate() {
            for Comparison { site, left, right } in term.take_comparisons() {
                let mut passes = (0..PASSES).map(|pass| (side, site, pass));
                if let Some(site) = passes.find(|site| !gaps.contains_key(site)) {
                    gaps.insert(site, i128::from(left) - i128::from(right));
                    if left == right {
                        self.solver.closed.insert(site);
                    }
                }
            }
        }
        Ok(Run { given, gaps })
    }
}

fn with(plan: &Plan, index: usize, integer: i64) -> Plan {
    let mut changed = plan.clone();
    changed.integers.push((index, integer));
    changed
}
