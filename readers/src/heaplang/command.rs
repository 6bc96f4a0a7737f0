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
    pub locality: Locality,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Locality {
    Unmarked,
    /// It is not passed on by `Import`.
    Local,
    /// It outlives its section.
    Export,
    /// The same, and an instance needs no `Import`.
    Global,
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
    /// The names in a sentence that adds or removes instances, and sets or may change their priority.
    RankedInstances(Vec<usize>),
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
    let locality = match ["local", "global", "export"].map(marked) {
        [true, ..] => Locality::Local,
        [_, true, _] => Locality::Global,
        [.., true] => Locality::Export,
        _ => Locality::Unmarked,
    };
    let sentence = |command| Sentence { command, locality };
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
                let names = self.names(next + 1..self.end);
                match self.mentions(next, "|") {
                    true => Command::RankedInstances(names),
                    false => Command::Instances(names),
                }
            }
            ("Hint", "Resolve" | "Immediate" | "Extern") | ("Remove", "Hints")
                if self.mentions(next, "typeclass_instances") =>
            {
                let is_name = |&index: &usize| self.tokens.kind(index) == Some(Kind::Name);
                Command::RankedInstances((next + 1..self.end).filter(is_name).collect())
            }
            ("Variable" | "Variables" | "Context" | "Hypothesis" | "Hypotheses", _) => {
                let unread =
                    Command::Obstacle("a binder that is a pattern or a definition is not read");
                self.variables(start).map_or(unread, Command::Declare)
            }
            ("Declare" | "Delimit" | "Undelimit" | "Open" | "Close" | "Bind", "Scope") => {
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
            ("Fail" | "Succeed" | "Search", _) => return None,
            (keyword, _) => match self.declarations(keyword, next) {
                Some(declarations) => Command::Declare(declarations),
                None => self.after_unknown_words(next)?,
            },
        })
    }

    /// A declaration that follows `Timeout 5`, a plugin's command or a lost full stop. It still
    /// hides an earlier name, states a claim or adds a premise.
    fn after_unknown_words(&self, start: usize) -> Option<Command> {
        let tokens = self.tokens;
        let declares = |index: usize| match tokens.word(index) {
            "Variable" | "Variables" | "Context" | "Hypothesis" | "Hypotheses" => {
                index + 1 < self.end
            }
            "Definition" | "Fixpoint" | "Lemma" | "Theorem" | "Corollary" => {
                tokens.kind(index + 1) == Some(Kind::Name)
            }
            _ => false,
        };
        let keyword = tokens.find(start..self.end, declares)?;
        if !matches!(tokens.word(keyword), "Definition" | "Fixpoint") {
            return self.command(keyword);
        }
        let why = "is defined in a sentence whose first words are not understood";
        Some(Command::Declare(vec![(
            keyword + 1,
            Declaration::Unreadable(why),
        )]))
    }

    fn up_to(self, end: usize) -> Self {
        Reader { end, ..self }
    }

    fn mentions(&self, start: usize, word: &str) -> bool {
        (start..self.end).any(|index| self.tokens.word(index) == word)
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
