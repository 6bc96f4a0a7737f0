//! Compiles the primitives.

use ficus_syntax::Span;
use ficus_syntax::core::{Arithmetic, Effect, Primitive};

use super::builder::{Builder, Outcome, Position, UNIT};
use crate::code::{Op, Operand, Test};
use crate::value::{Kind, Tag, Value};

impl Builder<'_> {
    pub fn primitive(
        &mut self,
        primitive: Primitive,
        operands: &[Operand],
        span: Span,
        at: Position,
    ) -> Outcome {
        let op = match primitive {
            Primitive::Apply => Op::Call,
            Primitive::Pair => Op::Make(Kind::Pair),
            Primitive::Inl => Op::Make(Kind::Inl),
            Primitive::Inr => Op::Make(Kind::Inr),
            Primitive::Fst => Op::Project(0),
            Primitive::Snd => Op::Project(1),
            Primitive::Not => Op::Not,
            Primitive::Arithmetic(operator) => Op::Arithmetic(operator),
            Primitive::Order(order) => Op::Order(order),
            Primitive::Equal => Op::Equal,
            Primitive::NotEqual => Op::NotEqual,
            Primitive::Diverge => Op::Diverge,
            Primitive::Pick => Op::Pick,
            Primitive::Observe => Op::Observe,
            Primitive::Do => Op::Do,
            Primitive::ShapeOf => Op::ShapeOf,
            Primitive::Fault => Op::Fault,
            Primitive::AsLocation => Op::AsLocation,
            Primitive::BagAdd => Op::BagAdd,
            Primitive::Neg => {
                let operands = [Operand::Constant(Value::Int(0)), operands[0]];
                return self.operation(Op::Arithmetic(Arithmetic::Sub), &operands, span, at);
            }
            Primitive::Assert => {
                let fails = self.emit(Op::Unless(Test::True, 0), None, operands, span);
                self.stuck_after([fails], "the assertion fails", span);
                return Some(UNIT);
            }
            Primitive::Effect(effect) => {
                let mut pair = |a, b| self.compute(Op::Make(Kind::Pair), &[a, b], span);
                let tuple = operands.iter().copied().reduce(&mut pair).unwrap_or(UNIT);
                let raised = pair(Operand::Constant(Value::Tag(tag(effect))), tuple);
                return self.operation(Op::Do, &[raised], span, at);
            }
        };
        self.operation(op, operands, span, at)
    }
}

fn tag(effect: Effect) -> Tag {
    match effect {
        Effect::Alloc => Tag::Alloc,
        Effect::Load => Tag::Load,
        Effect::Store => Tag::Store,
        Effect::Free => Tag::Free,
        Effect::Cas => Tag::Cas,
        Effect::Faa => Tag::Faa,
        Effect::Xchg => Tag::Xchg,
        Effect::Fork => Tag::Fork,
    }
}
