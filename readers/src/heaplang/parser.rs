//! Parses the part of Rocq's term syntax in which HeapLang programs are written.

mod gallina;

use std::ops::Range;

use derive_new::new;
use ficus_syntax::{Diagnostic, Name, Node, Span, deep, limits};
use itertools::Itertools;
use num_bigint::BigInt;

pub(super) use self::gallina::{Arm, FieldValue};
use super::binders::{Parameter, Type};
use super::lexer::{Kind, Tokens};
use super::notation::{Grammar, Rule, Symbol, TOP};

/// How deep phrases may nest, before and after notations are expanded.
pub(super) const MAX_DEPTH: usize = 100_000;
const APPLICATION: u32 = 10;
const ARGUMENT: u32 = 9;
const BINDER: u32 = 1;

/// A Rocq term as written.
pub(super) type Phrase = Node<PhraseKind>;

pub(super) enum PhraseKind {
    Name(Name),
    /// `"x"`
    Text(Name),
    Number(BigInt),
    /// `()`
    Unit,
    /// `<>`
    Anonymous,
    /// The term under test. No text stands for it.
    Hole,
    Apply(Phrase, Phrase),
    /// `(a, b)`; longer tuples nest to the left.
    Pair(Phrase, Phrase),
    /// `rec: f x y := e`, and `λ: x y, e` with no name.
    Function(Option<Phrase>, Vec<Phrase>, Phrase),
    /// `e%key`. A key that starts with `_` reaches only the top of `e`.
    Delimited(Name, Phrase),
    /// `(e : T)`
    Cast(Type, Phrase),
    /// `@f`
    Explicit(Name),
    /// The argument `(x := e)`
    Named(Name, Phrase),
    /// `_`, or an implicit argument that was left out, by the name of its binder
    Inferred(Name),
    /// A name of Rocq's library, whatever the file has made of it.
    Standard(&'static str),
    /// A declaration that was not reached by name, such as an instance.
    Item(usize),
    /// `[a; b]`, and the same by `cons` and `nil`
    List(Phrase),
    /// Rocq's own `fun x => e`
    Fun(Parameter, Phrase),
    /// `fix f x := e`, with `x` bound by a `fun`
    Fix(Name, Phrase),
    /// Rocq's own `if`
    If([Phrase; 3]),
    /// Rocq's own `match a, b with … end`
    Match(Vec<Phrase>, Vec<Arm>),
    /// The pattern `p as x`
    Alias(Phrase, Name),
    /// The pattern `(p | q)`
    Either(Phrase, Phrase),
    /// `{| a := x; b := y |}`
    Record(Vec<FieldValue>),
    /// Rocq's own `let x := a in b`
    Let(Name, Phrase, Phrase),
    /// A use of a notation: its declarations, latest first, and the operands.
    Notation(Vec<usize>, Vec<Phrase>),
}

#[derive(new)]
pub(super) struct Parser<'a> {
    tokens: &'a Tokens,
    grammar: &'a Grammar,
    rest: Range<usize>,
    #[new(default)]
    depth: usize,
    #[new(default)]
    in_pattern: bool,
}

type Parsed = Result<Phrase, Diagnostic>;

impl<'a> Parser<'a> {
    /// One phrase that fills the range.
    pub fn whole(mut self) -> Parsed {
        let phrase = self.phrase(TOP)?;
        if self.rest.is_empty() {
            Ok(phrase)
        } else {
            Err(self.unexpected("the end of the term"))
        }
    }

    /// The two sides of `a << b : A` or `a ≤ctx≤ b : τ`, and the token after that `:` or `@`.
    pub fn related(mut self) -> Result<([Phrase; 2], usize), Diagnostic> {
        let left = self.phrase(TOP)?;
        let relations = ["<<", "≤ctx≤", "=ctx=", "≤log≤"];
        if !relations.iter().any(|relation| self.eat(relation)) {
            return Err(self.unexpected("`<<` or `≤ctx≤`"));
        }
        let right = self.phrase(TOP)?;
        if !self.eat(":") && !self.eat("@") {
            return Err(self.unexpected("`:`"));
        }
        Ok(([left, right], self.rest.start))
    }

    fn phrase(&mut self, level: u32) -> Parsed {
        let depth = self.depth;
        self.descend()?;
        let phrase = deep(|| self.operations(level));
        self.depth = depth;
        phrase
    }

    /// Each operator, argument, component and parameter makes the tree one deeper.
    fn descend(&mut self) -> Result<(), Diagnostic> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(too_deep(self.here()));
        }
        Ok(())
    }

    fn operations(&mut self, level: u32) -> Parsed {
        let start = self.rest.start;
        let mut left = self.operand()?;
        loop {
            let keyword = self.keyword();
            let rules = keyword.map_or(Vec::new(), |word| self.grammar.starting_with(word, true));
            left = if keyword == Some("%") {
                self.delimited(start, left)?
            } else if self.at(".") && self.tokens.word(self.rest.start + 1) == "(" {
                self.rest.start += 1;
                let field = self.operand()?;
                self.node(start, PhraseKind::Apply(field, left))
            } else if let Some(rule) = rules.first() {
                if rule.level.unwrap_or(0) > level {
                    return Ok(left);
                }
                self.notation(start, rules, vec![left])?
            } else if level >= APPLICATION && self.starts_operand(keyword) {
                let argument = self.phrase(ARGUMENT)?;
                self.node(start, PhraseKind::Apply(left, argument))
            } else {
                return Ok(left);
            };
            self.descend()?;
        }
    }

    fn starts_operand(&self, keyword: Option<&str>) -> bool {
        match keyword {
            Some("(" | "<>" | "λ:" | "rec:" | "[" | "{|") => true,
            Some(word) => !self.grammar.starting_with(word, false).is_empty(),
            None => matches!(self.kind(), Some(Kind::Name | Kind::Number | Kind::Text)),
        }
    }

    /// As in Rocq, a form that starts with a keyword may stand here whatever its level.
    fn operand(&mut self) -> Parsed {
        let start = self.rest.start;
        let kind = match self.keyword() {
            Some("(") => return self.bracketed(),
            Some("λ:" | "rec:") => self.function()?,
            Some("let") => self.local_definition()?,
            Some("@") if self.eat("@") => PhraseKind::Explicit(self.name()?),
            Some("{|") => self.record()?,
            Some("[") if self.grammar.starting_with("[", false).is_empty() => self.list()?,
            Some("<>") if self.eat("<>") => PhraseKind::Anonymous,
            Some(word) => {
                let rules = self.grammar.starting_with(word, false);
                if rules.is_empty() {
                    return Err(self.unexpected("a term"));
                }
                return self.notation(start, rules, Vec::new());
            }
            None => self.atom()?,
        };
        Ok(self.node(start, kind))
    }

    fn atom(&mut self) -> Result<PhraseKind, Diagnostic> {
        let word = self.tokens.word(self.rest.start);
        let kind = match self.kind() {
            Some(Kind::Name) => match word {
                "fun" | "λ" | "fix" | "match" | "if" | "Eval" => return self.computation(word),
                "forall" | "ltac" | "cofix" => {
                    return Err(self.here().error(format!("Rocq's `{word}` is not read")));
                }
                "_" => PhraseKind::Inferred(word.into()),
                _ => PhraseKind::Name(word.into()),
            },
            // The body of an `Instance`.
            Some(Kind::Symbol) if word == "{" => return self.record(),
            Some(Kind::Text) => PhraseKind::Text(self.tokens.contents(self.rest.start).into()),
            Some(Kind::Number) => PhraseKind::Number(number(word, self.here())?),
            _ => return Err(self.unexpected("a term")),
        };
        self.rest.start += 1;
        Ok(kind)
    }

    fn bracketed(&mut self) -> Parsed {
        let start = self.rest.start;
        self.expect("(")?;
        if self.eat(")") {
            return Ok(self.node(start, PhraseKind::Unit));
        }
        if self.tokens.keyword(self.rest.start + 1, ":=").is_some() {
            let name = self.name()?;
            self.expect(":=")?;
            let value = self.phrase(TOP)?;
            self.expect(")")?;
            return Ok(self.node(start, PhraseKind::Named(name, value)));
        }
        let mut phrase = self.alternatives()?;
        while self.eat(",") {
            self.descend()?;
            let second = self.alternatives()?;
            let end = self.rest.start + usize::from(self.at(")"));
            let span = self.tokens.span(start..end);
            phrase = Phrase::new(PhraseKind::Pair(phrase, second), span);
        }
        if self.eat(":") {
            let ty = Type::of(self.tokens, self.skip_to(&[")"])?);
            phrase = self.node(start, PhraseKind::Cast(ty, phrase));
        }
        self.expect(")")?;
        Ok(phrase)
    }

    fn delimited(&mut self, start: usize, phrase: Phrase) -> Parsed {
        self.expect("%")?;
        let key = self.name()?;
        Ok(self.node(start, PhraseKind::Delimited(key, phrase)))
    }

    fn function(&mut self) -> Result<PhraseKind, Diagnostic> {
        let (name, separator) = if self.eat("rec:") {
            (Some(self.phrase(BINDER)?), ":=")
        } else {
            self.expect("λ:")?;
            (None, ",")
        };
        let mut parameters = vec![self.phrase(BINDER)?];
        while self.starts_operand(self.keyword()) {
            self.descend()?;
            parameters.push(self.phrase(BINDER)?);
        }
        self.expect(separator)?;
        Ok(PhraseKind::Function(name, parameters, self.phrase(TOP)?))
    }

    /// Follows all the rules at once, so that nothing is parsed twice.
    fn notation(
        &mut self,
        start: usize,
        mut rules: Vec<&Rule>,
        mut operands: Vec<Phrase>,
    ) -> Parsed {
        let mut position = operands.len();
        loop {
            let next = |rule: &&'_ Rule| rule.symbols.get(position).cloned();
            let written = rules
                .iter()
                .filter_map(next)
                .find(|symbol| matches!(symbol, Symbol::Keyword(word) if self.at(word)));
            let operand = rules
                .iter()
                .find(|rule| next(rule) == Some(Symbol::Operand));
            let complete = rules.iter().find(|rule| next(rule).is_none());
            let symbol = match (written, operand, complete) {
                (Some(Symbol::Keyword(word)), ..) => {
                    self.expect(&word)?;
                    Symbol::Keyword(word)
                }
                (_, Some(rule), _) => {
                    operands.push(self.phrase(rule.symbol_levels[position])?);
                    Symbol::Operand
                }
                (_, _, Some(rule)) => {
                    let kind = PhraseKind::Notation(rule.meanings.clone(), operands);
                    let phrase = self.node(start, kind);
                    if rule.level.is_none() {
                        return Err(phrase
                            .span()
                            .error("the level of this notation is not known")
                            .hint("give its declaration an `(at level N)`"));
                    }
                    return Ok(phrase);
                }
                _ => return Err(self.unexpected(&keywords_at(&rules, position))),
            };
            rules.retain(|rule| next(rule).as_ref() == Some(&symbol));
            position += 1;
        }
    }

    fn kind(&self) -> Option<Kind> {
        (!self.rest.is_empty()).then(|| self.tokens.kind(self.rest.start))?
    }

    /// The longest keyword that is written next.
    fn keyword(&self) -> Option<&'a str> {
        self.kind()?;
        let mut keywords = self.grammar.keywords.iter().map(|word| &**word);
        keywords.find(|word| self.tokens.keyword(self.rest.start, word).is_some())
    }

    fn at(&self, word: &str) -> bool {
        self.kind().is_some()
            && self.tokens.keyword(self.rest.start, word).is_some()
            && self
                .keyword()
                .is_none_or(|longest| longest.len() <= word.len())
    }

    fn eat(&mut self, word: &str) -> bool {
        let length = self.tokens.keyword(self.rest.start, word);
        let length = length.filter(|_| self.at(word));
        self.rest.start += length.unwrap_or(0);
        length.is_some()
    }

    fn expect(&mut self, word: &str) -> Result<(), Diagnostic> {
        if self.eat(word) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{word}`")))
        }
    }

    fn name(&mut self) -> Result<Name, Diagnostic> {
        if self.kind() != Some(Kind::Name) {
            return Err(self.unexpected("a name"));
        }
        self.rest.start += 1;
        Ok(self.tokens.word(self.rest.start - 1).into())
    }

    fn here(&self) -> Span {
        self.tokens.span(self.rest.start..self.rest.start)
    }

    fn node(&self, start: usize, kind: PhraseKind) -> Phrase {
        Phrase::new(kind, self.tokens.span(start..self.rest.start))
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        let word = self.keyword().unwrap_or(self.tokens.word(self.rest.start));
        match self.kind() {
            None => Diagnostic::new(format!("expected {expected}, but the term ends here")),
            Some(_) if self.keyword().is_some_and(|word| self.grammar.uses(word)) => {
                Diagnostic::new(format!("expected {expected}, found `{word}`"))
            }
            Some(_) => Diagnostic::new(format!("expected {expected}, found `{word}`")).hint(
                "if it belongs to a notation, that notation is recursive, or comes from a library \
                 that is not read or was not found",
            ),
        }
        .at(self.here(), "")
    }
}

pub(super) fn too_deep(span: Span) -> Diagnostic {
    span.error(format!("this term is nested more than {MAX_DEPTH} deep"))
}

fn keywords_at(rules: &[&Rule], position: usize) -> String {
    let words = rules
        .iter()
        .filter_map(|rule| match rule.symbols.get(position)? {
            Symbol::Keyword(word) => Some(format!("`{word}`")),
            Symbol::Operand => None,
        });
    words.sorted().dedup().join(" or ")
}

fn number(word: &str, span: Span) -> Result<BigInt, Diagnostic> {
    limits::check(
        word.len(),
        limits::MAX_TOKEN_BYTES,
        "digits in a numeral",
        span,
    )?;
    let (digits, radix) = word
        .strip_prefix("0x")
        .map_or((word, 10), |rest| (rest, 16));
    BigInt::parse_bytes(digits.as_bytes(), radix)
        .ok_or_else(|| span.error(format!("`{word}` is not a number")))
}
