//! The statements of a block.

use ficus_syntax::build::{bind, call, int, seq, unary, unit, var, wildcard};
use ficus_syntax::{Expr, UnaryOp};
use ficus_typechecker::Type;

use super::block::{Ending, Statement};
use super::generator::{Generator, Purpose};
use super::integers::repetitions;
use super::uses::arms;
use crate::edit::{counted_loop, diverge, load};

#[derive(Clone, Copy)]
enum Kind {
    Use,
    Fork,
    Define,
    Branch,
    Repeat,
    Signal,
    Diverge,
    Assert,
}

/// A forked thread, by the cell that it writes when it has finished and the type of its content.
pub(super) type Thread = (Expr, Type);

impl Generator {
    /// This many statements, as far as the budget goes.
    pub(super) fn statements(&mut self, count: usize) {
        let count = count.min(self.budget);
        self.budget -= count;
        self.planned(count);
    }

    /// This many statements. They are the outline of a context, so its callbacks cannot use them up.
    pub(super) fn planned(&mut self, count: usize) {
        for left in (0..count).rev() {
            self.statement(left == 0);
        }
    }

    fn statement(&mut self, is_last: bool) {
        let nested = usize::from(self.frames.len() > 1);
        let in_function = usize::from(self.frame().repeats);
        let threads = usize::from(self.effects.threads && self.forks < self.most_forks);
        let context = usize::from(self.purpose == Purpose::Context);
        let odds = [
            (100, Kind::Use),
            (
                threads * (2 + context * in_function * 20 + (1 - context) * 4),
                Kind::Fork,
            ),
            (self.intricacy, Kind::Define),
            (in_function * 6 + self.intricacy / 4, Kind::Branch),
            (if context == 1 { 5 - 4 * nested } else { 3 }, Kind::Repeat),
            (nested * 4, Kind::Signal),
            (
                usize::from(is_last) * nested * (1 + context * (2 + 12 * in_function)),
                Kind::Diverge,
            ),
            (usize::from(self.effects.assertions) * 5, Kind::Assert),
        ];
        match self.tape.weighted(&odds).copied().unwrap_or(Kind::Use) {
            Kind::Use => {
                if !self.use_something() {
                    self.define();
                }
            }
            Kind::Fork => {
                let count = self.tape.between(1, 2);
                self.fork(|child| child.statements(count));
            }
            Kind::Define => self.define(),
            Kind::Branch => {
                let condition = self.condition();
                self.when(condition, |inner| inner.statements(1));
            }
            Kind::Repeat => self.repeat(),
            Kind::Signal => drop(self.write_out()),
            Kind::Diverge => {
                self.flush();
                self.emit(Statement::Do(diverge()));
            }
            Kind::Assert => {
                let condition = self.condition();
                self.emit(Statement::Do(unary(UnaryOp::Assert, condition)));
            }
        }
    }

    /// Emits a `fork`, and gives the thread if it can be waited for.
    pub(super) fn fork(&mut self, body: impl FnOnce(&mut Generator)) -> Option<Thread> {
        let mut thread = None;
        self.forks += 1;
        let child = self.block(&Type::unit(), |child| {
            body(child);
            child.keep_arguments();
            if !child.frame().seen.is_empty() || child.tape.chance(60) {
                thread = child.write_out();
            }
            unit()
        });
        self.emit(Statement::Do(unary(UnaryOp::Fork, child)));
        thread
    }

    /// Has the main block go on only in the runs where this thread has finished. Those are the
    /// runs that waiting would give, in fewer states.
    pub(super) fn join(&mut self, (cell, content): Thread) {
        let scrutinee = load(cell);
        let patterns = arms(&content);
        let [misses, fits] = patterns.map(|arm| (arm.pattern)(wildcard()));
        let leave = match self.purpose {
            Purpose::Context => Ending::Exit(Vec::new()),
            Purpose::Program | Purpose::Term => Ending::Value(diverge()),
        };
        self.emit(Statement::Guard {
            scrutinee,
            misses,
            fits,
            leave,
        });
    }

    /// Names a value of a random type.
    fn define(&mut self) {
        if self.purpose == Purpose::Context && self.intricacy == 0 {
            self.cell(&Type::int(), 0);
            return;
        }
        let depth = self.tape.among([0, 1, 1, 2]);
        let ty = self.any_type(depth);
        let Some(value) = self.value(&ty) else {
            return;
        };
        let name = self.fresh_for(&ty);
        let variable = self.declare(name, value, &ty);
        self.offer(variable.clone(), &ty);
        if ty.is_plain() && self.purpose == Purpose::Program {
            self.observe(variable, &ty);
        }
    }

    /// How often to repeat something. Many times is only for a context that is still sequential,
    /// and it then forks nothing more than it has planned.
    pub(super) fn repetitions(&mut self) -> usize {
        if self.purpose != Purpose::Context || self.forks > 0 || self.has_long_loop {
            return 2;
        }
        (self.most_forks, self.has_long_loop) = (0, true);
        repetitions(&mut self.tape, &self.terms)
    }

    /// `let rec loop n = if n < count then (…; loop (n + 1)) in loop 0`
    fn repeat(&mut self) {
        let (again, round) = (self.fresh("loop"), self.fresh("n"));
        let count = self.repetitions();
        let body = self.action(|inner| {
            inner.frame().repeats = true;
            inner.offer(var(round.clone()), &Type::int());
            for _ in 0..inner.tape.among([1, 1, 2]) {
                inner.use_something();
            }
        });
        let function = counted_loop(&again, &round, int(count), |next| seq(body, next));
        self.emit(Statement::Let(bind(again.clone()), function));
        self.emit(Statement::Do(call(again, [int(0)])));
    }
}
