//! The sentences of Rocq's module system. Names are given by the index of their token.

use std::ops::Range;

use super::super::lexer::Kind;
use super::{Command, Reader};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in super::super) enum Opening {
    Import,
    Export,
}

/// `Import -(notations)`
#[derive(Clone)]
pub(in super::super) struct Import {
    pub opening: Opening,
    /// Whether the listed categories are left out or are the only ones, and the list.
    pub categories: Option<(bool, Vec<usize>)>,
}

/// `M`, or `M(a, t(..))`
pub(in super::super) struct Selection {
    pub module: usize,
    /// Each name, and whether its constructors and fields come with it.
    pub only: Option<Vec<(usize, bool)>>,
}

/// `F A B`. A `with` clause only reveals what a module type hides, so it is dropped.
pub(in super::super) type Application = Vec<usize>;

#[derive(Clone)]
pub(in super::super) struct Header {
    pub name: usize,
    pub import: Option<Import>,
    pub is_type: bool,
    /// Each with its module type.
    pub parameters: Vec<(usize, Option<Import>, Application)>,
    /// The module type after `:`, which hides all else.
    pub seal: Option<Application>,
    /// What `<+` joins after `:=`. Without it, a body and an `End` follow.
    pub value: Option<Vec<Application>>,
}

impl Reader<'_> {
    /// The `Import` or `Export` at `start`, if there is one, and the index after it.
    fn import(&self, start: usize) -> (Option<Import>, usize) {
        let tokens = self.tokens;
        let opening = match tokens.word(start) {
            "Import" => Opening::Import,
            "Export" => Opening::Export,
            _ => return (None, start),
        };
        let is_negative = tokens.word(start + 1) == "-";
        let mut next = start + 1 + usize::from(is_negative);
        let categories = (tokens.word(next) == "(").then(|| {
            let list = next + 1..tokens.after_group(next..self.end);
            next = list.end;
            (is_negative, self.names(list))
        });
        let import = Import {
            opening,
            categories,
        };
        (Some(import), next)
    }

    fn selections(&self, start: usize) -> Vec<Selection> {
        let tokens = self.tokens;
        let selection = |module: usize| {
            let only = (tokens.word(module + 1) == "(").then(|| {
                let names = self.names(module + 2..tokens.after_group(module + 1..self.end));
                let names = names.into_iter();
                names
                    .map(|name| (name, tokens.word(name + 1) == "("))
                    .collect()
            });
            Selection { module, only }
        };
        self.names(start..self.end)
            .into_iter()
            .map(selection)
            .collect()
    }

    pub(super) fn require(&self, from: Option<usize>, start: usize) -> Command {
        let (import, next) = self.import(start);
        Command::Require {
            from,
            import,
            modules: self.selections(next),
        }
    }

    pub(super) fn open(&self, start: usize) -> Option<Command> {
        let (import, next) = self.import(start);
        Some(Command::Open(import?, self.selections(next)))
    }

    fn application(&self, range: Range<usize>) -> Application {
        let tokens = self.tokens;
        let ends = |index: &usize| matches!(tokens.word(*index), "with" | "[" | "<");
        let words = range.take_while(|index| !ends(index));
        words
            .filter(|&index| tokens.kind(index) == Some(Kind::Name))
            .collect()
    }

    pub(super) fn applications(&self, start: usize) -> Vec<Application> {
        let start = start + usize::from(self.tokens.word(start) == "Type");
        let parts = self.tokens.split(start..self.end, "<").into_iter();
        parts.map(|part| self.application(part)).collect()
    }

    /// What follows `Module`. A declared module has no body: its type is all that is known.
    pub(super) fn module(&self, start: usize, is_declared: bool) -> Command {
        let tokens = self.tokens;
        let is_type = tokens.word(start) == "Type";
        let (import, name) = self.import(start + usize::from(is_type));
        let mut next = name + 1;
        let mut parameters = Vec::new();
        while next < self.end && tokens.word(next) == "(" {
            let after = tokens.after_group(next..self.end);
            let (import, first) = self.import(next + 1);
            let colon = tokens.find_keyword(first..after, ":").unwrap_or(after);
            let ty = self.application(colon..after);
            parameters.extend((first..colon).map(|name| (name, import.clone(), ty.clone())));
            next = after;
        }
        // Each `with` has a `:=` of its own.
        let mut assignment = self.assignment(next..self.end);
        let mut rest = next;
        while let Some(at) = assignment
            && tokens.find_keyword(rest..at, "with").is_some()
        {
            rest = at + 2;
            assignment = self.assignment(rest..self.end);
        }
        let is_sealed = tokens.word(next) == ":" && assignment != Some(next);
        let value = assignment.map(|at| self.applications(at + 2));
        Command::Module(Header {
            name,
            import,
            is_type,
            parameters,
            seal: is_sealed.then(|| self.application(next..assignment.unwrap_or(self.end))),
            value: value.or(is_declared.then(Vec::new)),
        })
    }
}
