//! What the tactics for parties read off a position: where a call is, and what it holds.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use ficus_kernel::{Head, Id, Instance, LEFT, Poly, Position, Substitution, Thread, Tree};
use ficus_syntax::deep;
use rustc_hash::FxHasher;

use crate::plan::{Argument, Point};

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
pub(super) fn leaves<'t>(trees: impl IntoIterator<Item = &'t Tree>) -> Vec<&'t Poly> {
    let of_tree = |tree: &'t Tree| match (tree, tree.open()) {
        (Tree::Int(poly), _) => vec![poly],
        (_, Some((_, parts))) => deep(|| leaves(parts)),
        _ => Vec::new(),
    };
    trees.into_iter().flat_map(of_tree).collect()
}

/// The arguments of an island that are cells, each with its atom and its content.
pub(super) fn cells<'p>(
    position: &'p Position,
    island: &'p Instance,
) -> impl Iterator<Item = (Argument, Id, &'p Tree)> {
    island
        .arguments
        .iter()
        .filter_map(|(&id, value)| match *value {
            Tree::Atom(atom) => Some(((island.summary, id), atom, position.content(atom)?)),
            _ => None,
        })
}

/// Those that hold an integer.
pub(super) fn integer_cells<'p>(
    position: &'p Position,
    island: &'p Instance,
) -> impl Iterator<Item = (Argument, Id, &'p Poly)> {
    cells(position, island).filter_map(|(cell, atom, content)| match content {
        Tree::Int(poly) => Some((cell, atom, poly)),
        _ => None,
    })
}

/// How many integers the left's running thread holds.
pub(super) fn integers_held(position: &Position) -> usize {
    leaves(position.sides[LEFT].threads[0].trees()).len()
}

/// The points of the single parties.
pub(super) fn singles(position: &Position, arguments: &Substitution) -> Vec<Point> {
    let singles = position
        .parties
        .iter()
        .filter(|party| party.crowd.is_none());
    (singles.map(|party| point(&party.sides[LEFT].threads, arguments))).collect()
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

/// The atoms in these trees themselves.
pub(super) fn mentioned<'t>(trees: impl Iterator<Item = &'t Tree>) -> BTreeSet<Id> {
    Position::default().reach(trees)
}

/// The atoms that are abstract types of handles.
pub(super) fn types(position: &Position) -> BTreeSet<Id> {
    mentioned(position.handles.iter().map(|handle| &handle.ty))
}
