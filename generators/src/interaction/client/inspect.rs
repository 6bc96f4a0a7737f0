//! Writes the lines that take apart a value of the term's, and check that it is as in the play.

use ficus_syntax::build::{binary, bind, call, unary, var, wildcard};
use ficus_syntax::{BinaryOp, Expr, Literal, Pattern, PatternKind, UnaryOp, deep};

use super::lines::Line;
use super::write::{Aspect, Check, Writer};
use crate::interaction::position::{Move, Sample};
use crate::interaction::types::{Form, variable_name};

/// The taking apart of one output.
struct Inspection<'w, 'a> {
    writer: &'w mut Writer<'a>,
    output: usize,
    /// The parts of the value. A check is numbered by its part, so it is the same in every pass.
    parts: Vec<&'a Sample>,
}

/// What a pattern leaves to be done with the names that it binds.
#[derive(Default)]
struct Rest<'a> {
    is_refutable: bool,
    bound: Vec<u32>,
    /// Pairs of held cells that must differ.
    distinct: Vec<[u32; 2]>,
    /// Parts that no pattern can check or open.
    named: Vec<&'a Sample>,
}

impl Writer<'_> {
    /// Says whether the lines evaluate `value`, which they then do once.
    pub(super) fn inspect(&mut self, output: usize, value: Expr, lines: &mut Vec<Line>) -> bool {
        let Move::Output { value: sample, .. } = self.play.moves[output] else {
            return false;
        };
        Inspection {
            writer: self,
            output,
            parts: sample.all(),
        }
        .whole(value, sample, lines)
    }
}

impl<'a> Inspection<'_, 'a> {
    /// Says whether the lines evaluate `value`.
    fn whole(&mut self, value: Expr, sample: &'a Sample, lines: &mut Vec<Line>) -> bool {
        let mut rest = Rest::default();
        match sample {
            Sample::Data(_) | Sample::Held(_) => {
                let condition = self.keeps(sample, 0).then(|| self.equals(value, sample));
                return condition
                    .map(|condition| lines.push(Line::Require(condition)))
                    .is_some();
            }
            Sample::Fold(inner) => {
                return deep(|| self.whole(unary(UnaryOp::Unfold, value), inner, lines));
            }
            Sample::Pack(Some(variable), inner) => {
                let name = format!("{}'", self.name(sample));
                let pattern = self.pattern(inner, &mut rest);
                if pattern.is_none() {
                    return false;
                }
                let (simple, refutable) = match rest.is_refutable {
                    true => (Some(bind(&*name)), pattern),
                    false => (pattern, None),
                };
                lines.extend(
                    simple.map(|simple| Line::Unpack(variable_name(*variable), simple, value)),
                );
                self.writer.declare_saved(Some(*variable), lines);
                lines.extend(refutable.map(|refutable| Line::Match(refutable, var(name))));
            }
            _ => match self.pattern(sample, &mut rest) {
                None => return false,
                Some(pattern) if rest.is_refutable => lines.push(Line::Match(pattern, value)),
                Some(pattern) => lines.push(Line::Let(pattern, value)),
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
    fn pattern(&mut self, sample: &'a Sample, rest: &mut Rest<'a>) -> Option<Pattern> {
        let or_any = |pattern: Option<Pattern>| pattern.unwrap_or_else(wildcard);
        let kind = match sample {
            Sample::New(held) => return self.new_value(sample, *held, rest),
            Sample::Data(_) | Sample::Held(_) | Sample::Fold(_) | Sample::Pack(..) => {
                rest.named.push(sample);
                return self.is_needed(sample).then(|| bind(self.name(sample)));
            }
            Sample::Pair(first, second) => {
                match (self.pattern(first, rest), self.pattern(second, rest)) {
                    (None, None) => return None,
                    (first, second) => {
                        return Some(PatternKind::Pair(or_any(first), or_any(second)).into());
                    }
                }
            }
            Sample::Inl(inner) | Sample::Inr(inner) | Sample::Some(inner) => {
                let is_checked = self.keeps(sample, 0);
                let payload = deep(|| self.pattern(inner, rest));
                if payload.is_none() && !is_checked {
                    return None;
                }
                match sample {
                    Sample::Inl(_) if **inner == Sample::Unit => {
                        PatternKind::Literal(Literal::None)
                    }
                    Sample::Inl(_) => PatternKind::Inl(or_any(payload)),
                    Sample::Inr(_) => PatternKind::Inr(or_any(payload)),
                    _ => PatternKind::Some(or_any(payload)),
                }
            }
            Sample::List(items) => {
                let is_checked = self.keeps(sample, 0);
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
    fn new_value(&mut self, sample: &Sample, held: u32, rest: &mut Rest) -> Option<Pattern> {
        let all = &self.writer.play.end.held;
        let name = self.writer.name(held);
        rest.bound.push(held);
        if matches!(self.writer.forms[held as usize], Form::Ref(_)) {
            for older in (0..held).filter(|&older| all[older as usize].ty == all[held as usize].ty)
            {
                if self.keeps(sample, older) {
                    self.writer.used.insert(held);
                    rest.distinct.push([held, older]);
                }
            }
        }
        self.writer.used.contains(&held).then(|| bind(name))
    }

    fn equals(&mut self, value: Expr, sample: &Sample) -> Expr {
        match sample {
            Sample::Data(inner) if **inner == Sample::Bool(true) => value,
            Sample::Data(inner) if **inner == Sample::Bool(false) => call("not", [value]),
            _ => binary(BinaryOp::Eq, value, self.writer.value(sample)),
        }
    }

    /// Whether anything inside the part is checked or used.
    fn is_needed(&mut self, part: &'a Sample) -> bool {
        match part {
            Sample::Data(_) | Sample::Held(_) => self.keeps(part, 0),
            Sample::Fold(inner) | Sample::Pack(_, inner) => deep(|| self.is_needed(inner)),
            _ => self.pattern(part, &mut Rest::default()).is_some(),
        }
    }

    fn keeps(&mut self, part: &Sample, variant: u32) -> bool {
        let aspect = Aspect::Part(self.number(part), variant);
        self.output <= self.writer.play.unmatched
            && self.writer.keeps(Check::At(self.output, aspect))
    }

    fn name(&self, part: &Sample) -> String {
        format!("v{}_{}", self.output, self.number(part))
    }

    fn number(&self, part: &Sample) -> usize {
        self.parts
            .iter()
            .position(|&each| std::ptr::eq(each, part))
            .unwrap_or(0)
    }
}
