//! The operations on the heap and on prophecies. Each stays one effect, at its place in the file.

use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, UnaryOp};

use super::{At, NOWHERE, Operand, Shape, Translated, Translator};
use crate::heaplang::runtime::Pointers;
use crate::heaplang::term::{Operator, Term};

/// The prophecy and the value of a `Resolve` around an operation.
type Resolution<'a> = Option<&'a [Operand]>;

impl Translator {
    pub(super) fn memory(
        &mut self,
        operator: Operator,
        operands: Vec<Operand>,
        resolution: Resolution,
        at: At,
    ) -> Operand {
        let is_single = matches!(operands[0].expr.kind(), ExprKind::Literal(Literal::Int(count)) if *count == 1.into());
        let (expr, shape) = match operator {
            Operator::AllocN if is_single => {
                (at.call("ref", [operands[1].expr.clone()]), Shape::Cell)
            }
            Operator::AllocN => (
                self.evaluated(operands, at, |_, operands| array(operands, at)),
                Shape::Unknown,
            ),
            Operator::OffsetOp => (
                self.evaluated(operands, at, |_, operands| offset(operands, at)),
                Shape::Unknown,
            ),
            _ => {
                let expr = self.on_cell(operands, at, |this, operands| {
                    this.access(operator, operands, resolution, at)
                });
                let shape = match operator {
                    Operator::Store | Operator::Free => Shape::Unit,
                    Operator::FAA => Shape::Int,
                    _ => Shape::Unknown,
                };
                (expr, shape)
            }
        };
        Operand { expr, shape }
    }

    /// `Snd (CmpXchg …)`, which schedules then show as a `cas`.
    pub(super) fn compare_and_set(&mut self, terms: &[Term], at: At) -> Translated {
        let operands = self.operands(terms)?;
        let expr = self.on_cell(operands, at, |this, operands| {
            let exchange = at.call("cas", operands.iter().map(|operand| operand.expr.clone()));
            this.comparing(
                operands,
                exchange,
                |_| NOWHERE.literal(Literal::Bool(false)),
                at,
            )
        });
        Ok(Operand {
            expr,
            shape: Shape::Bool,
        })
    }

    /// Evaluates the operands, and turns the first from a pointer into its cell.
    fn on_cell(
        &mut self,
        operands: Vec<Operand>,
        at: At,
        build: impl FnOnce(&mut Self, &[Operand]) -> Expr,
    ) -> Expr {
        self.evaluated(operands, at, |this, operands| {
            let pointer = &operands[0];
            if pointer.shape == Shape::Cell || this.needs.pointers != Pointers::CarryArrays {
                return at.when(pointer, Shape::Cell, build(this, operands), None);
            }
            let cell = this.fresh("it");
            let mut operands = operands.to_vec();
            operands[0].expr = at.var(&cell);
            let found = at.call("heaplang_cell", [pointer.expr.clone()]);
            at.bind(cell, found, build(this, &operands))
        })
    }

    fn access(
        &mut self,
        operator: Operator,
        operands: &[Operand],
        resolution: Resolution,
        at: At,
    ) -> Expr {
        let exprs = || operands.iter().map(|operand| operand.expr.clone());
        let cell = operands[0].expr.clone();
        let perform = |tag: &str, written: Expr| match resolution {
            None => written,
            Some(ghosts) => raise(
                "resolve",
                with_ghosts(tagged(tag, exprs(), at), ghosts, at),
                at,
            ),
        };
        let load = at.unary(UnaryOp::Load, cell.clone());
        match operator {
            Operator::Load => perform("load", load),
            // The handlers would let a plain store bring a freed cell back.
            Operator::Store if self.needs.frees => {
                let exchange = perform("xchg", at.call("xchg", exprs()));
                at.call("ignore", [exchange])
            }
            Operator::Store => perform(
                "store",
                at.binary(BinaryOp::Store, cell, operands[1].expr.clone()),
            ),
            Operator::Xchg => perform("xchg", at.call("xchg", exprs())),
            Operator::FAA => at.when(
                &operands[1],
                Shape::Int,
                perform("faa", at.call("faa", exprs())),
                None,
            ),
            Operator::Free => {
                let free = perform("free", at.call("free", exprs()));
                at.call(
                    "heaplang_in_turn",
                    [at.thunk(at.expr(ExprKind::Seq(load, free)))],
                )
            }
            Operator::CmpXchg => {
                let failure = |seen| {
                    let result =
                        NOWHERE.expr(ExprKind::Pair(seen, at.literal(Literal::Bool(false))));
                    resolved(result, resolution, at)
                };
                self.comparing(
                    operands,
                    perform("cas", at.call("cmpxchg", exprs())),
                    failure,
                    at,
                )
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
        at: At,
    ) -> Expr {
        let [cell, old, new] = [0, 1, 2].map(|index| &operands[index]);
        let is_mixed =
            self.needs.stores_functions || old.shape.tag().is_some() && old.shape != new.shape;
        let is_unboxed = old.shape.tag().is_some() || old.shape == Shape::UnboxedSum;
        if is_unboxed && !is_mixed {
            return exchange;
        }
        let seen = self.fresh("it");
        let matches = at.call("heaplang_equal", [at.var(&seen), old.expr.clone()]);
        let failure = failure(at.var(&seen));
        let load = at.unary(UnaryOp::Load, cell.expr.clone());
        if is_mixed {
            return at.bind(
                seen,
                load,
                at.expr(ExprKind::If(matches, exchange, Some(failure))),
            );
        }
        // Against a boxed value, the comparison fails or is stuck.
        let boxed = NOWHERE.bind(seen, load, at.expr(ExprKind::Seq(matches, failure)));
        let is_unboxed = at.call("heaplang_is_unboxed", [old.expr.clone()]);
        at.expr(ExprKind::If(is_unboxed, exchange, Some(boxed)))
    }

    pub(super) fn new_prophecy(&self, at: At) -> Expr {
        if self.needs.prophecies {
            raise("newproph", at.literal(Literal::Unit), at)
        } else {
            at.literal(Literal::Tag("poison".into()))
        }
    }

    /// `Resolve inner prophecy value`
    pub(super) fn resolve(&mut self, inner: &Term, ghosts: &[Term], at: At) -> Translated {
        use Operator::{CmpXchg, FAA, Free, Load, Store, Xchg};
        let ghosts = self.operands(ghosts)?;
        let mut atomic = [Load, Store, CmpXchg, Xchg, FAA, Free].into_iter();
        let atomic =
            atomic.find_map(|operator| Some((operator, inner.kind().operands_of(operator)?)));
        let expr = match atomic.filter(|_| self.needs.prophecies) {
            Some((operator, terms)) => {
                let operands = self.operands(terms)?;
                self.evaluated(ghosts, at, |this, ghosts| {
                    this.memory(operator, operands, Some(ghosts), At(inner.span()))
                        .expr
                })
            }
            None => {
                let result = self.expr(inner)?;
                self.evaluated(ghosts, at, |this, ghosts| {
                    resolved(result, Some(ghosts).filter(|_| this.needs.prophecies), at)
                })
            }
        };
        Ok(Operand {
            expr,
            shape: Shape::Unknown,
        })
    }
}

fn array(operands: &[Operand], at: At) -> Expr {
    let new_cell = at.thunk(at.call("ref", [operands[1].expr.clone()]));
    let array = at.call("heaplang_array", [operands[0].expr.clone(), new_cell]);
    at.when(&operands[0], Shape::Int, array, None)
}

fn offset(operands: &[Operand], at: At) -> Expr {
    let pointer = at.call(
        "heaplang_offset",
        operands.iter().map(|operand| operand.expr.clone()),
    );
    at.when(&operands[1], Shape::Int, pointer, None)
}

/// `(#tag, (a, b, …))`
fn tagged(tag: &str, parts: impl IntoIterator<Item = Expr>, at: At) -> Expr {
    let pair = |first, second| at.expr(ExprKind::Pair(first, second));
    let tag = at.literal(Literal::Tag(tag.into()));
    parts.into_iter().reduce(pair).into_iter().fold(tag, pair)
}

fn raise(tag: &str, argument: Expr, at: At) -> Expr {
    at.unary(UnaryOp::Do, tagged(tag, [argument], at))
}

fn with_ghosts(first: Expr, ghosts: &[Operand], at: At) -> Expr {
    let append = |front, ghost: &Operand| at.expr(ExprKind::Pair(front, ghost.expr.clone()));
    ghosts.iter().fold(first, append)
}

/// `result`, recorded for its prophecy once it is known.
fn resolved(result: Expr, resolution: Resolution, at: At) -> Expr {
    match resolution {
        Some(ghosts) => raise("resolve_proph", with_ghosts(result, ghosts, at), at),
        None => result,
    }
}
