//! Solves the terms' comparisons back to the context's integers.
//!
//! A short line of play is run twice, with one integer changed. Where the gap between the operands
//! of a comparison moved, the secant through the two runs says which integer closes it. Repeating
//! that solves what is not linear, and going on from a solution reaches the comparisons behind it.

use std::collections::BTreeSet;

use ficus_machine::{Comparison, Limits};
use rustc_hash::{FxHashMap, FxHashSet};

use super::game::{Game, Node};
use super::ramble::{Dice, Plan, Ramble};
use super::style::Style;
use crate::problem::{Direction, Problem};

/// The most lines of play in one attempt.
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
    pub work: u64,
    /// The comparisons that some run has met with equal operands.
    closed: FxHashSet<Site>,
}

struct Trial {
    given: Vec<i64>,
    gaps: FxHashMap<Site, i128>,
}

/// One attempt, on one line of play.
pub struct Attempt<'a> {
    pub solver: &'a mut Solver,
    pub problem: &'a Problem,
    pub direction: Direction,
    pub style: &'a Style,
    pub limits: &'a Limits,
    pub runs: usize,
}

/// Ends an attempt: with a win, or with nothing once it has had its runs.
type Ended = Option<Box<(Game, Node)>>;

impl Attempt<'_> {
    pub fn solve(&mut self, plan: &Plan) -> Ended {
        self.climb(plan.clone(), &mut Dice(plan.seed)).err()?
    }

    fn climb(&mut self, mut plan: Plan, dice: &mut Dice) -> Result<(), Ended> {
        let mut base = self.run(&plan)?;
        for _ in 0..base.given.len().min(8) * 2 {
            let among = dice.among(&[4, usize::MAX]).min(base.given.len());
            let index = dice.below(among.max(1));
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
            let new: Vec<_> = open
                .iter()
                .copied()
                .filter(|(site, ..)| !self.solver.closed.contains(site))
                .collect();
            let (site, gap, other) = dice.among(if new.is_empty() { &open } else { &new });
            let points = [(i128::from(first), gap), (i128::from(first) + 1, other)];
            if let Some(solution) = self.secant(&plan, index, site, points)? {
                self.solver.solutions.insert(solution);
                let nearby = [
                    solution.saturating_sub(1),
                    solution.saturating_add(1),
                    solution,
                    solution,
                ];
                for &neighbour in &nearby[..2] {
                    self.run(&with(&plan, index, neighbour))?;
                }
                plan = with(&plan, index, dice.among(&nearby));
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
    fn run(&mut self, plan: &Plan) -> Result<Trial, Ended> {
        self.runs += 1;
        if self.runs > MOST_RUNS || self.limits.check_clock().is_err() {
            return Err(None);
        }
        let mut game = Game::new(self.problem, 1, self.limits).ok_or(None)?;
        for term in game.terms() {
            term.take_comparisons();
        }
        let start = game.start(self.direction);
        let mut ramble = Ramble::new(&mut game, self.style, plan, start);
        let won = ramble.run(WORK_A_RUN);
        let given = ramble.given;
        self.solver.work += 200 + game.work();
        // A long run counts as many.
        self.runs += (8 * game.work() / WORK_A_RUN) as usize;
        if let Some(node) = won.filter(|&node| game.is_certain(node)) {
            return Err(Some(Box::new((game, node))));
        }
        let mut gaps = FxHashMap::default();
        for (side, term) in game.terms().into_iter().enumerate() {
            for Comparison { site, left, right } in term.take_comparisons() {
                if let Some(pass) =
                    (0..PASSES).find(|&pass| !gaps.contains_key(&(side, site, pass)))
                {
                    gaps.insert((side, site, pass), i128::from(left) - i128::from(right));
                }
            }
        }
        self.solver.closed.extend(
            gaps.iter()
                .filter(|(_, gap)| **gap == 0)
                .map(|(site, _)| *site),
        );
        Ok(Trial { given, gaps })
    }
}

fn with(plan: &Plan, index: usize, integer: i64) -> Plan {
    let mut changed = plan.clone();
    changed.integers.push((index, integer));
    changed
}
