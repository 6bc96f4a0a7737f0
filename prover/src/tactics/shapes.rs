//! With parties: keeps shared state that grows down to a few patterns.
//!
//! A first attempt takes the state as it is. Once it is seen to gain cells, those are frozen as they are shared.
//! Once a value is seen to grow, it is folded: into a list, or with frozen cells into a relation.

use std::collections::BTreeSet;

use ficus_kernel::{
    Goal, Handle, Head, Id, Instance, LEFT, Party, Position, RIGHT, Rule, Symbols, Thread, Tree,
    TypeHead,
};
use ficus_syntax::deep;
use itertools::Itertools;

use super::{Next, Path};
use crate::attempt::Attempt;
use crate::chain::{self, Chain};
use crate::failure::{Cause, Failure};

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

fn frozen<'t>(tree: &'t Tree, found: &mut Vec<&'t Tree>) {
    if let Some((head, parts)) = tree.open().filter(|_| tree.has_symbols()) {
        found.extend((head == Head::Frozen).then_some(tree));
        deep(|| parts.iter().for_each(|part| frozen(part, found)));
    }
}

/// The atoms in these trees themselves.
pub(super) fn mentioned<'t>(trees: impl Iterator<Item = &'t Tree>) -> BTreeSet<Id> {
    Position::default().reach(trees)
}

fn is_cell(content: &Tree) -> bool {
    !matches!(content.head(), Some(Head::Toss(_)))
}

impl Attempt<'_> {
    /// Freezes the cells that these ones lead to, on the sides where the plan says so. Says whether there was one.
    pub(super) fn freeze_behind(
        &mut self,
        goal: &mut Goal,
        roots: &BTreeSet<Id>,
    ) -> Result<bool, Failure> {
        if self.plan.freezes == [false; 2] {
            return Ok(false);
        }
        let position = goal.position();
        let behind = position.reach(roots.iter().filter_map(|&root| position.content(root)));
        let mut rules = Vec::new();
        for side in [LEFT, RIGHT]
            .into_iter()
            .filter(|&side| self.plan.freezes[side])
        {
            let is_due = |cell: &&Id| position.sides[side].heap.get(cell).is_some_and(is_cell);
            let cells = behind.difference(roots).filter(is_due);
            // The types in a value are atoms too.
            let cells = cells.filter(|&&cell| !is_a_type(position, cell));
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
        let arguments = invariant.atoms();
        self.freeze_behind(goal, &arguments)?;
        if self.plan.has_grown && self.plan.freezes != [false; 2] {
            self.fold(goal, &invariant)?;
        }

        let position = goal.position();
        let state = position.reach(invariant.arguments.values());
        let crowds = position
            .parties
            .iter()
            .filter(|party| party.crowd.is_some());
        let of_crowds = position.reach(crowds.flat_map(Party::trees));
        let unbounded = || Failure::new(Cause::Unbounded, "the shared state grows without end");
        for side in [LEFT, RIGHT] {
            let heap = &position.sides[side].heap;
            let is_gained =
                |cell: &&Id| !arguments.contains(cell) && heap.get(cell).is_some_and(is_cell);
            let gained = state.union(&of_crowds).filter(is_gained).count();
            if gained > MOST_GAINED || of_crowds.difference(&state).filter(is_gained).count() > 1 {
                return Err(self.learn_to_freeze(side).unwrap_or_else(unbounded));
            }
            let entry = &self.patterns.tables.summaries[&invariant.summary].entry;
            let first = entry.sides[side]
                .heap
                .values()
                .map(length)
                .max()
                .unwrap_or(0);
            let longest = state
                .iter()
                .filter_map(|cell| heap.get(cell))
                .map(length)
                .max();
            let longest = longest.unwrap_or(0).saturating_sub(first);
            if longest > LONGEST * (1 + 2 * usize::from(self.plan.has_grown)) {
                return Err(match std::mem::replace(&mut self.plan.has_grown, true) {
                    true => unbounded(),
                    false => Failure::lesson(),
                });
            }
        }
        Ok(())
    }

    /// None if it is known already.
    pub(super) fn learn_to_freeze(&mut self, side: usize) -> Option<Failure> {
        self.plan.has_grown = true;
        (!std::mem::replace(&mut self.plan.freezes[side], true)).then(Failure::lesson)
    }

    fn fold(&mut self, goal: &mut Goal, island: &Instance) -> Result<(), Failure> {
        let is_chosen = |tree: &&Tree| matches!(tree, Tree::Unknown(_, ty) if ty.head() == Some(Head::Type(TypeHead::Kind)));
        let parameters = island
            .arguments
            .values()
            .filter(is_chosen)
            .cloned()
            .collect_vec();
        let atom = |id: &Id| match island.arguments.get(id) {
            Some(&Tree::Atom(atom)) => Some(atom),
            _ => None,
        };
        for (number, chain) in self.plan.chains.clone().iter().enumerate() {
            let cells = chain.cells.iter().filter_map(atom).collect_vec();
            while chain.summary == island.summary
                && let Some((left, right)) = (cells.iter())
                    .filter_map(|&cell| goal.position().content(cell))
                    .collect_tuple()
                && let Some((case, values)) = chain.innermost([left, right])
                && !is_in_use(goal.position(), values.values())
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
        let position = goal.position();
        let is_quiet = position.parties.iter().all(|party| party.crowd.is_some());
        match is_quiet && self.learn_case(position, island, &parameters).is_some() {
            true => Err(Failure::lesson()),
            false => Ok(()),
        }
    }

    /// Adds a case for the first two cells that have grown, unless there is one like it.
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
            let cases = vec![chain::case(number, parameters, [left.1, right.1], None)?];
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
        let (left, mut own, mut shared) = (&goal.position().sides[LEFT], Vec::new(), Vec::new());
        let threads = left.threads.iter().flat_map(Thread::trees);
        threads.for_each(|tree| frozen(tree, &mut own));
        let cells = goal.shared();
        let contents = cells.iter().filter_map(|cell| left.heap.get(cell));
        contents.for_each(|tree| frozen(tree, &mut shared));
        let identity = |cell: &Tree| cell.open().and_then(|(_, parts)| parts.first().cloned());
        // The thread holds the shared one too, if it has loaded that to compare them.
        own.retain(|cell| !shared.contains(cell));
        let mut pairs = own.into_iter().cartesian_product(shared);
        match pairs.find(|(one, other)| identity(one) == identity(other)) {
            Some((one, other)) => {
                let rule = Rule::Identify([one.clone(), other.clone()]);
                self.by(goal, path, rule)
            }
            None => Ok(Next::Continue),
        }
    }
}

fn is_a_type(position: &Position, atom: Id) -> bool {
    let types = position.handles.iter().map(|handle: &Handle| &handle.ty);
    mentioned(types).contains(&atom)
}

/// Whether a single party holds a part of these values, and would lose what it knows of them.
fn is_in_use<'t>(position: &Position, values: impl Iterator<Item = &'t Tree>) -> bool {
    let mut parts = Symbols::new();
    values.for_each(|value| value.collect(&mut parts));
    parts.retain(|_, symbol| !matches!(symbol, Tree::Unknown(_, ty) if ty.head() == Some(Head::Type(TypeHead::Kind))));
    let singles = position
        .parties
        .iter()
        .filter(|party| party.crowd.is_none());
    (singles.flat_map(|party| party.symbols().into_keys())).any(|id| parts.contains_key(&id))
}
