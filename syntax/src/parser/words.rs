//! Names and constants.

use super::{Parsed, Parser};
use crate::cursor::abridged;
use crate::lexer::{PRIMES, Token};
use crate::{Literal, Name, Node};

impl Parser<'_> {
    pub(super) fn name(&mut self, expected: &str) -> Parsed<Name> {
        if self.peek() == Token::Name {
            let name = plain_name(self.word());
            self.advance();
            return Ok(name);
        }
        let (error, word) = (self.unexpected(expected), self.word());
        if error.hint.is_none() && word.starts_with(|first: char| first.is_ascii_lowercase()) {
            return Err(error.hint(format!("`{word}` is a keyword; `{word}'` would be a name")));
        }
        Err(error)
    }

    /// A keyword, one type variable or more, and a body, as one node for each variable.
    pub(super) fn type_binders<Kind>(
        &mut self,
        body: fn(&mut Self) -> Parsed<Node<Kind>>,
        bind: fn(Name, Node<Kind>) -> Kind,
    ) -> Parsed<Node<Kind>> {
        let expected = "a type variable";
        let mut names = vec![(self.advance(), self.type_variable(expected)?)];
        while matches!(self.peek(), Token::Name | Token::Underscore) {
            self.deepen()?;
            names.push((self.span(), self.type_variable(expected)?));
        }
        let body = body(self)?;
        let bind = |body, (start, name)| self.node(start, bind(name, body));
        Ok(names.into_iter().rfold(body, bind))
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
        Err(self
            .span()
            .error("`#` starts an effect tag, such as `#read`")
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
