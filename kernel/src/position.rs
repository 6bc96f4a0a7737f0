//! A set of states of both terms.
//!
//! A position stands for all its instances: any integers that satisfy its facts, any values of the
//! context for its unknowns, and any distinct cells and types for its atoms.
//!
//! It describes only a part of the whole state, as an assertion of separation logic does. It *owns* the
//! atoms that its heaps list, and nothing else can touch those. It may mention others, and a rule that
//! needs one of them is refused.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::obstacle::Condition;
use crate::tree::collect_variables;
use crate::{BOUND, Change, Fact, Id, Party, Result, Side, Substitution, Symbols, Thread, Tree};

/// The index of the implementation.
pub const LEFT: usize = 0;
/// The index of the specification.
pub const RIGHT: usize = 1;

/// A set of states of both terms.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Position {
    /// What is known of the integer variables.
    pub facts: Vec<Fact>,
    /// The left term's state, and the right one's.
    pub sides: [Side; 2],
    /// What the context may hold.
    pub handles: Vec<Handle>,
    /// The public cells that the terms have touched since the context last could. They are distinct.
    /// Every other has the same content on both sides.
    pub public: Vec<PublicCell>,
    /// The invariants of the state that it shares with other calls.
    pub islands: Vec<Island>,
    /// The other calls that are in progress, and are a part of an island's state.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parties: Vec<Party>,
    /// Types that the context chose. An entry lists those that its exits need, and that it has nowhere else.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub types: Vec<Tree>,
    /// The summary in one of whose exits it must end.
    pub target: Option<Instance>,
    /// What it may do next.
    pub status: Status,
}

/// Functions or abstract values that the terms gave to the context in the same move. It stands for any
/// number of such pairs, one for each choice of its ids from [`BOUND`] on that satisfies its facts.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Handle {
    /// Their type.
    pub ty: Tree,
    /// The left term's, and the right one's.
    pub values: [Tree; 2],
    /// What is known of its own variables.
    pub facts: Vec<Fact>,
    /// The island of the cells that belong to this pair, and not to all the handles.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub object: Option<Instance>,
}

/// A cell that the context knows.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PublicCell {
    /// A [`Head::Public`].
    pub cell: Tree,
    /// What it holds on each side.
    pub contents: [Tree; 2],
}

/// A summary, with values for the ids of its entry.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instance {
    /// Its number.
    pub summary: usize,
    /// The values.
    pub arguments: Substitution,
}

/// State that threads share. Between two turns it is in one of its summary's exits.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Island {
    /// The summary.
    pub invariant: Instance,
    /// Whether the position has borrowed that state, for this turn.
    pub is_open: bool,
}

/// What a position may do next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Status {
    /// The right has given up, so the left must never bring the program to its end.
    pub is_doomed: bool,
    /// It is inside a lemma that knows nothing of the context, and so must not meet it.
    pub is_silent: bool,
    /// The left has done something that another thread could see.
    pub is_turn_over: bool,
}

impl Instance {
    /// The atoms among its arguments.
    pub fn atoms(&self) -> BTreeSet<Id> {
        let atom = |value: &Tree| match value {
            Tree::Atom(atom) => Some(*atom),
            _ => None,
        };
        self.arguments.values().filter_map(atom).collect()
    }
}

impl Handle {
    /// Its type, its values, and the arguments of its object.
    pub fn trees(&self) -> impl Iterator<Item = &Tree> {
        let arguments = self.object.iter().flat_map(|each| each.arguments.values());
        [&self.ty].into_iter().chain(&self.values).chain(arguments)
    }

    /// Its ids, those that it binds included.
    pub fn symbols(&self) -> Symbols {
        let mut symbols = Symbols::new();
        self.trees().for_each(|tree| tree.collect(&mut symbols));
        (self.facts.iter()).for_each(|fact| collect_variables(fact.poly(), &mut symbols));
        symbols
    }

    pub(crate) fn changed(&self, change: Change) -> Result<Handle> {
        let facts = self.facts.iter().map(|fact| change.fact(fact));
        let mut object = self.object.clone();
        change.all(
            object
                .iter_mut()
                .flat_map(|each| each.arguments.values_mut()),
        )?;
        Ok(Handle {
            object,
            ty: change.tree(&self.ty)?,
            values: [
                change.tree(&self.values[LEFT])?,
                change.tree(&self.values[RIGHT])?,
            ],
            facts: facts.collect::<Result<_>>()?,
        })
    }
}

impl Position {
    /// The values that its threads, its public cells and its summaries hold.
    pub fn roots(&self) -> impl Iterator<Item = &Tree> {
        let threads = self.sides.iter().flat_map(|side| &side.threads);
        let public =
            (self.public.iter()).flat_map(|each| [&each.cell].into_iter().chain(&each.contents));
        (threads.flat_map(Thread::trees))
            .chain(public)
            .chain(self.arguments())
    }

    /// What its target and its islands were given.
    pub fn arguments(&self) -> impl Iterator<Item = &Tree> {
        let islands = self.islands.iter().map(|island| &island.invariant);
        (self.target.iter().chain(islands)).flat_map(|instance| instance.arguments.values())
    }

    /// What its handles and its parties hold.
    pub fn held_by_others(&self) -> impl Iterator<Item = &Tree> {
        (self.handles.iter().flat_map(Handle::trees))
            .chain(self.parties.iter().flat_map(Party::trees))
    }

    /// Its ids, less those that its handles and its crowds bind.
    pub fn symbols(&self) -> Symbols {
        let mut symbols = self.symbols_outside_binders();
        let under_binders = (self.handles.iter().flat_map(Handle::symbols))
            .chain(self.crowds().flat_map(Party::symbols));
        symbols.extend(under_binders.filter(|(id, _)| *id < BOUND));
        symbols
    }

    fn crowds(&self) -> impl Iterator<Item = &Party> {
        self.parties.iter().filter(|party| party.crowd.is_some())
    }

    fn symbols_outside_binders(&self) -> Symbols {
        let mut symbols = Symbols::new();
        (self.facts.iter()).for_each(|fact| collect_variables(fact.poly(), &mut symbols));
        (self.roots().chain(&self.types)).for_each(|tree| tree.collect(&mut symbols));
        self.sides
            .iter()
            .for_each(|side| side.collect(&mut symbols));
        for party in &self.parties {
            match &party.crowd {
                Some(crowd) => {
                    (crowd.count.iter()).for_each(|n| collect_variables(n, &mut symbols))
                }
                None => symbols.extend(party.symbols()),
            }
        }
        symbols
    }

    /// Fails unless only handles and crowds have bound ids, and each bound atom is its member's own.
    pub(crate) fn check_scopes(&self) -> Result<()> {
        let is_free = self
            .symbols_outside_binders()
            .range(BOUND..)
            .next()
            .is_none();
        is_free.otherwise("a bound variable stands outside its handle")?;
        for handle in &self.handles {
            let own = handle.object.as_ref().map(Instance::atoms);
            (bound_atoms(handle.symbols()).is_subset(&own.unwrap_or_default()))
                .otherwise("a handle binds an atom")?;
        }
        for party in &self.parties {
            let own = party
                .sides
                .iter()
                .flat_map(|side| side.heap.keys().copied());
            (bound_atoms(party.symbols()) == own.collect())
                .otherwise("a party's cells are not the atoms that it binds")?;
        }
        Ok(())
    }

    /// The content of an atom that it owns.
    pub fn content(&self, atom: Id) -> Option<&Tree> {
        self.sides.iter().find_map(|side| side.heap.get(&atom))
    }

    /// The atoms in these trees, and those that the owned ones lead to.
    pub fn reach<'t>(&self, roots: impl IntoIterator<Item = &'t Tree>) -> BTreeSet<Id> {
        let (mut reached, mut pending) = (BTreeSet::new(), Symbols::new());
        roots
            .into_iter()
            .for_each(|root| root.collect(&mut pending));
        while let Some((id, symbol)) = pending.pop_first() {
            if matches!(symbol, Tree::Atom(_)) && reached.insert(id) {
                self.content(id)
                    .inspect(|content| content.collect(&mut pending));
            }
        }
        reached
    }

    /// Applies a change to the values of one side.
    pub(crate) fn change_side(&mut self, side: usize, change: Change) -> Result<()> {
        self.sides[side].change(change)?;
        for party in &mut self.parties {
            party.sides[side].change(change)?;
        }
        let values = self.handles.iter_mut().map(|each| &mut each.values[side]);
        change.all(values.chain(self.public.iter_mut().map(|each| &mut each.contents[side])))
    }

    /// Applies a change to everything.
    pub fn change(&mut self, change: Change) -> Result<()> {
        self.change_side(LEFT, change)?;
        self.change_side(RIGHT, change)?;
        for crowd in self.parties.iter_mut().flat_map(|party| &mut party.crowd) {
            crowd.change(change)?;
        }
        let of_handles = self.handles.iter_mut().flat_map(|handle| &mut handle.facts);
        for fact in self.facts.iter_mut().chain(of_handles) {
            *fact = change.fact(fact)?;
        }
        let islands = self.islands.iter_mut().map(|island| &mut island.invariant);
        let objects = self
            .handles
            .iter_mut()
            .flat_map(|handle| &mut handle.object);
        let instances = self.target.iter_mut().chain(islands).chain(objects);
        change.all(instances.flat_map(|instance| instance.arguments.values_mut()))?;
        let types = (self.handles.iter_mut().map(|handle| &mut handle.ty)).chain(&mut self.types);
        change.all(types.chain(self.public.iter_mut().map(|public| &mut public.cell)))
    }
}

fn bound_atoms(mut symbols: Symbols) -> BTreeSet<Id> {
    let bound = symbols.split_off(&BOUND).into_iter();
    let atoms = bound.filter(|(_, symbol)| matches!(symbol, Tree::Atom(_)));
    atoms.map(|(id, _)| id).collect()
}
