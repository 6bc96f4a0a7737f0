//! The operations on the heap. Each stays one effect, at its place in the file.

use ficus_syntax::build::*;
use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, UnaryOp};

use super::prophecy::Resolution;
use super::{Operand, Shape, Translated, Translator, exprs, unwritten};
use crate::heaplang::term::{Operator, Term};

impl Translator {
    /// `AllocN count contents`
    pub(super) fn allocate(&mut self, operands: Vec<Operand>) -> Translated {
        let new_cell = |operands: &[Operand]| call("ref", [operands[1].expr.clone()]);
        if *operands[0].expr.kind() == ExprKind::Literal(Literal::Int(1.into())) {
            return (new_cell(&operands), Shape::Cell);
        }
        let offsets = self.needs.offsets;
        let expr = self.evaluated(operands, |_, operands| {
            let count = operands[0].expr.clone();
            let is_positive = binary(BinaryOp::Gt, count.clone(), int(0));
            // With no `+ₗ`, only the first cell can be reached.
            let array = match offsets {
                true => call(
                    "heaplang_array",
                    [count, fun(wildcard(), new_cell(operands))],
                ),
                false => new_cell(operands),
            };
            let checked = seq(unary(UnaryOp::Assert, is_positive), array);
            operands[0].when(Shape::Int, checked, None)
        });
        (expr, if offsets { Shape::Unknown } else { Shape::Cell })
    }

    /// `pointer +ₗ distance`
    pub(super) fn offset(&mut self, operands: Vec<Operand>) -> Expr {
        self.evaluated(operands, |_, both| {
            both[1].when(Shape::Int, call("heaplang_offset", exprs(both)), None)
        })
    }

    /// An operation on the cell that the first operand points to.
    pub(super) fn memory(
        &mut self,
        operator: Operator,
        operands: Vec<Operand>,
        resolution: Option<&Resolution>,
    ) -> Expr {
        self.on_cell(operands, |this, operands| {
            this.access(operator, operands, resolution)
        })
    }

    /// `Snd (CmpXchg …)`
    pub(super) fn compare_and_set(&mut self, terms: &[Term]) -> Translated {
        let operands = self.operands(terms);
        let expr = self.on_cell(operands, |this, operands| {
            let exchange = this.exchange(operands, None);
            this.comparing(operands, call("snd", [exchange]), |_| boolean(false))
        });
        (expr, Shape::Bool)
    }

    /// Evaluates the operands, and turns the first from a pointer into its cell.
    fn on_cell(
        &mut self,
        operands: Vec<Operand>,
        build: impl FnOnce(&mut Self, &[Operand]) -> Expr,
    ) -> Expr {
        self.evaluated(operands, |this, operands| {
            let pointer = &operands[0];
            if pointer.shape == Shape::Cell || !this.needs.offsets {
                return pointer.when(Shape::Cell, build(this, operands), None);
            }
            let cell = this.fresh("it");
            let mut operands = operands.to_vec();
            operands[0].expr = var(cell.clone());
            let found = call("heaplang_cell", [pointer.expr.clone()]);
            let_(bind(cell), found, build(this, &operands))
        })
    }

    fn access(
        &mut self,
        operator: Operator,
        operands: &[Operand],
        resolution: Option<&Resolution>,
    ) -> Expr {
        let cell = operands[0].expr.clone();
        let perform = |effect| Resolution::during(resolution, effect);
        let built_in = |name| perform(call(name, exprs(operands)));
        let load = unary(UnaryOp::Load, cell.clone());
        match operator {
            Operator::Load => perform(load),
            // The handlers would let a plain store bring a freed cell back.
            Operator::Store if self.needs.frees => call("ignore", [built_in("xchg")]),
            Operator::Store => perform(binary(BinaryOp::Store, cell, operands[1].expr.clone())),
            Operator::Xchg => built_in("xchg"),
            Operator::FAA => operands[1].when(Shape::Int, built_in("exact_faa"), None),
            Operator::Free => {
                let free = fun(wildcard(), seq(load, built_in("free")));
                call("heaplang_free_once", [cell, free])
            }
            Operator::CmpXchg => {
                let exchange = self.exchange(operands, resolution);
                let failure = |seen| Resolution::after(resolution, pair(seen, boolean(false)));
                self.comparing(operands, exchange, failure)
            }
            other => unreachable!("{other:?} is no access to a cell"),
        }
    }

    /// `CmpXchg`, where the expected value is unboxed.
    fn exchange(&mut self, operands: &[Operand], resolution: Option<&Resolution>) -> Expr {
        let exchange = Resolution::during(resolution, call("exact_cmpxchg", exprs(operands)));
        let old = &operands[1];
        if !(self.needs.offsets && old.shape.may_hold_location()) {
            return exchange;
        }
        // A comparison that cannot be decided has failed, so it has changed nothing yet.
        let result = self.fresh("it");
        let seen = call("fst", [var(result.clone())]);
        let check = call("heaplang_check_comparable", [seen, old.expr.clone()]);
        let_(bind(result.clone()), exchange, seq(check, var(result)))
    }

    /// `exchange` if the expected value is unboxed. Against a boxed one the comparison fails or is
    /// stuck, so a read is the whole atomic step.
    fn comparing(
        &mut self,
        operands: &[Operand],
        exchange: Expr,
        failure: impl FnOnce(Expr) -> Expr,
    ) -> Expr {
        let (cell, old) = (&operands[0], &operands[1]);
        if old.shape.tag().is_some() || old.shape == Shape::UnboxedSum {
            return exchange;
        }
        let seen = self.fresh("it");
        let compared = call("heaplang_equal", [var(seen.clone()), old.expr.clone()]);
        let failure = seq(compared, failure(var(seen.clone())));
        let load = unary(UnaryOp::Load, cell.expr.clone());
        let is_unboxed = call("heaplang_is_unboxed", [old.expr.clone()]);
        if_(
            is_unboxed,
            exchange,
            unwritten(let_(bind(seen), load, failure)),
        )
    }
}
