//! FicusLang's types, with a label on each node that says what it is in OCaml.

use std::collections::HashSet;
use std::rc::Rc;

use crate::ocaml::boundary::view::{Boxed, Sequence};
use crate::ocaml::signature::Label as ArgumentLabel;

pub(super) type Ty = usize;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Unknown,
    Same(Ty),
    Unit,
    Bool,
    Int,
    Handle(usize),
    Ref,
    Pair,
    Sum,
    List,
    Arrow,
    Wrap,
}

#[derive(Clone, PartialEq)]
pub(super) enum Label {
    Unit,
    Keys {
        has_hash: bool,
    },
    Int,
    Char,
    Boxed(Boxed),
    Sequence(Sequence),
    /// Of a pair or a wrapper. A front part of a product is a tuple.
    Fields(Constructor),
    /// Those from this one on. OCaml holds such a value in the type of them all.
    Cases(Rc<[Constructor]>, usize),
    /// What a call returns or raises. As a value, it is a `result`.
    Outcome,
    Parameter(Parameter),
}

/// One with no name makes a tuple or a record.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Constructor {
    pub name: String,
    pub arity: usize,
    pub labels: Vec<String>,
    pub is_exception: bool,
    /// Whether it stands for many values: its arguments are hidden, or it is [`OTHER`].
    pub is_vague: bool,
}

/// The name of the case of the exceptions that have no name.
pub(super) const OTHER: &str = "_";

#[derive(Clone, Default, PartialEq)]
pub(super) struct Parameter {
    /// None for the `()` of a call that is given nothing.
    pub label: Option<ArgumentLabel>,
    /// The optional parameters around it that are never given.
    pub skipped: [Vec<String>; 2],
    pub is_first: bool,
    /// How many more the call takes.
    pub remaining: usize,
    pub raises: bool,
}

#[derive(Clone)]
pub(super) struct Node {
    pub shape: Shape,
    pub parts: Vec<Ty>,
    pub label: Option<Label>,
}

#[derive(Default)]
pub(super) struct Types {
    nodes: Vec<Node>,
    /// What unification replaced, so that it can be undone.
    trail: Vec<(Ty, Node)>,
}

impl Types {
    pub fn add(&mut self, shape: Shape, parts: &[Ty], label: Option<Label>) -> Ty {
        self.nodes.push(Node {
            shape,
            parts: parts.to_vec(),
            label,
        });
        self.nodes.len() - 1
    }

    pub fn unknown(&mut self) -> Ty {
        self.add(Shape::Unknown, &[], None)
    }

    pub fn root(&self, mut ty: Ty) -> Ty {
        while let Shape::Same(next) = self.nodes[ty].shape {
            ty = next;
        }
        ty
    }

    pub fn node(&self, ty: Ty) -> &Node {
        &self.nodes[self.root(ty)]
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for (ty, node) in self.trail.drain(mark..).rev() {
            self.nodes[ty] = node;
        }
    }

    /// Makes two types one, or changes nothing.
    pub fn unify(&mut self, one: Ty, other: Ty) -> bool {
        let (mark, mut pending) = (self.mark(), vec![(one, other)]);
        while let Some((one, other)) = pending.pop() {
            let mut pair = [self.root(one), self.root(other)];
            let knowledge = |node: &Node| (node.shape != Shape::Unknown, node.label.is_some());
            pair.sort_by_key(|&ty| knowledge(&self.nodes[ty]));
            let [lesser, kept] = pair.map(|ty| &self.nodes[ty]);
            if pair[0] == pair[1] {
                continue;
            }
            let clashes = lesser.label.is_some() && lesser.label != kept.label;
            if clashes || (lesser.shape != Shape::Unknown && lesser.shape != kept.shape) {
                self.undo(mark);
                return false;
            }
            pending.extend(lesser.parts.iter().copied().zip(kept.parts.iter().copied()));
            self.trail.push((pair[0], lesser.clone()));
            self.nodes[pair[0]].shape = Shape::Same(pair[1]);
        }
        true
    }

    /// Whether a value of the type may hold one of such a node. `enters` can keep a part out.
    pub fn holds(
        &self,
        ty: Ty,
        enters: impl Fn(Ty) -> bool,
        is_it: impl Fn(&Node) -> bool,
    ) -> bool {
        let (mut pending, mut seen) = (vec![ty], HashSet::new());
        while let Some(ty) = pending.pop() {
            let node = self.node(ty);
            if is_it(node) {
                return true;
            }
            if node.shape != Shape::Arrow && seen.insert(self.root(ty)) {
                let count = if enters(ty) { node.parts.len() } else { 1 };
                pending.extend(node.parts.iter().take(count));
            }
        }
        false
    }

    pub fn parameter(&self, arrow: Ty) -> Parameter {
        match &self.node(arrow).label {
            Some(Label::Parameter(parameter)) => parameter.clone(),
            _ => Parameter {
                label: Some(ArgumentLabel::None),
                ..Parameter::default()
            },
        }
    }

    pub fn sequence(&self, list: Ty) -> Sequence {
        match self.node(list).label {
            Some(Label::Sequence(kind)) => kind,
            _ => Sequence::List,
        }
    }

    /// That of a pair or a wrapper. The client's own pairs that nest to the left are one tuple.
    pub fn fields(&self, mut ty: Ty) -> Constructor {
        if let Some(Label::Fields(fields)) = &self.node(ty).label {
            return fields.clone();
        }
        let mut arity = 1;
        while let Node {
            shape: Shape::Pair,
            parts,
            label: None,
        } = self.node(ty)
        {
            (arity, ty) = (arity + 1, parts[0]);
        }
        Constructor::plain("", arity)
    }

    /// Those of a sum, and the position of the first that it has.
    pub fn cases(&self, sum: Ty) -> (Rc<[Constructor]>, usize) {
        let Node { parts, label, .. } = self.node(sum);
        let cases = match label {
            Some(Label::Cases(cases, first)) => return (cases.clone(), *first),
            Some(Label::Outcome) => [("Ok", 1), ("Error", 1)],
            _ if self.node(parts[0]).shape == Shape::Unit => [("None", 0), ("Some", 1)],
            _ => [("Either.Left", 1), ("Either.Right", 1)],
        };
        (
            cases
                .map(|(name, arity)| Constructor::plain(name, arity))
                .into(),
            0,
        )
    }

    /// Those that an outcome tells apart.
    pub fn exceptions(&self, outcome: Ty) -> Rc<[Constructor]> {
        let raised = self.node(outcome).parts[1];
        match self.node(raised).shape {
            Shape::Sum => self.cases(raised).0,
            _ => [self.fields(raised)].into(),
        }
    }
}

impl Constructor {
    pub fn plain(name: &str, arity: usize) -> Constructor {
        Constructor {
            name: name.to_owned(),
            arity,
            ..Constructor::default()
        }
    }
}
