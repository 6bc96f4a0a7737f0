//! What generated code saw. The main block keeps it in variables; any other writes it to a cell of
//! its own, so that recording adds no synchronisation and few states.

use ficus_syntax::build::{binary, none, tuple};
use ficus_syntax::{BinaryOp, Expr, ExprKind};
use ficus_typechecker::{Shape, Type};

use super::block::{Observation, Statement};
use super::generator::{Generator, Purpose};
use super::journal::Journal;
use crate::edit::{load, some, store};

impl Generator {
    /// `expr` must have no effect.
    pub(super) fn observe(&mut self, expr: Expr, ty: &Type) {
        let ty = ty.clone();
        self.frame().seen.push(Observation { expr, ty });
    }

    /// Writes what a nested block has seen to the log.
    pub(super) fn flush(&mut self) {
        if !self.frame().seen.is_empty() {
            self.write_out();
        }
    }

    /// Writes what a nested block has seen, even if that is nothing, and gives the cell.
    pub(super) fn write_out(&mut self) -> Option<(Expr, Type)> {
        if self.write_to_journal() {
            return None;
        }
        let (value, ty) = together(&std::mem::take(&mut self.frame().seen));
        if !self.effects.heap || self.purpose == Purpose::Term {
            return None;
        }
        let keeps_all = self.frame().repeats && self.tape.chance(40);
        let (initial, content) = match keeps_all {
            true => (ExprKind::List(Vec::new()).into(), Type::list(ty)),
            false => (none(), Type::option(ty)),
        };
        let cell = self.record("seen", initial, content.clone());
        let value = match keeps_all {
            true => binary(BinaryOp::Cons, value, load(cell.clone())),
            false => some(value),
        };
        self.emit(Statement::Do(store(cell.clone(), value)));
        Some((cell, content))
    }

    /// All that the main block can tell now: what it saw, and what its cells hold.
    pub(super) fn log(&self) -> Vec<Observation> {
        let main = &self.frames[0];
        let cells = main
            .entries
            .iter()
            .filter_map(|entry| match entry.ty.shape() {
                Shape::Ref(ty) if self.effects.heap && ty.is_plain() => Some(Observation {
                    expr: load(entry.expr.clone()),
                    ty: ty.clone(),
                }),
                _ => None,
            });
        let journal = self.journal.iter().flat_map(Journal::readings);
        let seen = main.seen.iter().cloned();
        seen.chain(cells).chain(journal).collect()
    }
}

/// The observations as one tuple, and its type.
pub(super) fn together(seen: &[Observation]) -> (Expr, Type) {
    let ty = seen
        .iter()
        .map(|each| each.ty.clone())
        .reduce(Type::product);
    (
        tuple(seen.iter().map(|each| each.expr.clone())),
        ty.unwrap_or_else(Type::unit),
    )
}
