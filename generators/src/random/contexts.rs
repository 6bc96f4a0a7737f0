//! Random contexts, as drivers that return a log.

use ficus_syntax::build::{bind, boolean, fun, hole, int, pair, unit_pattern, var};
use ficus_syntax::{Expr, ExprKind};
use ficus_typechecker::{Scope, Type};
use proptest::prelude::Strategy;

use super::block::{Ending, Observation, Statement, assemble};
use super::generator::{Effects, Entry, Generator, Purpose};
use super::journal::Medium;
use super::shapes::is_factory;
use super::tape::from_tapes;

/// A context that lacks its final test: it uses the hole, and ends with a log of what it saw.
/// Comparing the logs of two terms does the work of every test at once.
#[derive(Clone)]
pub struct Driver {
    statements: Vec<Statement>,
    last: Ending,
}

/// Where a context's hole is, and what stands around it.
#[derive(Clone, Debug)]
pub struct Setting {
    /// The type of the hole.
    pub ty: Type,
    /// The operations that the context may use.
    pub scope: Scope,
    /// The effects that it may have.
    pub effects: Effects,
    /// Terms whose integer literals are worth trying.
    pub terms: Vec<Expr>,
}

/// Drivers for a hole. A thread of one makes about `size` calls.
pub fn drivers(setting: Setting, size: usize) -> impl Strategy<Value = Driver> {
    from_tapes(96 + 96 * size, move |tape| {
        let (ty, scope, terms) = (&setting.ty, &setting.scope, &setting.terms);
        let mut generator =
            Generator::new(tape, Purpose::Context, setting.effects, scope, terms, size);
        match Medium::of(scope) {
            Some(Medium::Disk) => generator.client_across_crashes(ty),
            Some(Medium::Network) => generator.client_among_nodes(ty),
            None => {
                // With no operations, the term's effects on its own cells are over when it returns.
                let shares_a_world = scope.values().next().is_some();
                generator.open_hole(ty, if shares_a_world { 45 } else { 4 });
                generator.client();
            }
        }
        let last = Ending::Exit(generator.log());
        let statements = std::mem::take(&mut generator.frame().statements);
        Driver { statements, last }
    })
}

impl Driver {
    /// The context that returns `true` wherever this driver ends.
    pub fn termination_test(&self) -> Expr {
        self.ending_with(|_, _| boolean(true))
    }

    /// An untyped context that returns `(exit, [log])`, where `exit` tells where it ended.
    pub(super) fn logging(&self) -> Expr {
        self.ending_with(|exit, seen| {
            let log = seen.iter().map(|each| each.expr.clone());
            pair(int(exit), ExprKind::List(log.collect()).into())
        })
    }

    pub(super) fn ending_with(&self, exit: impl Fn(usize, &[Observation]) -> Expr) -> Expr {
        assemble(&self.statements, &self.last, exit)
    }
}

/// As source, so that a failing property shows a context that can be run.
impl std::fmt::Debug for Driver {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}", self.termination_test())
    }
}

impl Generator {
    /// Evaluates the hole, and what must be evaluated before there is anything to call. In
    /// `delayed` percent of contexts it only names a function that evaluates the hole.
    pub(super) fn open_hole(&mut self, ty: &Type, delayed: usize) {
        let shares_a_world = self.entries().next().is_some();
        if self.tape.chance(delayed) {
            let name = self.fresh("term");
            self.emit(Statement::Let(
                bind(name.clone()),
                fun(unit_pattern(), hole()),
            ));
            self.offer(var(name), &Type::arrow(Type::unit(), ty.clone()));
        } else {
            if shares_a_world {
                let count = self.tape.below(2);
                self.planned(count);
            }
            self.receive(hole(), ty);
        }
        for _ in 0..3 {
            let is_usable = |entry: &&Entry| entry.weight > 1;
            let only_factories = self
                .entries()
                .filter(is_usable)
                .all(|entry| is_factory(&entry.ty));
            if !only_factories || !self.use_something() {
                break;
            }
        }
    }

    /// Some calls in sequence; or a prefix, a burst of threads, and a read-out.
    pub(super) fn client(&mut self) {
        let size = self.size;
        if !(self.effects.threads && self.tape.chance(70)) {
            let count = self.tape.between(1, 1 + size * size.min(3));
            return self.planned(count);
        }
        let prefix = self.tape.below(size + 1);
        self.planned(prefix);
        let children = if self.tape.chance(8 * size) { 2 } else { 1 };
        let calls = size.div_ceil(children).min(3);
        let mut threads = Vec::new();
        for _ in 0..children {
            let count = self.tape.between(1, calls);
            threads.extend(self.fork(|child| child.planned(count)));
        }
        let count = self.tape.between(1, size.min(4));
        self.planned(count);
        if self.tape.chance(35) {
            threads.into_iter().for_each(|thread| self.join(thread));
            let count = self.tape.below(size + 1);
            self.planned(count);
        }
    }
}
