//! The threads and the cells of one term.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Change, Head, Id, Result, Symbols, Tree};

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

impl Thread {
    /// The head of its top frame.
    pub fn top(&self) -> Option<Head> {
        self.stack.last()?.head()
    }

    /// Whether it will never do anything again.
    pub fn is_over(&self) -> bool {
        self.stack.is_empty() || matches!(self.top(), Some(Head::Halted | Head::Stuck))
    }

    /// Its frames, and its value.
    pub fn trees(&self) -> impl Iterator<Item = &Tree> {
        self.stack.iter().chain([&self.value])
    }
}

impl Side {
    /// What its threads and its cells hold.
    pub fn trees(&self) -> impl Iterator<Item = &Tree> {
        (self.threads.iter().flat_map(Thread::trees)).chain(self.heap.values())
    }

    /// Adds its ids.
    pub(crate) fn collect(&self, symbols: &mut Symbols) {
        self.trees().for_each(|tree| tree.collect(symbols));
        symbols.extend(self.heap.keys().map(|&atom| (atom, Tree::Atom(atom))));
    }

    pub(crate) fn change(&mut self, change: Change) -> Result<()> {
        let cells = (self.heap.iter())
            .map(|(&atom, content)| Ok((change.atom(atom)?, change.tree(content)?)));
        self.heap = cells.collect::<Result<_>>()?;
        let threads = self.threads.iter_mut();
        change.all(threads.flat_map(|thread| thread.stack.iter_mut().chain([&mut thread.value])))
    }
}
