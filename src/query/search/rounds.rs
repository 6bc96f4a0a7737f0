//! Shares the budget between the strategies, in rounds that grow and do not depend on the number
//! of threads.

use ficus_generators::{Candidate, Problem, Trial, Worker, advance, work, workers};
use ficus_machine::Limits;
use rayon::prelude::*;

use super::effort::{Effort, Strategy};
use super::random;
use super::statistics::Statistics;
use crate::error::{Error, Result};
use crate::query::claim::Claim;

pub(super) const FIRST_ROUND: u64 = 4;
pub(super) const LARGEST_ROUND: u64 = 256;
/// A round is one part in so many of all before it, since a worker that wins waits for the others.
const GROWTH: u64 = 5;
/// Random contexts alone have no other work to hide their ragged end behind.
const LARGEST_RANDOM_ROUND: u64 = 1024;
/// Under a budget in work there are always this many walkers, and otherwise at least.
const WALKERS: usize = 2;

/// A round of workers alone, with no random contexts beside them.
pub(super) fn play_round(problem: &Problem, workers: &mut [Worker], size: u64) -> Vec<Candidate> {
    let each = |worker| advance(problem, worker, size * work::PER_CONTEXT);
    let workers = workers.par_iter_mut().with_max_len(1);
    workers.filter_map(each).collect()
}

pub(super) struct Rounds<'a> {
    claim: &'a Claim,
    effort: &'a Effort,
    pub workers: Vec<Worker>,
    /// How many of them take random walks.
    pub walkers: usize,
    /// The budget used so far.
    pub spent: u64,
    size: u64,
}

impl<'a> Rounds<'a> {
    pub fn new(claim: &'a Claim, effort: &'a Effort, limits: &Limits) -> Result<Rounds<'a>> {
        let walkers = match effort.contexts {
            Some(_) => WALKERS,
            None => WALKERS.max(rayon::current_num_threads()),
        };
        let all = || workers(&claim.problem, &effort.bounds, effort.seed, walkers, limits);
        let mut workers = match effort.strategy {
            Strategy::Random | Strategy::Proof => Vec::new(),
            Strategy::Auto => all().unwrap_or_default(),
            Strategy::Interaction => all().ok_or_else(|| {
                Error::new("the interaction search needs the stack heap or conc on both sides")
                    .hint("other stacks are searched with random contexts; leave out --strategy")
            })?,
        };
        if claim.ocaml.is_some() {
            workers.iter_mut().for_each(Worker::watch_for_races);
        }
        Ok(Rounds {
            claim,
            effort,
            workers,
            walkers,
            spent: 0,
            size: FIRST_ROUND,
        })
    }

    pub fn has_budget(&self) -> bool {
        let has_work = self.effort.strategy != Strategy::Interaction
            || !self.workers.iter().all(Worker::is_finished);
        has_work && self.left() > 0
    }

    fn left(&self) -> u64 {
        self.effort.contexts.unwrap_or(u64::MAX) - self.spent
    }

    /// Runs one round, which goes on from the random contexts that have been `judged`.
    pub fn next(&mut self, judged: &Statistics, limits: &Limits) -> (Vec<Candidate>, Vec<Trial>) {
        let size = self.size.min(self.left());
        let indices = judged.contexts..judged.contexts + self.random_share(size, judged);
        let (problem, seed) = (&self.claim.problem, self.effort.seed);
        let limits = &self.effort.scaled(problem, limits, 1);
        let mut candidates = vec![None; self.workers.len()];
        let (work, mut trials) = (size * work::PER_CONTEXT, Vec::new());
        // The random contexts are many and short, so they come last and keep every thread busy.
        rayon::scope_fifo(|scope| {
            for (worker, candidate) in self.workers.iter_mut().zip(&mut candidates) {
                scope.spawn_fifo(move |_| *candidate = advance(problem, worker, work));
            }
            scope.spawn_fifo(|_| trials = random::try_contexts(problem, seed, indices, limits));
        });
        self.spent += size;
        let (growth, largest) = match self.workers.is_empty() {
            true => (1, LARGEST_RANDOM_ROUND),
            false => (GROWTH, LARGEST_ROUND),
        };
        self.size = (self.spent / growth).clamp(FIRST_ROUND, largest);
        (candidates.into_iter().flatten().collect(), trials)
    }

    /// How many random contexts a round of this size tries.
    fn random_share(&self, size: u64, judged: &Statistics) -> u64 {
        if self.workers.is_empty() {
            return size;
        }
        // The workers assume that a term cannot catch its callbacks' effects, and an untyped one can.
        let share = match self.effort.strategy {
            Strategy::Interaction => return 0,
            _ if self.claim.well_typed || self.claim.ocaml.is_some() => work::PER_CONTEXT,
            _ => work::PER_CONTEXT * 3,
        };
        let used = judged.contexts * work::RANDOM_CONTEXT + judged.states * work::RANDOM_STATE;
        // They begin late, because what the workers find first is smaller.
        let due = (self.spent.saturating_sub(2 * FIRST_ROUND) * share).saturating_sub(used);
        let average = used.checked_div(judged.contexts);
        (due / average.unwrap_or(2 * work::RANDOM_CONTEXT)).min(size)
    }
}
