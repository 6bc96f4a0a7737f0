//! The local names in scope during a walk over a tree.

use crate::{Name, NameMap};

/// What each name in scope means. A binding hides the earlier ones of its name until it ends.
pub struct Bindings<Meaning> {
    meanings: NameMap<Name, Vec<Meaning>>,
    /// The entries of `meanings` that the open bindings belong to, innermost last.
    open: Vec<usize>,
}

impl<Meaning> Default for Bindings<Meaning> {
    fn default() -> Self {
        Bindings {
            meanings: NameMap::default(),
            open: Vec::new(),
        }
    }
}

impl<Meaning> Bindings<Meaning> {
    /// Opens a binding.
    pub fn bind(&mut self, name: &Name, meaning: Meaning) {
        let entry = self.meanings.entry(name.clone());
        self.open.push(entry.index());
        entry.or_default().push(meaning);
    }

    /// How many bindings are open.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// Ends the bindings that were opened since the depth was this.
    pub fn truncate(&mut self, depth: usize) {
        for entry in self.open.drain(depth..) {
            self.meanings[entry].pop();
        }
    }

    /// The meaning of the innermost binding of this name.
    pub fn get(&self, name: &str) -> Option<&Meaning> {
        self.meanings.get(name)?.last()
    }

    /// The names in scope.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let bound = self.meanings.iter().filter(|(_, all)| !all.is_empty());
        bound.map(|(name, _)| &**name)
    }
}
