//! A set of states of both terms.
//!
//! A position stands for all its instances: any integers that satisfy its facts, any values of the
//! context for its unknowns, and any distinct cells and types for its atoms.
//!
//! It describes only a part of the whole state, as an assertion of separation logic does. It *owns* the
//! atoms that its heaps list, and nothing else can touch those. It may mention others, and a rule that
//! needs one of them is refused.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::obstacle::Condition;
use crate::tree::collect_variables;
use crate::{BOUND, Change, Fact, Head, Id, Result, Substitution, Symbols, Tree};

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
    /// The summary in one of whose exits it must end.
    pub target: Option<Instance>,
    /// What it may do next.
    pub status: Status,
}

/// One term's state.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Side {
    /// On the left, the first is the one that runs.
    pub threads: Vec<Thread>,
    /// The contents of the private cells. The left one also lists the abstract types that are owned.
    pub heap: BTreeMap<Id, Tree>,
}

/// A value on its way to the top frame of a stack.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Thread {
    /// The top frame last. A function that is being called is a frame.
    pub stack: Vec<Tree>,
    /// The value.
    pub value: Tree,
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

impl Thread {
    /// The head of its top frame.
    pub fn top(&self) -> Option<Head> {
        self.stack.last()?.head()
    }

    /// Whether it will never do anything again.
    pub fn is_over(&self) -> bool {
        self.stack.is_empty() || self.top() == Some(Head::Halted)
    }

    /// Its frames, and its value.
    pub fn trees(&self) -> impl Iterator<Item = &Tree> {
        self.stack.iter().chain([&self.value])
    }
}

impl Handle {
    /// Its type and its values.
    pub fn trees(&self) -> impl Iterator<Item = &Tree> {
        [&self.ty].into_iter().chain(&self.values)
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
        Ok(Handle {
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

    /// Its ids, less those that its handles bind.
    pub fn symbols(&self) -> Symbols {
        let mut symbols = self.symbols_outside_handles();
        let of_handles = self.handles.iter().flat_map(Handle::symbols);
        symbols.extend(of_handles.filter(|(id, _)| *id < BOUND));
        symbols
    }

    fn symbols_outside_handles(&self) -> Symbols {
        let mut symbols = Symbols::new();
        (self.facts.iter()).for_each(|fact| collect_variables(fact.poly(), &mut symbols));
        self.roots().for_each(|tree| tree.collect(&mut symbols));
        for (&atom, content) in self.sides.iter().flat_map(|side| &side.heap) {
            content.collect(&mut symbols);
            symbols.insert(atom, Tree::Atom(atom));
        }
        symbols
    }

    /// Fails unless only handles have bound ids, and none of those is an atom.
    pub(crate) fn check_scopes(&self) -> Result<()> {
        let is_free = self
            .symbols_outside_handles()
            .range(BOUND..)
            .next()
            .is_none();
        is_free.otherwise("a bound variable stands outside its handle")?;
        let mut symbols = self.handles.iter().flat_map(Handle::symbols);
        let binds_atom = symbols.any(|(id, symbol)| id >= BOUND && matches!(symbol, Tree::Atom(_)));
        (!binds_atom).otherwise("a handle binds an atom")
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
        let Side { threads, heap } = &mut self.sides[side];
        let cells =
            (heap.iter()).map(|(&atom, content)| Ok((change.atom(atom)?, change.tree(content)?)));
        *heap = cells.collect::<Result<_>>()?;
        let threads = threads.iter_mut();
        let trees = (threads.flat_map(|thread| thread.stack.iter_mut().chain([&mut thread.value])))
            .chain(
                self.handles
                    .iter_mut()
                    .map(|handle| &mut handle.values[side]),
            )
            .chain(
                self.public
                    .iter_mut()
                    .map(|public| &mut public.contents[side]),
            );
        change.all(trees)
    }

    /// Applies a change to everything.
    pub fn change(&mut self, change: Change) -> Result<()> {
        self.change_side(LEFT, change)?;
        self.change_side(RIGHT, change)?;
        let of_handles = self.handles.iter_mut().flat_map(|handle| &mut handle.facts);
        for fact in self.facts.iter_mut().chain(of_handles) {
            *fact = change.fact(fact)?;
        }
        let islands = self.islands.iter_mut().map(|island| &mut island.invariant);
        let trees = (self.target.iter_mut().chain(islands))
            .flat_map(|instance| instance.arguments.values_mut())
            .chain(self.handles.iter_mut().map(|handle| &mut handle.ty))
            .chain(self.public.iter_mut().map(|public| &mut public.cell));
        change.all(trees)
    }
}
