//! With parties: keeps shared state that grows down to a few patterns.
//!
//! A cell is frozen as it is shared, unless an earlier attempt has seen such a cell written. A value that grows is
//! folded: into a relation if it has frozen cells, and otherwise into a list.

use std::collections::BTreeSet;

use ficus_kernel::{
    Access, Goal, Head, Id, Instance, LEFT, Party, Position, RIGHT, Rule, Thread, Tree,
};
use ficus_syntax::deep;
use itertools::Itertools;

use super::{Next, Path};
use crate::attempt::Attempt;
use crate::chain::{self, Chain};
use crate::failure::{Cause, Failure};
use crate::skeleton::is_chosen_type;

/// The most cells that shared state may gain on one side, and the longest value that is not folded.
const MOST_GAINED: usize = 4;
const LONGEST: usize = 4;
/// The most cases of a relation.
const MOST_CASES: usize = 4;

/// The most constructors of sums, frozen cells and closures on a way down a value.
fn length(tree: &Tree) -> usize {
    let Some((head, parts)) = tree.open() else {
        return 0;
    };
    let is_link = matches!(head, Head::Inr | Head::Frozen | Head::Closure(_));
    usize::from(is_link) + deep(|| parts.iter().map(length).max().unwrap_or(0))
}

/// Whether it is a list that is not empty.
fn is_list(tree: &Tree) -> bool {
    let Some((Head::Inr, [cell])) = tree.open() else {
        return false;
    };
    matches!(cell.open(), Some((Head::Pair, [_, tail])) if tail.head() == Some(Head::Inl) || deep(|| is_list(tail)))
}

impl Attempt<'_> {
    /// Freezes the cells that these ones lead to, on the sides where the plan says so. Says whether there was one.
    pub(super) fn freeze_behind(
        &mut self,
        goal: &mut Goal,
        roots: &BTreeSet<Id>,
    ) -> Result<bool, Failure> {
        let position = goal.position();
        let behind = position.reach(roots.iter().filter_map(|&root| position.content(root)));
        let mut rules = Vec::new();
        for side in [LEFT, RIGHT]
            .into_iter()
            .filter(|&side| !self.plan.is_mutable[side])
        {
            let is_due = |cell: &&Id| {
                position.sides[side]
                    .heap
                    .get(cell)
                    .is_some_and(Tree::is_content)
            };
            let cells = behind.difference(roots).filter(is_due);
            rules.extend(cells.map(|&cell| Rule::Freeze { side, cell }));
        }
        let has_any = !rules.is_empty();
        for rule in rules {
            self.apply(goal, rule)?;
        }
        Ok(has_any)
    }

    /// Freezes and folds the state of an open island, or learns that it must.
    pub(super) fn tidy(&mut self, goal: &mut Goal, island: usize) -> Result<(), Failure> {
        let invariant = goal.position().islands[island].invariant.clone();
        self.fold(goal, &invariant)?;
        let (position, arguments) = (goal.position(), invariant.atoms());
        let parties = position.parties.iter().flat_map(Party::trees);
        let state = position.reach(invariant.arguments.values().chain(parties));
        let entry = &self.patterns.tables.summaries[&invariant.summary].entry;
        let unbounded = || Failure::new(Cause::Unbounded, "the shared state grows without end");
        let mut grown = [LEFT, RIGHT].map(|_| Vec::new());
        for side in [LEFT, RIGHT] {
            let heap = &position.sides[side].heap;
            let gained = state
                .difference(&arguments)
                .filter_map(|cell| heap.get(cell));
            if gained.filter(|content| content.is_content()).count() > MOST_GAINED {
                return Err(unbounded());
            }
            let first = entry.sides[side]
                .heap
                .values()
                .map(length)
                .max()
                .unwrap_or(0);
            let contents = state.iter().filter_map(|cell| heap.get(cell));
            grown[side]
                .extend(contents.map(|content| (length(content).saturating_sub(first), content)));
        }
        let longest = grown.iter().flatten().map(|it| it.0).max().unwrap_or(0);
        // The same list on both sides loses nothing by being folded early.
        let is_shared = |(length, value): &(usize, &Tree)| {
            *length > 1 && is_list(value) && grown[RIGHT].iter().any(|it| it.1 == *value)
        };
        let is_long = longest > LONGEST || grown[LEFT].iter().any(is_shared);
        match self.plan.has_grown {
            false if is_long => {
                self.plan.has_grown = true;
                Err(self.plan.sharpened())
            }
            true if longest > 2 * LONGEST => Err(unbounded()),
            _ => Ok(()),
        }
    }

    /// Learns that a side writes the cells that it shares, if it is about to.
    pub(super) fn note_write(
        &mut self,
        position: &Position,
        side: usize,
        thread: usize,
    ) -> Result<(), Failure> {
        match position.sides[side].threads[thread]
            .stack
            .last()
            .and_then(Tree::open)
        {
            Some((Head::Access(access), [cell, ..]))
                if cell.head() == Some(Head::Frozen)
                    && !matches!(access, Access::Load | Access::Alloc)
                    && !self.plan.is_mutable[side] =>
            {
                self.plan.is_mutable[side] = true;
                Err(self.plan.sharpened())
            }
            _ => Ok(()),
        }
    }

    fn fold(&mut self, goal: &mut Goal, island: &Instance) -> Result<(), Failure> {
        let parameters = island.arguments.values().filter(|it| is_chosen_type(it));
        let parameters = parameters.cloned().collect_vec();
        let atom = |id: &Id| match island.arguments.get(id) {
            Some(&Tree::Atom(atom)) => Some(atom),
            _ => None,
        };
        // A single party may know more of the values than the relation says.
        let is_quiet = goal.position().parties.iter().all(|it| it.crowd.is_some());
        for (number, chain) in self.plan.chains.clone().iter().enumerate() {
            let cells = chain.cells.iter().filter_map(atom).collect_vec();
            while chain.summary == island.summary
                && let Some((left, right)) = (cells.iter())
                    .filter_map(|&cell| goal.position().content(cell))
                    .collect_tuple()
                && (is_quiet || length(left).min(length(right)) > LONGEST)
                && let Some((case, values)) = chain.innermost([left, right])
                && let Some(ty) = chain::related(number, &parameters)
            {
                let cells = cells.clone();
                self.apply(
                    goal,
                    Rule::Fold {
                        ty,
                        case,
                        values,
                        cells,
                    },
                )?;
            }
        }
        match is_quiet
            && self
                .learn_case(goal.position(), island, &parameters)
                .is_some()
        {
            true => Err(self.plan.sharpened()),
            false => Ok(()),
        }
    }

    /// Adds a case for the first two cells that have grown, one of them by a frozen cell, unless there is one like it.
    fn learn_case(
        &mut self,
        position: &Position,
        island: &Instance,
        parameters: &[Tree],
    ) -> Option<()> {
        let entry = &self.patterns.tables.summaries[&island.summary].entry;
        let [left, right] = [LEFT, RIGHT].map(|side| {
            entry.sides[side].heap.iter().find_map(|(&id, first)| {
                let &Tree::Atom(atom) = island.arguments.get(&id)? else {
                    return None;
                };
                let value = position.content(atom)?;
                Some((id, first, value, chain::tail(value, first)?))
            })
        });
        let (left, right) = left.zip(right)?;
        [left.2, right.2]
            .into_iter()
            .flat_map(Tree::frozen_cells)
            .next()?;
        let (summary, cells, chains) = (island.summary, [left.0, right.0], &mut self.plan.chains);
        let number = (chains.iter())
            .take_while(|chain| (chain.summary, chain.cells) != (summary, cells))
            .count();
        let step = chain::case(
            number,
            parameters,
            [left.2, right.2],
            Some([left.3, right.3]),
        )?;
        if number == chains.len() {
            // An entry has a variable for each integer, so a chain that ends in one says which.
            let ends = match (left.1, right.1) {
                (Tree::Int(_), Tree::Int(_)) => [left.3, right.3],
                _ => [left.1, right.1],
            };
            let cases = vec![chain::case(number, parameters, ends, None)?];
            chains.push(Chain {
                summary,
                cells,
                cases,
            });
        }
        let cases = &mut chains[number].cases;
        (cases.len() < MOST_CASES && !cases.contains(&step)).then(|| cases.push(step))
    }

    /// After a case in which a frozen cell that the thread holds is one of the shared state.
    pub(super) fn identify(&mut self, goal: &mut Goal, path: &mut Path) -> Result<Next, Failure> {
        let (left, cells) = (&goal.position().sides[LEFT], goal.shared());
        let own = (left.threads.iter().flat_map(Thread::trees)).flat_map(Tree::frozen_cells);
        let contents = cells.iter().filter_map(|cell| left.heap.get(cell));
        let (own, shared) = (
            own.collect_vec(),
            contents.flat_map(Tree::frozen_cells).collect_vec(),
        );
        let identity = |cell: &Tree| cell.open().and_then(|(_, parts)| parts.first().cloned());
        let mut pairs = own.into_iter().cartesian_product(shared);
        match pairs.find(|(one, other)| one != other && identity(one) == identity(other)) {
            Some((one, other)) => {
                let folded = folded_against(one, other);
                let rule = folded.map_or(Rule::Identify([one.clone(), other.clone()]), Rule::Open);
                self.by(goal, path, rule)
            }
            None => Ok(Next::Continue),
        }
    }
}

/// A folded part of the second value at a place where more is known of the first.
fn folded_against(one: &Tree, other: &Tree) -> Option<Id> {
    let (_, parts) = one.open()?;
    match other {
        Tree::Unknown(id, _) => chain::is_related(other).then_some(*id),
        _ => (parts.iter().zip(other.open()?.1)).find_map(|(a, b)| deep(|| folded_against(a, b))),
    }
}
