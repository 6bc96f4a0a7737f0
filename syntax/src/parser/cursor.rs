//! The parser's position, its errors, and the smallest things it reads.

use num_bigint::BigInt;

use super::Parsed;
use crate::habits::syntax_hint;
use crate::lexer::{PRIMES, Token, tokenize};
use crate::limits::{self, MAX_DIGITS};
use crate::{Diagnostic, FileId, Literal, Name, Node, Sources, Span, deep};

/// How many tokens back an error looks for the habit that caused it.
const HINT_REACH: usize = 100;

pub(super) struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token, Span)>,
    position: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(sources: &'a Sources, file: FileId) -> Parsed<Self> {
        let text = sources.text(file);
        Ok(Parser {
            text,
            tokens: tokenize(text, file)?,
            position: 0,
            depth: 0,
        })
    }

    pub fn peek(&self) -> Token {
        self.tokens[self.position].0
    }

    pub fn peek_second(&self) -> Token {
        self.tokens
            .get(self.position + 1)
            .map_or(Token::EndOfFile, |next| next.0)
    }

    /// The span of the next token.
    pub fn span(&self) -> Span {
        self.tokens[self.position].1
    }

    /// The text of the next token.
    pub fn word(&self) -> &'a str {
        &self.text[self.span().range()]
    }

    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        span
    }

    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.peek() == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, token: Token, expected: &str) -> Parsed<()> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.unexpected(expected))
        }
    }

    /// Expects the token that goes with the one at `opening`.
    pub fn close(&mut self, token: Token, expected: &str, opening: Span) -> Parsed<()> {
        self.expect(token, expected).map_err(|error| {
            error.at(
                opening,
                format!("to go with this `{}`", &self.text[opening.range()]),
            )
        })
    }

    /// From `start` to the end of the last token read.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].1)
    }

    pub fn node<Kind>(&self, start: Span, kind: Kind) -> Node<Kind> {
        Node::new(kind, self.since(start))
    }

    /// Reads something one level down, and forgets the levels that it adds by [`Self::deepen`].
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        self.deepen()?;
        let result = deep(|| read(self));
        self.depth = depth;
        result
    }

    /// Counts a level that a loop adds to the tree.
    pub fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        limits::check_nesting(self.depth, self.span())
    }

    pub fn unexpected(&self, expected: &str) -> Diagnostic {
        let found = match (self.peek(), self.word().chars().next()) {
            (Token::Unknown, Some(odd)) if !odd.is_ascii_graphic() => {
                format!("the character U+{:04X}", u32::from(odd))
            }
            (_, Some(_)) => format!("`{}`", abridged(self.word())),
            (_, None) => "the end of the input".to_owned(),
        };
        let before = self.tokens[..self.position].iter().rev().take(HINT_REACH);
        let before = before.map(|(token, span)| (*token, &self.text[span.range()]));
        let hint = syntax_hint((self.peek(), self.word()), before);
        Diagnostic {
            hint: hint.map(str::to_owned),
            ..Diagnostic::new(format!("expected {expected}, found {found}")).at(self.span(), "")
        }
    }

    pub fn name(&mut self, expected: &str) -> Parsed<Name> {
        if self.peek() == Token::Name {
            let name = plain_name(self.word());
            self.advance();
            return Ok(name);
        }
        Err(self.not_a_name(expected))
    }

    /// The error for a token that stands where a name could.
    pub fn not_a_name(&self, expected: &str) -> Diagnostic {
        let (error, word) = (self.unexpected(expected), self.word());
        if error.hint.is_none() && word.starts_with(|first: char| first.is_ascii_lowercase()) {
            return error.hint(format!("`{word}` is a keyword; `{word}'` would be a name"));
        }
        error
    }

    /// One name or more, each with its span.
    pub fn names(&mut self, expected: &str) -> Parsed<Vec<(Span, Name)>> {
        let mut names = vec![(self.span(), self.type_variable(expected)?)];
        while matches!(self.peek(), Token::Name | Token::Underscore) {
            self.deepen()?;
            names.push((self.span(), self.type_variable(expected)?));
        }
        Ok(names)
    }

    pub fn type_variable(&mut self, expected: &str) -> Parsed<Name> {
        if self.eat(Token::Underscore) {
            Ok("_".into())
        } else {
            self.name(expected)
        }
    }

    /// A constant of one token, if one is next.
    pub fn literal(&mut self) -> Parsed<Option<Literal>> {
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

    fn numeral(&self) -> Parsed<BigInt> {
        let word = self.word();
        limits::check(word.len(), MAX_DIGITS, "digits in a numeral", self.span())?;
        word.parse().map_err(|_| {
            Diagnostic::new(format!("`{}` is not a number", abridged(word)))
                .at(self.span(), "")
                .hint("integers are decimal, and a name cannot start with a digit")
        })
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

fn abridged(word: &str) -> String {
    match word.char_indices().nth(40) {
        Some((offset, _)) => format!("{}…", &word[..offset]),
        None => word.to_owned(),
    }
}
