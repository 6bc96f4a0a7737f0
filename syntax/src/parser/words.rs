//! Names and constants.

use super::{Parsed, Parser};
use crate::cursor::abridged;
use crate::lexer::{PRIMES, Token};
use crate::{Diagnostic, Literal, Name, Span};

impl Parser<'_> {
    pub(super) fn name(&mut self, expected: &str) -> Parsed<Name> {
        if self.peek() == Token::Name {
            let name = plain_name(self.word());
            self.advance();
            return Ok(name);
        }
        Err(self.not_a_name(expected))
    }

    /// The error for a token that stands where a name could.
    pub(super) fn not_a_name(&self, expected: &str) -> Diagnostic {
        let (error, word) = (self.unexpected(expected), self.word());
        if error.hint.is_none() && word.starts_with(|first: char| first.is_ascii_lowercase()) {
            return error.hint(format!("`{word}` is a keyword; `{word}'` would be a name"));
        }
        error
    }

    /// One name or more, each with its span.
    pub(super) fn names(&mut self, expected: &str) -> Parsed<Vec<(Span, Name)>> {
        let mut names = vec![(self.span(), self.type_variable(expected)?)];
        while matches!(self.peek(), Token::Name | Token::Underscore) {
            self.deepen()?;
            names.push((self.span(), self.type_variable(expected)?));
        }
        Ok(names)
    }

    pub(super) fn type_variable(&mut self, expected: &str) -> Parsed<Name> {
        if self.eat(Token::Underscore) {
            Ok("_".into())
        } else {
            self.name(expected)
        }
    }

    /// A constant of one token, if one is next.
    pub(super) fn literal(&mut self) -> Parsed<Option<Literal>> {
        let literal = match self.peek() {
            Token::True => Literal::Bool(true),
            Token::False => Literal::Bool(false),
            Token::Name if self.word() == "None" => Literal::None,
            Token::Numeral => Literal::Int(self.numeral()?),
            Token::Tag => Literal::Tag(self.tag()?),
            _ => return Ok(None),
        };
        self.advance();
        Ok(Some(literal))
    }

    fn tag(&self) -> Parsed<Name> {
        let name = &self.word()[1..];
        if name.starts_with(|first: char| !first.is_numeric()) && !matches!(name, "true" | "false")
        {
            return Ok(plain_name(name));
        }
        let constant = if name.is_empty() {
            "()".into()
        } else {
            abridged(name)
        };
        Err(Diagnostic::new("`#` starts an effect tag, such as `#read`")
            .at(self.span(), "")
            .hint(format!(
                "a constant needs no `#`: write `{constant}` for HeapLang's `#{constant}`"
            )))
    }
}

fn plain_name(word: &str) -> Name {
    if word.is_ascii() {
        word.into()
    } else {
        word.replace(PRIMES, "'").into()
    }
}
