//! A position in a file's tokens, for any grammar that is read by recursive descent.

use std::ops::Range;

use num_bigint::BigInt;

use crate::limits::{self, MAX_TOKEN_BYTES, MAX_TOKENS};
use crate::{Diagnostic, FileId, Node, Span, deep};

/// How many tokens back an error looks for the habit that caused it.
const HINT_REACH: usize = 100;

/// What was read, or why it could not be.
pub type Parsed<Tree> = Result<Tree, Diagnostic>;

/// The tokens of a grammar.
pub trait Lexeme: Copy + PartialEq {
    /// Follows the last token.
    const END: Self;
    /// A character that starts no token.
    const UNKNOWN: Self;
    /// A comment that is still open at the end of the file.
    const UNCLOSED_COMMENT: Self;

    /// A hint for an unexpected token. `before` has the tokens that precede it, nearest first.
    fn hint<'a>(
        found: (Self, &str),
        before: impl Iterator<Item = (Self, &'a str)> + Clone,
    ) -> Option<&'static str>;
}

/// The tokens of a file, and how many have been read.
pub struct Cursor<'a, T> {
    text: &'a str,
    tokens: Vec<(T, Span)>,
    position: usize,
    depth: usize,
}

impl<'a, T: Lexeme> Cursor<'a, T> {
    /// Starts before the first of these tokens of `text`.
    pub fn over(
        text: &'a str,
        file: FileId,
        lexed: impl Iterator<Item = (T, Range<usize>)>,
    ) -> Parsed<Self> {
        limits::check_file_size(text.len())?;
        let (mut tokens, mut end) = (Vec::new(), 0);
        for (token, bytes) in lexed {
            if token == T::UNCLOSED_COMMENT {
                return Err(Diagnostic::new("this comment is never closed")
                    .at(Span::new(file, bytes), "opened here")
                    .hint("each `(*` needs its own `*)`"));
            }
            end = bytes.end;
            let span = Span::new(file, bytes);
            limits::check(
                span.range().len(),
                MAX_TOKEN_BYTES,
                "bytes in a numeral or a name",
                span,
            )?;
            tokens.push((token, span));
            limits::check(tokens.len(), MAX_TOKENS, "tokens in a file", span)?;
        }
        tokens.push((T::END, Span::new(file, end..end)));
        Ok(Cursor {
            text,
            tokens,
            position: 0,
            depth: 0,
        })
    }

    /// The next token.
    pub fn peek(&self) -> T {
        self.tokens[self.position].0
    }

    /// The token after the next.
    pub fn peek_second(&self) -> T {
        self.tokens
            .get(self.position + 1)
            .map_or(T::END, |next| next.0)
    }

    /// The span of the next token.
    pub fn span(&self) -> Span {
        self.tokens[self.position].1
    }

    /// The text of the next token.
    pub fn word(&self) -> &'a str {
        &self.text[self.span().range()]
    }

    /// The tokens that have been read, nearest first.
    pub fn before(&self) -> impl Iterator<Item = (T, &'a str)> + Clone {
        let read = self.tokens[..self.position].iter().rev();
        read.map(|(token, span)| (*token, &self.text[span.range()]))
    }

    /// Reads the next token, and gives its span.
    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        span
    }

    /// Reads this token if it is next.
    pub fn eat(&mut self, token: T) -> bool {
        let found = self.peek() == token;
        if found {
            self.advance();
        }
        found
    }

    /// Reads this token, which an error calls `expected`.
    pub fn expect(&mut self, token: T, expected: &str) -> Parsed<()> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.unexpected(expected))
        }
    }

    /// Expects the token that goes with the one at `opening`.
    pub fn close(&mut self, token: T, expected: &str, opening: Span) -> Parsed<()> {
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

    /// A node that reaches from `start` to the last token read.
    pub fn node<Kind>(&self, start: Span, kind: Kind) -> Node<Kind> {
        Node::new(kind, self.since(start))
    }

    /// Reads something one level down, and forgets the levels that it adds by [`Self::deepen`].
    pub fn nested<Tree>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<Tree>) -> Parsed<Tree> {
        Self::nested_in(self, |itself| itself, read)
    }

    /// [`Self::nested`], for a parser that holds its cursor among other things.
    pub fn nested_in<Parser, Tree>(
        parser: &mut Parser,
        cursor: impl Fn(&mut Parser) -> &mut Self,
        read: impl FnOnce(&mut Parser) -> Parsed<Tree>,
    ) -> Parsed<Tree> {
        let depth = cursor(parser).depth;
        cursor(parser).deepen()?;
        let result = deep(|| read(parser));
        cursor(parser).depth = depth;
        result
    }

    /// Counts a level that a loop adds to the tree.
    pub fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        limits::check_nesting(self.depth, self.span())
    }

    /// The error for the next token.
    pub fn unexpected(&self, expected: &str) -> Diagnostic {
        let found = match self.word().chars().next() {
            Some(odd) if self.peek() == T::UNKNOWN && !odd.is_ascii_graphic() => {
                format!("the character U+{:04X}", u32::from(odd))
            }
            Some(_) => format!("`{}`", abridged(self.word())),
            None => "the end of the input".to_owned(),
        };
        let hint = T::hint((self.peek(), self.word()), self.before().take(HINT_REACH));
        Diagnostic {
            hint: hint.map(str::to_owned),
            ..self
                .span()
                .error(format!("expected {expected}, found {found}"))
        }
    }

    /// The value of the next token, which starts with a digit.
    pub fn numeral(&self) -> Parsed<BigInt> {
        let word = self.word();
        word.parse().map_err(|_| {
            self.span()
                .error(format!("`{}` is not a number", abridged(word)))
                .hint("integers are decimal, and a name cannot start with a digit")
        })
    }
}

/// A word, cut short if a message has no room for it.
pub fn abridged(word: &str) -> String {
    match word.char_indices().nth(40) {
        Some((offset, _)) => format!("{}…", &word[..offset]),
        None => word.to_owned(),
    }
}
