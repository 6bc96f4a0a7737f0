//! Rocq's binders, and the little that is kept of their types.

use std::ops::Range;

use ficus_syntax::Name;

use super::lexer::{Kind, Tokens};
use super::term::{Sort, sort_named};

/// Types are never checked. They choose notation scopes and instances.
#[derive(Clone, Default)]
pub(super) struct Type {
    /// The name that the type, or what follows its last arrow, starts with.
    pub head: Option<Name>,
    /// The same for what stands before each arrow.
    pub domains: Vec<Option<Name>>,
    /// Every name and numeral in it.
    pub words: Vec<Name>,
    /// Its tokens.
    pub range: Range<usize>,
}

impl Type {
    pub fn of(tokens: &Tokens, range: Range<usize>) -> Type {
        let words = tokens.words(range.clone());
        let arrow = |index| tokens.keyword(index, "->").or(tokens.keyword(index, "→"));
        let (mut rest, mut domains) = (range.clone(), Vec::new());
        while let Some(at) = tokens.find(rest.clone(), |index| arrow(index).is_some()) {
            domains.push(head(tokens, rest.start..at));
            rest.start = at + arrow(at).unwrap_or(1);
        }
        Type {
            head: head(tokens, rest),
            domains,
            words,
            range,
        }
    }

    /// The head, unless this is a type of functions.
    pub fn name(&self) -> Option<&Name> {
        self.head.as_ref().filter(|_| self.domains.is_empty())
    }

    pub fn sort(&self) -> Option<Sort> {
        sort_named(self.name()?).filter(|_| self.words.len() == 1)
    }
}

fn head(tokens: &Tokens, mut range: Range<usize>) -> Option<Name> {
    if tokens.word(range.start) == "(" && tokens.after_group(range.clone()) == range.end {
        range = range.start + 1..range.end - 1;
    }
    range.start += usize::from(matches!(tokens.word(range.start), "!" | "@"));
    // A `|` starts the priority of an instance.
    let is_operator =
        |index| tokens.kind(index) == Some(Kind::Symbol) && !"(|".contains(tokens.word(index));
    let is_applied = !range.is_empty() && tokens.find(range.clone(), is_operator).is_none();
    (is_applied && tokens.kind(range.start) == Some(Kind::Name))
        .then(|| tokens.word(range.start).into())
}

#[derive(Clone)]
pub(super) struct Parameter {
    /// `_` if it has none.
    pub name: Name,
    pub token: usize,
    pub ty: Option<Type>,
    pub is_implicit: bool,
    /// After a backquote, where Rocq adds binders of its own for the free names in the type.
    pub generalizes: bool,
    /// Declared by `Hypothesis`.
    pub is_hypothesis: bool,
}

/// The binders of `x (y z : T) {A}`, unless one is a pattern or a local definition.
pub(super) fn parameters(tokens: &Tokens, mut range: Range<usize>) -> Option<Vec<Parameter>> {
    let mut parameters = Vec::new();
    while !range.is_empty() {
        let is_quoted = tokens.word(range.start) == "`";
        range.start += usize::from(is_quoted);
        let (start, after) = (range.start, tokens.after_group(range.clone()));
        range.start = after;
        let inside = match tokens.word(start) {
            _ if tokens.kind(start) == Some(Kind::Name) => start..after,
            "{" if matches!(tokens.word(start + 1), "struct" | "measure" | "wf") => continue,
            "(" | "{" | "[" if start + 2 < after => start + 1..after - 1,
            _ => return None,
        };
        if tokens.find_keyword(inside.clone(), ":=").is_some() {
            return None;
        }
        let groups = match is_quoted {
            true => tokens.split(inside, ","),
            false => vec![inside],
        };
        for group in groups {
            let (names, ty) = match tokens.find_keyword(group.clone(), ":") {
                Some(colon) => (group.start..colon, Some(colon + 1..group.end)),
                None if is_quoted => (group.start..group.start, Some(group.clone())),
                None => (group.clone(), None),
            };
            let ty = ty.map(|ty| Type::of(tokens, ty));
            let parameter = |name: &str, token| Parameter {
                name: name.into(),
                token,
                ty: ty.clone(),
                is_implicit: matches!(tokens.word(start), "{" | "["),
                generalizes: is_quoted && ty.as_ref().is_some_and(|ty| ty.words.len() > 1),
                is_hypothesis: false,
            };
            parameters.extend(names.is_empty().then(|| parameter("_", group.start)));
            parameters.extend(names.map(|token| parameter(tokens.word(token), token)));
        }
    }
    Some(parameters)
}

/// The binders and the type of `x (y : T) : U`.
pub(super) fn signature(
    tokens: &Tokens,
    range: Range<usize>,
) -> Option<(Vec<Parameter>, Option<Type>)> {
    let Some(colon) = tokens.find_keyword(range.clone(), ":") else {
        return Some((parameters(tokens, range)?, None));
    };
    // `:>` and `::` declare a field to be a coercion or an instance.
    let start = colon + 1 + usize::from(matches!(tokens.word(colon + 1), ">" | ":"));
    let ty = Type::of(tokens, start..range.end);
    Some((parameters(tokens, range.start..colon)?, Some(ty)))
}

/// The binders of `x y : T` or of `(x : T) (y : U)`.
pub(super) fn open_parameters(tokens: &Tokens, range: Range<usize>) -> Option<Vec<Parameter>> {
    let (mut parameters, ty) = signature(tokens, range)?;
    for parameter in &mut parameters {
        parameter.ty = parameter.ty.take().or_else(|| ty.clone());
    }
    Some(parameters)
}
