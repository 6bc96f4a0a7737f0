//! Where the operations of a term are in its type.

use std::collections::HashSet;

use ficus_generators::Outline;
use ficus_syntax::{Expr, Name, deep};
use ficus_typechecker::{BUILT_IN_NAMES, Binder, Shape, Type};

#[derive(Clone)]
pub(super) struct Layout {
    pub root: Part,
    /// In the order of the type, from 1. The first stands for the term itself, which has calls of
    /// its own when it is a function that returns the operations.
    pub operations: Vec<Operation>,
    /// The variables of the `forall`s that the client instantiates.
    pub universals: Vec<Name>,
}

/// A function that the client is given. Its curried arguments belong to it.
#[derive(Clone, Default)]
pub(super) struct Operation {
    pub name: Option<Name>,
    /// The operation whose calls return it.
    pub parent: usize,
    /// A type in it that no wrapper can follow, and why.
    pub obstacle: Option<(Type, &'static str)>,
}

/// A type, seen from the client's side. Each bound variable has a name of its own.
#[derive(Clone)]
pub(super) enum Part {
    /// It holds no operation.
    Data(Type),
    Pair(Box<[Part; 2]>),
    Sum(Box<[Part; 2]>),
    Exists(Name, Box<Part>),
    /// A recursive type, and what `unfold` gives.
    Mu(Name, Type, Box<Part>),
    /// The enclosing recursive type of this name.
    Again(Name),
    Function(Box<Function>),
}

/// One arrow or `forall` of an operation.
#[derive(Clone)]
pub(super) struct Function {
    pub operation: usize,
    pub name: Option<Name>,
    pub parameter: Parameter,
    pub result: Part,
    /// Whether both terms are known to do nothing here but build a value.
    pub is_inert: bool,
}

#[derive(Clone)]
pub(super) enum Parameter {
    Value(Type),
    Type(Name),
}

impl Layout {
    pub fn new(terms: &[Expr; 2], ty: &Type) -> Layout {
        let mut walk = Walk {
            operations: vec![Operation::default()],
            universals: Vec::new(),
            enclosing: Vec::new(),
            variables: HashSet::new(),
        };
        let outlines = terms.each_ref().map(Outline::of);
        let root = match is_function(ty) && returns_operations(ty) {
            true => walk.function(ty, outlines, 0),
            false => walk.part(ty, outlines, 0),
        };
        Layout {
            root,
            operations: walk.operations,
            universals: walk.universals,
        }
    }

    /// What messages call an operation.
    pub fn title(&self, operation: usize) -> String {
        match (&self.operations[operation].name, operation) {
            (Some(name), _) => format!("`{name}`"),
            (None, 0) => "the term".to_owned(),
            (None, number) => format!("operation {number}"),
        }
    }
}

struct Walk {
    operations: Vec<Operation>,
    universals: Vec<Name>,
    /// The recursive types that the walk is inside.
    enclosing: Vec<(Name, Type)>,
    variables: HashSet<Name>,
}

impl Walk {
    /// `owner` is the operation that gives a value of this type.
    fn part(&mut self, ty: &Type, outlines: [Outline; 2], owner: usize) -> Part {
        if let Some((name, _)) = self.enclosing.iter().find(|(_, outer)| outer == ty) {
            return Part::Again(name.clone());
        }
        deep(|| match ty.shape() {
            _ if !holds_function(ty) => Part::Data(ty.clone()),
            Shape::Product(first, second) => {
                let [[left_first, left_second], [right_first, right_second]] =
                    outlines.map(|outline| outline.parts());
                let first = self.part(first, [left_first, right_first], owner);
                let second = self.part(second, [left_second, right_second], owner);
                Part::Pair(Box::new([first, second]))
            }
            Shape::Sum(left, right) => {
                let sides = [left, right].map(|side| self.part(side, Default::default(), owner));
                Part::Sum(Box::new(sides))
            }
            Shape::Exists(binder) => {
                let name = self.variable(binder);
                let body = self.part(&binder.open(&Type::variable(name.clone())), outlines, owner);
                Part::Exists(name, Box::new(body))
            }
            Shape::Mu(binder) => {
                let name = self.variable(binder);
                self.enclosing.push((name.clone(), ty.clone()));
                // The outlines are those of the outermost value alone.
                let body = self.part(&binder.open(ty), outlines.map(Outline::guessed), owner);
                self.enclosing.pop();
                Part::Mu(name, ty.clone(), Box::new(body))
            }
            Shape::Arrow(..) | Shape::Forall(_) => {
                self.operations.push(Operation {
                    parent: owner,
                    ..Operation::default()
                });
                self.function(ty, outlines, self.operations.len() - 1)
            }
            Shape::Ref(_) | Shape::Unit | Shape::Bool | Shape::Int | Shape::Variable(_) => {
                let reason = "the functions in a cell can be called with no wrapper";
                self.operations[owner].obstacle = Some((ty.clone(), reason));
                Part::Data(ty.clone())
            }
        })
    }

    fn function(&mut self, ty: &Type, outlines: [Outline; 2], operation: usize) -> Part {
        let (parameter, result) = match ty.shape() {
            Shape::Arrow(parameter, result) => {
                let is_enclosing = |part: &Type| self.enclosing.iter().any(|(_, it)| it == part);
                if contains(parameter, &is_enclosing) {
                    let reason = "it hands the term its own operations back";
                    self.operations[operation].obstacle = Some((parameter.clone(), reason));
                }
                (Parameter::Value(parameter.clone()), result.clone())
            }
            Shape::Forall(binder) => {
                let name = self.variable(binder);
                let body = binder.open(&Type::variable(name.clone()));
                self.universals.push(name.clone());
                (Parameter::Type(name), body)
            }
            _ => return self.part(ty, outlines, operation),
        };
        let name = outlines.iter().find_map(Outline::name).cloned();
        let known = &mut self.operations[operation].name;
        *known = known.take().or(name.clone());
        let results = outlines.each_ref().map(Outline::result);
        Part::Function(Box::new(Function {
            operation,
            name,
            parameter,
            result: deep(|| self.function(&result, results, operation)),
            is_inert: outlines.iter().all(Outline::is_inert),
        }))
    }

    /// The binder's own name, with primes until it is new.
    fn variable(&mut self, binder: &Binder) -> Name {
        let mut name = binder.name().clone();
        while BUILT_IN_NAMES.contains(&&*name) || !self.variables.insert(name.clone()) {
            name = format!("{name}'").into();
        }
        name
    }
}

pub(super) fn is_function(ty: &Type) -> bool {
    matches!(ty.shape(), Shape::Arrow(..) | Shape::Forall(_))
}

pub(super) fn holds_function(ty: &Type) -> bool {
    contains(ty, &is_function)
}

/// Whether a function's result, after all its arguments, holds more functions.
fn returns_operations(ty: &Type) -> bool {
    deep(|| match ty.shape() {
        Shape::Arrow(_, result) => returns_operations(result),
        Shape::Forall(binder) => returns_operations(&binder.open(&Type::unit())),
        _ => holds_function(ty),
    })
}

fn contains(ty: &Type, is_wanted: &impl Fn(&Type) -> bool) -> bool {
    let within = |part: &Type| deep(|| contains(part, is_wanted));
    match ty.shape() {
        _ if is_wanted(ty) => true,
        Shape::Product(one, other) | Shape::Sum(one, other) | Shape::Arrow(one, other) => {
            within(one) || within(other)
        }
        Shape::Mu(body) | Shape::Exists(body) | Shape::Forall(body) => {
            within(&body.open(&Type::unit()))
        }
        Shape::Ref(content) => within(content),
        Shape::Unit | Shape::Bool | Shape::Int | Shape::Variable(_) => false,
    }
}
