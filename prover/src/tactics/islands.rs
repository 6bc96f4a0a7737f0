//! With threads: leaves the handles to islands, and closes those, so that the next turn can begin.

use std::collections::BTreeSet;

use ficus_kernel::{Goal, Handle, Id, LEFT, Party, Position, Rule, Tree};
use itertools::Itertools;

use super::points::{held, mentioned, types};
use super::sharing::{self, Group, groups};
use super::{Next, Path};
use crate::attempt::Attempt;
use crate::failure::{Cause, Failure};
use crate::patterns::Wanted;
use crate::skeleton::is_chosen_type;

fn atoms_of(position: &Position, island: usize) -> BTreeSet<Id> {
    position.reach(position.islands[island].invariant.arguments.values())
}

/// The islands that the goal's threads need.
fn needed(position: &Position) -> Vec<usize> {
    let held = held(position);
    let islands = 0..position.islands.len();
    (islands.filter(|&island| !atoms_of(position, island).is_disjoint(&held))).collect()
}

impl Attempt<'_> {
    /// Applies the next rule that handles and islands need. None once they need no more.
    pub(super) fn settle_islands(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
    ) -> Result<Option<Next>, Failure> {
        let has_parties = self.task.strategy.has_parties;
        if has_parties && self.make_object(goal)? {
            return Ok(Some(Next::Continue));
        }
        let position = goal.position();
        let (mut owned, mut new) = (vec![Vec::new(); position.islands.len()], Vec::new());
        for group in groups(position) {
            let owners =
                (0..owned.len()).filter(|&it| !atoms_of(position, it).is_disjoint(&group.atoms));
            match owners.collect_vec()[..] {
                [] => new.push(group),
                [island] if position.islands[island].is_open => owned[island].extend(group.handles),
                [island] => return self.open_island(goal, path, island).map(Some),
                _ => {
                    let reason = "a function reaches the state of two objects";
                    return Err(Failure::new(Cause::Refused, reason));
                }
            }
        }
        if !new.is_empty() {
            return self.found_island(goal, path, new).map(Some);
        }
        // The parties go with the island that is closed first, and the thread's own is closed last.
        let needed = needed(position);
        let has_any =
            |island: &usize| self.has_parties(position.islands[*island].invariant.summary);
        let open = position.islands.iter().positions(|island| island.is_open);
        if let Some(island) = open.min_by_key(|island| (!has_any(island), needed.contains(island)))
        {
            let handles = owned.swap_remove(island);
            if has_parties {
                return self
                    .close_with_parties(goal, path, (island, handles))
                    .map(Some);
            }
            let wanted = Wanted::Exit(&position.islands[island].invariant, 0);
            let (exit, cover) = self.pattern(wanted, &sharing::part(position, &handles))?;
            let rule = Rule::CloseIsland {
                island,
                exit,
                handles,
                cover,
            };
            return self.by(goal, path, rule).map(Some);
        }
        let unneeded = (0..owned.len()).find(|island| !needed.contains(island));
        (unneeded.map(|island| self.by(goal, path, Rule::ForgetIsland(island)))).transpose()
    }

    pub(super) fn open_island(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        island: usize,
    ) -> Result<Next, Failure> {
        let summary = goal.position().islands[island].invariant.summary;
        self.draft.summaries.push(summary);
        // The kernel lets a goal see the parties of only one island.
        let position = goal.position();
        if let Some(other) = position.islands.iter().find(|island| island.is_open)
            && !position.parties.is_empty()
            && self.has_parties(summary)
            && self
                .plan
                .unparked
                .insert(summary.min(other.invariant.summary))
        {
            return Err(self.plan.sharpened());
        }
        self.by(goal, path, Rule::OpenIsland(island))
    }

    fn has_parties(&self, summary: usize) -> bool {
        let exits = &self.patterns.tables.summaries[&summary].exits;
        exits.iter().any(|exit| !exit.parties.is_empty())
    }

    fn close_with_parties(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        (island, handles): (usize, Vec<usize>),
    ) -> Result<Next, Failure> {
        let arguments = goal.position().islands[island].invariant.atoms();
        self.freeze_behind(goal, &arguments)?;
        let position = goal.position();
        // An island that has only types never changes in a way that a call could know of.
        let summary = position.islands[island].invariant.summary;
        let takes_parties =
            !arguments.is_subset(&types(position)) && !self.plan.unparked.contains(&summary);
        if takes_parties && needed(position) == [island] && can_park(position) {
            self.park(goal, path, island)?;
        }
        self.tidy(goal, island)?;
        self.close(goal, path, (island, handles))
    }

    /// Shares one of these groups. A thread that goes on using the last is its island's first party.
    fn found_island(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        groups: Vec<Group>,
    ) -> Result<Next, Failure> {
        let (position, count) = (goal.position(), groups.len());
        let held = held(position);
        let Some(group) = groups
            .into_iter()
            .min_by_key(|group| !group.atoms.is_disjoint(&held))
        else {
            return Ok(Next::Continue);
        };
        self.has_shared_state |= !group.atoms.is_empty();
        if !self.task.strategy.has_parties {
            return self.share(goal, path, group.handles, false);
        }
        let stays = count == 1
            && !group.atoms.is_disjoint(&held)
            && can_park(position)
            && position.parties.is_empty()
            && needed(position).is_empty();
        let direct = mentioned(
            group
                .handles
                .iter()
                .flat_map(|&it| position.handles[it].trees()),
        );
        if self.freeze_behind(goal, &direct)? {
            return Ok(Next::Continue);
        } else if stays {
            self.apply(goal, Rule::Park)?;
        }
        self.share(goal, path, group.handles, stays)
    }

    /// Gives an island to the cells that only some new handles of another island reach. Says whether it did.
    fn make_object(&mut self, goal: &mut Goal) -> Result<bool, Failure> {
        let position = goal.position();
        let arguments = position
            .islands
            .iter()
            .flat_map(|it| it.invariant.arguments.values());
        let shared =
            position.reach(arguments.chain(position.parties.iter().flat_map(Party::trees)));
        let own = |handle: &Handle| {
            let reached = position.reach(handle.trees());
            let is_member = handle.object.is_none() && !reached.is_disjoint(&shared);
            (reached.difference(&shared).copied().filter(|_| is_member)).collect::<BTreeSet<_>>()
        };
        let reached = position.handles.iter().map(own).collect_vec();
        let Some(mut cells) = reached.iter().find(|cells| !cells.is_empty()).cloned() else {
            return Ok(false);
        };
        while let Some(more) =
            (reached.iter()).find(|it| !it.is_disjoint(&cells) && !it.is_subset(&cells))
        {
            cells.extend(more);
        }
        let handles = reached
            .iter()
            .positions(|it| !it.is_disjoint(&cells))
            .collect_vec();
        let roots = cells.iter().copied().map(Tree::Atom).collect_vec();
        if position.reach(&roots) != cells
            || cells.iter().any(|&cell| position.content(cell).is_none())
        {
            return Ok(false);
        }
        let direct = mentioned(handles.iter().flat_map(|&it| position.handles[it].trees()));
        if self.freeze_behind(goal, &(&direct & &cells))? {
            return Ok(true);
        }
        let position = goal.position();
        let island = position.islands.len();
        // The cells may come to hold values of any type that the context has chosen.
        let types = position.symbols().into_values().filter(is_chosen_type);
        let roots = roots.into_iter().chain(types).collect_vec();
        let (summary, cover) =
            self.pattern(Wanted::Object(&roots), &sharing::part(position, &[]))?;
        let share = Rule::Share {
            summary,
            handles: Vec::new(),
            cover,
        };
        let attach = handles
            .into_iter()
            .map(|handle| Rule::Attach { handle, island });
        for rule in [share].into_iter().chain(attach) {
            self.apply(goal, rule)?;
        }
        Ok(true)
    }
}

fn can_park(position: &Position) -> bool {
    position.target.is_none() && !position.sides[LEFT].threads.is_empty()
}
