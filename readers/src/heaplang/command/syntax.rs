//! The sentences that say how terms are written: notations, scopes and `Arguments`.

use std::ops::Range;

use ficus_syntax::Name;

use super::super::lexer::Kind;
use super::super::notation::Shape;
use super::{Command, Reader};

pub(in super::super) struct Meaning {
    /// A notation with no scope is in force from where it stands.
    pub scope: Option<Name>,
    pub body: Range<usize>,
    /// An `Infix`, whose body is applied to the operands.
    pub applied: bool,
}

/// What `Arguments` says of a name.
#[derive(Default)]
pub(in super::super) struct Arguments {
    /// Whether each argument is implicit, and the key or the name of its scope.
    pub entries: Vec<(bool, Option<Name>)>,
    pub sets_implicits: bool,
    pub sets_scopes: bool,
    /// It gives several lists, new names or several scopes, or leaves the choice to Rocq.
    pub is_irregular: bool,
}

impl Reader<'_> {
    pub(super) fn arguments(&self, name: usize) -> Command {
        let tokens = self.tokens;
        let colon = tokens.find_keyword(name..self.end, ":").unwrap_or(self.end);
        let has = |word| (colon..self.end).any(|index| tokens.word(index) == word);
        let mut arguments = Arguments {
            is_irregular: has("default") || has("rename"),
            ..Arguments::default()
        };
        // Where the last name or group began among the entries, and the same for the open group.
        let (mut last, mut group, mut is_implicit) = (0, 0, false);
        for index in name + 1..colon {
            let entries = &mut arguments.entries;
            match tokens.word(index) {
                key if tokens.word(index - 1) == "%" => {
                    for (_, scope) in &mut entries[last..] {
                        let key = key.trim_start_matches('_').into();
                        arguments.is_irregular |= scope.replace(key).is_some();
                    }
                }
                open @ ("(" | "{" | "[") => (group, is_implicit) = (entries.len(), open != "("),
                ")" | "}" | "]" => (last, is_implicit) = (group, false),
                "," => arguments.is_irregular = true,
                _ if tokens.kind(index) == Some(Kind::Name) => {
                    last = entries.len();
                    entries.push((is_implicit, None));
                }
                _ => {}
            }
        }
        let entries = &arguments.entries;
        arguments.sets_implicits =
            has("implicits") || arguments.is_irregular || entries.iter().any(|entry| entry.0);
        arguments.sets_scopes = has("scopes") || entries.iter().any(|entry| entry.1.is_some());
        Command::Arguments(name, arguments)
    }

    /// The right side of a notation: one token or group, and any `%scope`.
    pub(super) fn notation_body(&self, assignment: usize) -> Range<usize> {
        let start = assignment + 2;
        let mut end = self
            .tokens
            .after_group(start + usize::from(self.tokens.word(start) == "#")..self.end);
        while self.tokens.word(end) == "%" {
            end += 2;
        }
        start..end.min(self.end)
    }

    pub(super) fn notation(&self, pattern: usize) -> Option<Command> {
        let tokens = self.tokens;
        let body = self.notation_body(self.assignment(pattern..self.end)?);
        let shape = self.shape(pattern, body.end)?;
        let parses = !(body.end..self.end).any(|index| tokens.word(index) == "printing");
        let meaning = parses.then(|| Meaning {
            scope: self.scope_after(body.end),
            body,
            applied: tokens.word(pattern - 1) == "Infix",
        });
        Some(Command::Notation(shape, meaning))
    }

    /// `Number Notation` and `String Notation`, which give literals a meaning that is not read.
    pub(super) fn literal_notation(&self, start: usize, example: &str) -> Command {
        let meaning = Meaning {
            scope: self.scope_after(start),
            body: start..start,
            applied: false,
        };
        Command::Notation(Shape::of(example), Some(meaning))
    }

    fn scope_after(&self, start: usize) -> Option<Name> {
        let colon = self.tokens.find_keyword(start..self.end, ":")?;
        Some(self.tokens.word(colon + 1).into())
    }

    pub(super) fn shape(&self, pattern: usize, modifiers: usize) -> Option<Shape> {
        let tokens = self.tokens;
        let text = (tokens.kind(pattern)? == Kind::Text).then(|| tokens.contents(pattern))?;
        let mut shape = match tokens.word(pattern - 1) {
            "Infix" => Shape::of(&format!("left '{}' right", text.trim_matches('\''))),
            _ => Shape::of(&text),
        };
        if tokens.word(modifiers) != "(" {
            return Some(shape);
        }
        // In `x, y at level 1`, the commas also separate names.
        let mut names: Vec<Name> = Vec::new();
        for part in tokens.split(
            modifiers + 1..tokens.after_group(modifiers..self.end) - 1,
            ",",
        ) {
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
