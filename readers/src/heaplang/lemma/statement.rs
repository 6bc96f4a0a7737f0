//! Cuts a lemma into its binders, its premises and its conclusion.

use std::ops::Range;

use ficus_syntax::{Diagnostic, Name};

use crate::heaplang::lexer::{Kind, Tokens};

const IMPLICATIONS: [&str; 4] = ["→", "->", "-∗", "⊢"];
/// A binder whose type has one of these names a proof.
const RELATIONS: [&str; 11] = ["=", "≠", "<", ">", "≤", "≥", "⊢", "⊨", "⊆", "∈", "REL"];
/// Any other name might be that of a proposition.
const DATA: &str = "nat N Z positive Qp bool string binder loc proph_id gname namespace coPset \
    gFunctors Type Prop lock atomic_heap";

/// What a binder ranges over.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Domain {
    Unstated,
    Expr,
    Val,
    /// Relations, or syntactic types.
    Types,
    Other,
}

#[derive(Default)]
pub(super) struct Statement {
    /// Those of the enclosing sections come first, here and among the premises.
    pub binders: Vec<(Name, Domain)>,
    pub premises: Vec<Range<usize>>,
    pub conclusion: Range<usize>,
}

/// Whether a lemma that has these tokens after its name speaks of a refinement at all.
pub(super) fn has_judgement(tokens: &Tokens, mut range: Range<usize>) -> bool {
    range.any(|index| matches!(tokens.word(index), "REL" | "⊨"))
}

/// The range without the brackets around all of it, and without their scope.
pub(super) fn unbracketed(tokens: &Tokens, mut range: Range<usize>) -> Range<usize> {
    while range.len() > 2 && tokens.word(range.start) == "(" {
        let after = tokens.find(range.clone(), |index| index > range.start);
        let end = match after {
            Some(after) if after + 2 == range.end && tokens.word(after) == "%" => after,
            Some(_) => break,
            None => range.end,
        };
        range = range.start + 1..end - 1;
    }
    range
}

impl Statement {
    /// `range` has the tokens after the lemma's name.
    pub fn of(tokens: &Tokens, range: Range<usize>) -> Result<Statement, Diagnostic> {
        let mut statement = Statement::default();
        for (is_hypothesis, binders) in section_binders(tokens, range.start) {
            statement.bind(tokens, binders, is_hypothesis);
        }
        let colon = tokens.find(range.clone(), |index| tokens.word(index) == ":");
        let colon = colon.ok_or_else(|| tokens.span(range.clone()).error("expected `:`"))?;
        statement.bind(tokens, range.start..colon, false);
        let mut rest = colon + 1..range.end;
        loop {
            rest = unbracketed(tokens, rest);
            let first = |word| tokens.find(rest.clone(), |index| tokens.word(index) == word);
            if let ("∀" | "forall", Some(comma)) = (tokens.word(rest.start), first(",")) {
                statement.bind(tokens, rest.start + 1..comma, false);
                rest.start = comma + 1;
            } else if let Some(arrow) = implication(tokens, rest.clone()) {
                let premise = rest.start..arrow.start;
                statement
                    .premises
                    .extend((!premise.is_empty()).then_some(premise));
                rest.start = arrow.end;
            } else {
                statement.conclusion = rest;
                return Ok(statement);
            }
        }
    }

    pub fn is_both_ways(&self, tokens: &Tokens) -> bool {
        let is_equivalence = |index| tokens.keyword(index, "=ctx=").is_some();
        (tokens.find(self.conclusion.clone(), is_equivalence)).is_some()
    }

    /// Adds `x (y z : T) {A} `{!inG Σ}`, or `x y : T`.
    fn bind(&mut self, tokens: &Tokens, range: Range<usize>, is_hypothesis: bool) {
        let colon_in = |range| tokens.find(range, |index| tokens.word(index) == ":");
        if let Some(colon) = colon_in(range.clone()) {
            return self.bind_group(
                tokens,
                range.start..colon,
                colon + 1..range.end,
                is_hypothesis,
            );
        }
        let mut start = range.start;
        while start < range.end {
            let end = tokens.after_group(start..range.end);
            let is_group = end - start > 1;
            let inside = if is_group {
                start + 1..end - 1
            } else {
                start..end
            };
            for part in tokens.split(inside, ",") {
                let (names, ty) = match colon_in(part.clone()) {
                    Some(colon) => (part.start..colon, colon + 1..part.end),
                    None if is_group && tokens.word(start - 1) == "`" => (0..0, part),
                    None => (part, 0..0),
                };
                self.bind_group(tokens, names, ty, is_hypothesis);
            }
            start = end;
        }
    }

    fn bind_group(
        &mut self,
        tokens: &Tokens,
        names: Range<usize>,
        ty: Range<usize>,
        is_hypothesis: bool,
    ) {
        let words = Vec::from_iter(ty.clone().map(|index| tokens.word(index)));
        let domain = match words[..] {
            _ if is_hypothesis || words.iter().any(|word| RELATIONS.contains(word)) => None,
            [] => Some(Domain::Unstated),
            ["expr"] => Some(Domain::Expr),
            ["val"] => Some(Domain::Val),
            ["type"] | ["lrel" | "lrelC", _] => Some(Domain::Types),
            [name] | ["!", name] if DATA.split(' ').any(|it| it == name) => Some(Domain::Other),
            ["list" | "Datatypes.list" | "option", ..] => Some(Domain::Other),
            // Ghost state, which says nothing of programs.
            _ if words.contains(&"Σ") => Some(Domain::Other),
            _ => None,
        };
        let Some(domain) = domain else {
            return self.premises.push(ty);
        };
        let names = names.filter(|&index| tokens.kind(index) == Some(Kind::Name));
        (self.binders).extend(names.map(|index| (tokens.word(index).into(), domain)));
    }
}

/// The first arrow of a proposition, unless it is one of the type of its last judgement.
fn implication(tokens: &Tokens, range: Range<usize>) -> Option<Range<usize>> {
    let arrow_at = |index: usize| {
        let mut lengths = IMPLICATIONS.iter();
        let length = lengths.find_map(|arrow| tokens.keyword(index, arrow))?;
        tokens
            .keyword(index, "⊢ₜ")
            .is_none()
            .then_some(index..index + length)
    };
    let arrow = arrow_at(tokens.find(range.clone(), |index| arrow_at(index).is_some())?)?;
    has_judgement(tokens, arrow.end..range.end).then_some(arrow)
}

/// What the sections around a token have declared before it, each with whether it is a hypothesis.
fn section_binders(tokens: &Tokens, before: usize) -> Vec<(bool, Range<usize>)> {
    let mut declared = Vec::new();
    // The name of each open section, and how much was declared outside it.
    let mut open: Vec<(&str, usize)> = Vec::new();
    for sentence in tokens
        .sentences(tokens.all())
        .take_while(|it| it.end < before)
    {
        let mut words = sentence.clone();
        let is_prefix = |word| matches!(word, "Local" | "-" | "+" | "*" | "{" | "}");
        let Some(keyword) = words.find(|&index| !is_prefix(tokens.word(index))) else {
            continue;
        };
        match (tokens.word(keyword), tokens.word(keyword + 1)) {
            ("Section", name) => open.push((name, declared.len())),
            ("End", name) if let Some((_, outside)) = open.pop_if(|it| it.0 == name) => {
                declared.truncate(outside);
            }
            ("Hypothesis" | "Hypotheses", _) if !open.is_empty() => declared.push((true, words)),
            ("Variable" | "Variables" | "Context", _) if !open.is_empty() => {
                declared.push((false, words));
            }
            _ => {}
        }
    }
    declared
}
