//! Spells the calls that a run of a client makes, with their arguments and results.
//!
//! A value of the run comes as an expression of literals, pairs, `inl` and `inr`.

use ficus_syntax::{Expr, ExprKind, Literal, Span, deep};
use itertools::Itertools;

use super::calls::labelled;
use super::code::{Code, atom};
use super::surroundings::{Mode, Surroundings};
use super::term::{Kind, Term};
use super::types::{Label, OTHER, Shape, Ty};
use super::write::Writer;
use super::{Circumstances, Client};

/// Gives a name to a value of an abstract type.
type Namer<'a> = &'a mut dyn FnMut(&Expr) -> String;

/// A function, and the arguments that it has had so far.
#[derive(Clone)]
pub struct Callee {
    words: Vec<Code>,
    /// The types that it may have now. A run does not say which callback is called.
    types: Vec<Ty>,
    is_complete: bool,
    raises: bool,
}

/// How a call ended.
#[derive(PartialEq)]
pub enum Ending {
    /// With this value.
    Returns(String),
    /// With this exception, or one that the client has no name for.
    Raises(Option<String>),
}

impl Callee {
    /// Whether it has all the arguments that it needs to act.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Such as `push q 0`.
    pub fn text(&self) -> String {
        Code::Apply(self.words[0].clone().into(), self.words[1..].to_vec()).on_one_line()
    }
}

impl Client<'_> {
    /// The function of the application at this place. If that is an application too, also its place.
    pub fn function_at(&self, span: Span) -> Option<(Callee, Option<Span>)> {
        let (function, _) = self.application_at(span)?;
        let name = match &*function.kind {
            Kind::Operation(at) => self.showing(|writer| writer.operation(*at, true)).ok()?,
            Kind::Var(name) => atom(name),
            _ => atom("<fun>"),
        };
        let is_applied = matches!(*function.kind, Kind::Apply(..));
        Some((
            callee(name, vec![function.ty]),
            is_applied.then_some(function.span),
        ))
    }

    /// Any function that the client gives to the module.
    pub fn callback(&self) -> Callee {
        let given = self
            .term
            .descendants()
            .filter(|it| matches!(*it.kind, Kind::Fun(..)));
        let given = given.filter(|it| self.types.parameter(it.ty).is_first);
        callee(atom("callback"), given.map(|it| it.ty).collect())
    }

    /// The variable that is the argument of the application at this place, unless it holds data.
    pub fn variable_at(&self, span: Span) -> Option<&str> {
        let (_, argument) = self.application_at(span)?;
        match (&*argument.kind, self.types.node(argument.ty).shape) {
            (Kind::Var(name), Shape::Handle(_) | Shape::Arrow) => Some(name),
            _ => None,
        }
    }

    /// The function with one more argument, given at this place. None if that has no one spelling.
    pub fn give(
        &self,
        callee: &Callee,
        span: Span,
        argument: &Expr,
        namer: Namer,
    ) -> Option<Callee> {
        let spelled = callee.types.iter().filter_map(|&ty| {
            let (parameter, parts) = (self.types.parameter(ty), &self.types.node(ty).parts);
            let value = match self.variable_at(span) {
                Some(name) => atom(name),
                None => self.spell(argument, *parts.first()?, namer)?,
            };
            let words = labelled(&parameter, value, true, true);
            Some((
                (words, parameter.remaining == 0, parameter.raises),
                *parts.get(1)?,
            ))
        });
        let (spellings, types): (Vec<_>, _) = spelled.unzip();
        let (words, is_complete, raises) = spellings.into_iter().all_equal_value().ok()?;
        Some(Callee {
            words: [callee.words.clone(), words].concat(),
            types,
            is_complete,
            raises,
        })
    }

    /// What it means that a call gave this result.
    pub fn ending(&self, callee: &Callee, result: &Expr, namer: Namer) -> Option<Ending> {
        let mut endings = callee.types.iter().filter_map(|&ty| {
            let (side, value, ty) = match injection(result) {
                Some((side, inner)) if callee.raises => {
                    (side, inner, self.types.node(ty).parts[side])
                }
                _ => (0, result, ty),
            };
            let text = self.spell(value, ty, namer)?.on_one_line();
            Some(match side {
                0 => Ending::Returns(text),
                _ => Ending::Raises((text != OTHER).then_some(text)),
            })
        });
        endings.all_equal_value().ok()
    }

    fn application_at(&self, span: Span) -> Option<(&Term, &Term)> {
        self.term.descendants().find_map(|it| match &*it.kind {
            Kind::Apply(function, argument) if it.span == span && span != Span::NONE => {
                Some((function, argument))
            }
            _ => None,
        })
    }

    fn showing<T>(&self, work: impl FnOnce(&mut Writer) -> T) -> T {
        work(&mut Writer::new(self, "", &Circumstances::default()))
    }

    fn spell(&self, value: &Expr, ty: Ty, namer: Namer) -> Option<Code> {
        let term = self.typed(value, ty, namer)?;
        self.showing(|writer| writer.data(&term, &mut Surroundings::new(Mode::Shown)).ok())
    }

    fn typed(&self, value: &Expr, ty: Ty, namer: Namer) -> Option<Term> {
        let node = self.types.node(ty);
        let mut part = |value, at: usize| deep(|| self.typed(value, node.parts[at], namer));
        let kind = match (node.shape, value.kind()) {
            (Shape::Handle(_), _) => Kind::Var(namer(value)),
            (Shape::Arrow, _) => Kind::Var("<fun>".to_owned()),
            (_, ExprKind::Var(elided)) => Kind::Var(elided.to_string()),
            (Shape::Wrap, _) => Kind::Wrap(part(value, 0)?),
            (Shape::Unit, ExprKind::Literal(Literal::Unit)) => Kind::Unit,
            (Shape::Bool, ExprKind::Literal(Literal::Bool(truth))) => Kind::Bool(*truth),
            (Shape::Int, ExprKind::Literal(Literal::Int(number))) => Kind::Int(number.clone()),
            (Shape::Pair, ExprKind::Pair(first, second)) => {
                Kind::Pair(part(first, 0)?, part(second, 1)?)
            }
            (Shape::Sum, _) if node.label != Some(Label::Outcome) => match injection(value)? {
                (0, inner) => Kind::Inl(part(inner, 0)?),
                (_, inner) => Kind::Inr(part(inner, 1)?),
            },
            (Shape::List, _) => {
                let (mut items, mut rest) = (Vec::new(), value);
                while let Some((1, cell)) = injection(rest) {
                    rest = cell;
                    if let ExprKind::Pair(item, tail) = cell.kind() {
                        items.push(part(item, 0)?);
                        rest = tail;
                    }
                }
                if injection(rest).is_none() {
                    items.push(part(rest, 0)?);
                }
                Kind::List(items)
            }
            _ => return None,
        };
        Some(Term::new(kind, ty))
    }
}

fn callee(name: Code, types: Vec<Ty>) -> Callee {
    Callee {
        words: vec![name],
        types,
        is_complete: false,
        raises: false,
    }
}

/// The side of `inl v` or `inr v`, and `v`.
fn injection(value: &Expr) -> Option<(usize, &Expr)> {
    match value.kind() {
        ExprKind::Apply(side, inner) => {
            Some((usize::from(*side != ficus_syntax::build::var("inl")), inner))
        }
        _ => None,
    }
}
