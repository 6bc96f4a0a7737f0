//! Whether a context shows a hazard with the implementation, and not with the specification.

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
    Nothing,
}

/// Tests contexts for one hazard in one direction, and counts the work.
pub(crate) struct HazardTest<'a> {
    pub problem: &'a Problem,
    pub direction: Direction,
    pub hazard: Hazard,
    pub searches: u64,
    pub states: u64,
    pub fuel: u64,
}

/// What one search found.
struct Found {
    has_hazard: bool,
    is_stuck: bool,
    cut_by: Option<Limit>,
}

impl<'a> HazardTest<'a> {
    pub fn new(problem: &'a Problem, direction: Direction, hazard: Hazard) -> Self {
        HazardTest {
            problem,
            direction,
            hazard,
            searches: 0,
            states: 0,
            fuel: 0,
        }
    }

    pub fn run(&mut self, context: &Expr, limits: &Limits) -> Showing {
        let (implementation, specification) = self.problem.sides(self.direction);
        let own = self.search(implementation, context, limits);
        let Some(own) = own.filter(|own| own.has_hazard) else {
            return Showing::Nothing;
        };
        let other = self.search(specification, context, limits);
        let Some(other) = other.filter(|other| !other.has_hazard) else {
            return Showing::Nothing;
        };
        let cut_by = match self.hazard {
            Hazard::Stuck => other.cut_by,
            // A stuck thread often hangs the program too. That is one fault, and it is `stuck`.
            Hazard::Hang if own.is_stuck && !other.is_stuck => return Showing::Nothing,
            // Only a complete search shows that the context never retries.
            Hazard::Hang => other.cut_by.or(own.cut_by),
        };
        cut_by.map_or(Showing::Shown, Showing::Unsettled)
    }

    /// None if the context breaks a rule of the stack, or of strict refinement.
    fn search(&mut self, subject: &Subject, context: &Expr, limits: &Limits) -> Option<Found> {
        let (program, search) = (subject.plug(context).ok()?, Search::within(limits.clone()));
        self.searches += 1;
        let (has_hazard, is_stuck, completeness) = match self.hazard {
            Hazard::Stuck => {
                let found = program.explore(&search);
                (self.states, self.fuel) = (self.states + found.states, self.fuel + found.fuel);
                let is_lawful = found.faults.is_empty();
                is_lawful.then_some((found.stuck, found.stuck, found.completeness))?
            }
            Hazard::Hang => {
                let found = program.hazards(&search);
                (self.states, self.fuel) = (self.states + found.states, self.fuel + found.fuel);
                (!found.retries).then_some((found.hang, found.stuck, found.completeness))?
            }
        };
        let cut_by = match completeness {
            Completeness::Cut(limit) => Some(limit),
            Completeness::Complete | Completeness::Stopped => None,
        };
        Some(Found {
            has_hazard,
            is_stuck,
            cut_by,
        })
    }
}
