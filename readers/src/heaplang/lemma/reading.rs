//! From a lemma's statement to the two terms of its claim.

use std::ops::Range;

use ficus_syntax::build::{named_type, seq, unit, var};
use ficus_syntax::{Diagnostic, Expr, ExprKind, Literal, Name, Sources, TypeExpr, TypeKind, deep};
use itertools::Itertools;
use num_traits::ToPrimitive;

use super::statement::{Domain, Statement};
use super::types::{Text, TypeReader};
use crate::Environment;
use crate::heaplang::elaborate::Elaborator;
use crate::heaplang::expand::Closure;
use crate::heaplang::lexer::Tokens;
use crate::heaplang::library::{Library, Point};
use crate::heaplang::parser::{Parser, Phrase, PhraseKind};
use crate::heaplang::term::{Program, Sort};
use crate::heaplang::{link, warnings};

/// What a lemma claims.
#[derive(Clone, Debug)]
pub struct Lemma {
    /// The left program and the right one. Their free variables are those listed here.
    pub terms: [Expr; 2],
    /// The type of both.
    pub ty: TypeExpr,
    /// Whether each must refine the other.
    pub both_ways: bool,
    /// Whether only some of its instances can be tested.
    pub is_law: bool,
    /// The variables that stand for expressions.
    pub metavariables: Vec<(Name, TypeExpr)>,
    /// The variables that stand for values.
    pub variables: Vec<(Name, TypeExpr)>,
    /// What was chosen where the lemma leaves a choice, a sentence each.
    pub remarks: Vec<String>,
}

/// Variables that the premises relate. They all get one term, which is related to itself.
pub(super) struct Class {
    pub names: Vec<Name>,
    pub ty: TypeExpr,
}

#[derive(Default)]
pub(super) struct Premises {
    pub classes: Vec<Class>,
    /// Whether one asks for a term that is typed in the empty context, and so has no location.
    pub need_closed_terms: bool,
}

/// One lemma, while it is read.
pub(super) struct Reading<'a> {
    pub library: &'a Library,
    pub tokens: &'a Tokens,
    pub point: Point,
    pub statement: Statement,
    pub types: TypeReader<'a>,
}

/// A term that the search chooses, for some of the lemma's variables.
struct Unknown {
    class: Class,
    is_value: bool,
}

impl Reading<'_> {
    pub fn claim(
        &mut self,
        given: Option<&TypeExpr>,
        environment: &dyn Environment,
        sources: &mut Sources,
    ) -> Result<Lemma, Diagnostic> {
        let premises = self.premises()?;
        let start = self.start_of_sides()?;
        let mut programs = [Program::default(), Program::default()];
        let grammar =
            (Elaborator::new(self.library, &mut programs[0]).expander).grammar(self.point);
        let end = self.statement.conclusion.end;
        let (sides, after) = Parser::new(self.tokens, &grammar, start..end).related()?;
        let stated = self.after_mask(after..end)?;
        // `lrel_true` relates any two results, so it is what they do on the way that counts.
        let drops_results =
            given.is_none() && stated.len() == 1 && self.tokens.word(stated.start) == "lrel_true";
        let ty = match given {
            Some(ty) => ty.clone(),
            None if drops_results => named_type("unit", []),
            None => self.ty(stated)?,
        };

        let (is_shared, with_premise) = (!premises.need_closed_terms, premises.classes.len());
        let unknowns = self.unknowns(premises, start..after, &ty)?;
        let may_hold_state = |it: &Unknown| it.is_value && !is_data(&it.class.ty);
        if !is_shared && unknowns.iter().any(may_hold_state) {
            let span = self.tokens.span(self.statement.conclusion.clone());
            return Err(
                span.error("a premise asks for closed terms, and a client's values are not")
            );
        }
        let mut host = environment.host();
        host.shares_cells |= !unknowns.is_empty() || ty.descendants().any(is_reference);
        let mut terms = Vec::new();
        for (side, program) in sides.into_iter().zip(&mut programs) {
            let mut elaborator = Elaborator::new(self.library, program);
            elaborator.expander.note_unfound(self.point);
            let arguments = self.arguments(&unknowns, start..after, &mut elaborator)?;
            let mut side = Closure::under(self.point, arguments, side);
            // That notation puts `%E` on its sides.
            if self.tokens.word(start - 1) == "REL" {
                side = side.delimited_by("expr_scope");
            }
            let term = elaborator.term(&side, Sort::Expr)?;
            warnings::warn(&elaborator, [&term], environment);
            let term = link::module(program, &term, host, sources)?.to_expr();
            let term = term.expect("the module has a body");
            terms.push(if drops_results {
                seq(term, unit())
            } else {
                term
            });
        }

        let mut taken = names_in(&terms);
        let mut fresh = |name: &str| {
            let plain = Some(name).filter(|name| ficus_syntax::is_name(name));
            let mut name = Name::from(plain.unwrap_or("e"));
            while taken.contains(&name) || ficus_syntax::Builtin::named(&name).is_some() {
                name = format!("{name}'").into();
            }
            taken.push(name.clone());
            name
        };
        let names = Vec::from_iter(unknowns.iter().map(|it| fresh(&it.class.names[0])));
        let declared = |is_value| {
            let chosen = names
                .iter()
                .zip(&unknowns)
                .filter(|it| it.1.is_value == is_value);
            Vec::from_iter(chosen.map(|(name, it)| (name.clone(), it.class.ty.clone())))
        };
        let (metavariables, mut variables) = (declared(false), declared(true));
        // Terms that are related, and not typed, may share state with each other and the client.
        if is_shared && !metavariables.is_empty() {
            variables.push((fresh("cell"), named_type("ref", [named_type("int", [])])));
        }
        let terms = [0, 1].map(|side| with_variables(&terms[side], &names));
        if terms
            .iter()
            .flat_map(Expr::descendants)
            .any(|it| *it.kind() == ExprKind::Hole)
        {
            let span = self.tokens.span(start..after);
            return Err(span.error("a variable stands where no term can be put in"));
        }
        let assumed = self.types.assumed.iter();
        Ok(Lemma {
            terms,
            ty,
            both_ways: self.statement.is_both_ways(self.tokens),
            is_law: !metavariables.is_empty() || unknowns.len() > with_premise,
            metavariables,
            variables,
            remarks: assumed
                .map(|name| format!("`{name}` is taken to be int"))
                .collect(),
        })
    }

    /// The token after `REL` or `∅ ⊨`.
    fn start_of_sides(&self) -> Result<usize, Diagnostic> {
        let Range { start, end } = self.statement.conclusion;
        match [start, start + 1].map(|index| self.tokens.word(index)) {
            ["REL", _] => Ok(start + 1),
            ["∅", "⊨"] => Ok(start + 2),
            _ => Err((self.tokens.span(start..end))
                .error("its conclusion is neither `REL a << b : A` nor `∅ ⊨ a ≤ctx≤ b : τ`")),
        }
    }

    /// The type, of the tokens that follow the `:` or the `@` after the right side.
    fn after_mask(&self, rest: Range<usize>) -> Result<Range<usize>, Diagnostic> {
        match [rest.start - 1, rest.start, rest.start + 1].map(|it| self.tokens.word(it)) {
            [":", ..] => Ok(rest),
            [_, "⊤", ":"] => Ok(rest.start + 2..rest.end),
            _ => Err((self.tokens.span(rest.start..rest.start + 1))
                .error("under this mask, it may assume that invariants are open")),
        }
    }

    pub fn ty(&mut self, range: Range<usize>) -> Result<TypeExpr, Diagnostic> {
        let binders = self.statement.binders.iter();
        let free = binders.filter(|(_, it)| matches!(it, Domain::Types | Domain::Unstated));
        let free = Vec::from_iter(free.map(|(name, _)| name.clone()));
        (self.types).whole(Text::new(self.tokens, range, self.point, &free))
    }

    pub fn domain(&self, name: &str) -> Option<Domain> {
        let mut binders = self.statement.binders.iter();
        binders.rfind(|(known, _)| **known == *name).map(|it| it.1)
    }

    /// Those of the premises, and then the other variables that the sides mention. The lemma holds
    /// whatever these are, so they get its own type.
    fn unknowns(
        &self,
        premises: Premises,
        sides: Range<usize>,
        ty: &TypeExpr,
    ) -> Result<Vec<Unknown>, Diagnostic> {
        let is_val = |name: &Name| self.domain(name) == Some(Domain::Val);
        let mut unknowns = Vec::from_iter(premises.classes.into_iter().map(|class| Unknown {
            is_value: class.names.iter().any(is_val),
            class,
        }));
        for index in sides {
            let name = Name::from(self.tokens.word(index));
            let is_known = self.library.given.contains_key(&name)
                || unknowns.iter().any(|it| it.class.names.contains(&name));
            let is_program = !matches!(self.tokens.word(index - 1), "#" | "fill");
            let is_value = match self.domain(&name).filter(|_| !is_known) {
                None => continue,
                Some(Domain::Expr) => false,
                // Rocq may have inferred `val`, and a value is an expression too.
                Some(Domain::Val | Domain::Unstated) if is_program => true,
                Some(_) => return Err(self.needs_value(index)),
            };
            let (names, ty) = (vec![name], ty.clone());
            let class = Class { names, ty };
            unknowns.push(Unknown { class, is_value });
        }
        Ok(unknowns)
    }

    /// What the lemma's variables stand for. An unknown is the hole, applied to its number.
    fn arguments(
        &self,
        unknowns: &[Unknown],
        sides: Range<usize>,
        elaborator: &mut Elaborator,
    ) -> Result<Vec<(Name, Closure)>, Diagnostic> {
        let apply = |function: PhraseKind, argument: PhraseKind| {
            PhraseKind::Apply(function.into(), argument.into())
        };
        let mut arguments = Vec::new();
        for (number, unknown) in unknowns.iter().enumerate() {
            let number = apply(
                PhraseKind::Name("LitV".into()),
                PhraseKind::Number(number.into()),
            );
            let term = Closure::at(self.point, Phrase::from(apply(PhraseKind::Hole, number)));
            arguments.extend((unknown.class.names.iter()).map(|it| (it.clone(), term.clone())));
        }
        let mentioned = sides.map(|index| self.tokens.word(index));
        for name in mentioned
            .filter(|name| self.domain(name).is_some())
            .unique()
        {
            let given = elaborator.expander.given(name)?;
            arguments.extend(given.map(|value| (name.into(), value)));
        }
        Ok(arguments)
    }

    pub fn needs_value(&self, index: usize) -> Diagnostic {
        let name = self.tokens.word(index);
        (self.tokens.span(index..index + 1))
            .error(format!("`{name}` is a variable that no term is drawn for"))
            .hint(format!("give it a value with `--with {name}=VALUE`"))
    }
}

fn is_reference(ty: &TypeExpr) -> bool {
    matches!(ty.kind(), TypeKind::Named(name, _) if &**name == "ref")
}

fn is_data(ty: &TypeExpr) -> bool {
    let is_code = |it: &TypeExpr| {
        matches!(
            it.kind(),
            TypeKind::Arrow(..) | TypeKind::Forall(..) | TypeKind::Exists(..)
        )
    };
    !ty.descendants().any(|it| is_code(it) || is_reference(it))
}

/// Every name that the terms bind or use.
fn names_in(terms: &[Expr]) -> Vec<Name> {
    let mut names = Vec::from_iter(terms.iter().flat_map(Expr::free_variables));
    for part in terms.iter().flat_map(Expr::descendants) {
        names.extend((0..part.children().len()).flat_map(|index| part.bound_in_child(index)));
    }
    names
}

/// Puts the variables in the places that [`Reading::arguments`] has marked.
fn with_variables(term: &Expr, names: &[Name]) -> Expr {
    if let ExprKind::Apply(function, argument) = term.kind()
        && let (ExprKind::Hole, ExprKind::Literal(Literal::Int(number))) =
            (function.kind(), argument.kind())
        && let Some(name) = number.to_usize().and_then(|number| names.get(number))
    {
        return var(name.clone());
    }
    term.map_children(|child| deep(|| with_variables(child, names)))
}
