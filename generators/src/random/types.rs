//! Random types.

use ficus_syntax::Name;
use ficus_typechecker::{Binder, Shape, Type};

use super::generator::Generator;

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

    /// The type of something that a module might offer.
    pub(super) fn operation_type(&mut self) -> Type {
        let depth = self.tape.among([0, 0, 1, 2]);
        let result = self.any_type(depth);
        let cell = Type::reference(Type::int());
        let parameter = match self.tape.below(10) {
            0 => Type::unit(),
            1 => Type::int(),
            2 | 3 => Type::arrow(Type::unit(), Type::unit()),
            4 => Type::arrow(self.any_type(1), self.any_type(1)),
            5 if self.effects.heap => Type::product(cell.clone(), cell),
            6 => self.any_type(2),
            _ => return self.any_type(depth + 1),
        };
        Type::arrow(parameter, result)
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
