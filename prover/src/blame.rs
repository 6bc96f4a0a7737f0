//! Finds the answers that may be to blame for a move that the right did not match.
//!
//! A call that takes effect at the wrong step shows only later, often in another call. So the suspects are the
//! steps that led to the shared state at the mismatch, and the earlier steps of the calls in progress there.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::plan::{Answer, Plan, Point, Site, Timing};

/// The most other answers that are tried after one failure.
const MOST_CORRECTIONS: usize = 10;

/// An exit, by its summary and its number.
pub type State = (usize, usize);

/// How an attempt came to its states.
#[derive(Default)]
pub struct History {
    sites: IndexMap<Site, Step>,
    /// The sites that lead to each point, each with the point before it.
    arrivals: FxHashMap<Point, BTreeSet<(Site, Option<Point>)>>,
    /// The site that last widened each exit, and the exit before that turn.
    causes: FxHashMap<State, (Option<Site>, Option<State>)>,
    /// Where the turn at hand began.
    pub state: Option<State>,
    /// The point of its call, and then those of the other single parties.
    pub points: Vec<Point>,
    /// The last site that it passed.
    pub site: Option<Site>,
}

/// What happened at a site.
#[derive(Clone, Copy)]
pub struct Step {
    pub answer: Answer,
    /// What each timing would answer.
    pub usual: [Answer; Timing::ALL.len()],
    pub is_write: bool,
    /// Whether the left's next step is a move.
    pub is_last: bool,
    /// Whether there was a party to help.
    pub can_help: bool,
}

/// The answers of an attempt that failed.
pub struct Course(Vec<(Site, Step)>);

impl Course {
    /// Whether a plan would give all the same answers, and so come to the same end.
    pub fn is_repeated_by(&self, plan: &Plan) -> bool {
        let answer = |site, step: &Step| {
            *plan
                .answers
                .get(site)
                .unwrap_or(&step.usual[plan.timing as usize])
        };
        self.0
            .iter()
            .all(|(site, step)| answer(site, step) == step.answer)
    }
}

impl History {
    pub fn pass(&mut self, site: Site, step: Step, [from, to]: [Option<Point>; 2]) {
        self.sites.entry(site).or_insert(step).can_help |= step.can_help;
        if let Some(to) = to {
            self.arrivals.entry(to).or_default().insert((site, from));
        }
        self.site = Some(site);
    }

    pub fn widen(&mut self, state: State, site: Option<Site>) {
        if self.state != Some(state) || site.is_some() {
            self.causes.insert(state, (site, self.state));
        }
    }

    pub fn course(&self) -> Course {
        Course(self.sites.clone().into_iter().collect())
    }

    /// Other answers to try, the likeliest first.
    pub fn corrections(&self, timing: Timing) -> Vec<(Site, Answer)> {
        let suspects = self.suspects();
        let (writes, reads): (Vec<_>, Vec<_>) =
            (suspects.iter()).partition(|&site| self.sites[site].is_write);
        let sites = (writes.into_iter().interleave(reads)).chain(self.sites.keys());
        let others = |&site: &Site| {
            let step = self.sites[&site];
            let others = step.alternatives(timing).into_iter();
            others.filter_map(move |answer| (answer != step.answer).then_some((site, answer)))
        };
        sites
            .unique()
            .flat_map(others)
            .take(MOST_CORRECTIONS)
            .collect()
    }

    fn suspects(&self) -> IndexSet<Site> {
        let mut suspects = IndexSet::from_iter(self.site);
        let mut points = IndexSet::<Point>::from_iter(self.points.iter().copied());
        let mut states = IndexSet::<State>::from_iter(self.state);
        for distance in 0.. {
            let (point, state) = (points.get_index(distance), states.get_index(distance));
            if point.is_none() && state.is_none() {
                break;
            }
            let arrivals = point.and_then(|point| self.arrivals.get(point));
            if let Some(&(site, before)) = state.and_then(|state| self.causes.get(state)) {
                suspects.extend(site);
                states.extend(before);
            }
            for &(site, from) in arrivals.into_iter().flatten() {
                suspects.insert(site);
                points.extend(from);
            }
        }
        suspects
    }
}

impl Step {
    fn alternatives(self, timing: Timing) -> Vec<Answer> {
        let mut answers = match (timing, self.is_last, self.is_write) {
            (_, true, _) => vec![],
            (Timing::Lockstep | Timing::Mirror, ..) => [0, 1, 2].map(Answer::Accesses).into(),
            (.., true) => vec![Answer::Finish, Answer::WAIT],
            (.., false) => vec![Answer::Finish, Answer::Peek, Answer::WAIT],
        };
        if self.can_help && self.is_write && !matches!(timing, Timing::Mirror | Timing::Lockstep) {
            answers.extend([true, false].map(|is_first| Answer::Help { is_first }));
        }
        answers
    }
}
