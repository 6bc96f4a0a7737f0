//! The types in the tables are types.
//!
//! A cover need not look inside a type, so an integer or a value there would escape its checks. The rules make
//! no such type, and this keeps one from being written down.

use ficus_syntax::deep;

use crate::obstacle::Condition;
use crate::{Handle, Head, Position, Result, Side, Tables, Tree, types};

impl Tables {
    pub(crate) fn check_types(&self) -> Result<()> {
        let summaries = self.summaries.values();
        let mut positions = (summaries.flat_map(|each| each.exits.iter().chain([&each.entry])))
            .chain(self.nodes.values());
        (positions.all(is_well_formed) && self.relations.iter().flatten().all(is_handle))
            .otherwise("a table has a type that is none")
    }
}

fn is_well_formed(position: &Position) -> bool {
    let mut trees = (position.sides.iter().flat_map(Side::trees))
        .chain(position.roots())
        .chain(position.held_by_others());
    trees.all(has_types)
        && position.handles.iter().all(is_handle)
        && position.types.iter().all(is_type)
}

fn is_handle(handle: &Handle) -> bool {
    is_type(&handle.ty) && handle.trees().all(has_types)
}

/// Whether there is a type at each place for one.
fn has_types(tree: &Tree) -> bool {
    match (tree, tree.open()) {
        (Tree::Unknown(_, ty), _) => is_type(ty),
        (_, Some((Head::Type(_), _))) => is_type(tree),
        (_, Some((Head::Public | Head::Return | Head::Waiting, [.., ty]))) if !is_type(ty) => false,
        (_, Some((_, parts))) => deep(|| parts.iter().all(has_types)),
        _ => true,
    }
}

fn is_type(tree: &Tree) -> bool {
    match (tree, types::parts(tree)) {
        (Tree::Atom(_), _) => true,
        (Tree::Unknown(id, _), _) => *tree == types::chosen(*id),
        (_, parts) => parts.is_some_and(|(_, parts)| deep(|| parts.iter().all(is_type))),
    }
}
