//! Generated functions: callbacks that record their calls, keep their arguments and call back in.

use ficus_syntax::build::{annotated, apply, binary, bind, call, fun, if_, int, none, rec, unary};
use ficus_syntax::build::{unit, var};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Name, UnaryOp};
use ficus_typechecker::{Shape, Type};

use super::block::Statement;
use super::generator::{Entry, Generator, Purpose};
use super::values::Depth;
use crate::edit::{diverge, load, some, store};

impl Generator {
    pub(super) fn function(&mut self, parameter: &Type, result: &Type, depth: Depth) -> Expr {
        let mut pattern = None;
        let mut itself = None;
        let body = self.block(result, |inner| {
            inner.frame().repeats = true;
            pattern = Some(inner.receive_pattern(parameter));
            // The outer functions of a curried one seldom do anything.
            let acts = !matches!(result.shape(), Shape::Arrow(..)) || inner.tape.chance(25);
            if acts && (inner.purpose == Purpose::Context || inner.spend()) {
                let ty = Type::arrow(parameter.clone(), result.clone());
                itself = inner.function_body(&ty);
            }
            inner.flush();
            inner.value_within(result, depth).unwrap_or_else(diverge)
        });
        let pattern = pattern.expect("the block has been generated");
        ExprKind::Fun(itself, pattern, body).into()
    }

    /// Gives the function's name if the body uses it.
    fn function_body(&mut self, ty: &Type) -> Option<Name> {
        let time = self.tape.chance(55).then(|| self.tick()).flatten();
        self.keep_arguments();
        let nesting = self.frames.len();
        let count = self.tape.below(if nesting > 3 { 2 } else { self.size + 2 });
        if count == 0 {
            return None;
        }
        self.flush();
        let mut itself = None;
        match time {
            Some(time) if self.tape.chance(10) => {
                let name = self.fresh("self");
                let bound = self.repetitions();
                self.when(binary(BinaryOp::Lt, time, int(bound)), |inner| {
                    inner.hand_over(var(name.clone()), ty);
                });
                itself = Some(name);
            }
            Some(time) if self.tape.chance(50) => {
                let turn = int(self.tape.among([0, 0, 1, 1, 2]));
                self.when(binary(BinaryOp::Eq, time, turn), |inner| {
                    inner.statements(count)
                });
            }
            _ => self.statements(count),
        }
        if self.tape.chance(25) {
            self.tick();
        }
        itself
    }

    /// Calls something that takes a value of this type, with this value.
    fn hand_over(&mut self, value: Expr, ty: &Type) {
        let takes_it = |held: &Type| matches!(held.shape(), Shape::Arrow(first, _) if first == ty);
        if let Some(taker) = self.recent(takes_it)
            && let Shape::Arrow(_, result) = taker.ty.shape()
        {
            self.call(apply(taker.expr, value), result);
        }
    }

    /// Counts this call, and gives its number.
    pub(super) fn tick(&mut self) -> Option<Expr> {
        if !self.effects.heap || self.purpose == Purpose::Term {
            return None;
        }
        let clock = match self.clock.clone().filter(|_| !self.tape.chance(30)) {
            Some(shared) => shared,
            None => self.record("calls", int(0), Type::int()),
        };
        self.clock = Some(clock.clone());
        let time = self.introduce("n", call("faa", [clock, int(1)]), &Type::int());
        if self.tape.chance(50) {
            self.observe(time.clone(), &Type::int());
        }
        Some(time)
    }

    /// Lets some of the block's values outlive it, in cells further out.
    pub(super) fn keep_arguments(&mut self) {
        if !self.effects.heap {
            return;
        }
        for Entry { expr, ty, .. } in self.frame().entries.clone() {
            if ty.is_plain() || !self.tape.chance(30) {
                continue;
            }
            let content = Type::option(ty);
            let ty = Type::reference(content.clone());
            let cell = self.outside(&ty, |outer| {
                outer.introduce("kept", call("ref", [none()]), &ty)
            });
            if self.tape.chance(40) {
                self.introduce("earlier", load(cell.clone()), &content);
            }
            self.emit(Statement::Do(store(cell, some(expr))));
        }
    }

    /// A value of a recursive function type that gives itself again, and counts how often.
    pub(super) fn endless(&mut self, ty: &Type, unrolled: &Type) -> Option<Expr> {
        let Shape::Arrow(parameter, result) = unrolled.shape() else {
            return None;
        };
        self.fuel = self.fuel.checked_sub(unrolled.size())?;
        let (again, round) = (self.fresh("again"), self.fresh("n"));
        let mut pattern = None;
        let body = self.block(result, |inner| {
            inner.frame().repeats = true;
            pattern = Some(inner.receive_pattern(parameter));
            inner.offer(var(round.clone()), &Type::int());
            let next = binary(BinaryOp::Add, var(round.clone()), int(1));
            let finish = |inner: &mut Generator, count| {
                inner.block(result, |inner| {
                    inner.statements(count);
                    inner.flush();
                    inner.value_within(result, -1).unwrap_or_else(diverge)
                })
            };
            // It is there to be handed out; using it would only call this function again.
            let itself = Entry::new(call(again.clone(), [next]), ty.clone(), 0);
            inner.frame().entries.push(itself);
            inner.flush();
            let last_round = int(inner.tape.between(1, 6));
            let is_early = binary(BinaryOp::Lt, var(round.clone()), last_round);
            let count = inner.tape.below(3);
            if_(is_early, finish(inner, count), finish(inner, 0))
        });
        let folded = unary(UnaryOp::Fold, fun(pattern?, body));
        Some(apply(
            rec(again, bind(round), annotated(folded, ty.to_type_expr())),
            int(0),
        ))
    }

    /// Emits `if condition then …`.
    pub(super) fn when(&mut self, condition: Expr, body: impl FnOnce(&mut Generator)) {
        let then = self.action(body);
        if then != unit() {
            self.emit(Statement::Do(ExprKind::If(condition, then, None).into()));
        }
    }

    /// A nested block of type `unit`.
    pub(super) fn action(&mut self, body: impl FnOnce(&mut Generator)) -> Expr {
        self.block(&Type::unit(), |inner| {
            body(inner);
            inner.flush();
            unit()
        })
    }
}
