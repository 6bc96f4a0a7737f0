//! Recognises the sentences that bear on what a HeapLang program means. Terms are only delimited
//! here: they are parsed when something uses them.

use std::ops::Range;

use ficus_syntax::Name;

use super::lexer::{Kind, Tokens};
use super::notation::{Shape, Symbol};
use super::parser::sort_named;
use super::term::Sort;

pub(super) struct Sentence {
    pub command: Command,
    /// Marked `Local`: not passed on by `Import`.
    pub local: bool,
}

/// Names are given by the index of their token.
pub(super) enum Command {
    /// `From prefix Require [Import | Export] names`
    Require {
        from: Option<usize>,
        opening: Option<Opening>,
        names: Vec<usize>,
    },
    /// `Import names`, `Export names`, `Include names`
    Open(Opening, Vec<usize>),
    Section,
    /// `Module [Import | Export] name`
    Module(usize, Option<Opening>),
    End,
    Declare(Vec<(usize, Declaration)>),
    /// A notation with keywords. It has no meaning when it is reserved or for another scope.
    Notation(Shape, Option<Meaning>),
    /// `Existing Instances names`
    Instances(Vec<usize>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    Import,
    Export,
}

pub(super) enum Declaration {
    Definition(Definition),
    /// `Notation name x y := body`
    Abbreviation(Vec<Name>, Range<usize>),
    /// A value of a record or class, such as a lock with its operations.
    Record(Record),
    /// A field of type `val` of this record or class.
    Field(Name),
    /// The tokens from a lemma's name to the end of its statement.
    Lemma(Range<usize>),
    /// A section's variable.
    Variable,
    /// What cannot be read, and why.
    Unreadable(&'static str),
}

impl Declaration {
    pub fn may_be_program(&self) -> bool {
        match self {
            Declaration::Definition(definition) => definition.result != Declared::Other,
            Declaration::Abbreviation(..) | Declaration::Unreadable(_) => true,
            _ => false,
        }
    }
}

pub(super) struct Definition {
    /// The explicit parameters.
    pub parameters: Vec<(Name, Option<Sort>)>,
    pub result: Declared,
    pub body: Range<usize>,
    /// A `Let`, which ends with its section.
    pub transient: bool,
}

/// The type that a definition states.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Declared {
    Term(Sort),
    Nothing,
    Other,
}

pub(super) struct Record {
    pub class: Name,
    pub fields: Vec<(Name, Range<usize>)>,
    pub is_instance: bool,
}

pub(super) struct Meaning {
    pub scope: Option<Sort>,
    pub body: Range<usize>,
    /// An `Infix`, whose body is applied to the operands.
    pub applied: bool,
}

pub(super) fn sentence(tokens: &Tokens, range: Range<usize>) -> Option<Sentence> {
    let Range { mut start, end } = range;
    let mut local = false;
    while start < end {
        match tokens.word(start) {
            "Local" | "local" => local = true,
            // Bullets and braces end with no full stop, and attributes stand in `#[…]`.
            "-" | "+" | "*" | "{" | "}" | "#" | "[" | "]" | "," | "global" | "export" => {}
            "Global" | "Program" | "program" | "Polymorphic" | "Canonical" | "Time" => {}
            _ => break,
        }
        start += 1;
    }
    let reader = Reader { tokens, end };
    let command = (start + 1 < end).then(|| reader.command(start))??;
    Some(Sentence { command, local })
}

struct Reader<'a> {
    tokens: &'a Tokens,
    end: usize,
}

impl Reader<'_> {
    fn command(&self, start: usize) -> Option<Command> {
        let next = start + 1;
        let declare = |declaration| Command::Declare(vec![(next, declaration)]);
        let unreadable = |why| declare(Declaration::Unreadable(why));
        let keyword = self.tokens.word(start);
        Some(match keyword {
            "From" if self.tokens.word(start + 2) == "Require" => {
                self.require(Some(next), start + 3)
            }
            "Require" => self.require(None, next),
            "Import" | "Export" | "Include" => {
                Command::Open(self.opening(start)?, self.names(next))
            }
            "Section" => Command::Section,
            "Module" => self.module(next)?,
            "End" => Command::End,
            "Existing" => Command::Instances(self.names(next + 1)),
            "Reserved" => Command::Notation(self.shape(next + 1, next + 2)?, None),
            "Notation" | "Infix" if self.tokens.kind(next) == Some(Kind::Text) => {
                self.notation(next)?
            }
            "Variable" | "Variables" | "Context" => {
                let names = self.binders(next..self.end).into_iter();
                Command::Declare(
                    names
                        .map(|(name, _)| (name, Declaration::Variable))
                        .collect(),
                )
            }
            _ if self.tokens.kind(next) != Some(Kind::Name) => return None,
            "Notation" => declare(self.abbreviation(next)?),
            "Record" | "Class" | "Structure" => self
                .fields(next)
                .unwrap_or_else(|| declare(self.definition(keyword, next))),
            "Definition" | "Example" | "Let" | "Instance" => {
                declare(self.definition(keyword, next))
            }
            "Lemma" | "Theorem" | "Corollary" | "Proposition" | "Fact" | "Remark" => {
                declare(Declaration::Lemma(next + 1..self.end))
            }
            "Fixpoint" | "CoFixpoint" | "Equations" | "Function" => {
                unreadable("is computed by recursion in Rocq (a `Fixpoint`)")
            }
            "Axiom" | "Parameter" => unreadable("is an axiom, with no definition"),
            _ => return None,
        })
    }

    fn names(&self, start: usize) -> Vec<usize> {
        let is_name = |index| self.tokens.kind(index) == Some(Kind::Name);
        let next = |start| self.tokens.find(start..self.end, is_name);
        std::iter::successors(next(start), |last| next(last + 1)).collect()
    }

    fn opening(&self, index: usize) -> Option<Opening> {
        match self.tokens.word(index) {
            "Import" => Some(Opening::Import),
            "Export" | "Include" => Some(Opening::Export),
            _ => None,
        }
    }

    fn require(&self, from: Option<usize>, start: usize) -> Command {
        let opening = self.opening(start);
        Command::Require {
            from,
            opening,
            names: self.names(start + usize::from(opening.is_some())),
        }
    }

    /// `Module A := B` has no `End`, so it opens nothing.
    fn module(&self, start: usize) -> Option<Command> {
        let opening = self.opening(start);
        let name = start + usize::from(opening.is_some() || self.tokens.word(start) == "Type");
        let constrained = (name..self.end).any(|index| self.tokens.word(index) == "with");
        (constrained || self.assignment(name..self.end).is_none())
            .then_some(Command::Module(name, opening))
    }

    fn assignment(&self, range: Range<usize>) -> Option<usize> {
        let tokens = self.tokens;
        tokens.find(range, |index| tokens.keyword(index, ":=").is_some())
    }

    fn first(&self, range: Range<usize>, word: &str) -> Option<usize> {
        self.tokens
            .find(range, |index| self.tokens.word(index) == word)
    }

    /// The index just past the token or bracketed group at `start`.
    fn after_group(&self, start: usize) -> usize {
        let after = self.tokens.find(start..self.end, |index| index > start);
        after.unwrap_or(self.end)
    }

    /// The explicit binders of `x (y z : T) {A}`.
    fn binders(&self, range: Range<usize>) -> Vec<(usize, Option<Sort>)> {
        let tokens = self.tokens;
        let mut binders = Vec::new();
        let mut index = range.start;
        while index < range.end && tokens.word(index) != ":" {
            let after = self.after_group(index);
            if tokens.kind(index) == Some(Kind::Name) {
                binders.push((index, None));
            } else if tokens.word(index) == "("
                && tokens.word(index - 1) != "`"
                && let Some(colon) = self.first(index + 1..after, ":")
            {
                let sort = sort_named(tokens.word(colon + 1)).filter(|_| colon + 3 == after);
                binders.extend((index + 1..colon).map(|name| (name, sort)));
            }
            index = after;
        }
        binders
    }

    fn definition(&self, keyword: &str, name: usize) -> Declaration {
        let tokens = self.tokens;
        let Some(assignment) = self.assignment(name..self.end) else {
            return Declaration::Unreadable("is built by tactics");
        };
        let body = assignment + 2..self.end;
        let stated = self.first(name..assignment, ":").map(|colon| colon + 1);
        if tokens.word(body.start) == "{"
            && let Some(class) = stated
        {
            return Declaration::Record(Record {
                class: last_part(tokens.word(class)).into(),
                fields: self.field_values(body),
                is_instance: keyword == "Instance",
            });
        }
        let result = stated.map_or(Declared::Nothing, |ty| {
            let sort = sort_named(tokens.word(ty)).filter(|_| ty + 1 == assignment);
            sort.map_or(Declared::Other, Declared::Term)
        });
        let parameters = self.binders(name + 1..assignment).into_iter();
        let parameters = parameters.map(|(name, sort)| (tokens.word(name).into(), sort));
        Declaration::Definition(Definition {
            parameters: parameters.collect(),
            result,
            body,
            transient: keyword == "Let",
        })
    }

    /// The entries of `{| a := x; b := y |}`.
    fn field_values(&self, body: Range<usize>) -> Vec<(Name, Range<usize>)> {
        let margin = 1 + usize::from(self.tokens.word(body.start + 1) == "|");
        let inside = body.start + margin..body.end.saturating_sub(margin);
        let mut fields: Vec<(Name, Range<usize>)> = Vec::new();
        let mut previous_is_empty = false;
        for part in self.tokens.split(inside, ";") {
            // The two halves of a `;;` inside a value are not separators.
            let continues = part.is_empty() || previous_is_empty;
            previous_is_empty = part.is_empty();
            match (fields.last_mut(), self.assignment(part.clone())) {
                (Some((_, value)), _) if continues && !part.is_empty() => value.end = part.end,
                (_, Some(assignment)) if !continues => {
                    let name = last_part(self.tokens.word(part.start));
                    fields.push((name.into(), assignment + 2..part.end));
                }
                _ => {}
            }
        }
        fields
    }

    /// The fields of type `val` in `Class name := Build { a : val; … }`.
    fn fields(&self, name: usize) -> Option<Command> {
        let tokens = self.tokens;
        let open = self.first(self.assignment(name..self.end)?..self.end, "{")?;
        if tokens.word(open + 1) == "|" {
            return None;
        }
        let parts = tokens.split(open + 1..self.end - 1, ";").into_iter();
        let values = parts.filter(|part| {
            part.len() == 3 && sort_named(tokens.word(part.start + 2)) == Some(Sort::Val)
        });
        let field = |part: Range<usize>| (part.start, Declaration::Field(tokens.word(name).into()));
        Some(Command::Declare(values.map(field).collect()))
    }

    /// The right side of a notation: one token or group, and any `%scope`.
    fn notation_body(&self, assignment: usize) -> Range<usize> {
        let start = assignment + 2;
        let mut end = self.after_group(start + usize::from(self.tokens.word(start) == "#"));
        while self.tokens.word(end) == "%" {
            end += 2;
        }
        start..end.min(self.end)
    }

    fn abbreviation(&self, name: usize) -> Option<Declaration> {
        let assignment = self.assignment(name..self.end)?;
        let parameters = (name + 1..assignment).map(|index| self.tokens.word(index).into());
        let body = self.notation_body(assignment);
        Some(Declaration::Abbreviation(parameters.collect(), body))
    }

    fn notation(&self, pattern: usize) -> Option<Command> {
        let tokens = self.tokens;
        let body = self.notation_body(self.assignment(pattern..self.end)?);
        let shape = self.shape(pattern, body.end)?;
        let scope = self.first(body.end..self.end, ":");
        let scope = match scope.map(|colon| tokens.word(colon + 1)) {
            None => Some(None),
            Some("expr_scope") => Some(Some(Sort::Expr)),
            Some("val_scope") => Some(Some(Sort::Val)),
            Some(_) => None,
        };
        let parses = !(body.end..self.end).any(|index| tokens.word(index) == "printing");
        let meaning = scope.filter(|_| parses).map(|scope| Meaning {
            scope,
            body,
            applied: tokens.word(pattern - 1) == "Infix",
        });
        Some(Command::Notation(shape, meaning))
    }

    fn shape(&self, pattern: usize, modifiers: usize) -> Option<Shape> {
        let tokens = self.tokens;
        let text = (tokens.kind(pattern)? == Kind::Text).then(|| tokens.contents(pattern))?;
        let mut shape = match tokens.word(pattern - 1) {
            "Infix" => Shape::of(&format!("left '{}' right", text.trim_matches('\''))),
            _ => Shape::of(&text),
        };
        if shape.symbols.contains(&Symbol::Keyword("..".into())) {
            return None;
        }
        if tokens.word(modifiers) != "(" {
            return Some(shape);
        }
        // In `x, y at level 1`, the commas also separate names.
        let mut names: Vec<Name> = Vec::new();
        for part in tokens.split(modifiers + 1..self.after_group(modifiers) - 1, ",") {
            let words: Vec<&str> = part.map(|index| tokens.word(index)).collect();
            let (name, level) = match words[..] {
                ["at", "level", level] => {
                    shape.level = level.parse().ok();
                    continue;
                }
                ["right", "associativity"] => {
                    shape.right_associative = true;
                    continue;
                }
                [name] => {
                    names.push(name.into());
                    continue;
                }
                [name, "at", "next", "level", ..] => (name, None),
                [name, "at", "level", level, ..] => (name, level.parse().ok()),
                [name, "name" | "ident" | "binder"] => (name, Some(0)),
                _ => continue,
            };
            names.push(name.into());
            let levels = names.drain(..).map(|name| (name, level));
            shape.operand_levels.extend(levels);
        }
        Some(shape)
    }
}

/// `acquire`, of `spin_lock.acquire`.
pub(super) fn last_part(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

/// The names that the start of a lemma binds: its parameters, and those after `∀` and `let`.
pub(super) fn quantified(tokens: &Tokens, range: Range<usize>) -> Vec<Name> {
    let mut names = Vec::new();
    let (mut in_binders, mut in_type) = (true, false);
    let statement = tokens.find(range.clone(), |index| tokens.word(index) == ":");
    for index in range {
        match tokens.word(index) {
            "∀" | "forall" | "∃" | "exists" | "let" => (in_binders, in_type) = (true, false),
            ":" if Some(index) == statement => in_binders = false,
            ":" => in_type = true,
            ")" | "}" => in_type = false,
            "," if statement.is_some_and(|colon| colon < index) => in_binders = false,
            word if in_binders && !in_type => names.push(word.into()),
            _ => {}
        }
    }
    names
}
