//! Compiles the built-in functions and the sugar for effects.

use ficus_syntax::{Builtin, Expr, ExprKind, Span};

use super::builder::{Builder, Compiled, UNIT};
use crate::code::{ARGUMENT, Op, Operand};
use crate::value::{Kind, Tag, Value};

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    Inner,
    /// Its value is the function's.
    Tail,
}

/// The value of an expression; none if, from tail position, control has left the function.
pub type Outcome = Option<Operand>;

impl Builder<'_> {
    /// Emits an instruction that waits for its result.
    pub fn wait(&mut self, op: Op, operands: &[Operand], span: Span, at: Position) -> Outcome {
        let result = (at == Position::Inner).then(|| self.register());
        self.emit(op, result, operands, span);
        result.map(Operand::Slot)
    }

    /// `do (#tag, (arguments…))`
    pub fn effect(&mut self, tag: Tag, arguments: &[Operand], span: Span, at: Position) -> Outcome {
        let mut pair = |first, second| self.compute(Op::Make(Kind::Pair), &[first, second], span);
        let tuple = arguments.iter().copied().reduce(&mut pair).unwrap_or(UNIT);
        let raised = pair(Operand::Constant(Value::Tag(tag)), tuple);
        self.wait(Op::Do, &[raised], span, at)
    }

    /// The built-in function that `expr` applies to all its arguments, and those, last first.
    pub fn saturated<'e>(&self, mut expr: &'e Expr) -> Option<(Builtin, Vec<&'e Expr>)> {
        let mut arguments = Vec::new();
        while let ExprKind::Apply(function, argument) = expr.kind()
            && arguments.len() < 3
        {
            arguments.push(argument);
            expr = function;
        }
        let ExprKind::Var(name) = expr.kind() else {
            return None;
        };
        let builtin = Builtin::named(name).filter(|_| !self.is_bound(name))?;
        (builtin.arity() == arguments.len()).then_some((builtin, arguments))
    }

    pub fn builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[Operand],
        span: Span,
        at: Position,
    ) -> Outcome {
        let op = match builtin {
            Builtin::Fst => Op::Project(0),
            Builtin::Snd => Op::Project(1),
            Builtin::Not => Op::Not,
            Builtin::Inl => Op::Make(Kind::Inl),
            Builtin::Inr | Builtin::Some => Op::Make(Kind::Inr),
            Builtin::Diverge => Op::Diverge,
            Builtin::ShapeOf => Op::ShapeOf,
            Builtin::Fault => Op::Fault,
            Builtin::AsLocation => Op::AsLocation,
            Builtin::BagAdd => Op::BagAdd,
            Builtin::Ignore => return Some(UNIT),
            Builtin::Ref => return self.effect(Tag::Alloc, arguments, span, at),
            Builtin::Free => return self.effect(Tag::Free, arguments, span, at),
            Builtin::Cmpxchg => return self.effect(Tag::Cas, arguments, span, at),
            Builtin::Faa => return self.effect(Tag::Faa, arguments, span, at),
            Builtin::Xchg => return self.effect(Tag::Xchg, arguments, span, at),
            Builtin::Cas => {
                let answer = self.effect(Tag::Cas, arguments, span, Position::Inner)?;
                return Some(self.compute(Op::Project(1), &[answer], span));
            }
        };
        Some(self.compute(op, arguments, span))
    }

    /// A built-in function as a value, which has been given `given` arguments.
    pub fn curried(&mut self, builtin: Builtin, given: usize, span: Span) -> Compiled<Operand> {
        // No source text can spell these names.
        let name = |index: usize| index.to_string();
        self.closure(span, |this| {
            this.bind(&name(given).into(), Operand::Slot(ARGUMENT));
            let result = if given + 1 < builtin.arity() {
                Some(this.curried(builtin, given + 1, span)?)
            } else {
                let arguments = (0..=given).filter_map(|index| this.local(&name(index)));
                let arguments: Vec<_> = arguments.collect();
                this.builtin(builtin, &arguments, span, Position::Tail)
            };
            this.leave(result, span);
            Ok(())
        })
    }

    /// Returns from the function, unless control has left it.
    pub fn leave(&mut self, result: Outcome, span: Span) {
        if let Some(result) = result {
            self.emit(Op::Return, None, &[result], span);
        }
    }
}
