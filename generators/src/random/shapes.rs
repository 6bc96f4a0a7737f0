//! Questions about types, and random types.

use ficus_syntax::build::annotated;
use ficus_syntax::{Expr, Name, deep};
use ficus_typechecker::{Binder, Shape, Type};

use super::generator::Generator;

/// Whether a value of this type may hold a `fold`, `pack` or `tfun`, which inference cannot type.
pub(super) fn needs_annotation(ty: &Type) -> bool {
    any_part(ty, &|part| {
        let binds = matches!(
            part.shape(),
            Shape::Forall(_) | Shape::Exists(_) | Shape::Mu(_)
        );
        binds && part.list_element().is_none()
    })
}

/// `value`, fit to stand where no type is expected.
pub fn standalone(value: Expr, ty: &Type) -> Expr {
    match needs_annotation(ty) {
        true => annotated(value, ty.to_type_expr()),
        false => value,
    }
}

/// Whether using a value of this type gives new things to call.
pub(super) fn is_factory(ty: &Type) -> bool {
    match ty.shape() {
        Shape::Forall(_) | Shape::Exists(_) | Shape::Mu(_) => !ty.is_plain(),
        Shape::Arrow(..) => {
            let (_, result) = signature(ty);
            needs_annotation(result) && !result.is_plain()
                || any_part(result, &|part| matches!(part.shape(), Shape::Arrow(..)))
        }
        _ => false,
    }
}

/// The parameters of a curried function, and what it gives when it has them all.
pub(super) fn signature(mut ty: &Type) -> (Vec<&Type>, &Type) {
    let mut parameters = Vec::new();
    while let Shape::Arrow(parameter, result) = ty.shape() {
        parameters.push(parameter);
        ty = result;
    }
    (parameters, ty)
}

/// Looks under no binder but that of a list.
fn any_part(ty: &Type, fits: &impl Fn(&Type) -> bool) -> bool {
    fits(ty)
        || deep(|| match ty.shape() {
            Shape::Ref(content) => any_part(content, fits),
            Shape::Product(left, right) | Shape::Sum(left, right) | Shape::Arrow(left, right) => {
                any_part(left, fits) || any_part(right, fits)
            }
            _ => ty
                .list_element()
                .is_some_and(|element| any_part(element, fits)),
        })
}

impl Generator {
    /// A type to put for a type variable.
    pub(super) fn representation(&mut self) -> Type {
        match self.tape.below(20) {
            0..13 => Type::int(),
            13..15 => Type::bool(),
            15..18 if self.effects.heap => Type::reference(Type::int()),
            18 => Type::unit(),
            _ => self.any_type(1),
        }
    }

    /// A closed type that has values.
    pub(super) fn any_type(&mut self, depth: usize) -> Type {
        let Some(depth) = depth.checked_sub(1) else {
            return self
                .tape
                .among([Type::int(), Type::int(), Type::bool(), Type::unit()]);
        };
        let form = self.tape.below(20);
        let first = self.any_type(depth);
        let name = Name::from(format!("a{depth}"));
        let a = Type::variable(name.clone());
        let bind = |form: fn(Binder) -> Shape, body| form(Binder::new(name, &body)).into();
        match form {
            0..3 => first,
            3..6 if self.effects.heap => Type::reference(first),
            3..10 => Type::arrow(first, self.any_type(depth)),
            10..12 => Type::product(first, self.any_type(depth)),
            12 => Type::sum(first, self.any_type(depth)),
            13 => Type::option(first),
            14 => Type::list(first),
            15 => bind(
                Shape::Forall,
                Type::arrow(a.clone(), Type::product(a, first)),
            ),
            16 => bind(Shape::Forall, Type::arrow(Type::arrow(first, a.clone()), a)),
            17 => {
                let operations = Type::product(a.clone(), Type::arrow(a.clone(), a.clone()));
                bind(
                    Shape::Exists,
                    Type::product(operations, Type::arrow(a, first)),
                )
            }
            18 => bind(Shape::Mu, Type::sum(first, Type::product(a.clone(), a))),
            _ => bind(
                Shape::Mu,
                Type::arrow(Type::unit(), Type::product(first, a)),
            ),
        }
    }
}
