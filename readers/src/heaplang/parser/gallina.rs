//! Rocq's own forms, by which a file computes a program.

use std::ops::Range;

use ficus_syntax::{Diagnostic, Name};

use super::super::binders::{Parameter, open_parameters, signature};
use super::super::command::last_part;
use super::super::notation::TOP;
use super::{Parsed, Parser, Phrase, PhraseKind};

/// `p, q | r, s => body`
pub(in super::super) struct Arm {
    /// Each has one pattern for each term that is matched.
    pub rows: Vec<Vec<Phrase>>,
    pub body: Phrase,
}

pub(in super::super) struct FieldValue {
    pub name: Name,
    /// A record also holds proofs, so a failure to parse counts only if the field is used.
    pub value: Result<Phrase, Diagnostic>,
    /// The names in the value.
    pub words: Vec<Name>,
}

type Form = Result<PhraseKind, Diagnostic>;

impl Parser<'_> {
    /// The form that starts with the next word.
    pub(super) fn computation(&mut self, word: &str) -> Form {
        self.rest.start += 1;
        match word {
            "if" => {
                let condition = self.phrase(TOP)?;
                self.expect("then")?;
                let yes = self.phrase(TOP)?;
                self.expect("else")?;
                Ok(PhraseKind::If([condition, yes, self.phrase(TOP)?]))
            }
            "match" => self.matching(),
            "fix" => {
                let name = self.name()?;
                Ok(PhraseKind::Fix(name, self.defined()?))
            }
            // Every strategy gives a term that means the same.
            "Eval" => {
                self.skip_to(&["in"])?;
                self.expect("in")?;
                let inner = self.phrase(TOP)?;
                Ok(PhraseKind::Cast(Default::default(), inner))
            }
            _ => self.fun(if word == "fun" { "=>" } else { "," }),
        }
    }

    /// Passes over what stands before the first of `ends`, such as a type.
    pub(super) fn skip_to(&mut self, ends: &[&str]) -> Result<Range<usize>, Diagnostic> {
        let start = self.rest.start;
        while !ends
            .iter()
            .any(|end| self.tokens.keyword(self.rest.start, end).is_some())
        {
            if self.rest.is_empty() {
                return Err(self.unexpected(&format!("`{}`", ends[0])));
            }
            self.rest.start = self.group_end();
        }
        Ok(start..self.rest.start)
    }

    /// Unlike `Tokens::after_group`, this stops before a bracket that closes an outer group.
    fn group_end(&self) -> usize {
        match self.tokens.word(self.rest.start) {
            "(" | "{" | "[" => self.tokens.after_group(self.rest.clone()),
            _ => self.rest.start + 1,
        }
    }

    fn fun(&mut self, separator: &str) -> Form {
        let start = self.rest.start;
        let (parameter, body) = if self.eat("'") {
            let pattern = self.pattern(0)?;
            self.expect(separator)?;
            // No name that can be written is the same.
            let name: Name = "'".into();
            let subject = self.node(start, PhraseKind::Name(name.clone()));
            let body = destructuring(pattern, subject, self.phrase(TOP)?);
            let parameter = Parameter {
                name,
                token: start,
                ty: None,
                is_implicit: false,
                generalizes: false,
                is_hypothesis: false,
            };
            (parameter, self.node(start, body))
        } else {
            let binders = open_parameters(self.tokens, self.skip_to(&[separator])?);
            let binders = self.plain(start, binders)?;
            let Some((first, rest)) = binders.split_first() else {
                return Err(self.unexpected("a binder"));
            };
            self.expect(separator)?;
            let body = self.phrase(TOP)?;
            (first.clone(), self.abstraction(start, rest, body)?)
        };
        Ok(PhraseKind::Fun(parameter, body))
    }

    fn plain(
        &self,
        start: usize,
        binders: Option<Vec<Parameter>>,
    ) -> Result<Vec<Parameter>, Diagnostic> {
        let binders = binders.filter(|all| !all.iter().any(|it| it.is_implicit || it.generalizes));
        let place = self.tokens.span(start..self.rest.start);
        binders.ok_or_else(|| place.error("only explicit, named binders are read inside a term"))
    }

    fn abstraction(&mut self, start: usize, binders: &[Parameter], mut body: Phrase) -> Parsed {
        for binder in binders.iter().rev() {
            self.descend()?;
            body = self.node(start, PhraseKind::Fun(binder.clone(), body));
        }
        Ok(body)
    }

    /// `x y : T := e`, as a function of its binders.
    fn defined(&mut self) -> Parsed {
        let start = self.rest.start;
        let (binders, ty) = signature(self.tokens, self.skip_to(&[":="])?).unzip();
        let binders = self.plain(start, binders)?;
        self.expect(":=")?;
        let mut body = self.phrase(TOP)?;
        // Here Rocq takes no scope from the type, but a `val` can only be meant as one.
        if let Some(mut ty) = ty.flatten() {
            ty.head = ty.head.clone().filter(|_| ty.sort().is_some());
            body = self.node(start, PhraseKind::Cast(ty, body));
        }
        self.abstraction(start, &binders, body)
    }

    pub(super) fn local_definition(&mut self) -> Form {
        self.expect("let")?;
        if self.eat("'") || self.at("(") {
            let pattern = self.pattern(TOP)?;
            self.expect(":=")?;
            let subject = self.phrase(TOP)?;
            self.expect("in")?;
            return Ok(destructuring(pattern, subject, self.phrase(TOP)?));
        }
        let start = self.rest.start;
        let is_recursive = self.eat("fix");
        let name = self.name()?;
        let mut bound = self.defined()?;
        if is_recursive {
            bound = self.node(start, PhraseKind::Fix(name.clone(), bound));
        }
        self.expect("in")?;
        Ok(PhraseKind::Let(name, bound, self.phrase(TOP)?))
    }

    fn matching(&mut self) -> Form {
        let subjects = self.separated(",", |this| this.phrase(TOP))?;
        if self.at("as") || self.at("in") || self.at("return") {
            self.skip_to(&["with", ","])?;
        }
        self.expect("with")?;
        self.eat("|");
        let arms = self.separated("|", |this| {
            let start = this.rest.start;
            let rows = this.separated("|", |this| this.separated(",", |it| it.pattern(TOP)))?;
            if rows.iter().any(|row| row.len() != subjects.len()) {
                let place = this.tokens.span(start..this.rest.start);
                return Err(place.error("expected one pattern for each term that is matched"));
            }
            this.expect("=>")?;
            let body = this.phrase(TOP)?;
            Ok(Arm { rows, body })
        })?;
        self.expect("end")?;
        Ok(PhraseKind::Match(subjects, arms))
    }

    fn separated<T>(
        &mut self,
        separator: &str,
        mut part: impl FnMut(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<Vec<T>, Diagnostic> {
        let mut parts = vec![part(self)?];
        while self.eat(separator) {
            parts.push(part(self)?);
        }
        Ok(parts)
    }

    fn pattern(&mut self, level: u32) -> Parsed {
        let (start, was_in_pattern) = (self.rest.start, self.in_pattern);
        self.in_pattern = true;
        let pattern = self.phrase(level);
        self.in_pattern = was_in_pattern;
        if !self.eat("as") {
            return pattern;
        }
        let alias = PhraseKind::Alias(pattern?, self.name()?);
        Ok(self.node(start, alias))
    }

    /// What stands between brackets or commas: a term, or patterns that `|` joins.
    pub(super) fn alternatives(&mut self) -> Parsed {
        if !self.in_pattern {
            return self.phrase(TOP);
        }
        let start = self.rest.start;
        let mut pattern = self.pattern(TOP)?;
        while self.eat("|") {
            self.descend()?;
            let other = self.pattern(TOP)?;
            pattern = self.node(start, PhraseKind::Either(pattern, other));
        }
        Ok(pattern)
    }

    pub(super) fn list(&mut self) -> Form {
        let start = self.rest.start;
        if self.tokens.keyword(start, "[#").is_some() {
            let error = self
                .here()
                .error("`[#` starts a vector of std++, which is not read");
            return Err(error.hint("for a list of constants, put a space before the `#`"));
        }
        self.expect("[")?;
        let elements = match self.at("]") {
            true => Vec::new(),
            false => self.separated(";", |this| this.phrase(TOP))?,
        };
        self.expect("]")?;
        let mut list = self.node(start, PhraseKind::Standard("nil"));
        for element in elements.into_iter().rev() {
            self.descend()?;
            let cons = self.node(start, PhraseKind::Standard("cons"));
            let head = self.node(start, PhraseKind::Apply(cons, element));
            list = self.node(start, PhraseKind::Apply(head, list));
        }
        Ok(PhraseKind::List(list))
    }

    pub(super) fn record(&mut self) -> Form {
        // Each level is gone over again by those inside it.
        const COST: usize = 1_000;
        let tokens = self.tokens;
        let (start, end) = (self.rest.start, self.group_end());
        let margin = 1 + usize::from(tokens.word(start + 1) == "|");
        if tokens.word(end - 1) != "}" {
            return Err(self.here().error("this record is never closed"));
        }
        let inside = start + margin..end.saturating_sub(margin);
        // The two halves of a `;;` inside a value are not separators.
        let separates =
            |at| tokens.word(at) == ";" && tokens.word(at - 1) != ";" && tokens.word(at + 1) != ";";
        let (mut fields, mut first) = (Vec::new(), inside.start);
        self.descend()?;
        while first < inside.end {
            let last = tokens
                .find(first..inside.end, separates)
                .unwrap_or(inside.end);
            let Some(assignment) = tokens.find_keyword(first..last, ":=") else {
                return Err(tokens.span(first..last).error("expected `field := value`"));
            };
            let mut parser = Parser::new(tokens, self.grammar, first + 1..last);
            (parser.depth, parser.in_pattern) = (self.depth + COST, self.in_pattern);
            let value = parser
                .defined()
                .and_then(|value| match parser.rest.is_empty() {
                    true => Ok(value),
                    false => Err(parser.unexpected("the end of the field")),
                });
            fields.push(FieldValue {
                name: last_part(tokens.word(first)).into(),
                value,
                words: tokens.words(assignment..last),
            });
            first = last + 1;
        }
        self.rest.start = end;
        Ok(PhraseKind::Record(fields))
    }
}

fn destructuring(pattern: Phrase, subject: Phrase, body: Phrase) -> PhraseKind {
    let rows = vec![vec![pattern]];
    PhraseKind::Match(vec![subject], vec![Arm { rows, body }])
}
