//! The attempts that are still to be made, and which those that fail add to them.

use std::collections::{BTreeMap, VecDeque};

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::attempt::Attempt;
use crate::failure::{Cause, Failure};
use crate::plan::{Answer, Plan, Site, Timing};
use crate::strategy::Strategy;

/// The work that a strategy gets at first, and the factor by which that grows each time it runs out.
const FIRST_WORK: u64 = 4_000;
const GROWTH: u64 = 4;
/// No attempt gets more, which bounds its memory.
const MOST_WORK: u64 = 20_000_000;
/// An attempt with parties goes before one without, unless it may take so many times the work.
const PARTIES_SHARE: u64 = 16;
/// The most ways to answer that are tried with parties.
const MOST_PLANS: usize = 120;

#[derive(Clone)]
pub struct Job {
    pub strategy: Strategy,
    pub plan: Plan,
    pub most_work: u64,
}

pub struct Agenda {
    jobs: VecDeque<Job>,
    planned: FxHashSet<(Timing, BTreeMap<Site, Answer>)>,
    delays_picks: bool,
}

impl Agenda {
    pub fn new(has_recursion: bool) -> Agenda {
        let job = |strategy| Job {
            strategy,
            plan: Plan::default(),
            most_work: FIRST_WORK,
        };
        Agenda {
            jobs: Strategy::first(has_recursion)
                .into_iter()
                .map(job)
                .collect(),
            planned: FxHashSet::default(),
            delays_picks: false,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.jobs.is_empty()
    }

    /// The next, unless it could take more than this work.
    pub fn take(&mut self, most_work: u64) -> Option<Job> {
        let cost = |job: &Job| match job.strategy.has_parties {
            true => job.most_work / PARTIES_SHARE,
            false => job.most_work,
        };
        let next = self.jobs.iter().position_min_by_key(|job| cost(job))?;
        (self.jobs[next].most_work <= most_work).then(|| self.jobs.remove(next))?
    }

    /// The job is tried again at once, with what it has learnt.
    pub fn retry(&mut self, job: Job) {
        self.jobs.push_front(job);
    }

    /// Adds what is worth trying after a job has failed.
    pub fn follow(&mut self, job: &Job, attempt: &Attempt, failure: &Failure) {
        let with = |strategy| Job {
            strategy,
            ..job.clone()
        };
        let (strategy, has_threads) = (job.strategy, attempt.task.claim.has_threads);
        if failure.cause == Cause::Budget && job.most_work * GROWTH <= MOST_WORK {
            let most_work = job.most_work * GROWTH;
            self.jobs.push_back(Job {
                most_work,
                ..job.clone()
            });
        }
        if strategy.has_parties {
            return self.correct(job, attempt, failure);
        }
        if let Some(sequel) = strategy.sequel(failure, has_threads, attempt.has_shared_state) {
            self.retry(with(sequel));
        }
        self.jobs.extend(strategy.realigned(failure).map(with));
        let is_too_early = attempt.has_picked && failure.cause == Cause::Mismatch;
        if is_too_early && !std::mem::replace(&mut self.delays_picks, true) {
            let delays_picks = true;
            self.jobs.push_back(with(Strategy {
                delays_picks,
                constants: 0,
                ..strategy
            }));
        }
        if has_threads && attempt.has_shared_state {
            self.plan(Plan::default(), FIRST_WORK * PARTIES_SHARE);
        }
    }

    /// Climbs: an answer is changed further only if the last change took the proof further.
    fn correct(&mut self, job: &Job, attempt: &Attempt, failure: &Failure) {
        let plan = &job.plan;
        if failure.cause == Cause::Budget || failure.cause == Cause::Refused {
            return;
        }
        for timing in [Timing::Early, Timing::Lockstep] {
            let (answers, progress) = Default::default();
            self.plan(
                Plan {
                    timing,
                    answers,
                    progress,
                    ..plan.clone()
                },
                job.most_work,
            );
        }
        let progress = attempt.progress();
        if failure.cause == Cause::Mismatch && progress > plan.progress {
            for (site, answer) in attempt.history.corrections(plan.timing) {
                let mut plan = Plan {
                    progress,
                    ..plan.clone()
                };
                plan.answers.insert(site, answer);
                self.plan(plan, job.most_work);
            }
        }
    }

    fn plan(&mut self, plan: Plan, most_work: u64) {
        if self.planned.len() < MOST_PLANS
            && self.planned.insert((plan.timing, plan.answers.clone()))
        {
            let strategy = Strategy::PARTIES;
            self.jobs.push_back(Job {
                strategy,
                plan,
                most_work,
            });
        }
    }
}
