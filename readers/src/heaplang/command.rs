//! Recognises the sentences that bear on what a HeapLang program means. Terms are only delimited
//! here: they are parsed when something uses them.

mod declaration;
mod module;
mod syntax;

use std::ops::Range;

use ficus_syntax::Name;

pub(super) use self::declaration::{Constructor, Declaration, Declared, Definition, Field};
pub(super) use self::module::{Application, Header, Import, Opening, Selection};
pub(super) use self::syntax::{Arguments, Meaning};
use super::lexer::{Kind, Tokens};
use super::notation::Shape;

pub(super) struct Sentence {
    pub command: Command,
    /// Marked `Local`: not passed on by `Import`.
    pub local: bool,
    /// Marked `Global`: it outlives its section.
    pub global: bool,
}

/// Names are given by the index of their token.
pub(super) enum Command {
    /// `From prefix Require [Import | Export] modules`
    Require {
        from: Option<usize>,
        import: Option<Import>,
        modules: Vec<Selection>,
    },
    /// `Import modules`, `Export modules`
    Open(Import, Vec<Selection>),
    Include(Vec<Application>),
    Section,
    Module(Header),
    End,
    Declare(Vec<(usize, Declaration)>),
    /// A notation with keywords. It has no meaning when it is reserved or only for printing.
    Notation(Shape, Option<Meaning>),
    /// `Existing Instances names`
    Instances(Vec<usize>),
    /// `Declare Scope`, `Open Scope` and so on, by the first word, with the scope and what follows.
    Scope(usize, Vec<usize>),
    Arguments(usize, Arguments),
    /// `Set Implicit Arguments`, or `Unset`
    ImplicitArguments(bool),
    /// What may change the meaning of any name, and is not followed.
    Obstacle(&'static str),
}

/// The commands of a sentence: its own, and then the notations of its `where` clause.
pub(super) fn sentence(tokens: &Tokens, range: Range<usize>) -> Vec<Sentence> {
    let Range { mut start, end } = range;
    let whole = Reader { tokens, end };
    while start < end {
        start = match tokens.word(start) {
            "#" if start + 1 < end => whole.after_attributes(start),
            // Bullets and braces end with no full stop.
            "-" | "+" | "*" | "{" | "}" | "Local" | "Global" | "Program" | "Time" => start + 1,
            "Polymorphic" | "Monomorphic" | "Cumulative" | "NonCumulative" | "Private" => start + 1,
            "Export" if matches!(tokens.word(start + 1), "Set" | "Unset") => start + 1,
            "Let" if tokens.word(start + 1) == "Fixpoint" => start + 1,
            _ => break,
        };
    }
    let marked =
        |word: &str| (range.start..start).any(|at| tokens.word(at).eq_ignore_ascii_case(word));
    let starts_clause = |index| {
        matches!(tokens.word(index), "where" | "and") && tokens.kind(index + 1) == Some(Kind::Text)
    };
    let has_clause = |index| tokens.word(index) == "where" && starts_clause(index);
    let mut next = tokens.find(start..end, has_clause);
    let own = whole.up_to(next.unwrap_or(end));
    let mut commands = Vec::from_iter((start + 1 < own.end).then(|| own.command(start)).flatten());
    if let [Command::Declare(declarations)] = &mut commands[..] {
        for (_, declaration) in declarations {
            match declaration {
                Declaration::Definition(_) if marked("using") => {
                    *declaration = Declaration::Unreadable("has the attribute `using`");
                }
                Declaration::Definition(definition) => definition.transient |= marked("Let"),
                _ => {}
            }
        }
        while let Some(clause) = next {
            next = tokens.find(clause + 1..end, starts_clause);
            commands.extend(whole.up_to(next.unwrap_or(end)).notation(clause + 1));
        }
    }
    let sentence = |command| Sentence {
        command,
        local: marked("local"),
        global: marked("global") || marked("export"),
    };
    commands.into_iter().map(sentence).collect()
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    tokens: &'a Tokens,
    end: usize,
}

impl Reader<'_> {
    fn command(&self, start: usize) -> Option<Command> {
        let next = start + 1;
        Some(match (self.tokens.word(start), self.tokens.word(next)) {
            ("From", _) if self.tokens.word(start + 2) == "Require" => {
                self.require(Some(next), start + 3)
            }
            ("Require", _) => self.require(None, next),
            ("Import" | "Export", _) => self.open(start)?,
            ("Include", _) => Command::Include(self.applications(next)),
            ("Section", _) => Command::Section,
            ("Module", _) => self.module(next, false),
            ("Declare", "Module") => self.module(next + 1, true),
            ("End", _) => Command::End,
            ("Existing", "Instance" | "Instances") => {
                Command::Instances(self.names(next + 1..self.end))
            }
            ("Declare" | "Delimit" | "Open" | "Close" | "Bind", "Scope") => {
                Command::Scope(start, self.names(next + 1..self.end))
            }
            ("Arguments", _) => self.arguments(next),
            (switch @ ("Set" | "Unset"), "Implicit") => Command::ImplicitArguments(switch == "Set"),
            ("Load", _) => Command::Obstacle("`Load` is not followed"),
            ("Reset", _) if next + 1 == self.end => Command::Obstacle("`Reset` is not followed"),
            ("Disable" | "Enable", "Notation") => {
                Command::Obstacle("`Disable Notation` and `Enable Notation` are not followed")
            }
            ("Reserved", _) => Command::Notation(self.shape(next + 1, next + 2)?, None),
            ("Number", "Notation") => self.literal_notation(next, "0"),
            ("String", "Notation") => self.literal_notation(next, "\""),
            ("Notation" | "Infix", _) if self.tokens.kind(next) == Some(Kind::Text) => {
                self.notation(next)?
            }
            ("Canonical", "Structure") | ("Declare", "Instance") => {
                let keyword = if self.tokens.word(next) == "Instance" {
                    next
                } else {
                    start
                };
                Command::Declare(self.declarations(self.tokens.word(keyword), next + 1)?)
            }
            (keyword, _) => Command::Declare(self.declarations(keyword, next)?),
        })
    }

    fn up_to(self, end: usize) -> Self {
        Reader { end, ..self }
    }

    /// The names that stand outside all brackets.
    fn names(&self, range: Range<usize>) -> Vec<usize> {
        let is_name = |index| self.tokens.kind(index) == Some(Kind::Name);
        let next = |start| self.tokens.find(start..range.end, is_name);
        std::iter::successors(next(range.start), |last| next(last + 1)).collect()
    }

    fn assignment(&self, range: Range<usize>) -> Option<usize> {
        self.tokens.find_keyword(range, ":=")
    }

    fn after_attributes(&self, mut start: usize) -> usize {
        while start + 1 < self.end && self.tokens.word(start) == "#" {
            start = self.tokens.after_group(start + 1..self.end);
        }
        start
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
