//! Finds instances of a lemma's variables that satisfy its premises, or says which one it cannot.

use std::ops::Range;

use ficus_syntax::{Diagnostic, Name};
use itertools::Itertools;
use num_bigint::BigInt;

use super::reading::{Class, Premises, Reading};
use super::statement::{Domain, unbracketed};
use crate::heaplang::lexer::Kind;

impl Reading<'_> {
    pub(super) fn premises(&mut self) -> Result<Premises, Diagnostic> {
        let mut premises = Premises::default();
        for premise in self.statement.premises.clone() {
            let mut range = unbracketed(self.tokens, premise.clone());
            if matches!(self.tokens.word(range.start), "□" | "⊢") {
                range = unbracketed(self.tokens, range.start + 1..range.end);
            }
            let span = self.tokens.span(premise);
            match self.satisfy(range, &mut premises)? {
                Some(true) => {}
                Some(false) => return Err(span.error("this premise is false of the given values")),
                None => return Err(span.error("it has a premise that cannot be tested")),
            }
        }
        Ok(premises)
    }

    /// None if the premise is of no form that is understood.
    fn satisfy(
        &mut self,
        range: Range<usize>,
        premises: &mut Premises,
    ) -> Result<Option<bool>, Diagnostic> {
        let tokens = self.tokens;
        let words = Vec::from_iter(range.clone().map(|index| tokens.word(index)));
        let (names, ty) = match words[..] {
            ["REL", one, "<", "<", other, ":", ref ty @ ..] => (vec![one, other], ty),
            ["∅", "⊢", "ₜ", one, ":", ref ty @ ..] => (vec![one], ty),
            [
                "∅",
                "⊨",
                one,
                "≤" | "=",
                "ctx",
                "≤" | "=",
                other,
                ":",
                ref ty @ ..,
            ] => (vec![one, other], ty),
            // Every instance is closed.
            ["is_closed_expr", "∅", name] | ["is_closed_expr", "[", "]", name] => {
                return Ok(self.is_program(name).then_some(true));
            }
            _ => return self.comparison(range),
        };
        if !names.iter().all(|name| self.is_program(name)) {
            return Ok(None);
        }
        premises.need_closed_terms |= words[0] == "∅";
        let mut class = Class {
            names: names.into_iter().map(Name::from).collect(),
            ty: self.ty(range.end - ty.len()..range.end)?,
        };
        let meets = |other: &mut Class| other.names.iter().any(|it| class.names.contains(it));
        for other in Vec::from_iter(premises.classes.extract_if(.., meets)) {
            if other.ty.to_string() != class.ty.to_string() {
                return Ok(None);
            }
            class.names.splice(0..0, other.names);
        }
        class.names = class.names.into_iter().unique().collect();
        premises.classes.push(class);
        Ok(Some(true))
    }

    /// Whether this is a variable of the lemma that a term can be chosen for.
    fn is_program(&self, name: &str) -> bool {
        let domain = self.domain(name);
        matches!(domain, Some(Domain::Expr | Domain::Val | Domain::Unstated))
            && !self.library.given.contains_key(name)
    }

    /// `a < b` and the like, of numerals and of variables that were given numerals.
    fn comparison(&self, range: Range<usize>) -> Result<Option<bool>, Diagnostic> {
        if range.len() < 3 {
            return Ok(None);
        }
        let between = range.start + 1..range.end - 1;
        let holds = match &*between.map(|index| self.tokens.word(index)).join("") {
            "<" => BigInt::lt,
            ">" => BigInt::gt,
            "≤" | "<=" => BigInt::le,
            "≥" | ">=" => BigInt::ge,
            "=" => BigInt::eq,
            "≠" | "<>" => BigInt::ne,
            _ => return Ok(None),
        };
        let (first, second) = (self.number(range.start)?, self.number(range.end - 1)?);
        Ok(first.zip(second).map(|(one, other)| holds(&one, &other)))
    }

    fn number(&self, index: usize) -> Result<Option<BigInt>, Diagnostic> {
        let word = self.tokens.word(index);
        if self.tokens.kind(index) == Some(Kind::Number) {
            return Ok(word.parse().ok());
        }
        match (self.domain(word), self.library.given.get(word)) {
            (None, _) => Ok(None),
            (Some(_), None) => Err(self.needs_value(index)),
            (Some(_), Some(given)) => {
                given.value.mark_used();
                Ok(given.value.text.trim().parse().ok())
            }
        }
    }
}
