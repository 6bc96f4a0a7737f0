//! With parties: how a call waits in an island, and how the island is closed.
//!
//! Any number of calls can be where one has come without a write, so those form a crowd. After a write a call is
//! taken to be alone at its point, as the holder of a lock is, until two are seen there. Those are then counted,
//! and told apart by one of their integers if that can be shown to do so.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, Hash, Hasher};

use ficus_kernel::{
    Fact, Goal, Head, Id, Instance, LEFT, Obligation, Party, Poly, Position, Rule, Substitution,
    Thread, Tree,
};
use ficus_syntax::deep;
use itertools::Itertools;
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};

use super::{Next, Path, sharing};
use crate::attempt::Attempt;
use crate::blame::State;
use crate::failure::{Cause, Failure};
use crate::patterns::Wanted;
use crate::plan::{Argument, Detail, Point};
use crate::span::Span;

/// The most constants of a cell that get exits of their own.
const MOST_CONSTANTS: usize = 4;
/// The most single parties of an exit, and the most parties of any kind.
const MOST_SINGLES: usize = 4;
const MOST_PARTIES: usize = 100;

/// What an attempt has seen of calls and flags.
#[derive(Default)]
pub struct Census {
    companies: FxHashMap<Point, Company>,
    constants: FxHashMap<Argument, Vec<BigInt>>,
    /// The trails of each exit's single parties.
    trails: FxHashMap<State, Trails>,
    /// Whether a shared cell has held an integer.
    pub has_integers: bool,
    /// The party whose turn it is. A call that has not been parked has none.
    pub(super) running: Option<(Point, Company)>,
}

/// A load of a shared cell, and how many integers the thread held before it.
#[derive(Clone, Copy)]
pub(super) struct Load {
    pub cell: Id,
    pub integers: usize,
}

/// The points that a single party has passed, and the branches that it took there. Exits are kept apart by it,
/// since what a call knows in the middle of its work often depends on the way that it came.
pub(super) type Trail = BTreeSet<u64>;
/// By the party's point.
pub(super) type Trails = BTreeMap<Point, Trail>;

/// How many calls can be at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Company {
    Single,
    Keyed,
    Counted,
    Any,
}

/// A hash of the code that some threads are in, and of the island's cells that they hold.
pub(super) fn point(threads: &[Thread], arguments: &Substitution) -> Point {
    fn add(tree: &Tree, arguments: &Substitution, hasher: &mut FxHasher) {
        match (tree, tree.open()) {
            (Tree::Atom(_), _) => {
                let argument = arguments.iter().find(|(_, value)| *value == tree);
                argument.inspect(|(id, _)| id.hash(hasher));
            }
            (_, Some((head, parts))) if !matches!(head, Head::Type(_) | Head::Frozen) => {
                if matches!(head, Head::Closure(_) | Head::Access(_) | Head::Waiting) {
                    head.hash(hasher);
                }
                deep(|| parts.iter().for_each(|part| add(part, arguments, hasher)));
            }
            _ => {}
        }
    }
    let of_thread = |thread: &Thread| {
        let mut hasher = FxHasher::default();
        thread
            .trees()
            .for_each(|tree| add(tree, arguments, &mut hasher));
        hasher.finish()
    };
    threads.iter().map(of_thread).fold(0, u64::wrapping_add)
}

/// The integers in these trees, in order.
fn leaves<'t>(trees: impl IntoIterator<Item = &'t Tree>) -> Vec<&'t Poly> {
    let of_tree = |tree: &'t Tree| match (tree, tree.open()) {
        (Tree::Int(poly), _) => vec![poly],
        (_, Some((_, parts))) => deep(|| leaves(parts)),
        _ => Vec::new(),
    };
    trees.into_iter().flat_map(of_tree).collect()
}

/// The arguments of an island that are cells with an integer, each with its atom and that integer.
fn integer_cells<'p>(
    position: &'p Position,
    island: &'p Instance,
) -> impl Iterator<Item = (Argument, Id, &'p Poly)> {
    island.arguments.iter().filter_map(|(&id, value)| {
        let &Tree::Atom(atom) = value else {
            return None;
        };
        let Tree::Int(poly) = position.content(atom)? else {
            return None;
        };
        Some(((island.summary, id), atom, poly))
    })
}

/// How many integers the left's running thread holds.
pub(super) fn integers_held(position: &Position) -> usize {
    leaves(position.sides[LEFT].threads[0].trees()).len()
}

/// The points of the single parties.
fn singles(position: &Position, arguments: &Substitution) -> Vec<Point> {
    let singles = position
        .parties
        .iter()
        .filter(|party| party.crowd.is_none());
    (singles.map(|party| point(&party.sides[LEFT].threads, arguments))).collect()
}

impl Census {
    pub(super) fn trails(&self, state: State) -> Trails {
        self.trails.get(&state).cloned().unwrap_or_default()
    }
}

impl Attempt<'_> {
    /// Notes where an obligation begins.
    pub(super) fn begin(&mut self, obligation: Obligation, position: &Position, path: &mut Path) {
        let history = &mut self.history;
        (history.state, history.site, self.census.running) = (None, None, None);
        history.points.clear();
        let (Obligation::Call(summary, exit, _) | Obligation::Turn(summary, exit, ..)) = obligation
        else {
            return;
        };
        let arguments = &position.islands[0].invariant.arguments;
        history.state = Some((summary, exit));
        path.trails = self.census.trails((summary, exit));
        if let Obligation::Turn(.., party, _) = obligation {
            let tables = &self.patterns.tables.summaries[&summary];
            let party = &tables.exits[exit].parties[party];
            let company = match &party.crowd {
                None => Company::Single,
                Some(crowd) if crowd.key.is_some() => Company::Keyed,
                Some(crowd) if crowd.count.is_some() => Company::Counted,
                Some(_) => Company::Any,
            };
            let here = point(&party.sides[LEFT].threads, arguments);
            self.census.running = Some((here, company));
            history.points.push(here);
            if company == Company::Single {
                path.trail = path.trails.remove(&here).unwrap_or_default();
            }
        }
        history.points.extend(singles(position, arguments));
    }

    /// Learns of a cell that the left has loaded only to compare it with an integer that it held: it has since
    /// dropped both.
    pub(super) fn note_validation(
        &mut self,
        position: &Position,
        load: Load,
    ) -> Result<(), Failure> {
        if integers_held(position) >= load.integers {
            return Ok(());
        }
        let islands = position.islands.iter();
        let mut cells = islands.flat_map(|island| integer_cells(position, &island.invariant));
        match cells.find(|cell| cell.1 == load.cell) {
            Some((cell, ..)) if self.plan.validated.insert(cell) => Err(self.plan.sharpened()),
            _ => Ok(()),
        }
    }

    /// Parks the goal's threads, in an open island that is the only one that they need.
    pub(super) fn park(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        island: usize,
    ) -> Result<(), Failure> {
        let position = goal.position();
        let arguments = &position.islands[island].invariant.arguments;
        let here = point(&position.sides[LEFT].threads, arguments);
        let is_returning =
            matches!(&position.sides[LEFT].threads[..], [it] if it.top() == Some(Head::Return));
        let company = match is_returning {
            true => Company::Any,
            false => self.company(here, path.has_written),
        };
        if company == Company::Single {
            let others = singles(position, arguments);
            if others.contains(&here) || others.len() >= MOST_SINGLES {
                self.plan.crowded.insert(here);
                return Err(Failure::lesson());
            }
            path.trail.insert(here);
            path.trails.insert(here, std::mem::take(&mut path.trail));
            return Ok(self.apply(goal, Rule::Park).map(drop)?);
        }
        let arguments = position
            .islands
            .iter()
            .flat_map(|it| it.invariant.arguments.values());
        let shared = position.reach(arguments.chain(position.held_by_others()));
        let cells = position
            .sides
            .iter()
            .flat_map(|side| side.heap.keys().copied());
        let cells = cells.filter(|cell| !shared.contains(cell)).collect();
        let integers = leaves(position.sides[LEFT].threads.iter().flat_map(Thread::trees));
        let failed = self.plan.failed_keys.get(&here).copied().unwrap_or(0);
        let key = integers.get(failed).filter(|_| company == Company::Keyed);
        let key = key.copied().cloned();
        let has_key = key.is_some();
        path.is_counted = company != Company::Any;
        match self.apply(goal, Rule::Join { cells, key }) {
            Err(_) if has_key => {
                self.plan.failed_keys.insert(here, failed + 1);
                Err(Failure::lesson())
            }
            joined => Ok(joined.map(drop)?),
        }
    }

    fn company(&mut self, here: Point, has_written: bool) -> Company {
        let before = self
            .census
            .running
            .map_or(Company::Any, |(_, company)| company);
        let found = match before {
            _ if self.plan.crowded.contains(&here) => match self.plan.detail {
                Detail::Counts => Company::Keyed,
                _ => Company::Any,
            },
            Company::Any | Company::Counted if !has_written => before,
            _ => Company::Single,
        };
        let known = self.census.companies.entry(here).or_insert(found);
        if *known == Company::Single {
            *known = found;
        }
        *known
    }

    /// Drops the crowds that have no member, and gives the state back with these handles.
    pub(super) fn close(
        &mut self,
        goal: &mut Goal,
        path: &mut Path,
        (island, handles): (usize, Vec<usize>),
    ) -> Result<Next, Failure> {
        for number in (0..goal.position().parties.len()).rev() {
            let position = goal.position();
            let crowd = position.parties[number].crowd.as_ref();
            let facts = crowd.map(|crowd| crowd.of_member()).unwrap_or_default();
            if facts.iter().any(|fact| fact.truth() != Some(true))
                && (self
                    .solver
                    .refute(&[position.facts.clone(), facts].concat()))
                .is_some()
            {
                self.apply(goal, Rule::Vacate(number))?;
            }
        }
        let position = goal.position();
        if position.parties.len() > MOST_PARTIES {
            let reason = "the calls in progress are of too many kinds";
            return Err(Failure::new(Cause::Unbounded, reason));
        }
        let invariant = &position.islands[island].invariant;
        let mut part = sharing::part(position, &handles);
        part.parties.clone_from(&position.parties);
        if !std::mem::replace(&mut path.is_counted, true)
            && let Some(Party {
                crowd: Some(crowd), ..
            }) = part.parties.last_mut()
        {
            crowd.count = None;
        }
        let flags = self.flags(position, invariant, &mut part)?;
        let trails = std::mem::take(&mut path.trails);
        let flags = FxBuildHasher.hash_one((flags, &trails));
        let classes = self.classes(position, invariant);
        let (exit, cover) = self.pattern(Wanted::Island(invariant, flags, &classes), &part)?;
        self.census.trails.insert((invariant.summary, exit), trails);
        if self.patterns.has_widened {
            self.history.widen((invariant.summary, exit), path.site);
        }
        self.by(
            goal,
            path,
            Rule::CloseIsland {
                island,
                exit,
                handles,
                cover,
            },
        )
    }

    /// A hash of the integers in the cells that have had only a few, which are written into the part.
    fn flags(
        &mut self,
        position: &Position,
        island: &Instance,
        part: &mut Position,
    ) -> Result<u64, Failure> {
        let (mut flags, known) = (Vec::new(), self.plan.numeric.len());
        for (cell, atom, content) in integer_cells(position, island) {
            self.census.has_integers = true;
            if self.plan.detail != Detail::Flags || self.plan.numeric.contains(&cell) {
                continue;
            }
            let seen = self.census.constants.entry(cell).or_default();
            let is_content = |number: &BigInt| {
                let equation = Fact::equal(content, &Poly::constant(number.clone()));
                self.solver.entails(&position.facts, &equation)
            };
            let number = content
                .as_constant()
                .or_else(|| seen.iter().cloned().find(is_content));
            seen.extend(number.clone().filter(|number| !seen.contains(number)));
            let Some(number) = number.filter(|_| seen.len() <= MOST_CONSTANTS) else {
                self.plan.numeric.insert(cell);
                continue;
            };
            for content in part
                .sides
                .iter_mut()
                .filter_map(|side| side.heap.get_mut(&atom))
            {
                *content = Tree::Int(Poly::constant(number.clone()));
            }
            flags.push((cell, number));
        }
        let is_in_vain = self.plan.detail == Detail::Flags
            && flags.is_empty()
            && integer_cells(position, island).next().is_some();
        match self.plan.numeric.len() > known {
            _ if is_in_vain => Err(Failure::needless()),
            true => Err(self.plan.sharpened()),
            false => Ok(FxBuildHasher.hash_one(flags)),
        }
    }

    /// For each party, which of its integers are still what a validated cell holds. A reader's invariant has a
    /// case for each: either nothing has changed since it read, or it will find out.
    fn classes(&self, position: &Position, island: &Instance) -> Vec<u64> {
        let cells =
            integer_cells(position, island).filter(|it| self.plan.validated.contains(&it.0));
        let contents = cells.map(|(.., content)| content).collect_vec();
        let class = |party: &Party| {
            let span = Span::modulo(party.crowd.as_ref().map_or(&[], |crowd| &crowd.facts));
            let own = leaves(party.sides[LEFT].trees());
            let is_held = |&content: &&Poly| {
                own.iter()
                    .any(|&own| span.express(&(own - content)).is_some())
            };
            FxBuildHasher.hash_one(contents.iter().map(is_held).collect_vec())
        };
        let parties = position.parties.iter().filter(|_| !contents.is_empty());
        parties.map(class).collect()
    }
}

/// The atoms that the goal's threads reach.
pub(super) fn held(position: &Position) -> BTreeSet<Id> {
    let threads = position.sides.iter().flat_map(|side| &side.threads);
    let of_target = position
        .target
        .iter()
        .flat_map(|each| each.arguments.values());
    position.reach(threads.flat_map(Thread::trees).chain(of_target))
}

/// The atoms that the arguments of the islands lead to.
pub(super) fn state(position: &Position) -> BTreeSet<Id> {
    let islands = position.islands.iter();
    position.reach(islands.flat_map(|island| island.invariant.arguments.values()))
}
