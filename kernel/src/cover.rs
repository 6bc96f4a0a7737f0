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
    BOUND, Change, Fact, Handle, Id, Instance, Position, Result, Scope, Substitution, Symbols, Tree,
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
        for fact in &equations.0 {
            scope.entail(&part.facts, fact)?;
        }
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
            let mut used = Symbols::new();
            value.collect(&mut used);
            let is_known = |(id, symbol)| known.get(id) == Some(symbol);
            (used.iter().all(is_known)).otherwise("a substitution makes up a variable")?;
            arguments.insert(id, value.clone());
        }
        Ok(arguments)
    }
}

/// Every member of `handle` must be a member of `family`.
fn cover_handle(
    family: &Handle,
    own: &Substitution,
    handle: &Handle,
    facts: &[Fact],
    scope: &mut Scope,
) -> Result<()> {
    (own.keys().all(|&id| id >= BOUND))
        .otherwise("a handle's substitution changes a free variable")?;
    let member = family.changed(Change::Instantiate(own))?;
    let mut equations = Equations(member.facts.clone());
    equations.of_lists(member.trees(), handle.trees())?;
    let facts = [facts, &handle.facts].concat();
    (equations.0.iter()).try_for_each(|fact| scope.entail(&facts, fact))
}

impl Equations {
    fn of_positions(&mut self, pattern: &Position, part: &Position) -> Result<()> {
        (pattern.status == part.status).otherwise("a pattern has another status")?;
        for (side, own) in pattern.sides.iter().zip(&part.sides) {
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
        (pattern.public.len() == part.public.len())
            .otherwise("a pattern has other public cells")?;
        for (cell, own) in pattern.public.iter().zip(&part.public) {
            self.of(&cell.cell, &own.cell)?;
            self.of_lists(&cell.contents, &own.contents)?;
        }
        let outline = |instance: &Instance| {
            (
                instance.summary,
                Vec::from_iter(instance.arguments.keys().copied()),
            )
        };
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
