//! What an attempt with parties has seen of the calls in progress.
//!
//! Any number of calls can be where one has come without a write, so those form a crowd. After a write a call is
//! taken to be alone at its point, as the holder of a lock is, until two are seen there.

use std::collections::{BTreeMap, BTreeSet};

use ficus_syntax::Span;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use crate::blame::State;
use crate::plan::{Argument, Detail, Plan, Point};

/// What an attempt has seen of calls and flags.
#[derive(Default)]
pub struct Census {
    companies: FxHashMap<Point, Company>,
    /// The integers that each flag has held.
    pub constants: FxHashMap<Argument, Vec<BigInt>>,
    /// Where the access that comes next at each point is written.
    pub places: FxHashMap<Point, Span>,
    /// The trails of each exit's single parties.
    pub trails: FxHashMap<State, Trails>,
    /// Whether a shared cell has held an integer.
    pub has_integers: bool,
    /// The party whose turn it is. A call that has not been parked has none.
    pub running: Option<(Point, Company)>,
}

/// The points that a single party has passed, and the branches that it took there. Exits are kept apart by it,
/// since what a call knows in the middle of its work often depends on the way that it came.
pub type Trail = BTreeSet<u64>;
/// By the party's point.
pub type Trails = BTreeMap<Point, Trail>;

/// How many calls can be at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Company {
    Single,
    Keyed,
    Counted,
    Any,
}

impl Census {
    /// Where the party whose turn it is was parked.
    pub fn place(&self) -> Span {
        let place = self.running.and_then(|(point, _)| self.places.get(&point));
        place.copied().unwrap_or(Span::NONE)
    }

    pub fn trails(&self, state: State) -> Trails {
        self.trails.get(&state).cloned().unwrap_or_default()
    }

    /// How many calls can be at the point that the running one has come to.
    pub fn company(&mut self, plan: &Plan, here: Point, has_written: bool) -> Company {
        let before = self.running.map_or(Company::Any, |(_, company)| company);
        let found = match before {
            _ if plan.crowded.contains(&here) => match plan.detail {
                Detail::Counts => Company::Keyed,
                _ => Company::Any,
            },
            Company::Any | Company::Counted if !has_written => before,
            _ => Company::Single,
        };
        let known = self.companies.entry(here).or_insert(found);
        if *known == Company::Single {
            *known = found;
        }
        *known
    }
}
