//! The types of a game, numbered, and what each asks of the client.

use std::hash::BuildHasher;

use ficus_syntax::{Name, deep};
use ficus_typechecker::{Shape, Type};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(u32);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Unit,
    Bool,
    Int,
    /// A type that the client chose. It is `int`, but the term cannot know that.
    Token,
    /// A type that the term chose.
    Abstract,
    Pair(TypeId, TypeId),
    Sum(TypeId, TypeId),
    List(TypeId),
    Ref(TypeId),
    Arrow(TypeId, TypeId),
    Forall,
    Exists,
    /// What `unfold` gives.
    Mu(TypeId),
}

#[derive(Default)]
pub struct Types(
    IndexMap<Type, Option<Form>, FxBuildHasher>,
    /// What [`Types::constructs`] has found.
    FxHashMap<(TypeId, u8), Option<u32>>,
);

/// The variable that stands for [`Form::Token`]. In source text it reads as what it is.
fn token() -> Type {
    Type::variable("int")
}

/// The name of the abstract type of this number.
pub fn variable_name(number: u32) -> Name {
    format!("t{number}").into()
}

impl Types {
    pub fn id(&mut self, ty: &Type) -> TypeId {
        let index = self.0.get_index_of(ty);
        TypeId(index.unwrap_or_else(|| self.0.insert_full(ty.clone(), None).0) as u32)
    }

    pub fn get(&self, id: TypeId) -> &Type {
        let (ty, _) = self.0.get_index(id.0 as usize).expect("it is numbered");
        ty
    }

    pub fn form(&mut self, id: TypeId) -> Form {
        if let Some(form) = self.0[id.0 as usize] {
            return form;
        }
        let ty = self.get(id).clone();
        let form = match ty.shape() {
            Shape::Unit => Form::Unit,
            Shape::Bool => Form::Bool,
            Shape::Int => Form::Int,
            Shape::Variable(_) if ty == token() => Form::Token,
            Shape::Variable(_) => Form::Abstract,
            Shape::Product(first, second) => Form::Pair(self.id(first), self.id(second)),
            Shape::Sum(left, right) => Form::Sum(self.id(left), self.id(right)),
            Shape::Ref(content) => Form::Ref(self.id(content)),
            Shape::Arrow(parameter, result) => Form::Arrow(self.id(parameter), self.id(result)),
            Shape::Forall(_) => Form::Forall,
            Shape::Exists(_) => Form::Exists,
            Shape::Mu(binder) => match ty.list_element() {
                Some(element) => Form::List(self.id(element)),
                None => Form::Mu(self.id(&binder.open(&ty))),
            },
        };
        *self.0[id.0 as usize].insert(form)
    }

    /// The body of a `forall` or an `exists`, at the abstract type of this number or else at
    /// tokens.
    pub fn open(&mut self, id: TypeId, variable: Option<u32>) -> TypeId {
        let (Shape::Forall(binder) | Shape::Exists(binder)) = self.get(id).shape() else {
            return id;
        };
        let argument = variable.map_or_else(token, |number| Type::variable(variable_name(number)));
        let opened = binder.open(&argument);
        self.id(&opened)
    }

    /// A number for the type that is the same in every game.
    pub fn fingerprint(&self, id: TypeId) -> u64 {
        FxBuildHasher.hash_one(self.get(id))
    }

    /// Whether its values have literals that `=` can compare.
    pub fn is_data(&self, id: TypeId) -> bool {
        !mentions(self.get(id), &|ty| match ty.shape() {
            Shape::Variable(_) => *ty != token(),
            shape => matches!(
                shape,
                Shape::Ref(_) | Shape::Arrow(..) | Shape::Forall(_) | Shape::Exists(_)
            ),
        })
    }

    /// The form of what an option holds.
    pub fn optional(&mut self, id: TypeId) -> Option<Form> {
        match self.form(id) {
            Form::Sum(none, some) if self.form(none) == Form::Unit => Some(self.form(some)),
            _ => None,
        }
    }

    pub fn is_recursive(&self, id: TypeId) -> bool {
        mentions(self.get(id), &|ty| matches!(ty.shape(), Shape::Mu(_)))
    }

    /// The abstract type that a function of this type gives a value of, if its arguments have none
    /// of the first so many.
    pub fn constructs(&mut self, id: TypeId, arity: u8, variables: u32) -> Option<u32> {
        if let Some(known) = self.1.get(&(id, arity)) {
            return *known;
        }
        let first_in =
            |ty: &Type| (0..variables).find(|&number| ty.mentions(&variable_name(number)));
        let made = match self.form(id) {
            Form::Arrow(parameter, _) if first_in(self.get(parameter)).is_some() => None,
            Form::Arrow(_, result) if arity > 1 => self.constructs(result, arity - 1, variables),
            Form::Arrow(_, result) => first_in(self.get(result)),
            _ => None,
        };
        self.1.insert((id, arity), made);
        made
    }

    /// Whether calling a function of this type, on so many arguments, gives the client more
    /// functions.
    pub fn is_factory(&mut self, id: TypeId, arity: u8) -> bool {
        match self.form(id) {
            Form::Arrow(_, result) if arity > 1 => self.is_factory(result, arity - 1),
            Form::Arrow(_, result) => mentions(self.get(result), &|ty| {
                matches!(ty.shape(), Shape::Arrow(..))
            }),
            form => form == Form::Forall,
        }
    }
}

pub fn has_integers(ty: &Type) -> bool {
    mentions(ty, &|part| *part == Type::int())
}

fn mentions(ty: &Type, is_wanted: &impl Fn(&Type) -> bool) -> bool {
    let inside = |part: &Type| deep(|| mentions(part, is_wanted));
    is_wanted(ty)
        || match ty.shape() {
            Shape::Unit | Shape::Bool | Shape::Int | Shape::Variable(_) => false,
            Shape::Ref(content) => inside(content),
            Shape::Product(a, b) | Shape::Sum(a, b) | Shape::Arrow(a, b) => inside(a) || inside(b),
            Shape::Forall(binder) | Shape::Exists(binder) | Shape::Mu(binder) => {
                inside(&binder.open(&Type::unit()))
            }
        }
}
