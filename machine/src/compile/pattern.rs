//! Compiles patterns to tests and bindings.

use ficus_syntax::{Literal, Pattern, PatternKind, Span, deep};

use super::builder::{Builder, UNIT};
use crate::code::{Op, Operand, Test};
use crate::value::Kind;

pub const NO_FIT: &str = "no pattern fits the value";

impl Builder<'_> {
    /// Binds the pattern's names; a value that does not fit is stuck.
    pub fn destructure(&mut self, pattern: &Pattern, value: Operand) {
        let mut misses = Vec::new();
        self.pattern(pattern, value, &mut misses);
        if !misses.is_empty() {
            let fits = self.emit(Op::Jump(0), None, &[], pattern.span());
            self.land(misses);
            self.emit(Op::Stuck(NO_FIT), None, &[], pattern.span());
            self.land([fits]);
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
            PatternKind::Annotated(inner, _) => self.pattern(inner, value, misses),
            PatternKind::Literal(Literal::None) => self.expect_nil(value, span, misses),
            PatternKind::Literal(literal) => {
                let constant = self.literal(literal, span);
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
            PatternKind::Inr(inner) | PatternKind::Some(inner) => {
                let [payload] = self.expect(Kind::Inr, value, span, misses);
                self.pattern(inner, payload, misses);
            }
            PatternKind::Cons(head, tail) => {
                let rest = self.expect_cons(head, value, misses);
                self.pattern(tail, rest, misses);
            }
            PatternKind::List(items) => {
                let each = |rest, item| self.expect_cons(item, rest, misses);
                let rest = items.iter().fold(value, each);
                self.expect_nil(rest, span, misses);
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

    fn expect_nil(&mut self, value: Operand, span: Span, misses: &mut Vec<usize>) {
        let [payload] = self.expect(Kind::Inl, value, span, misses);
        misses.push(self.emit(Op::Unless(Test::Fits, 0), None, &[payload, UNIT], span));
    }

    /// Matches the head of a list, and returns its tail.
    fn expect_cons(&mut self, head: &Pattern, list: Operand, misses: &mut Vec<usize>) -> Operand {
        let [cell] = self.expect(Kind::Inr, list, head.span(), misses);
        let [first, rest] = self.expect(Kind::Pair, cell, head.span(), misses);
        self.pattern(head, first, misses);
        rest
    }
}
