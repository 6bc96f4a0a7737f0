//! The two ways in which a closed program can go wrong, whatever it returns.

use std::fmt;

use crate::{Completeness, Goal};

/// What refinement cannot see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Hazard {
    /// Some run gets stuck, in any thread.
    Stuck,
    /// Some run reaches a state from which no run lets the main thread return. A main thread that
    /// is stuck or loops therefore hangs. A child that does so only stops, and the others go on.
    Hang,
}

impl Hazard {
    /// Both, the more specific first.
    pub const ALL: [Hazard; 2] = [Hazard::Stuck, Hazard::Hang];

    /// The goal of a run that shows it.
    pub fn goal(self) -> Goal {
        match self {
            Hazard::Stuck => Goal::Stuck,
            Hazard::Hang => Goal::Hang,
        }
    }
}

impl fmt::Display for Hazard {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Hazard::Stuck => "stuck",
            Hazard::Hang => "hang",
        })
    }
}

/// What a search for hazards found. Each `true` is real even when the search was cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hazards {
    /// [`Hazard::Stuck`]
    pub stuck: bool,
    /// [`Hazard::Hang`]
    pub hang: bool,
    /// Whether some run lets the main thread return.
    pub returns: bool,
    /// Whether the context can call the term, or evaluate it, without bound. The reference engine
    /// does not look.
    pub retries: bool,
    /// Whether each `false` is real too.
    pub completeness: Completeness,
    /// The number of states visited.
    pub states: u64,
    /// The number of function calls made.
    pub fuel: u64,
}

impl Hazards {
    /// Whether it was found.
    pub fn has(&self, hazard: Hazard) -> bool {
        match hazard {
            Hazard::Stuck => self.stuck,
            Hazard::Hang => self.hang,
        }
    }

    /// Whether a complete search did not find it.
    pub fn lacks(&self, hazard: Hazard) -> bool {
        !self.has(hazard) && self.completeness == Completeness::Complete
    }
}
