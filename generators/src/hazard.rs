//! Whether a context shows a hazard with the implementation, and not with the specification.

use derive_new::new;
use ficus_game::Direction;
use ficus_machine::{Completeness, Hazard, Limit, Limits, Search, Subject};
use ficus_syntax::Expr;

use crate::problem::Problem;

/// What a context shows of one hazard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Showing {
    /// Only the implementation has it.
    Shown,
    /// The implementation has it, and this limit hid runs that could clear it.
    Unsettled(Limit),
    /// The implementation was not seen to have it before this limit ended the search.
    Unknown(Limit),
    Nothing,
}

/// Tests contexts for one hazard in one direction, and counts the work.
#[derive(new)]
pub(crate) struct HazardTest<'a> {
    pub problem: &'a Problem,
    pub direction: Direction,
    pub hazard: Hazard,
    #[new(default)]
    pub searches: u64,
    #[new(default)]
    pub states: u64,
    #[new(default)]
    pub fuel: u64,
    /// Whether a limit has cut some search.
    #[new(default)]
    pub was_cut: bool,
}

/// What one search found.
struct Found {
    has_hazard: bool,
    is_stuck: bool,
    cut_by: Option<Limit>,
}

impl HazardTest<'_> {
    pub fn run(&mut self, context: &Expr, limits: &Limits) -> Showing {
        let (implementation, specification) = self.problem.sides(self.direction);
        let Some(own) = self.search(implementation, context, limits) else {
            return Showing::Nothing;
        };
        if !own.has_hazard {
            return own.cut_by.map_or(Showing::Nothing, Showing::Unknown);
        }
        let other = self.search(specification, context, limits);
        let Some(other) = other.filter(|other| !other.has_hazard) else {
            return Showing::Nothing;
        };
        let cut_by = match self.hazard {
            Hazard::Stuck => {
                if other.cut_by.is_none() && self.retries(specification, context, limits) {
                    return Showing::Nothing;
                }
                other.cut_by
            }
            // A stuck thread often hangs the program too. That is one fault, and it is `stuck`.
            Hazard::Hang if own.is_stuck && !other.is_stuck => return Showing::Nothing,
            // Only a complete search shows that the context never retries.
            Hazard::Hang => other.cut_by.or(own.cut_by),
        };
        cut_by.map_or(Showing::Shown, Showing::Unsettled)
    }

    /// The search for stuck runs does not tell whether the context calls the term without bound.
    fn retries(&mut self, subject: &Subject, context: &Expr, limits: &Limits) -> bool {
        subject.plug(context).is_ok_and(|program| {
            let found = program.hazards(&Search::within(limits.clone()));
            self.count(found.states, found.fuel);
            found.retries
        })
    }

    fn count(&mut self, states: u64, fuel: u64) {
        self.searches += 1;
        self.states += states;
        self.fuel += fuel;
    }

    /// None if the context breaks a rule of the stack, or of strict refinement.
    fn search(&mut self, subject: &Subject, context: &Expr, limits: &Limits) -> Option<Found> {
        let (program, search) = (subject.plug(context).ok()?, Search::within(limits.clone()));
        let (has_hazard, is_stuck, completeness) = match self.hazard {
            Hazard::Stuck => {
                let found = program.explore(&search);
                self.count(found.states, found.fuel);
                let is_lawful = found.faults.is_empty();
                is_lawful.then_some((found.stuck, found.stuck, found.completeness))?
            }
            Hazard::Hang => {
                let found = program.hazards(&search);
                self.count(found.states, found.fuel);
                (!found.retries).then_some((found.hang, found.stuck, found.completeness))?
            }
        };
        let cut_by = match completeness {
            Completeness::Cut(limit) => Some(limit),
            Completeness::Complete | Completeness::Stopped => None,
        };
        self.was_cut |= cut_by.is_some();
        Some(Found {
            has_hazard,
            is_stuck,
            cut_by,
        })
    }
}
