//! Writes the lines that take apart a value of the term's, and check that it is as in the play.

use ficus_game::{Move, Value, variable_name};
use ficus_syntax::build::{binary, bind, call, unary, var, wildcard};
use ficus_syntax::{BinaryOp, Expr, Literal, Pattern, PatternKind, UnaryOp, deep};
use ficus_typechecker::Shape;

use super::lines::Line;
use super::write::{Aspect, Check, Writer};

/// The taking apart of one output.
struct Inspection<'w, 'a> {
    writer: &'w mut Writer<'a>,
    output: usize,
    /// The parts of the value. A check is numbered by its part, so it is the same in every pass.
    parts: Vec<&'a Value>,
}

/// What a pattern leaves to be done with the names that it binds.
#[derive(Default)]
struct Rest<'a> {
    is_refutable: bool,
    bound: Vec<u32>,
    /// Pairs of held cells that must differ.
    distinct: Vec<[u32; 2]>,
    /// Parts that no pattern can check or open.
    named: Vec<&'a Value>,
}

impl Writer<'_> {
    /// Says whether the lines evaluate `expr`, which they then do once.
    pub(super) fn inspect(&mut self, output: usize, expr: Expr, lines: &mut Vec<Line>) -> bool {
        let Move::Output(_, value) = self.play.moves[output] else {
            return false;
        };
        let (writer, parts) = (self, value.all());
        Inspection {
            writer,
            output,
            parts,
        }
        .whole(expr, value, lines)
    }
}

impl<'a> Inspection<'_, 'a> {
    /// Says whether the lines evaluate `expr`.
    fn whole(&mut self, expr: Expr, value: &'a Value, lines: &mut Vec<Line>) -> bool {
        let mut rest = Rest::default();
        match value {
            Value::Data(_) | Value::Held(_) => {
                let condition = self.keeps(value, 0).then(|| self.equals(expr, value));
                return condition
                    .map(|condition| lines.push(Line::Require(condition)))
                    .is_some();
            }
            Value::Fold(inner) => {
                return deep(|| self.whole(unary(UnaryOp::Unfold, expr), inner, lines));
            }
            Value::Pack(Some(variable), inner) => {
                let Some(pattern) = self.pattern(inner, &mut rest) else {
                    return false;
                };
                let name = format!("{}'", self.name(value));
                let (simple, refutable) = match rest.is_refutable {
                    true => (bind(&*name), Some(pattern)),
                    false => (pattern, None),
                };
                lines.push(Line::Unpack(variable_name(*variable), simple, expr));
                self.writer.scopes.enter(Some(*variable), lines);
                lines.extend(refutable.map(|refutable| Line::Match(refutable, var(name))));
            }
            _ => match self.pattern(value, &mut rest) {
                None => return false,
                Some(pattern) if rest.is_refutable => lines.push(Line::Match(pattern, expr)),
                Some(pattern) => lines.push(Line::Let(pattern, expr)),
            },
        }
        for held in rest.bound {
            self.writer.bring_into_scope(held, lines);
        }
        for cells in rest.distinct {
            let [new, older] = cells.map(|held| self.writer.held(held));
            lines.push(Line::Require(binary(BinaryOp::Ne, new, older)));
        }
        for part in rest.named {
            deep(|| self.whole(var(self.name(part)), part, lines));
        }
        true
    }

    /// None if nothing in the value is needed.
    fn pattern(&mut self, value: &'a Value, rest: &mut Rest<'a>) -> Option<Pattern> {
        let or_any = |pattern: Option<Pattern>| pattern.unwrap_or_else(wildcard);
        let kind = match value {
            Value::New(held) => return self.new_value(value, *held, rest),
            Value::Data(_) | Value::Held(_) | Value::Fold(_) | Value::Pack(..) => {
                rest.named.push(value);
                return self.is_needed(value).then(|| bind(self.name(value)));
            }
            Value::Pair(first, second) => {
                let (first, second) = (self.pattern(first, rest), self.pattern(second, rest));
                return (first.is_some() || second.is_some())
                    .then(|| PatternKind::Pair(or_any(first), or_any(second)).into());
            }
            Value::Inl(inner) | Value::Inr(inner) | Value::Some(inner) => {
                let is_checked = self.keeps(value, 0);
                let payload = deep(|| self.pattern(inner, rest));
                if payload.is_none() && !is_checked {
                    return None;
                }
                match value {
                    Value::Inl(_) if **inner == Value::Unit => PatternKind::Literal(Literal::None),
                    Value::Inl(_) => PatternKind::Inl(or_any(payload)),
                    Value::Inr(_) => PatternKind::Inr(or_any(payload)),
                    _ => PatternKind::Some(or_any(payload)),
                }
            }
            Value::List(items) => {
                let is_checked = self.keeps(value, 0);
                let items: Vec<_> = items.iter().map(|item| self.pattern(item, rest)).collect();
                if !is_checked && items.iter().all(Option::is_none) {
                    return None;
                }
                PatternKind::List(items.into_iter().map(or_any).collect())
            }
            _ => return None,
        };
        rest.is_refutable = true;
        Some(kind.into())
    }

    /// A new cell is none of those of its type that the context held before.
    fn new_value(&mut self, value: &Value, held: u32, rest: &mut Rest) -> Option<Pattern> {
        let (play, ty) = (self.writer.play, self.writer.play.held_type(held));
        let name = self.writer.name(held);
        rest.bound.push(held);
        if matches!(ty.shape(), Shape::Ref(_)) {
            for older in (0..held).filter(|&older| play.held_type(older) == ty) {
                if self.keeps(value, older) {
                    self.writer.used.insert(held);
                    rest.distinct.push([held, older]);
                }
            }
        }
        self.writer.used.contains(&held).then(|| bind(name))
    }

    fn equals(&mut self, expr: Expr, value: &Value) -> Expr {
        match value {
            Value::Data(inner) if **inner == Value::Bool(true) => expr,
            Value::Data(inner) if **inner == Value::Bool(false) => call("not", [expr]),
            _ => binary(BinaryOp::Eq, expr, self.writer.value(value)),
        }
    }

    /// Whether anything inside the part is checked or used.
    fn is_needed(&mut self, part: &'a Value) -> bool {
        match part {
            Value::Data(_) | Value::Held(_) => self.keeps(part, 0),
            Value::Fold(inner) | Value::Pack(_, inner) => deep(|| self.is_needed(inner)),
            _ => self.pattern(part, &mut Rest::default()).is_some(),
        }
    }

    fn keeps(&mut self, part: &Value, variant: u32) -> bool {
        let aspect = Aspect::Part(self.number(part), variant);
        self.output <= self.writer.play.unmatched
            && self.writer.keeps(Check::At(self.output, aspect))
    }

    fn name(&self, part: &Value) -> String {
        format!("v{}_{}", self.output, self.number(part))
    }

    fn number(&self, part: &Value) -> usize {
        let is_it = |each: &&Value| std::ptr::eq(*each, part);
        self.parts.iter().position(is_it).unwrap_or(0)
    }
}
