//! The operations on the heap and on prophecies. Each stays one effect, at its place in the file.

use ficus_syntax::build::*;
use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, UnaryOp};

use super::{Operand, Shape, Translated, Translator, exprs, placed, unwritten};
use crate::heaplang::term::{Operator, Term};

/// The prophecy and the value of a `Resolve` around an operation.
type Resolution<'a> = Option<&'a [Operand]>;

impl Translator {
    /// An operation on the cell that the first operand points to.
    pub(super) fn memory(
        &mut self,
        operator: Operator,
        operands: Vec<Operand>,
        resolution: Resolution,
    ) -> Expr {
        self.on_cell(operands, |this, operands| {
            this.access(operator, operands, resolution)
        })
    }

    /// `Snd (CmpXchg …)`, which schedules then show as a `cas`.
    pub(super) fn compare_and_set(&mut self, terms: &[Term]) -> Translated {
        let operands = self.operands(terms)?;
        let expr = self.on_cell(operands, |this, operands| {
            let exchange = call("cas", exprs(operands));
            this.comparing(operands, exchange, |_| unwritten(boolean(false)))
        });
        Ok((expr, Shape::Bool))
    }

    /// Evaluates the operands, and turns the first from a pointer into its cell.
    fn on_cell(
        &mut self,
        operands: Vec<Operand>,
        build: impl FnOnce(&mut Self, &[Operand]) -> Expr,
    ) -> Expr {
        self.evaluated(operands, |this, operands| {
            let pointer = &operands[0];
            if pointer.shape == Shape::Cell || !this.needs.private_arrays {
                return pointer.when(Shape::Cell, build(this, operands), None);
            }
            let cell = this.fresh("it");
            let mut operands = operands.to_vec();
            operands[0].expr = var(cell.clone());
            let found = call("heaplang_cell", [pointer.expr.clone()]);
            let_(bind(cell), found, build(this, &operands))
        })
    }

    fn access(&mut self, operator: Operator, operands: &[Operand], resolution: Resolution) -> Expr {
        let cell = operands[0].expr.clone();
        let perform = |tag: &str, written: Expr| match resolution {
            None => written,
            Some(ghosts) => raise("resolve", tagged(tag, tuple(exprs(operands))), ghosts),
        };
        let built_in = |name| perform(name, call(name, exprs(operands)));
        let load = unary(UnaryOp::Load, cell.clone());
        match operator {
            Operator::Load => perform("load", load),
            // The handlers would let a plain store bring a freed cell back.
            Operator::Store if self.needs.frees => call("ignore", [built_in("xchg")]),
            Operator::Store => perform(
                "store",
                binary(BinaryOp::Store, cell, operands[1].expr.clone()),
            ),
            Operator::Xchg => built_in("xchg"),
            Operator::FAA => operands[1].when(Shape::Int, built_in("faa"), None),
            Operator::Free => {
                let free = fun(wildcard(), seq(load, built_in("free")));
                call("heaplang_in_turn", [free])
            }
            Operator::CmpXchg => {
                let exchange = perform("cas", call("cmpxchg", exprs(operands)));
                let failure = |seen| resolved(unwritten(pair(seen, boolean(false))), resolution);
                self.comparing(operands, exchange, failure)
            }
            other => unreachable!("{other:?} is no access to a cell"),
        }
    }

    /// `exchange`, where FicusLang's comparison agrees with HeapLang's. Elsewhere a read decides:
    /// a comparison that fails changes nothing, so that read is the whole atomic step.
    fn comparing(
        &mut self,
        operands: &[Operand],
        exchange: Expr,
        failure: impl FnOnce(Expr) -> Expr,
    ) -> Expr {
        let [cell, old, new] = [0, 1, 2].map(|index| &operands[index]);
        let is_mixed =
            self.needs.stores_functions || old.shape.tag().is_some() && old.shape != new.shape;
        let is_unboxed = old.shape.tag().is_some() || old.shape == Shape::UnboxedSum;
        if is_unboxed && !is_mixed {
            return exchange;
        }
        let seen = self.fresh("it");
        let matches = call("heaplang_equal", [var(seen.clone()), old.expr.clone()]);
        let failure = failure(var(seen.clone()));
        let load = unary(UnaryOp::Load, cell.expr.clone());
        if is_mixed {
            return let_(bind(seen), load, if_(matches, exchange, failure));
        }
        // Against a boxed value, the comparison fails or is stuck.
        let boxed = unwritten(let_(bind(seen), load, seq(matches, failure)));
        let is_unboxed = call("heaplang_is_unboxed", [old.expr.clone()]);
        if_(is_unboxed, exchange, boxed)
    }

    pub(super) fn new_prophecy(&self) -> Expr {
        if self.needs.prophecies {
            raise("newproph", unit(), &[])
        } else {
            tag("poison")
        }
    }

    /// `Resolve inner prophecy value`
    pub(super) fn resolve(&mut self, inner: &Term, ghosts: &[Term]) -> Translated {
        use Operator::{CmpXchg, FAA, Free, Load, Store, Xchg};
        let ghosts = self.operands(ghosts)?;
        let mut atomic = [Load, Store, CmpXchg, Xchg, FAA, Free].into_iter();
        let atomic =
            atomic.find_map(|operator| Some((operator, inner.kind().operands_of(operator)?)));
        let expr = match atomic.filter(|_| self.needs.prophecies) {
            Some((operator, terms)) => {
                let operands = self.operands(terms)?;
                self.evaluated(ghosts, |this, ghosts| {
                    placed(&this.memory(operator, operands, Some(ghosts)), inner.span())
                })
            }
            None => {
                let result = self.expr(inner)?;
                self.evaluated(ghosts, |this, ghosts| {
                    resolved(result, Some(ghosts).filter(|_| this.needs.prophecies))
                })
            }
        };
        Ok((expr, Shape::Unknown))
    }
}

pub(super) fn array(operands: &[Operand]) -> Expr {
    let new_cell = fun(wildcard(), call("ref", [operands[1].expr.clone()]));
    let array = call("heaplang_array", [operands[0].expr.clone(), new_cell]);
    operands[0].when(Shape::Int, array, None)
}

pub(super) fn offset(operands: &[Operand]) -> Expr {
    operands[1].when(Shape::Int, call("heaplang_offset", exprs(operands)), None)
}

pub(super) fn tag(name: &str) -> Expr {
    ExprKind::Literal(Literal::Tag(name.into())).into()
}

fn tagged(name: &str, argument: Expr) -> Expr {
    pair(tag(name), argument)
}

/// `do (#name, (first, ghosts…))`
fn raise(name: &str, first: Expr, ghosts: &[Operand]) -> Expr {
    unary(UnaryOp::Do, tagged(name, exprs(ghosts).fold(first, pair)))
}

/// `result`, recorded for its prophecy once it is known.
fn resolved(result: Expr, resolution: Resolution) -> Expr {
    match resolution {
        Some(ghosts) => raise("resolve_proph", result, ghosts),
        None => result,
    }
}
