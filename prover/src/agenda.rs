//! The attempts that are still to be made, and which those that fail add to them.

use std::collections::{BTreeMap, VecDeque};

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::attempt::{Attempt, Paused};
use crate::blame::Course;
use crate::failure::{Cause, Failure};
use crate::plan::{Answer, Detail, Plan, Site, Timing};
use crate::strategy::Strategy;

/// The work that a strategy gets at first, and the factor by which that grows each time it runs out.
const FIRST_WORK: u64 = 4_000;
const GROWTH: u64 = 4;
/// No attempt gets more, which bounds its memory.
const MOST_WORK: u64 = 20_000_000;
/// An attempt with parties is paused after so much work, and does not begin again.
const SLICE: u64 = 30_000;
/// It goes before one without, until it has had so many times the work.
const PARTIES_SHARE: u64 = 32;
/// The most plans that may fail before the rest are dropped.
const MOST_PLANS: usize = 120;

pub struct Job {
    pub strategy: Strategy,
    pub plan: Plan,
    /// The work that it has had, if it is paused, and the most that it may have had when it next stops.
    pub spent: u64,
    pub most_work: u64,
    pub paused: Option<Paused>,
    /// How many obligations it had come to when it was paused.
    progress: usize,
    /// Lower goes first.
    rank: u64,
}

pub struct Agenda {
    jobs: VecDeque<Job>,
    planned: FxHashSet<(Timing, Detail, BTreeMap<Site, Answer>)>,
    failed: Vec<(Detail, Course)>,
    /// For each detail, the most obligations that a plan has come to before it failed.
    furthest: FxHashMap<Detail, usize>,
    delays_picks: bool,
}

impl Job {
    fn new(strategy: Strategy, most_work: u64) -> Job {
        Job {
            strategy,
            plan: Plan::default(),
            spent: 0,
            most_work,
            paused: None,
            progress: 0,
            rank: most_work * PARTIES_SHARE,
        }
    }
}

impl Agenda {
    pub fn new(has_recursion: bool) -> Agenda {
        let strategies = Strategy::first(has_recursion).into_iter();
        Agenda {
            jobs: strategies.map(|it| Job::new(it, FIRST_WORK)).collect(),
            planned: FxHashSet::default(),
            failed: Vec::new(),
            furthest: FxHashMap::default(),
            delays_picks: false,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.jobs.is_empty()
    }

    /// The next, unless it could take more than this work.
    pub fn take(&mut self, work: u64) -> Option<Job> {
        loop {
            let next = self.jobs.iter().position_min_by_key(|job| job.rank)?;
            let Job { plan, strategy, .. } = &self.jobs[next];
            let mut failed = self
                .failed
                .iter()
                .filter(|(detail, _)| *detail == plan.detail);
            let is_in_vain = self.failed.len() >= MOST_PLANS
                || failed.any(|(_, course)| course.is_repeated_by(plan));
            if !(strategy.has_parties && is_in_vain) {
                let job = &self.jobs[next];
                return (job.most_work - job.spent <= work).then(|| self.jobs.remove(next))?;
            }
            self.jobs.remove(next);
        }
    }

    /// The job begins again at once, with what it has learnt.
    pub fn retry(&mut self, job: Job) {
        let most_work = job.most_work - job.spent;
        self.jobs.push_front(Job {
            spent: 0,
            most_work,
            ..job
        });
    }

    /// An attempt with parties goes on later.
    pub fn pause(&mut self, job: Job, attempt: Attempt) {
        let (spent, progress) = (attempt.solver.work, attempt.progress());
        // One that finds no new obligation is only widening its invariants, and is near its end.
        let discount = if progress == job.progress && progress > 1 {
            4
        } else {
            1
        };
        let job = Job {
            spent,
            progress,
            // An obligation that is cut short begins again, so the slices must grow.
            most_work: spent + SLICE + spent / 8,
            paused: Some(attempt.pause()),
            rank: job.rank + (spent - job.spent) * job.plan.doubt() / discount + 1,
            ..job
        };
        self.jobs
            .extend((job.most_work <= MOST_WORK).then_some(job));
    }

    /// Adds what is worth trying after a job has failed.
    pub fn follow(&mut self, job: &Job, attempt: &Attempt, failure: &Failure) {
        let with = |strategy| Job::new(strategy, job.most_work);
        let (strategy, has_threads) = (job.strategy, attempt.task.claim.has_threads);
        if strategy.has_parties {
            return self.correct(job, attempt, failure);
        } else if failure.cause == Cause::Budget && job.most_work * GROWTH <= MOST_WORK {
            self.jobs
                .push_back(Job::new(strategy, job.most_work * GROWTH));
        }
        if let Some(sequel) = strategy.sequel(failure, has_threads, attempt.has_shared_state) {
            self.retry(with(sequel));
        }
        self.jobs.extend(strategy.realigned(failure).map(with));
        let is_too_early = attempt.has_picked && failure.cause == Cause::Mismatch;
        if is_too_early && !std::mem::replace(&mut self.delays_picks, true) {
            self.jobs.push_back(with(Strategy {
                delays_picks: true,
                constants: 0,
                ..strategy
            }));
        }
        if has_threads && attempt.has_shared_state {
            self.plan(Plan::default(), job.rank);
        }
    }

    /// Climbs: an answer is changed further only if the last change took the proof further.
    fn correct(&mut self, job: &Job, attempt: &Attempt, failure: &Failure) {
        let (detail, progress) = (job.plan.detail, attempt.progress());
        self.failed.push((detail, attempt.history.course()));
        if failure.cause == Cause::Refused {
            return;
        } else if job.plan.answers.is_empty() {
            self.vary(job, attempt);
        }
        let furthest = self.furthest.entry(detail).or_default();
        *furthest = progress.max(*furthest);
        if failure.cause == Cause::Mismatch && progress > job.plan.progress {
            // What failed early is cheap to vary, and would crowd out the plans that get further.
            let lag = (2 * *furthest as u64 / progress as u64).pow(4) / 16;
            let needs_counts = !job.plan.crowded.is_empty() && detail != Detail::Counts;
            let doubt = if needs_counts || detail == Detail::Flags {
                8
            } else {
                1
            };
            let delay = attempt
                .solver
                .work
                .saturating_mul(lag * doubt)
                .min(MOST_WORK);
            let corrections = attempt.history.corrections(job.plan.timing);
            for ((site, answer), place) in corrections.into_iter().zip(2..) {
                let mut plan = Plan {
                    progress,
                    ..job.plan.clone()
                };
                plan.answers.insert(site, answer);
                self.plan(plan, job.rank + place * delay);
            }
        }
    }

    /// Adds the plans with another timing, or with more detail.
    fn vary(&mut self, job: &Job, attempt: &Attempt) {
        let Plan { timing, detail, .. } = job.plan;
        let details = [
            (Detail::Counts, !job.plan.crowded.is_empty()),
            (Detail::Flags, attempt.census.has_integers),
        ];
        let details = details
            .into_iter()
            .filter(|it| it.1 && detail == Detail::Plain);
        let timings = Timing::ALL.map(|timing| (timing, detail));
        for (timing, detail) in details.map(|it| (timing, it.0)).chain(timings) {
            let (progress, crowded, failed_keys) = Default::default();
            let plan = Plan {
                timing,
                detail,
                progress,
                crowded,
                failed_keys,
                ..job.plan.clone()
            };
            self.plan(plan, job.rank);
        }
    }

    fn plan(&mut self, plan: Plan, rank: u64) {
        let key = (plan.timing, plan.detail, plan.answers.clone());
        if self.planned.insert(key) {
            self.jobs.push_back(Job {
                plan,
                rank,
                ..Job::new(Strategy::PARTIES, SLICE)
            });
        }
    }
}
