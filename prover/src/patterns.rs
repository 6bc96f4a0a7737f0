//! The nodes, entries and exits that an attempt has made up, and how they grow to cover new positions.
//!
//! Positions with one skeleton share a pattern, whose facts are weakened until it covers them all. The first
//! few constants of each variable get patterns of their own, which supplies the disjunctions that flags need.

use std::collections::BTreeMap;

use ficus_kernel::{
    Cover, Id, Instance, Poly, Position, Result, Substitution, Summary, Tables, Tree,
};
use itertools::Itertools;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use crate::congruence::Congruences;
use crate::crowds::Crowds;
use crate::invariant::{Invariant, Sample, integers, is_own};
use crate::skeleton::{self, Split};
use crate::solver::Solver;
use crate::strategy::Strategy;

/// The most variables of a lemma whose products its exits may speak of.
const MOST_FACTORS: usize = 5;

/// Where a pattern is in the tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Node(usize),
    Entry(usize),
    Exit(usize, usize),
}

/// What kind of pattern is wanted.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    Node,
    /// Entries and exits are also kept apart by a hash of the branches that led to them.
    Entry(u64),
    Exit(&'a Instance, u64),
    /// The entry of an island with no handle, for these cells.
    Object(&'a [Tree]),
    /// An exit of an island, with a hash of its flags and the class of each party.
    Island(&'a Instance, u64, &'a [u64]),
}

#[derive(Default)]
pub struct Patterns {
    pub tables: Tables,
    /// The places that have changed since this was last drained.
    pub changed: Vec<Place>,
    /// Whether the last cover changed more than a crowd.
    pub has_widened: bool,
    patterns: FxHashMap<Place, Pattern>,
    groups: FxHashMap<Key, Group>,
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    is_node: bool,
    exit_of: Option<usize>,
    branches: u64,
    skeleton: Position,
}

#[derive(Default)]
struct Group {
    /// The constants that each variable has had, until they are too many.
    constants: BTreeMap<Id, Vec<BigInt>>,
    members: FxHashMap<Vec<Option<BigInt>>, Place>,
}

struct Pattern {
    invariant: Invariant,
    /// For its own variables, unless it is an entry: the ids of an entry must not change.
    congruences: Congruences,
    /// For each handle that binds an integer.
    families: BTreeMap<usize, Invariant>,
    crowds: Crowds,
}

impl Patterns {
    /// Finds or makes a pattern that covers a part of a goal.
    pub fn cover(
        &mut self,
        wanted: Wanted,
        part: &Position,
        strategy: &Strategy,
        solver: &mut Solver,
    ) -> Result<(Place, Cover)> {
        let no_arguments = Substitution::new();
        let (fixed, exit_of, branches) = match wanted {
            Wanted::Exit(instance, branches) | Wanted::Island(instance, branches, _) => {
                (&instance.arguments, Some(instance.summary), branches)
            }
            Wanted::Entry(branches) => (&no_arguments, None, branches),
            Wanted::Node | Wanted::Object(_) => (&no_arguments, None, 0),
        };
        let (roots, classes) = match wanted {
            Wanted::Object(roots) => (roots, &[][..]),
            Wanted::Island(.., classes) => (&[][..], classes),
            _ => Default::default(),
        };
        let Split {
            skeleton,
            mut cover,
            members,
            size,
        } = skeleton::split(part, (fixed, roots), strategy)?;
        solver.work += 4 * size;
        let lemma = exit_of.filter(|summary| self.tables.summaries[summary].is_lemma());
        let kept_apart = if lemma.is_some() {
            0
        } else {
            strategy.constants
        };
        let own = integers(&cover.substitution)
            .filter(|id| !fixed.contains_key(id))
            .collect_vec();

        let key = Key {
            is_node: matches!(wanted, Wanted::Node),
            exit_of,
            branches,
            skeleton: skeleton.clone(),
        };
        let group = self.groups.entry(key).or_default();
        let signature = own
            .iter()
            .map(|&id| group.constant(id, &cover.substitution[&id], kept_apart));
        let signature = signature.collect();
        let place = *(group.members.entry(signature))
            .or_insert_with(|| add_place(&mut self.tables, wanted));

        let entry = lemma
            .filter(|_| strategy.has_products)
            .map(|summary| &self.patterns[&Place::Entry(summary)]);
        let mut factors = entry
            .map(|entry| entry.invariant.free_variables())
            .unwrap_or_default();
        // An accumulator makes one side's result a multiple of the other's.
        if entry.is_some() && part.sides.iter().all(|side| !side.threads.is_empty()) {
            let results = skeleton.sides.iter().map(|side| &side.threads[0].value);
            factors.extend(
                own.iter()
                    .filter(|&&id| results.clone().contains(&Tree::Int(Poly::variable(id)))),
            );
        }
        if strategy.has_products && exit_of.is_some() && lemma.is_none() {
            factors.clone_from(&own);
        }
        factors.truncate(MOST_FACTORS);
        let last = cover.substitution.last_key_value();
        let unused = last.map_or(0, |(id, _)| id + 1);
        let pattern = self.patterns.entry(place).or_insert_with(|| Pattern {
            invariant: Invariant::new(integers(&cover.substitution).collect(), &factors),
            congruences: Congruences::default(),
            families: BTreeMap::new(),
            // Each variable may have a quotient before that.
            crowds: Crowds::new(skeleton.parties.len(), 2 * unused),
        });
        let (crowds, shared) = (&mut pattern.crowds, &mut pattern.invariant);
        let has_new_crowd = crowds.join((part, members, classes), &mut cover, shared, solver);
        let mut has_changed = pattern.join(part, &cover, (strategy.has_products, solver));
        let own = if let Place::Entry(_) = place {
            &[][..]
        } else {
            &own
        };
        let free = pattern.invariant.free_variables();
        has_changed |= (pattern.congruences).join([own, &free], unused, &mut cover.substitution);
        self.has_widened = has_changed;
        if has_changed || has_new_crowd {
            let mut position = pattern.fill(skeleton);
            position.facts.extend_from_slice(&pattern.congruences.facts);
            pattern.crowds.fill(&mut position, solver);
            self.store(place, position);
        }
        cover.substitution.retain(|id, _| !fixed.contains_key(id));
        Ok((place, cover))
    }

    fn store(&mut self, place: Place, position: Position) {
        self.changed.push(place);
        match place {
            Place::Node(node) => _ = self.tables.nodes.insert(node, position),
            Place::Exit(summary, exit) => {
                self.tables.summaries.entry(summary).or_default().exits[exit] = position
            }
            // The exits of a narrower entry would only be in the way.
            Place::Entry(summary) => {
                let (entry, exits) = (position, Vec::new());
                let old = self
                    .tables
                    .summaries
                    .insert(summary, Summary { entry, exits });
                for exit in 0..old.map_or(0, |old| old.exits.len()) {
                    self.patterns.remove(&Place::Exit(summary, exit));
                    self.changed.push(Place::Exit(summary, exit));
                }
                (self.groups).retain(|key, _| key.exit_of.is_none_or(|of| of != summary));
            }
        }
    }
}

fn add_place(tables: &mut Tables, wanted: Wanted) -> Place {
    match wanted {
        Wanted::Node => Place::Node(tables.nodes.len()),
        Wanted::Entry(_) | Wanted::Object(_) => Place::Entry(tables.summaries.len()),
        Wanted::Exit(instance, _) | Wanted::Island(instance, ..) => {
            let exits = &mut tables.summaries.entry(instance.summary).or_default().exits;
            exits.push(Position::default());
            Place::Exit(instance.summary, exits.len() - 1)
        }
    }
}

impl Group {
    /// The value of a variable, if it is a constant and the variable has had few.
    fn constant(&mut self, id: Id, value: &Tree, most: usize) -> Option<BigInt> {
        let Tree::Int(poly) = value else { return None };
        let (number, seen) = (poly.as_constant()?, self.constants.entry(id).or_default());
        if seen.len() <= most && !seen.contains(&number) {
            seen.push(number.clone());
        }
        (seen.len() <= most).then_some(number)
    }
}

impl Pattern {
    fn join(
        &mut self,
        part: &Position,
        cover: &Cover,
        (has_products, solver): (bool, &mut Solver),
    ) -> bool {
        let sample = Sample {
            values: cover.substitution.clone(),
            facts: part.facts.clone(),
        };
        let mut has_changed = self.invariant.join(&sample, solver);
        // One member can bring a guess that another, which was joined before it, does not bear out.
        loop {
            let mut is_wider = false;
            for (handle, (family, own)) in part.handles.iter().zip(&cover.handles) {
                if integers(own).next().is_some() {
                    let mut member = sample.clone();
                    member.values.extend(own.clone());
                    member.facts.extend_from_slice(&handle.facts);
                    let invariant = self.families.entry(*family).or_insert_with(|| {
                        let factors = integers(own).take(MOST_FACTORS).filter(|_| has_products);
                        Invariant::new(integers(&member.values).collect(), &factors.collect_vec())
                    });
                    is_wider |= invariant.join(&member, solver);
                }
            }
            has_changed |= is_wider;
            if !is_wider {
                return has_changed;
            }
        }
    }

    fn fill(&self, mut skeleton: Position) -> Position {
        skeleton.facts = self.invariant.facts().collect();
        for (&family, invariant) in &self.families {
            skeleton.handles[family].facts = invariant.facts().filter(is_own).collect();
        }
        skeleton
    }
}
