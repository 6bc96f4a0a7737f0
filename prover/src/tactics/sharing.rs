//! What to do with the handles when the context gets control.

use std::collections::BTreeSet;

use ficus_kernel::{Goal, Id, Instance, LEFT, Position, Rule, Tree};

use super::{Next, Path, Phase};
use crate::attempt::Attempt;
use crate::failure::Failure;
use crate::patterns::Wanted;

/// Handles that reach the same atoms, directly or through one another.
pub struct Group {
    pub handles: Vec<usize>,
    pub atoms: BTreeSet<Id>,
}

pub fn groups(position: &Position) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for (number, handle) in position.handles.iter().enumerate() {
        let mut own = Group {
            handles: vec![number],
            atoms: &position.reach(handle.trees())
                - &handle
                    .object
                    .as_ref()
                    .map(Instance::atoms)
                    .unwrap_or_default(),
        };
        let reached = own.atoms.clone();
        for linked in groups.extract_if(.., |group| !group.atoms.is_disjoint(&reached)) {
            own.handles.extend(linked.handles);
            own.atoms.extend(linked.atoms);
        }
        own.handles.sort_unstable();
        groups.push(own);
    }
    groups
}

/// The island that an atom belongs to.
pub fn island_of(position: &Position, atom: Id) -> Option<usize> {
    let mut islands = position.islands.iter();
    islands.position(|island| {
        island
            .invariant
            .arguments
            .values()
            .any(|each| *each == Tree::Atom(atom))
    })
}

/// These handles of a goal, with its facts and cells.
pub fn part(position: &Position, handles: &[usize]) -> Position {
    let mut part = Position {
        facts: position.facts.clone(),
        handles: handles
            .iter()
            .map(|&handle| position.handles[handle].clone())
            .collect(),
        ..Position::default()
    };
    part.status.is_doomed = position.status.is_doomed;
    for (side, own) in part.sides.iter_mut().zip(&position.sides) {
        side.heap.clone_from(&own.heap);
    }
    part
}

impl Attempt<'_> {
    pub(super) fn settle(&mut self, goal: &mut Goal, path: &mut Path) -> Result<Next, Failure> {
        if let Some(errand) = path.errands.pop() {
            return self.run_errand(goal, path, errand);
        } else if !goal.position().public.is_empty() {
            let mut after = goal.clone();
            return match self.apply(&mut after, Rule::Flush) {
                Ok(_) => {
                    *goal = after;
                    Ok(Next::Continue)
                }
                Err(obstacle) => self.unmatched(goal, path, obstacle),
            };
        } else if self.task.claim.has_threads {
            return self.end_turn(goal, path);
        }

        // What the waiting call cannot reach is proved alone.
        let position = goal.position();
        let held = position.reach(position.roots());
        if let Some(group) = groups(position)
            .into_iter()
            .find(|group| group.atoms.is_disjoint(&held))
        {
            return self.share(goal, path, group.handles, false);
        }
        path.phase = Phase::Left;
        if position.sides[LEFT].threads.is_empty() {
            return match position.target {
                Some(_) => self.exit(goal, path),
                None => self.by(goal, path, Rule::Done),
            };
        } else if position.handles.is_empty() {
            return self.by(goal, path, Rule::Answer(None));
        }
        let all = Vec::from_iter(0..position.handles.len());
        let (summary, cover) = self.pattern(Wanted::Entry(0), &part(position, &all))?;
        self.draft.summaries.push(summary);
        self.by(goal, path, Rule::Answer(Some((summary, cover))))
    }

    pub(super) fn share(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        handles: Vec<usize>,
        with_parties: bool,
    ) -> Result<Next, Failure> {
        let mut part = part(goal.position(), &handles);
        if with_parties {
            part.parties.clone_from(&goal.position().parties);
        }
        let (summary, cover) = self.pattern(Wanted::Entry(0), &part)?;
        // It must be tried again if the summary gains an exit that is doomed.
        if self.task.strategy.may_abandon {
            self.draft.summaries.push(summary);
        }
        self.by(
            goal,
            path,
            Rule::Share {
                summary,
                handles,
                cover,
            },
        )
    }
}
