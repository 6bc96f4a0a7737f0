//! `NewProph` and `Resolve`. Their side conditions hold whether or not the stack records anything.

use ficus_syntax::build::*;
use ficus_syntax::{Expr, ExprKind, Handler, UnaryOp, deep};

use super::{Operand, Shape, Translator, placed, stuck, tag, tag_pattern, unwritten};
use crate::heaplang::runtime::UNKNOWN_CALL;
use crate::heaplang::term::{Form, Operator, Sort, Term};

/// Every prophecy, where none is recorded.
const ERASED: &str = "prophecy";
/// Paired with the stack's number for a prophecy.
const NUMBERED: &str = "prophecy_number";

/// The second and third operands of a `Resolve`, evaluated.
#[derive(Clone)]
pub(super) struct Resolution {
    prophecy: Operand,
    value: Expr,
}

impl Resolution {
    /// `do (#name, (first, prophecy, value))`
    fn raise(&self, name: &str, first: Expr) -> Expr {
        let number = call("snd", [self.prophecy.expr.clone()]);
        let argument = tuple([first, number, self.value.clone()]);
        unary(UnaryOp::Do, pair(tag(name), argument))
    }

    /// `result`, recorded once it is known.
    pub fn after(resolution: Option<&Resolution>, result: Expr) -> Expr {
        match resolution {
            Some(resolution) => resolution.raise("resolve_proph", result),
            None => result,
        }
    }

    /// An operation that is one effect, recorded in the same step.
    pub fn during(resolution: Option<&Resolution>, operation: Expr) -> Expr {
        let Some(resolution) = resolution else {
            return operation;
        };
        let (effect, resume) = ("heaplang_effect", "heaplang_resume");
        let handler = Handler {
            deep: false,
            effect: bind(effect),
            continuation: bind(resume),
            on_effect: unwritten(call(resume, [resolution.raise("resolve", var(effect))])),
            result: bind(effect),
            on_return: unwritten(var(effect)),
        };
        ExprKind::Try(operation, handler).into()
    }
}

impl Translator {
    pub(super) fn new_prophecy(&self) -> Expr {
        match self.needs.prophecies {
            true => pair(
                tag(NUMBERED),
                unary(UnaryOp::Do, pair(tag("newproph"), unit())),
            ),
            false => tag(ERASED),
        }
    }

    /// A `Resolve` of these terms, as the first operand of the `outer` ones.
    pub(super) fn resolve(&mut self, terms: &[Term], outer: &[Resolution]) -> Expr {
        let ghosts = self.operands(&terms[1..]);
        self.evaluated(ghosts, |this, ghosts| {
            let mut resolutions = outer.to_vec();
            resolutions.push(Resolution {
                prophecy: ghosts[0].clone(),
                value: ghosts[1].expr.clone(),
            });
            placed(
                &deep(|| this.last_step(&terms[0], &resolutions)),
                terms[0].span(),
            )
        })
    }

    /// Evaluates the operands of `term`, which must then become a value in exactly one step.
    fn last_step(&mut self, term: &Term, resolutions: &[Resolution]) -> Expr {
        use Operator::*;
        let (operator, terms) = match term.kind() {
            Form::Op(Resolve, terms) => return self.resolve(terms, resolutions),
            Form::Op(Case, terms) => return seq(self.expr(&terms[0]), stuck()),
            Form::Op(Fork, _) | Form::Rec(Sort::Expr, ..) => {
                let step = self.expr(term);
                return self.resolving(resolutions, |_, inner| Resolution::after(inner, step));
            }
            Form::Hole => return unknown_call(),
            Form::Op(operator, terms) if operator.sort() == Sort::Expr => (*operator, terms),
            _ => return stuck(),
        };
        let (evaluated, branches) = terms.split_at(if operator == If { 1 } else { terms.len() });
        let operands = self.operands(evaluated);
        self.evaluated(operands, |this, operands| {
            this.resolving(resolutions, |this, inner| {
                let step = match operator {
                    Load | Store | CmpXchg | Xchg | FAA | Free => {
                        return this.memory(operator, operands.to_vec(), inner);
                    }
                    If => {
                        let mut branch = |term: &Term| match term.kind().substitutes_to_value() {
                            true => this.expr(term),
                            false => stuck(),
                        };
                        if_(
                            operands[0].expr.clone(),
                            branch(&branches[0]),
                            branch(&branches[1]),
                        )
                    }
                    App if operands[0].shape == Shape::Unknown => {
                        let shape = call("shape_of", [operands[0].expr.clone()]);
                        match_(shape, [(tag_pattern("fun"), unknown_call())])
                    }
                    App if operands[0].shape != Shape::ImmediateFunction => stuck(),
                    _ => this.primitive(operator, operands.to_vec()).0,
                };
                Resolution::after(inner, step)
            })
        })
    }

    /// Checks the prophecies, and takes a step that records the innermost resolution if need be.
    fn resolving(
        &mut self,
        resolutions: &[Resolution],
        step: impl FnOnce(&mut Self, Option<&Resolution>) -> Expr,
    ) -> Expr {
        let is_recorded = self.needs.prophecies;
        let mut recorded = resolutions.iter().rev().filter(|_| is_recorded);
        let step = step(self, recorded.next());
        let step = recorded.fold(step, |step, outer| Resolution::after(Some(outer), step));
        let prophecies = resolutions.iter().map(|each| &each.prophecy);
        let unchecked = prophecies.filter(|prophecy| prophecy.shape != Shape::Prophecy);
        unchecked.fold(step, |step, prophecy| {
            let pattern = match is_recorded {
                true => tuple_pattern([tag_pattern(NUMBERED), wildcard()]),
                false => tag_pattern(ERASED),
            };
            match_(prophecy.expr.clone(), [(pattern, step)])
        })
    }
}

/// A closure does not tell whether a call of it is one step.
fn unknown_call() -> Expr {
    crate::ocaml::fault(UNKNOWN_CALL)
}
