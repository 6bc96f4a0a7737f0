//! Compiles patterns to tests and bindings.

use ficus_syntax::core::{Pattern, PatternKind};
use ficus_syntax::{Span, deep};

use super::builder::Builder;
use crate::code::{Op, Operand, Test};
use crate::value::Kind;

pub const NO_FIT: &str = "no pattern fits the value";

impl Builder<'_> {
    /// Binds the pattern's names; a value that does not fit is stuck.
    pub fn destructure(&mut self, pattern: &Pattern, value: Operand) {
        let mut misses = Vec::new();
        self.pattern(pattern, value, &mut misses);
        if !misses.is_empty() {
            self.stuck_after(misses, NO_FIT, pattern.span());
        }
    }

    /// Binds the pattern's names, and adds the jumps taken when the value does not fit.
    pub fn pattern(&mut self, pattern: &Pattern, value: Operand, misses: &mut Vec<usize>) {
        let span = pattern.span();
        deep(|| match pattern.kind() {
            PatternKind::Wildcard => {}
            PatternKind::Var(name) => {
                self.note_binder(value, name);
                self.bind(name, value);
            }
            PatternKind::Constant(constant) => {
                let constant = self.constant(constant, span);
                misses.push(self.emit(Op::Unless(Test::Fits, 0), None, &[value, constant], span));
            }
            PatternKind::Pair(first, second) => {
                let [left, right] = self.expect(Kind::Pair, value, span, misses);
                self.pattern(first, left, misses);
                self.pattern(second, right, misses);
            }
            PatternKind::Inl(inner) => {
                let [payload] = self.expect(Kind::Inl, value, span, misses);
                self.pattern(inner, payload, misses);
            }
            PatternKind::Inr(inner) => {
                let [payload] = self.expect(Kind::Inr, value, span, misses);
                self.pattern(inner, payload, misses);
            }
        })
    }

    fn expect<const FIELDS: usize>(
        &mut self,
        kind: Kind,
        value: Operand,
        span: Span,
        misses: &mut Vec<usize>,
    ) -> [Operand; FIELDS] {
        misses.push(self.emit(Op::Unless(Test::Is(kind), 0), None, &[value], span));
        std::array::from_fn(|index| self.compute(Op::Field(index as u8), &[value], span))
    }
}
