//! From a winning play to a typed context.
//!
//! The full client insists on every value and every ordering of the play. Most of that does not
//! matter, so checks are dropped for as long as the specification still cannot pass.

mod hazard;
mod inspect;
mod layout;
mod lines;
mod prune;
mod scopes;
mod write;

use ficus_game::{Play, work};
use ficus_machine::{Completeness, Datum, Exploration, Limits, Search};
use ficus_syntax::Expr;

use crate::problem::{Candidate, Problem, Proposal};
pub use hazard::plain_client;
use layout::{Forking, Layout, MainRole};
use prune::prune;
use write::{Aspect, Check, Manner};

/// What the search of the specification may spend on a full client that should end.
const STATES: u64 = 200_000;
const FUEL: u64 = 4_000_000;
/// And on one that is not expected to, as a share of that.
const UNCERTAIN_SHARE: u64 = 50;

/// None if the client cannot be typed, or the specification passes it after all.
pub fn write_client(
    play: &Play,
    problem: &Problem,
    limits: &Limits,
    spent: &mut u64,
) -> Option<Candidate> {
    let share = if play.is_certain { 1 } else { UNCERTAIN_SHARE };
    let limits = limits.capped(STATES / share, FUEL / share);
    if let Some(hazard) = play.hazard {
        return hazard::write_client(play, hazard, problem, &limits, spent);
    }
    let mut pruner = Pruner {
        play,
        problem,
        spent,
    };
    let mut neighbours = play.moves.windows(2);
    let has_overlap = neighbours.any(|both| !both[0].is_output() && !both[1].is_output());
    let forkings = &[Forking::Earlier, Forking::Later][..1 + usize::from(has_overlap)];
    let (context, is_complete) = forkings
        .iter()
        .filter_map(|&forking| pruner.client(&Layout::new(play, forking, MainRole::Tests), &limits))
        .min_by_key(|(context, is_complete)| (!is_complete, context.size()))?;
    let client = Proposal::new(context, play.direction);
    Some(Candidate {
        client,
        is_complete,
    })
}

struct Pruner<'a> {
    play: &'a Play<'a>,
    problem: &'a Problem,
    spent: &'a mut u64,
}

impl Pruner<'_> {
    /// The client, and whether the specification was searched to its end.
    fn client(&mut self, layout: &Layout, limits: &Limits) -> Option<(Expr, bool)> {
        let (full, kept) = write::client(self.play, layout, Manner::Insisting, None);
        *self.spent += work::CHECK_NODE * full.size() as u64;
        self.problem.admits(&full).then_some(())?;
        let found = self.explore(&full, limits)?;
        match found.completeness {
            Completeness::Stopped => return None,
            Completeness::Cut(_) => return Some((full, false)),
            Completeness::Complete => {}
        }
        let limits = limits.capped(2000 + 8 * found.states, 40_000 + 8 * found.fuel);
        let mut best = full.clone();
        // The checks of the unmatched move are the likeliest to matter, so the others go first.
        let mut groups: Vec<Vec<Check>> = vec![Vec::new(); 3];
        for &check in &kept {
            let turn = match check {
                Check::At(made, _) if made == self.play.unmatched => 0,
                Check::At(_, Aspect::After(output)) if output == self.play.unmatched => 1,
                _ => 2,
            };
            groups[turn].push(check);
        }
        prune(kept, groups, &limits, |fewer| {
            let (candidate, _) = write::client(self.play, layout, Manner::Insisting, Some(fewer));
            *self.spent += work::WRITE_NODE * candidate.size() as u64;
            let found = self.explore(&candidate, &limits);
            let will_do = found.is_some_and(|found| found.is_complete());
            will_do.then(|| best = candidate).is_some()
        });
        let is_typed = self.problem.admits(&best);
        Some((if is_typed { best } else { full }, true))
    }

    /// Searches the specification for a run that passes.
    fn explore(&mut self, context: &Expr, limits: &Limits) -> Option<Exploration> {
        let search = Search {
            stop_at: Some(Datum::Bool(true)),
            outcomes_only: true,
            ..Search::within(limits.clone())
        };
        let (_, specification) = self.problem.sides(self.play.direction);
        let found = specification.plug(context).ok()?.explore(&search);
        *self.spent += work::COMPILE_CLIENT
            + work::CLIENT_STATE * found.states
            + work::CLIENT_CALL * found.fuel;
        Some(found)
    }
}
