//! States and rules that are written out, for the conditions that terms reach only by a long way.

use ficus_kernel::{Access, Crowd, Fact, Instance, Island, Party, Rule, Side, Summary};

use super::*;

/// The cell that most of these states have.
pub const CELL: Id = 0;

/// With threads, a proof at this node.
pub fn at(node: Position) -> Proof {
    beside(|tables| _ = tables.nodes.insert(0, node))
}

/// A proof at the first turn of these parties. They are parked in exit 1 of a summary, in which the left's
/// [`CELL`] has this content.
pub fn at_turn(content: Tree, parties: impl Into<Vec<Party>>) -> Proof {
    let entry = owning(LEFT, int(0));
    let mut exit = owning(LEFT, content);
    exit.parties = parties.into();
    let exits = vec![entry.clone(), exit];
    beside(|tables| _ = tables.summaries.insert(1, Summary { entry, exits }))
}

/// A position with only [`CELL`].
pub fn owning(side: usize, content: Tree) -> Position {
    let mut position = Position::default();
    position.sides[side].heap.insert(CELL, content);
    position
}

/// The same, with a thread on that side that is at this frame.
pub fn about_to(side: usize, frame: Tree) -> Position {
    let mut position = owning(side, int(0));
    position.sides[side].threads.push(thread(frame));
    position
}

pub fn tree(head: Head, children: impl Into<Vec<Tree>>) -> Tree {
    Tree::node(head, children).unwrap()
}

/// A frame that makes an access to [`CELL`].
pub fn access(access: Access, operands: &[Tree]) -> Tree {
    tree(
        Head::Access(access),
        [&[Tree::Atom(CELL)], operands].concat(),
    )
}

/// A thread that runs one frame, and halts.
pub fn thread(frame: Tree) -> Thread {
    Thread {
        stack: vec![Tree::leaf(Head::Halted), frame],
        value: unit(),
    }
}

/// A thread that has halted with this value.
pub fn holding(value: Tree) -> Thread {
    Thread {
        stack: vec![Tree::leaf(Head::Halted)],
        value,
    }
}

/// A party with one thread, of the left.
pub fn party(thread: Thread) -> Party {
    let mut sides: [Side; 2] = Default::default();
    sides[LEFT].threads.push(thread);
    Party { sides, crowd: None }
}

/// Any number of those.
pub fn crowd(thread: Thread, edit: impl FnOnce(&mut Crowd)) -> Party {
    let mut crowd = Crowd::default();
    edit(&mut crowd);
    Party {
        crowd: Some(crowd),
        ..party(thread)
    }
}

/// A summary whose entry has only [`CELL`], for this atom.
pub fn instance(summary: usize, atom: Id) -> Instance {
    let arguments = [(CELL, Tree::Atom(atom))].into();
    Instance { summary, arguments }
}

pub fn island(summary: usize, atom: Id, is_open: bool) -> Island {
    let invariant = instance(summary, atom);
    Island { invariant, is_open }
}

pub fn is_positive(id: Id) -> Fact {
    Fact::above(&Poly::variable(id), &Poly::default())
}

pub fn join(cells: &[Id], key: Option<Poly>) -> Rule {
    let cells = cells.to_vec();
    Rule::Join { cells, key }
}

pub fn arrange(side: usize, threads: &[usize]) -> Rule {
    let threads = threads.to_vec();
    Rule::Arrange { side, threads }
}
