//! Cuts a Rocq file into tokens. Which runs of symbols form one keyword depends on the notations
//! in scope, so each symbol is a token here and [`Tokens::keyword`] joins them on demand.

use std::ops::Range;
use std::rc::Rc;

use ficus_syntax::is_blank;
use ficus_syntax::{Diagnostic, FileId, Name, Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// `x`, `spin_lock.acquire`
    Name,
    Number,
    /// `"x"`
    Text,
    /// The full stop that ends a sentence.
    Stop,
    Symbol,
}

/// The tokens of one file. Cloning is cheap.
#[derive(Clone)]
pub(super) struct Tokens {
    pub file: FileId,
    text: Rc<str>,
    tokens: Rc<[(Kind, Range<usize>)]>,
}

impl Tokens {
    pub fn of(sources: &Sources, file: FileId) -> Result<Tokens, Diagnostic> {
        let text = sources.text(file);
        let unclosed = |what: &str, start: usize| {
            Diagnostic::new(format!("this {what} is never closed"))
                .at(Span::new(file, start..start + 1), "it opens here")
        };
        let mut tokens = Vec::new();
        let mut start = 0;
        while let Some(first) = text[start..].chars().next() {
            let rest = &text[start..];
            let (kind, length) = if is_blank(first) {
                (None, first.len_utf8())
            } else if rest.starts_with("(*") {
                let length = comment_length(rest).ok_or_else(|| unclosed("comment", start))?;
                (None, length)
            } else if first == '"' {
                let length = text_length(rest).ok_or_else(|| unclosed("string", start))?;
                (Some(Kind::Text), length)
            } else if first.is_ascii_digit() {
                let length = run_length(rest, |next| next.is_ascii_alphanumeric() || next == '_');
                (Some(Kind::Number), length)
            } else if starts_name(first) {
                (Some(Kind::Name), name_length(rest))
            } else if first == '.' {
                let dots = run_length(rest, |next| next == '.');
                let stops = dots != 2 && rest[dots..].chars().next().is_none_or(is_blank);
                (Some(if stops { Kind::Stop } else { Kind::Symbol }), dots)
            } else {
                (Some(Kind::Symbol), first.len_utf8())
            };
            tokens.extend(kind.map(|kind| (kind, start..start + length)));
            start += length;
        }
        Ok(Tokens {
            file,
            text: text.into(),
            tokens: tokens.into(),
        })
    }

    pub fn all(&self) -> Range<usize> {
        0..self.tokens.len()
    }

    /// The sentences in `range`, without their full stops.
    pub fn sentences(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let mut start = range.start;
        self.tokens[range]
            .split(|(kind, _)| *kind == Kind::Stop)
            .map(move |sentence| {
                let range = start..start + sentence.len();
                start = range.end + 1;
                range
            })
    }

    pub fn kind(&self, index: usize) -> Option<Kind> {
        self.tokens.get(index).map(|(kind, _)| *kind)
    }

    /// The token as written; empty past the end.
    pub fn word(&self, index: usize) -> &str {
        let token = self.tokens.get(index);
        token.map_or("", |(_, bytes)| &self.text[bytes.clone()])
    }

    /// What a [`Kind::Text`] holds.
    pub fn contents(&self, index: usize) -> String {
        let word = self.word(index);
        word[1..word.len() - 1].replace("\"\"", "\"")
    }

    /// How many tokens spell `keyword` at `index`, if they do.
    pub fn keyword(&self, index: usize, keyword: &str) -> Option<usize> {
        let start = self.tokens.get(index)?.1.start;
        if !self.text[start..].starts_with(keyword) {
            return None;
        }
        let end = start + keyword.len();
        let mut ends = self.tokens[index..].iter().map(|(_, bytes)| bytes.end);
        let last = ends.position(|token_end| token_end >= end)?;
        (self.tokens[index + last].1.end == end).then_some(last + 1)
    }

    /// The first token of `range` outside all brackets that is `wanted`.
    pub fn find(&self, range: Range<usize>, wanted: impl Fn(usize) -> bool) -> Option<usize> {
        let mut depth = 0usize;
        range.into_iter().find(|&index| {
            let found = depth == 0 && wanted(index);
            match self.word(index) {
                "(" | "{" | "[" => depth += 1,
                ")" | "}" | "]" => depth = depth.saturating_sub(1),
                _ => {}
            }
            found
        })
    }

    /// The first place in `range` outside all brackets where `keyword` is written.
    pub fn find_keyword(&self, range: Range<usize>, keyword: &str) -> Option<usize> {
        self.find(range, |index| self.keyword(index, keyword).is_some())
    }

    /// The index just past the token or bracketed group that starts `range`.
    pub fn after_group(&self, range: Range<usize>) -> usize {
        let after = self.find(range.clone(), |index| index > range.start);
        after.unwrap_or(range.end)
    }

    /// The names and numerals in `range`.
    pub fn words(&self, range: Range<usize>) -> Vec<Name> {
        let words = range.filter(|&at| matches!(self.kind(at), Some(Kind::Name | Kind::Number)));
        words.map(|index| self.word(index).into()).collect()
    }

    /// The parts of `range` between the separators that stand outside all brackets.
    pub fn split(&self, mut range: Range<usize>, separator: &str) -> Vec<Range<usize>> {
        let mut parts = Vec::new();
        while let Some(at) = self.find(range.clone(), |index| self.word(index) == separator) {
            parts.push(range.start..at);
            range.start = at + 1;
        }
        parts.push(range);
        parts
    }

    /// The place of a run of tokens, or of the token where an empty run stands.
    pub fn span(&self, range: Range<usize>) -> Span {
        let Some(last) = self.tokens.len().checked_sub(1) else {
            return Span::new(self.file, 0..0);
        };
        let first = range.start.min(last);
        let last = range.end.saturating_sub(1).clamp(first, last);
        Span::new(
            self.file,
            self.tokens[first].1.start..self.tokens[last].1.end,
        )
    }
}

/// Subscripts continue a name but start none, so that `+ₗi` is an offset.
fn starts_name(character: char) -> bool {
    character == '_' || character.is_alphabetic() && !('\u{2090}'..='\u{209c}').contains(&character)
}

fn continues_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'')
}

/// Whether `word` is one name, possibly qualified.
pub(super) fn is_name(word: &str) -> bool {
    word.starts_with(starts_name) && name_length(word) == word.len()
}

fn run_length(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|next| !belongs(next)).unwrap_or(text.len())
}

fn name_length(text: &str) -> usize {
    let mut length = run_length(text, continues_name);
    while let Some(rest) = text[length..].strip_prefix('.')
        && rest.starts_with(starts_name)
    {
        length += 1 + run_length(rest, continues_name);
    }
    length
}

/// Inside a string, `""` stands for one quotation mark.
fn text_length(text: &str) -> Option<usize> {
    let mut length = 0;
    while text[length..].starts_with('"') {
        length += text[length + 1..].find('"')? + 2;
    }
    Some(length)
}

/// Comments nest, and a `*)` in a string does not close one.
fn comment_length(text: &str) -> Option<usize> {
    let (mut length, mut depth) = (0, 0usize);
    loop {
        match text.as_bytes()[length..] {
            [b'(', b'*', ..] => (length, depth) = (length + 2, depth + 1),
            [b'*', b')', ..] if depth == 1 => return Some(length + 2),
            [b'*', b')', ..] => (length, depth) = (length + 2, depth - 1),
            [b'"', ..] => length += text_length(&text[length..])?,
            [_, ..] => length += 1,
            [] => return None,
        }
    }
}
