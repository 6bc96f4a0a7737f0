//! OCaml's expressions and patterns, and their layout.

use std::collections::HashMap;
use std::ops::Range;

use ficus_syntax::{Span, deep};
use pretty::{Arena, DocAllocator, DocBuilder, Render, RenderAnnotated};

type Doc<'a> = DocBuilder<'a, Arena<'a, Span>, Span>;

#[derive(Clone, PartialEq)]
pub(super) enum Code {
    Atom(String),
    Apply(Box<Code>, Vec<Code>),
    /// `!e`, `~label:e`
    Prefix(String, Box<Code>),
    Infix(Box<Code>, &'static str, Box<Code>),
    /// Between these brackets, and with this separator.
    Items([&'static str; 3], Vec<Code>),
    /// It is recursive if it says so.
    Let(bool, Box<Code>, Box<Code>, Box<Code>),
    Seq(Box<Code>, Box<Code>),
    If(Box<Code>, Box<Code>, Box<Code>),
    /// `match` or `try`
    Cases(&'static str, Box<Code>, Vec<(Code, Code)>),
    Fun(Vec<Code>, Box<Code>),
    /// What stands for this part of the FicusLang client.
    At(Span, Box<Code>),
}

/// How tightly forms bind. The infix operators lie between `IF` and `APPLY`.
const OPEN: u8 = 0;
const IF: u8 = 1;
const ITEM: u8 = 4;
const APPLY: u8 = 11;
const ATOM: u8 = 12;

pub(super) fn atom(text: impl Into<String>) -> Code {
    Code::Atom(text.into())
}

pub(super) fn call(function: impl Into<String>, arguments: impl Into<Vec<Code>>) -> Code {
    Code::Apply(atom(function).into(), arguments.into())
}

pub(super) fn infix(left: Code, operator: &'static str, right: Code) -> Code {
    Code::Infix(left.into(), operator, right.into())
}

pub(super) fn tuple(parts: Vec<Code>) -> Code {
    Code::Items(["(", ",", ")"], parts)
}

pub(super) fn let_(pattern: Code, value: Code, body: Code) -> Code {
    match pattern == body && matches!(body, Code::Atom(_)) {
        true => value,
        false => Code::Let(false, pattern.into(), value.into(), body.into()),
    }
}

/// `first` has the type `unit`.
pub(super) fn seq(first: Code, rest: Code) -> Code {
    match first {
        _ if rest.is("()") => first,
        _ if first.is("()") => rest,
        // No two binders have one name, so a scope may grow.
        Code::Let(is_recursive, pattern, value, body) => Code::Let(
            is_recursive,
            pattern,
            value,
            deep(|| seq(*body, rest)).into(),
        ),
        Code::Seq(first, second) => Code::Seq(first, deep(|| seq(*second, rest)).into()),
        _ => Code::Seq(first.into(), rest.into()),
    }
}

impl Code {
    pub fn is(&self, text: &str) -> bool {
        matches!(self, Code::Atom(own) if own == text)
    }

    pub fn at(self, span: Span) -> Code {
        match span {
            Span::NONE => self,
            _ => Code::At(span, self.into()),
        }
    }

    /// Its text, and where each marked part is in that.
    pub fn render(&self, width: usize) -> (String, HashMap<Span, Range<usize>>) {
        let (arena, mut output) = (Arena::new(), Output::default());
        let Ok(()) = Layout(&arena)
            .code(self, OPEN)
            .render_raw(width, &mut output);
        (output.text, output.places)
    }

    pub fn on_one_line(&self) -> String {
        self.render(usize::MAX / 4).0
    }

    fn level(&self) -> u8 {
        match self {
            Code::At(_, inner) => inner.level(),
            Code::Atom(text) if text.starts_with('-') => APPLY,
            Code::Atom(_) | Code::Prefix(..) | Code::Items(..) => ATOM,
            Code::Apply(..) => APPLY,
            Code::Infix(_, operator, _) => match *operator {
                "when" => IF,
                ":=" | "as" => 2,
                "|" => 3,
                "||" => 5,
                "&&" => 6,
                "::" => 8,
                "+" | "-" => 9,
                "*" | "/" | "mod" | "land" => 10,
                _ => 7,
            },
            Code::If(..) => IF,
            Code::Let(..) | Code::Seq(..) | Code::Cases(..) | Code::Fun(..) => OPEN,
        }
    }

    /// Whether an arm that follows would be taken for its own.
    fn ends_in_arm(&self) -> bool {
        match self {
            Code::Let(.., last) | Code::Seq(_, last) | Code::Fun(_, last) | Code::At(_, last) => {
                deep(|| last.ends_in_arm())
            }
            _ => matches!(self, Code::Cases(..)),
        }
    }
}

struct Layout<'a>(&'a Arena<'a, Span>);

impl<'a> Layout<'a> {
    fn code(&self, code: &'a Code, least: u8) -> Doc<'a> {
        let doc = deep(|| self.bare(code));
        match code {
            _ if code.level() >= least => doc,
            Code::Fun(..) => self.0.text("(") + doc + ")",
            Code::Let(..) | Code::Seq(..) => (self.0.text("(") + doc.align() + ")").group(),
            _ => (self.0.text("(") + doc.nest(1) + ")").group(),
        }
    }

    fn hanging(&self, code: &'a Code, least: u8) -> Doc<'a> {
        (self.0.line() + self.code(code, least)).nest(2)
    }

    fn words(&self, words: &'a [Code]) -> Doc<'a> {
        (self.0).concat(
            words
                .iter()
                .map(|word| self.0.space() + self.code(word, ATOM)),
        )
    }

    fn bare(&self, code: &'a Code) -> Doc<'a> {
        let arena = self.0;
        match code {
            Code::Atom(text) => arena.text(text),
            Code::At(span, inner) => self.bare(inner).annotate(*span),
            Code::Apply(function, arguments) => self.code(function, APPLY) + self.words(arguments),
            Code::Prefix(prefix, operand) => {
                let is_doubled = matches!(**operand, Code::Prefix(..) | Code::At(..));
                arena.text(prefix) + self.code(operand, ATOM + u8::from(is_doubled))
            }
            Code::Infix(left, operator, right) => {
                let goes_right = matches!(*operator, "&&" | "||" | "::" | "|");
                let left = self.code(left, code.level() + 1);
                let right = self.code(right, code.level() + u8::from(!goes_right));
                match *operator {
                    "|" => left + arena.softline() + "| " + right,
                    ":=" | "when" => {
                        left + " " + *operator + (arena.line() + right).nest(2).group()
                    }
                    _ => (left + arena.line() + *operator + " " + right).group(),
                }
            }
            Code::Items([open, separator, close], items) => {
                let items = items.iter().map(|item| self.code(item, ITEM));
                let items = arena.intersperse(items, arena.text(*separator) + arena.softline());
                (arena.text(*open) + items.align() + *close).group()
            }
            Code::Let(is_recursive, pattern, value, body) => {
                let (parameters, value) = match (&**pattern, &**value) {
                    (Code::Atom(name), Code::Fun(parameters, body)) if name != "_" => {
                        (&parameters[..], body)
                    }
                    _ => (&[][..], value),
                };
                let keyword = if *is_recursive { "let rec " } else { "let " };
                let head = arena.text(keyword) + self.code(pattern, ITEM) + self.words(parameters);
                let binding = head + " =" + self.hanging(value, OPEN) + arena.line() + "in";
                binding.group() + arena.line() + self.code(body, OPEN)
            }
            Code::Seq(first, rest) => {
                self.code(first, IF) + ";" + arena.line() + self.code(rest, OPEN)
            }
            Code::If(condition, yes, no) => {
                let head = arena.text("if ") + self.code(condition, ITEM) + " then";
                let yes = (head + self.hanging(yes, IF + 1)).group();
                let no = match &**no {
                    _ if no.is("()") => return yes,
                    Code::If(..) => arena.space() + self.code(no, IF),
                    _ => self.hanging(no, IF + 1).group(),
                };
                (yes + arena.line() + "else" + no).group()
            }
            Code::Cases(keyword, value, arms) => {
                let head = arena.text(*keyword) + self.hanging(value, IF) + arena.line() + "with";
                let arms = arms.iter().enumerate().map(|(position, (pattern, body))| {
                    let bar = arena
                        .text("| ")
                        .flat_alt(if position == 0 { "" } else { "| " });
                    let is_closed = position + 1 < arms.len() && body.ends_in_arm();
                    let arm =
                        self.code(pattern, OPEN) + " ->" + self.hanging(body, is_closed.into());
                    arena.line() + bar + arm.group()
                });
                (head.group() + arena.concat(arms)).group()
            }
            Code::Fun(parameters, body) => {
                (arena.text("fun") + self.words(parameters) + " ->" + self.hanging(body, OPEN))
                    .group()
            }
        }
    }
}

#[derive(Default)]
struct Output {
    text: String,
    open: Vec<(Span, usize)>,
    places: HashMap<Span, Range<usize>>,
}

impl Render for Output {
    type Error = std::convert::Infallible;

    fn write_str(&mut self, text: &str) -> Result<usize, Self::Error> {
        self.text += text;
        Ok(text.len())
    }

    fn fail_doc(&self) -> Self::Error {
        unreachable!("no layout can fail")
    }
}

impl RenderAnnotated<'_, Span> for Output {
    fn push_annotation(&mut self, span: &Span) -> Result<(), Self::Error> {
        self.open.push((*span, self.text.len()));
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), Self::Error> {
        let closed = self.open.pop();
        (self.places).extend(closed.map(|(span, start)| (span, start..self.text.len())));
        Ok(())
    }
}
