//! Random well-typed terms, types and whole programs.

use ficus_syntax::Expr;
use ficus_syntax::build::unit;
use ficus_typechecker::{Scope, Type};
use proptest::prelude::Strategy;

use super::block::{Ending, assemble};
use super::generator::{Effects, Generator, Purpose};
use super::log::together;
use super::tape::from_tapes;

/// A generated expression and its type. Under [`Effects::handlers`] it does not typecheck, but its
/// values have the shape of the type.
#[derive(Clone)]
pub struct Typed {
    /// The expression.
    pub expr: Expr,
    /// Its type.
    pub ty: Type,
}

/// Terms of this type that may use what is in `scope`. `size` runs from 1, for a line or two.
pub fn terms(
    ty: Type,
    scope: Scope,
    effects: Effects,
    size: usize,
) -> impl Strategy<Value = Typed> {
    from_tapes(64 + 96 * size, move |tape| {
        Generator::new(tape, Purpose::Term, effects, &scope, &[], size).term(ty.clone())
    })
}

/// Closed terms of random types.
pub fn terms_of_any_type(effects: Effects, size: usize) -> impl Strategy<Value = Typed> {
    from_tapes(96 + 96 * size, move |tape| {
        let scope = Scope::default();
        let mut generator = Generator::new(tape, Purpose::Term, effects, &scope, &[], size);
        let depth = generator.tape.between(1, 3);
        let ty = generator.any_type(depth);
        generator.term(ty)
    })
}

/// Closed terms that offer a few operations, most often on cells that they share.
pub fn modules(effects: Effects, size: usize) -> impl Strategy<Value = Typed> {
    from_tapes(96 + 96 * size, move |tape| {
        let scope = Scope::default();
        let mut generator = Generator::new(tape, Purpose::Term, effects, &scope, &[], size);
        let mut ty = generator.operation_type();
        for _ in 0..generator.tape.below(size) {
            ty = Type::product(ty, generator.operation_type());
        }
        for _ in 0..generator.tape.below(3) {
            generator.cell(&Type::int(), 0);
        }
        generator.term(ty)
    })
}

/// Programs that return, as plain data, what they saw. With threads and a heap, most are racy: two
/// of their threads touch one cell.
pub fn programs(scope: Scope, effects: Effects, size: usize) -> impl Strategy<Value = Typed> {
    from_tapes(96 + 96 * size, move |tape| {
        Generator::new(tape, Purpose::Program, effects, &scope, &[], size).program()
    })
}

impl Generator {
    fn term(mut self, ty: Type) -> Typed {
        let count = self.tape.below(self.size + 1) + usize::from(ty == Type::unit());
        self.statements(count);
        let value = self.value_or_loop(&ty);
        self.finish(value, ty)
    }

    fn program(mut self) -> Typed {
        let shared = self.cell(&Type::int(), 0);
        let before = self.tape.below(self.size + 1);
        self.statements(before);
        let work = |thread: &mut Generator| {
            let earlier = thread.tape.below(thread.size.min(2));
            thread.statements(earlier);
            if let Some(cell) = shared.clone().filter(|_| thread.tape.chance(95)) {
                thread.access(cell, &Type::int());
            }
            if thread.effects.handlers && thread.tape.chance(60) {
                let handled = thread.handled(&Type::int());
                thread.receive(handled, &Type::int());
            }
            let later = thread.tape.below(thread.size + 1);
            thread.statements(later);
        };
        let children = match self.effects.threads {
            true => 1 + usize::from(self.tape.chance(10 * self.size)),
            false => 0,
        };
        let threads: Vec<_> = (0..children).filter_map(|_| self.fork(work)).collect();
        work(&mut self);
        if self.tape.chance(30) {
            threads.into_iter().for_each(|thread| self.join(thread));
        }
        let (value, ty) = together(&self.log());
        self.finish(value, ty)
    }

    fn finish(mut self, value: Expr, ty: Type) -> Typed {
        let expr = assemble(&self.frame().statements, &Ending::Value(value), |_, _| {
            unit()
        });
        Typed { expr, ty }
    }
}

/// As source, so that a failing property shows a program that can be run.
impl std::fmt::Debug for Typed {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "(* : {} *)\n{}", self.ty, self.expr)
    }
}
