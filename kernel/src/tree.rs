//! Symbolic values. Types and the frames of a stack are trees of the same kind, so that substitution
//! and comparison are written once.

use std::collections::BTreeMap;
use std::sync::Arc;

use ficus_syntax::deep;
use serde::{Deserialize, Serialize};

use crate::{Id, Poly, Result};

/// Ids from here on are the variables that a [`crate::Handle`] or a [`crate::Crowd`] binds.
pub const BOUND: Id = 1 << 30;
/// The number of a function.
pub type Code = u32;

/// The most nodes of a tree, and its greatest depth.
const LARGEST: u32 = 1 << 16;
const DEEPEST: u32 = 500;

/// A value, a type or a frame.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Tree {
    /// An integer.
    Int(Poly),
    /// A private cell, a type that the terms keep abstract, or an open callback. Two atoms with
    /// different ids are different.
    Atom(Id),
    /// A value of this type that the context gave to both terms, or a type that it chose. Two
    /// unknowns with different ids may or may not be the same.
    Unknown(Id, Arc<Tree>),
    /// Anything else.
    Node(Arc<Node>),
}

/// A head and its children.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "(Head, Vec<Tree>)", into = "(Head, Vec<Tree>)")]
pub struct Node {
    head: Head,
    children: Vec<Tree>,
    size: u32,
    depth: u32,
    has_symbols: bool,
}

/// The form of a node. Each comment lists the children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Head {
    /// `()`
    Unit,
    /// `true`, `false`
    Bool(bool),
    /// A tag, by its number in the program.
    Tag(u32),
    /// The two parts.
    Pair,
    /// The payload.
    Inl,
    /// The payload.
    Inr,
    /// The captured values. As a frame, it is applied to the value that comes back.
    Closure(Code),
    /// A cell that the context knows: an integer that stands for it, and the type of its content.
    Public,
    /// A private cell that is never written again: an integer that stands for it, and its content.
    Frozen,
    /// What a `pick` of the right gave: an atom, which holds a [`Head::Toss`].
    Coin,
    /// The side of a coin, once that is decided.
    Toss(Option<bool>),
    /// A frame that makes this access, on the operands that are its children.
    Access(Access),
    /// A frame that starts its child, a thunk, as a thread.
    Fork,
    /// A frame that gives either boolean.
    Pick,
    /// A frame at which the thread loops for ever.
    Halted,
    /// A frame at which the thread is stuck.
    Stuck,
    /// A frame on a thread of the right that may equally be in an earlier state: its frames and value then.
    Earlier,
    /// A frame that returns to the context: the type.
    Return,
    /// A frame that waits for the context to answer a callback: an atom for it, and the type.
    Waiting,
    /// The frame at which a lemma ends.
    Exit,
    /// A type.
    Type(TypeHead),
}

/// The effects on the heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[expect(missing_docs, reason = "they are named as in the language")]
pub enum Access {
    Alloc,
    Load,
    Store,
    Cas,
    Faa,
    Xchg,
}

/// The form of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[expect(missing_docs, reason = "they are named as in the language")]
pub enum TypeHead {
    Unit,
    Bool,
    Int,
    Ref,
    Product,
    Sum,
    Arrow,
    Forall,
    Exists,
    Mu,
    /// The variable of the binder that is this many binders out.
    Bound(u32),
    /// The type of an unknown that is a type.
    Kind,
    /// The type of the pairs in the relation of this number. Its children are the relation's parameters.
    Related(usize),
}

/// What some ids stand for.
pub type Substitution = BTreeMap<Id, Tree>;
/// The ids in something, each with itself as a tree.
pub type Symbols = BTreeMap<Id, Tree>;

impl Tree {
    /// A node, unless it is too large.
    pub fn node(head: Head, children: impl Into<Vec<Tree>>) -> Result<Tree> {
        Ok(Tree::Node(Arc::new((head, children.into()).try_into()?)))
    }

    /// A node with no children.
    pub fn leaf(head: Head) -> Tree {
        Tree::node(head, []).expect("a leaf is small")
    }

    /// The head and the children of a node.
    pub fn open(&self) -> Option<(Head, &[Tree])> {
        match self {
            Tree::Node(node) => Some((node.head, &node.children)),
            _ => None,
        }
    }

    /// The head of a node.
    pub fn head(&self) -> Option<Head> {
        self.open().map(|(head, _)| head)
    }

    /// Its nodes, with shared ones counted each time.
    pub fn size(&self) -> u32 {
        self.measure().0
    }

    /// Whether it holds any id.
    pub fn has_symbols(&self) -> bool {
        self.measure().2
    }

    /// Adds its ids.
    pub fn collect(&self, symbols: &mut Symbols) {
        match self {
            Tree::Int(poly) => collect_variables(poly, symbols),
            Tree::Atom(id) => _ = symbols.insert(*id, self.clone()),
            Tree::Unknown(id, ty) => {
                symbols.insert(*id, self.clone());
                ty.collect(symbols);
            }
            Tree::Node(node) if node.has_symbols => {
                deep(|| {
                    node.children
                        .iter()
                        .for_each(|child| child.collect(symbols))
                });
            }
            Tree::Node(_) => {}
        }
    }

    /// Whether an atom that holds this is a cell, and not a coin, a callback or an abstract type.
    pub fn is_content(&self) -> bool {
        !matches!(self.head(), Some(Head::Toss(_) | Head::Type(_)))
    }

    /// Whether this is a part of it.
    pub fn contains(&self, part: &Tree) -> bool {
        let children = self.open().map_or(&[][..], |(_, children)| children);
        self == part || deep(|| children.iter().any(|child| child.contains(part)))
    }

    /// The frozen cells in it, the outermost first.
    pub fn frozen_cells(&self) -> Vec<&Tree> {
        let children = self.open().map_or(&[][..], |(_, children)| children);
        let own = Some(self).filter(|_| self.head() == Some(Head::Frozen));
        deep(|| {
            own.into_iter()
                .chain(children.iter().flat_map(Tree::frozen_cells))
                .collect()
        })
    }

    fn measure(&self) -> (u32, u32, bool) {
        match self {
            Tree::Int(poly) => (1, 1, poly.terms().iter().any(|term| !term.0.is_empty())),
            Tree::Atom(_) => (1, 1, true),
            Tree::Unknown(_, ty) => {
                let (size, depth, _) = ty.measure();
                (size + 1, depth + 1, true)
            }
            Tree::Node(node) => (node.size, node.depth, node.has_symbols),
        }
    }
}

pub(crate) fn collect_variables(poly: &Poly, symbols: &mut Symbols) {
    poly.visit(&mut |id| {
        symbols
            .entry(id)
            .or_insert_with(|| Tree::Int(Poly::variable(id)));
    });
}

impl TryFrom<(Head, Vec<Tree>)> for Node {
    type Error = &'static str;

    fn try_from((head, children): (Head, Vec<Tree>)) -> std::result::Result<Node, &'static str> {
        let (mut size, mut depth, mut has_symbols) = (1u32, 1, false);
        for child in children.iter().map(Tree::measure) {
            (size, depth) = (size.saturating_add(child.0), depth.max(child.1 + 1));
            has_symbols |= child.2;
        }
        let node = Node {
            head,
            children,
            size,
            depth,
            has_symbols,
        };
        (size <= LARGEST && depth <= DEEPEST)
            .then_some(node)
            .ok_or("a value is too large")
    }
}

impl From<Node> for (Head, Vec<Tree>) {
    fn from(node: Node) -> (Head, Vec<Tree>) {
        (node.head, node.children)
    }
}
