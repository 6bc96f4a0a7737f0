//! Cuts a lemma into its binders, its premises and its conclusion.

use std::ops::Range;

use ficus_syntax::{Diagnostic, Name};

use crate::heaplang::binders::{Parameter, open_parameters, signature};
use crate::heaplang::command::Declaration;
use crate::heaplang::lexer::Tokens;
use crate::heaplang::library::{Key, Library, Point};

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
    /// `range` has the tokens after the name of the lemma at `point`.
    pub fn of(
        library: &Library,
        point: Point,
        range: Range<usize>,
    ) -> Result<Statement, Diagnostic> {
        let tokens = &library.units[point.unit].tokens;
        let unread = |range| {
            let message = "expected binders that are no patterns or definitions, and a statement";
            tokens.span(range).error(message)
        };
        if let Some(obstacle) = library.in_scope(&Key::Obstacle, point).next() {
            let error = tokens
                .span(range)
                .error("an earlier sentence may give it a premise");
            return Err(error.at(library.items[obstacle].span, "this is not followed"));
        }
        let mut statement = Statement::default();
        let variables = Vec::from_iter(library.in_scope(&Key::Variable, point));
        for item in variables.into_iter().rev() {
            if let Declaration::Variable(variable) = &library.items[item].declaration {
                statement.bind(tokens, variable);
            }
        }
        let Some((binders, Some(proposition))) = signature(tokens, range.clone()) else {
            return Err(unread(range));
        };
        binders.iter().for_each(|it| statement.bind(tokens, it));
        let mut rest = proposition.range;
        loop {
            rest = unbracketed(tokens, rest);
            let first = |word| tokens.find(rest.clone(), |index| tokens.word(index) == word);
            if let ("∀" | "forall", Some(comma)) = (tokens.word(rest.start), first(",")) {
                let binders = open_parameters(tokens, rest.start + 1..comma);
                for binder in binders.ok_or_else(|| unread(rest.start..comma))? {
                    statement.bind(tokens, &binder);
                }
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

    /// Adds a variable, or a premise if it may name a proof.
    fn bind(&mut self, tokens: &Tokens, binder: &Parameter) {
        let ty = binder.ty.as_ref().map_or(0..0, |ty| ty.range.clone());
        let words = Vec::from_iter(ty.clone().map(|index| tokens.word(index)));
        let domain = match words[..] {
            _ if binder.is_hypothesis || words.iter().any(|word| RELATIONS.contains(word)) => None,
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
        match domain {
            Some(_) if *binder.name == *"_" => {}
            Some(domain) => self.binders.push((binder.name.clone(), domain)),
            None => self.premises.push(ty),
        }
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
