//! Finds what a name stands for: an argument, a declaration, or a side of a lemma.

use ficus_syntax::{Diagnostic, Span};

use super::super::command::{Declaration, quantified};
use super::super::library::{Item, PRELUDE, Point};
use super::super::parser::{Parser, PhraseKind};
use super::calls::refusal;
use super::closure::{Frame, Top};
use super::{Closure, Expander, Spine, Stuck, compute};

impl Expander<'_> {
    pub(super) fn unfold_name(
        &mut self,
        spine: &mut Spine,
        name: &str,
    ) -> Result<Option<Closure>, Diagnostic> {
        let head = spine.head.clone();
        let (point, span) = (head.point(), spine.span);
        match head.argument(name) {
            Some(argument) if argument.is_operand => {
                return Ok(Some(head.placing(&argument.value)));
            }
            // A pattern binds the name anew.
            Some(_) if spine.is_pattern => return Ok(None),
            Some(argument) => {
                spine.is_explicit = false;
                if let Some(number) = argument.number.get() {
                    spine.head = head.becoming(PhraseKind::Number(number.clone()));
                    return Ok(None);
                }
                if spine.arguments.is_empty() {
                    spine.numbers.push(argument.number.clone());
                }
                return Ok(Some(argument.value.clone()));
            }
            None => {}
        }
        if !spine.is_pattern && head.frame.kind().unknowns.iter().any(|it| **it == *name) {
            let refusal = span.error(format!(
                "`{name}` is a variable of the lemma, not a program"
            ));
            return self.supplied(name, refusal, Top::Unknown).map(Some);
        }
        if let Some(operation) = name
            .strip_prefix("primitive_")
            .filter(|_| point.unit == PRELUDE)
        {
            return self.primitive(spine, operation).map(Some);
        }
        match self.resolve(name, point, span)? {
            Some(index) => self.unfold_item(spine, index),
            None => self.side_of_lemma(name, point, span),
        }
    }

    pub(super) fn unfold_item(
        &mut self,
        spine: &mut Spine,
        index: usize,
    ) -> Result<Option<Closure>, Diagnostic> {
        let item = &self.library.items[index];
        let name = item.name();
        let builds_data = item.point.unit == PRELUDE && compute::builds_data(name);
        let why = match &item.declaration {
            Declaration::Abbreviation(parameters, body) => {
                let operands = spine.take(name, parameters.len())?;
                return self
                    .substitute(spine, item.point, parameters, operands, body)
                    .map(Some);
            }
            Declaration::Constructor(_) => {
                spine.stuck = Stuck::Constructor(index);
                return Ok(None);
            }
            _ if spine.is_pattern => {
                if builds_data {
                    spine.stuck = Stuck::Constructor(index);
                }
                return Ok(None);
            }
            Declaration::Definition(definition) => return self.call(spine, index, definition),
            Declaration::Field(field) => return self.field(spine, index, field).map(Some),
            Declaration::Variable(variable) => {
                let ty = variable.ty.as_ref();
                let top = ty.map_or(Top::Unknown, |ty| self.scope_arguments(spine, index, ty));
                if let Some(value) = spine.head.variable(index) {
                    return Ok(Some(value.clone()));
                }
                let refusal = refusal(spine, item, "is a variable of a section, not a program");
                return self.supplied(name, refusal, top).map(Some);
            }
            Declaration::Lemma(_) => {
                return Err(
                    refusal(spine, item, "is a lemma, not a program").hint(format!(
                        "the programs that it relates are `{name}.left` and `{name}.right`"
                    )),
                );
            }
            Declaration::Type(_) => "is a type, not a program",
            Declaration::Assumption => {
                "is an axiom, or a parameter of a functor's argument, with no definition"
            }
            Declaration::Unreadable(why) => why,
        };
        Err(refusal(spine, item, why))
    }

    /// From outside a file, its names count even if their module or section has ended.
    fn resolve(&self, name: &str, point: Point, span: Span) -> Result<Option<usize>, Diagnostic> {
        let library = self.library;
        let found = library.resolve(name, point);
        let is_declared = found.is_some_and(|index| library.items[index].point.unit != PRELUDE);
        if is_declared && let Some(obstacle) = library.obstacle(name, point) {
            return Err(obstructed(&format!("`{name}`"), span, obstacle));
        }
        if is_declared || point != Point::end_of(point.unit) {
            return Ok(found);
        }
        let mut own = library.with_suffix(name).filter(|&index| {
            let item = &library.items[index];
            let is_open = matches!(
                item.declaration,
                Declaration::Variable(_) | Declaration::Assumption
            );
            item.point.unit == point.unit && !is_open
        });
        match (own.next(), own.next()) {
            (Some(one), Some(other)) => Err(span
                .error(format!("`{name}` is defined twice"))
                .at(library.items[one].span, "here")
                .at(library.items[other].span, "and here")
                .hint(format!("name its module too, as in `M.{name}`"))),
            (only, _) => Ok(only.or(found)),
        }
    }

    /// `lemma.left` and `lemma.right`: the programs of the last judgement in its statement.
    fn side_of_lemma(
        &mut self,
        name: &str,
        point: Point,
        span: Span,
    ) -> Result<Option<Closure>, Diagnostic> {
        let Some((lemma, side @ ("left" | "right"))) = name.rsplit_once('.') else {
            return Ok(None);
        };
        let item = self
            .resolve(lemma, point, span)?
            .map(|index| &self.library.items[index]);
        let Some((item, Declaration::Lemma(statement))) =
            item.map(|item| (item, &item.declaration))
        else {
            return Ok(None);
        };
        let tokens = &self.library.units[item.point.unit].tokens;
        let opens_judgement = |index: &usize| matches!(tokens.word(*index), "REL" | "⊨");
        let Some(start) = statement.clone().rfind(opens_judgement) else {
            return Err(
                Diagnostic::new(format!("`{lemma}` relates no two programs"))
                    .at(item.span, "its statement has no `REL` and no `⊨`"),
            );
        };
        let grammar = self.grammar(item.point);
        let ([left, right], _) =
            Parser::new(tokens, &grammar, start + 1..statement.end).related()?;
        let mut frame = Frame::new(item.point);
        frame.unknowns = quantified(tokens, statement.start..start).into();
        Ok(Some(frame.closing(if side == "left" {
            left
        } else {
            right
        })))
    }
}

pub(super) fn obstructed(what: &str, span: Span, obstacle: &Item) -> Diagnostic {
    let why = match obstacle.declaration {
        Declaration::Unreadable(why) => why,
        _ => "",
    };
    let error = span.error(format!("{what} may have been given another meaning"));
    error.at(obstacle.span, why)
}
