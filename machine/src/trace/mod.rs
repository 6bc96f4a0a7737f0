//! Single runs under the handlers as written. Every run that a user sees comes from here.

mod answers;
mod follow;
mod observations;
mod record;
mod search;

use crate::value::Value;
use crate::vm::Vm;
use crate::{Goal, Limits, NoRun, Run, Step};
use follow::Follower;
pub use observations::{Trace, TraceEnd, Traces, observations};
use search::PickSearch;

/// A run of `run main` that reaches the goal: one that follows `guide`, or else a shortest one.
pub fn trace(
    vm: Vm,
    [run, main]: [Value; 2],
    guide: Option<&[Step]>,
    goal: &Goal,
    limits: &Limits,
) -> Result<Run, NoRun> {
    let mut follower = Follower::new(vm);
    follower.begin(run, main);
    let picks = PickSearch::new(&mut follower, guide, goal).find(limits)?;
    follower.begin(run, main);
    record::record(&mut follower, &picks, goal, limits)
}
