//! Types. They are locally nameless: a bound variable is an index, so that equality is up to
//! renaming and substitution never captures.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, LazyLock};

use ficus_syntax::{Name, Node, deep};
use rustc_hash::FxHasher;

/// A solved type. Cloning and hashing take constant time, and equality is up to renaming.
#[derive(Clone)]
pub struct Type(Node<Summary>);

/// The outermost form of a [`Type`].
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// `unit`
    Unit,
    /// `bool`
    Bool,
    /// `int`
    Int,
    /// `ref τ`
    Ref(Type),
    /// `τ * τ`
    Product(Type, Type),
    /// `τ + τ`, and so `option τ`
    Sum(Type, Type),
    /// `τ -> τ`
    Arrow(Type, Type),
    /// `forall a. τ`
    Forall(Binder),
    /// `exists a. τ`
    Exists(Binder),
    /// `mu a. τ`, and so `list τ`
    Mu(Binder),
    /// An abstract type, which [`Type::variable`] makes.
    Variable(Variable),
}

/// The part of a `forall`, `exists` or `mu` type that follows the keyword.
#[derive(Clone, Debug)]
pub struct Binder {
    pub(crate) name: Name,
    pub(crate) body: Type,
}

/// The identity of an abstract type.
#[derive(Clone, Debug, PartialEq, Hash)]
pub struct Variable(pub(crate) VariableKind);

/// Only `Rigid` is ever seen outside this crate.
#[derive(Clone, Debug, PartialEq, Hash)]
pub(crate) enum VariableKind {
    /// The variable of the binder that is this many binders out.
    Bound(u32),
    /// The variable of a `tfun` or `unpack`, and its level.
    Rigid(Name, Level),
    /// A parameter of a scheme or an alias.
    Parameter(u32),
    /// A type that unification has to find.
    Unknown(u32),
}

/// How late a variable was introduced. An unknown may only stand for variables of no higher level.
pub(crate) type Level = u32;

/// The alias that a type was written with. It only shows in error messages.
pub(crate) struct Label {
    pub(crate) name: Name,
    pub(crate) arguments: Vec<Type>,
}

struct Summary {
    shape: Shape,
    label: Option<Arc<Label>>,
    contents: Contents,
    fingerprint: u64,
}

/// What occurs in a type, so that traversals can skip it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Contents {
    pub(crate) size: u32,
    /// How many binders the type needs around it.
    pub(crate) loose: u32,
    pub(crate) highest_rigid: Level,
    pub(crate) rigids: bool,
    pub(crate) unknowns: bool,
    pub(crate) parameters: bool,
}

macro_rules! constant {
    ($shape:expr) => {{
        static SHARED: LazyLock<Type> = LazyLock::new(|| Type::from($shape));
        SHARED.clone()
    }};
}

impl Type {
    /// The most nodes that a type may have, counted as a tree.
    pub const MAX_SIZE: usize = 250_000;

    /// `unit`
    pub fn unit() -> Type {
        constant!(Shape::Unit)
    }

    /// `bool`
    pub fn bool() -> Type {
        constant!(Shape::Bool)
    }

    /// `int`
    pub fn int() -> Type {
        constant!(Shape::Int)
    }

    /// `ref content`
    pub fn reference(content: Type) -> Type {
        Shape::Ref(content).into()
    }

    /// `first * second`
    pub fn product(first: Type, second: Type) -> Type {
        Shape::Product(first, second).into()
    }

    /// `left + right`
    pub fn sum(left: Type, right: Type) -> Type {
        Shape::Sum(left, right).into()
    }

    /// `parameter -> result`
    pub fn arrow(parameter: Type, result: Type) -> Type {
        Shape::Arrow(parameter, result).into()
    }

    /// `option content`
    pub fn option(content: Type) -> Type {
        Type::sum(Type::unit(), content)
    }

    /// `list element`
    pub fn list(element: Type) -> Type {
        let tail = VariableKind::Bound(0).into();
        let body = Type::option(Type::product(element, tail));
        let name = "l".into();
        Shape::Mu(Binder { name, body }).into()
    }

    /// An abstract type, equal to every other of this name.
    pub fn variable(name: impl Into<Name>) -> Type {
        VariableKind::Rigid(name.into(), 0).into()
    }

    /// Its outermost form.
    pub fn shape(&self) -> &Shape {
        &self.0.kind().shape
    }

    /// The number of its nodes, counted as a tree.
    pub fn size(&self) -> usize {
        self.contents().size as usize
    }

    /// The `τ` of `list τ`.
    pub fn list_element(&self) -> Option<&Type> {
        if let Shape::Mu(binder) = self.shape()
            && let Shape::Sum(nil, cons) = binder.body.shape()
            && let (Shape::Unit, Shape::Product(element, tail)) = (nil.shape(), cons.shape())
            && tail.as_variable() == Some(&VariableKind::Bound(0))
            && element.contents().loose == 0
        {
            return Some(element);
        }
        None
    }

    /// The type that `unfold` gives, if this is a `mu` type.
    pub fn unroll(&self) -> Option<Type> {
        match self.shape() {
            Shape::Mu(binder) => Some(binder.open(self)),
            _ => None,
        }
    }

    /// Whether it is made only of `unit`, `bool`, `int`, `*`, `+` and `mu`.
    pub fn is_plain(&self) -> bool {
        match self.shape() {
            Shape::Ref(_) | Shape::Arrow(..) | Shape::Forall(_) | Shape::Exists(_) => false,
            Shape::Variable(variable) => matches!(variable.0, VariableKind::Bound(_)),
            shape => deep(|| shape.children().all(Type::is_plain)),
        }
    }

    pub(crate) fn contents(&self) -> Contents {
        self.0.kind().contents
    }

    pub(crate) fn label(&self) -> Option<&Label> {
        self.0.kind().label.as_deref()
    }

    pub(crate) fn as_variable(&self) -> Option<&VariableKind> {
        match self.shape() {
            Shape::Variable(variable) => Some(&variable.0),
            _ => None,
        }
    }

    pub(crate) fn is_same_node(&self, other: &Type) -> bool {
        std::ptr::eq(self.0.kind(), other.0.kind())
    }

    /// Every argument of the label must occur in the shape.
    pub(crate) fn labelled(shape: Shape, label: Option<Label>) -> Type {
        // A substitution rewrites the arguments too, so large ones would double its work at each
        // level of nesting.
        const MAX_LABEL_SIZE: usize = 64;
        let label_size = |label: &Label| label.arguments.iter().map(Type::size).sum::<usize>();
        let label = label.filter(|label| {
            label_size(label) <= MAX_LABEL_SIZE && !matches!(shape, Shape::Variable(_))
        });
        let mut contents = shape.contents();
        let extra = label.as_ref().map_or(0, label_size);
        contents.size = contents.size.saturating_add(extra as u32);
        let mut hasher = FxHasher::default();
        std::mem::discriminant(&shape).hash(&mut hasher);
        if let Shape::Variable(variable) = &shape {
            variable.hash(&mut hasher);
        }
        shape.children().for_each(|child| child.hash(&mut hasher));
        Type(Node::from(Summary {
            shape,
            label: label.map(Arc::new),
            contents,
            fingerprint: hasher.finish(),
        }))
    }
}

impl Shape {
    /// The types just below it. Those below a binder have a loose variable.
    pub(crate) fn children(&self) -> impl Iterator<Item = &Type> {
        let children = match self {
            Shape::Unit | Shape::Bool | Shape::Int | Shape::Variable(_) => [None, None],
            Shape::Ref(content) => [Some(content), None],
            Shape::Product(left, right) | Shape::Sum(left, right) | Shape::Arrow(left, right) => {
                [Some(left), Some(right)]
            }
            Shape::Forall(binder) | Shape::Exists(binder) | Shape::Mu(binder) => {
                [Some(&binder.body), None]
            }
        };
        children.into_iter().flatten()
    }

    pub(crate) fn binds(&self) -> bool {
        matches!(self, Shape::Forall(_) | Shape::Exists(_) | Shape::Mu(_))
    }

    fn contents(&self) -> Contents {
        let mut all = Contents {
            size: 1,
            ..Contents::default()
        };
        if let Shape::Variable(variable) = self {
            match variable.0 {
                VariableKind::Bound(index) => all.loose = index + 1,
                VariableKind::Rigid(_, level) => (all.rigids, all.highest_rigid) = (true, level),
                VariableKind::Parameter(_) => all.parameters = true,
                VariableKind::Unknown(_) => all.unknowns = true,
            }
        }
        for part in self.children().map(Type::contents) {
            all.size = all.size.saturating_add(part.size);
            all.loose = all.loose.max(part.loose);
            all.highest_rigid = all.highest_rigid.max(part.highest_rigid);
            all.rigids |= part.rigids;
            all.unknowns |= part.unknowns;
            all.parameters |= part.parameters;
        }
        all.loose = all.loose.saturating_sub(u32::from(self.binds()));
        all
    }
}

impl From<Shape> for Type {
    fn from(shape: Shape) -> Type {
        Type::labelled(shape, None)
    }
}

impl From<VariableKind> for Type {
    fn from(kind: VariableKind) -> Type {
        Shape::Variable(Variable(kind)).into()
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        self.0.kind().fingerprint == other.0.kind().fingerprint
            && (self.is_same_node(other) || deep(|| self.shape() == other.shape()))
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.kind().fingerprint);
    }
}

impl PartialEq for Binder {
    fn eq(&self, other: &Binder) -> bool {
        self.body == other.body
    }
}
