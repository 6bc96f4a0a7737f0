//! When one position is an instance of another.
//!
//! A *pattern* covers a position if every state of the position is a state of the pattern, once the cells
//! that the pattern does not own are set aside. The pattern may let the context hold more, and may know
//! fewer facts. Everything else must be equal under a substitution that the certificate gives.

use std::collections::BTreeSet;

use ficus_syntax::deep;
use serde::{Deserialize, Serialize};

use crate::obstacle::Condition;
use crate::{
    BOUND, Change, Crowd, Fact, Handle, Id, Instance, Party, Poly, Position, Result, Scope, Side,
    Substitution, Symbols, Tree,
};

const DIFFERENT: &str = "a pattern has another value";

/// How a pattern covers a position.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cover {
    /// A value for each id of the pattern.
    pub substitution: Substitution,
    /// For each handle of the position, one of the pattern's, and values for the ids that it binds.
    pub handles: Vec<(usize, Substitution)>,
    /// The same for each party.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parties: Vec<(usize, Substitution)>,
}

/// What a cover has shown.
pub(crate) struct Covered {
    /// The substitution, for exactly the ids of the pattern.
    pub arguments: Substitution,
    /// The atoms of the position that the pattern owns.
    pub owned: BTreeSet<Id>,
}

/// The equations between integers that would make some trees equal.
struct Equations(Vec<Fact>);

impl Cover {
    /// Checks that `pattern` covers `part`. The ids in `fixed` have their values already. `known` has the
    /// ids of the goal that the part is taken from.
    pub(crate) fn check(
        &self,
        pattern: &Position,
        part: &Position,
        (fixed, known): (&Substitution, &Symbols),
        scope: &mut Scope,
    ) -> Result<Covered> {
        pattern.check_scopes()?;
        let arguments = self.arguments(pattern, fixed, known)?;
        let mut instance = pattern.clone();
        instance.change(Change::Instantiate(&arguments))?;

        let mut equations = Equations(instance.facts.clone());
        equations.of_positions(&instance, part)?;
        equations.follow_from(&part.facts, scope)?;
        self.parties(&instance.parties, part, scope)?;
        (self.handles.len() == part.handles.len()).otherwise("a handle is dropped")?;
        for (handle, (family, own)) in part.handles.iter().zip(&self.handles) {
            let family = instance
                .handles
                .get(*family)
                .ok_or("there is no such handle")?;
            cover_handle(family, own, handle, &part.facts, scope)?;
        }
        let owned = instance.sides.iter().flat_map(|side| side.heap.keys());
        Ok(Covered {
            owned: owned.copied().collect(),
            arguments,
        })
    }

    /// Every party must go somewhere, since it has turns to take. One that is no crowd must be there, since
    /// it may be helped, and a count must be exact.
    fn parties(&self, pattern: &[Party], part: &Position, scope: &mut Scope) -> Result<()> {
        (self.parties.len() == part.parties.len()).otherwise("a party is dropped")?;
        let mut counts = vec![Some(Poly::default()); pattern.len()];
        for (party, (place, own)) in part.parties.iter().zip(&self.parties) {
            let family = pattern.get(*place).ok_or("a party has no place")?;
            cover_party(family, own, party, &part.facts, scope)?;
            let count =
                (party.crowd.as_ref()).map_or(Some(Poly::constant(1)), |it| it.count.clone());
            counts[*place] = counts[*place].take().zip(count).map(|(a, b)| &a + &b);
        }
        for (party, count) in pattern.iter().zip(counts) {
            match &party.crowd {
                None => {
                    (count == Some(Poly::constant(1))).otherwise("a party is made up or merged")?
                }
                Some(Crowd { count: None, .. }) => {}
                Some(Crowd {
                    count: Some(claimed),
                    ..
                }) => {
                    let count = count.ok_or("a count takes in a crowd that has none")?;
                    scope.entail(&part.facts, &Fact::equal(claimed, &count))?;
                }
            }
        }
        Ok(())
    }

    /// Distinct atoms must stay distinct. An unknown may have a type with no values, of which anything
    /// can be proved, so none may be made up.
    fn arguments(
        &self,
        pattern: &Position,
        fixed: &Substitution,
        known: &Symbols,
    ) -> Result<Substitution> {
        let (mut arguments, mut atoms) = (Substitution::new(), BTreeSet::new());
        for (id, symbol) in pattern.symbols() {
            let value = fixed.get(&id).or(self.substitution.get(&id));
            let value = value.ok_or("a substitution misses a variable")?;
            if let (Tree::Atom(_), Tree::Atom(atom)) = (symbol, value) {
                let is_reserved =
                    !fixed.contains_key(&id) && fixed.values().any(|other| other == value);
                (atoms.insert(*atom) && !is_reserved).otherwise("two atoms are given one value")?;
            }
            check_known(value, known)?;
            arguments.insert(id, value.clone());
        }
        Ok(arguments)
    }
}

/// Fails unless every id of the value is among the known ones.
pub(crate) fn check_known(value: &Tree, known: &Symbols) -> Result<()> {
    let mut used = Symbols::new();
    value.collect(&mut used);
    let is_known = |(id, symbol)| known.get(id) == Some(symbol);
    (used.iter().all(is_known)).otherwise("a substitution makes up a variable")
}

/// Every member of `handle` must be a member of `family`.
fn cover_handle(
    family: &Handle,
    own: &Substitution,
    handle: &Handle,
    facts: &[Fact],
    scope: &mut Scope,
) -> Result<()> {
    let member = family.changed(Change::Instantiate(&of_bound(own, family.symbols())?))?;
    (member.object.as_ref().map(outline) == handle.object.as_ref().map(outline))
        .otherwise("a handle has another object")?;
    let mut equations = Equations(member.facts.clone());
    equations.of_lists(member.trees(), handle.trees())?;
    equations.follow_from(&[facts, &handle.facts].concat(), scope)
}

/// The same for a party. Keys that stay the same stay distinct.
fn cover_party(
    family: &Party,
    own: &Substitution,
    party: &Party,
    facts: &[Fact],
    scope: &mut Scope,
) -> Result<()> {
    let member = family.changed(Change::Instantiate(&of_bound(own, family.symbols())?))?;
    let cells = |party: &Party| party.sides.each_ref().map(|side| side.heap.len());
    (cells(&member) == cells(family)).otherwise("two cells of a party are given one value")?;
    let (mut equations, mut facts) = (Equations(Vec::new()), facts.to_vec());
    equations.of_sides(&member.sides, &party.sides)?;
    match (member.crowd, &party.crowd) {
        (None, None) => {}
        (Some(wide), Some(narrow)) => {
            if let Some(key) = &wide.key {
                let own = narrow.key.as_ref().ok_or("a crowd is given a key")?;
                equations.0.push(Fact::equal(key, own));
            }
            equations.0.extend(wide.facts);
            facts.extend(narrow.of_member());
        }
        _ => return Err("a crowd is taken for one party, or one for a crowd".into()),
    }
    equations.follow_from(&facts, scope)
}

/// A value for each bound id, which is the id itself unless `own` has one. Each use of an id is then checked
/// against one value, so that no fact about an integer can be about an unknown or an atom too.
fn of_bound(own: &Substitution, mut symbols: Symbols) -> Result<Substitution> {
    (own.keys().all(|&id| id >= BOUND))
        .otherwise("a handle's substitution changes a free variable")?;
    let mut values = symbols.split_off(&BOUND);
    values.extend(own.clone());
    Ok(values)
}

fn outline(instance: &Instance) -> (usize, Vec<Id>) {
    (
        instance.summary,
        instance.arguments.keys().copied().collect(),
    )
}

impl Equations {
    fn follow_from(self, facts: &[Fact], scope: &mut Scope) -> Result<()> {
        self.0.iter().try_for_each(|fact| scope.entail(facts, fact))
    }

    fn of_sides(&mut self, pattern: &[Side; 2], part: &[Side; 2]) -> Result<()> {
        for (side, own) in pattern.iter().zip(part) {
            (side.threads.len() == own.threads.len()).otherwise("a pattern has other threads")?;
            for (thread, own) in side.threads.iter().zip(&own.threads) {
                self.of_lists(thread.trees(), own.trees())?;
            }
            for (atom, content) in &side.heap {
                self.of(
                    content,
                    own.heap
                        .get(atom)
                        .ok_or("a pattern owns what the position does not")?,
                )?;
            }
        }
        Ok(())
    }

    fn of_positions(&mut self, pattern: &Position, part: &Position) -> Result<()> {
        (pattern.status == part.status).otherwise("a pattern has another status")?;
        self.of_sides(&pattern.sides, &part.sides)?;
        (pattern.public.len() == part.public.len())
            .otherwise("a pattern has other public cells")?;
        for (cell, own) in pattern.public.iter().zip(&part.public) {
            self.of(&cell.cell, &own.cell)?;
            self.of_lists(&cell.contents, &own.contents)?;
        }
        let outlines = |position: &Position| {
            let islands = position
                .islands
                .iter()
                .map(|each| (outline(&each.invariant), each.is_open));
            (
                position.target.as_ref().map(outline),
                Vec::from_iter(islands),
            )
        };
        (outlines(pattern) == outlines(part))
            .otherwise("a pattern has another target or other islands")?;
        self.of_lists(pattern.arguments(), part.arguments())
    }

    fn of_lists<'t>(
        &mut self,
        some: impl IntoIterator<Item = &'t Tree>,
        others: impl IntoIterator<Item = &'t Tree>,
    ) -> Result<()> {
        let mut others = others.into_iter();
        for one in some {
            self.of(one, others.next().ok_or(DIFFERENT)?)?;
        }
        (others.next().is_none()).otherwise(DIFFERENT)
    }

    fn of(&mut self, one: &Tree, other: &Tree) -> Result<()> {
        match (one, other, one.open(), other.open()) {
            (Tree::Int(a), Tree::Int(b), ..) => self.0.extend((a != b).then(|| Fact::equal(a, b))),
            (.., Some((head, parts)), Some((other_head, others))) if head == other_head => {
                deep(|| self.of_lists(parts, others))?;
            }
            _ => (one == other).otherwise(DIFFERENT)?,
        }
        Ok(())
    }
}
