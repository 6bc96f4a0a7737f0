//! From a winning play to a typed context.
//!
//! The full client insists on every value and every ordering of the play. Most of that does not
//! matter, so checks are dropped for as long as the refined term still cannot pass.

mod inspect;
mod layout;
mod lines;
mod write;

use std::collections::BTreeSet;

use ficus_machine::{Completeness, Datum, Exploration, Limits, Search, Subject};
use ficus_syntax::Expr;
use ficus_typechecker::{Rules, check_context};

use super::game::{Game, Node, Play};
use super::types::{Form, Types};
use crate::problem::{Problem, Proposal};
use layout::{Forking, Layout};
use write::{Aspect, Check, Writer};

/// What the search of the refined term may spend on a full client that should end.
const STATES: u64 = 200_000;
const FUEL: u64 = 4_000_000;
/// And on one that is not expected to, as a share of that.
const DOUBTFUL_SHARE: u64 = 50;

/// A context that the interaction search proposes.
#[derive(Clone, Debug)]
pub struct Lead {
    /// The refining term reaches its outcome.
    pub proposal: Proposal,
    /// Whether the other term was searched to its end and does not.
    pub is_complete: bool,
}

/// None if the client cannot be typed, or the refined term passes it after all.
pub fn lead(game: &mut Game, node: Node, problem: &Problem, limits: &Limits) -> Option<Lead> {
    let end = game.position(node.position);
    let types: Vec<_> = end
        .held
        .iter()
        .map(|held| held.ty)
        .chain(end.callbacks.iter().copied())
        .collect();
    let forms: Vec<Form> = types.into_iter().map(|ty| game.types.form(ty)).collect();
    let share = if game.is_certain(node) {
        1
    } else {
        DOUBTFUL_SHARE
    };
    let mut pruner = Pruner {
        play: &game.play(node),
        types: (&game.types, &forms),
        problem,
        refined: problem.sides(node.direction).1,
        limits: limits.capped(STATES / share, FUEL / share),
        work: 0,
    };
    let forkings = &[Forking::Earlier, Forking::Later][..1 + usize::from(pruner.has_overlap())];
    let clients = forkings
        .iter()
        .filter_map(|&forking| pruner.client(forking, game.is_concurrent));
    let best = clients.min_by_key(|(context, is_complete)| (!is_complete, context.size()));
    game.spent += pruner.work;
    let (context, is_complete) = best?;
    Some(Lead {
        proposal: Proposal {
            context,
            direction: node.direction,
            outcome: true,
        },
        is_complete,
    })
}

struct Pruner<'a> {
    play: &'a Play<'a>,
    types: (&'a Types, &'a [Form]),
    problem: &'a Problem,
    refined: &'a Subject,
    limits: Limits,
    work: u64,
}

impl Pruner<'_> {
    fn has_overlap(&self) -> bool {
        let is_input =
            |made: &&super::position::Move| !matches!(made, super::position::Move::Output { .. });
        self.play
            .moves
            .windows(2)
            .any(|both| both.iter().all(is_input))
    }

    fn client(&mut self, forking: Forking, is_concurrent: bool) -> Option<(Expr, bool)> {
        let layout = Layout::new(self.play, forking, is_concurrent);
        let mut writer = Writer::new(self.play, self.types, &layout, None);
        let full = writer.client();
        self.work += 20 * full.size() as u64;
        self.is_typed(&full).then_some(())?;
        let found = self.explore(&full, &self.limits.clone())?;
        match found.completeness {
            Completeness::Stopped => return None,
            Completeness::Cut(_) => return Some((full, false)),
            Completeness::Complete => {}
        }
        let limits = self
            .limits
            .capped(2000 + 8 * found.states, 40_000 + 8 * found.fuel);
        let mut kept = writer.offered;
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
        groups.retain(|group| !group.is_empty());
        while let Some(mut group) = groups.pop().filter(|_| limits.check_clock().is_ok()) {
            let fewer: BTreeSet<Check> = kept
                .difference(&group.iter().copied().collect())
                .copied()
                .collect();
            let candidate = Writer::new(self.play, self.types, &layout, Some(&fewer)).client();
            self.work += 10 * candidate.size() as u64;
            if self
                .explore(&candidate, &limits)
                .is_some_and(|found| found.is_complete())
            {
                (kept, best) = (fewer, candidate);
            } else if group.len() > 1 {
                let later = group.split_off(group.len() / 2);
                groups.extend([later, group]);
            }
        }
        Some((if self.is_typed(&best) { best } else { full }, true))
    }

    fn is_typed(&self, context: &Expr) -> bool {
        check_context(context, &self.problem.ty, &self.problem.scope, Rules::Paper).is_ok()
    }

    /// Searches the refined term for a run that passes.
    fn explore(&mut self, context: &Expr, limits: &Limits) -> Option<Exploration> {
        let search = Search {
            stop_at: Some(Datum::Bool(true)),
            outcomes_only: true,
            ..Search::within(limits.clone())
        };
        let found = self.refined.plug(context).ok()?.explore(&search);
        self.work += 500 + 40 * found.states + 4 * found.fuel;
        Some(found)
    }
}
