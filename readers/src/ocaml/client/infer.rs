//! Finds the type of each part of a client, by unification.

use std::collections::HashSet;

use ficus_syntax::{BinaryOp, Builtin, Expr, ExprKind, Literal, Name, UnaryOp, build, deep};

use super::Result;
use super::labels::type_of;
use super::lists::respelled;
use super::term::{Kind, Primitive, Term};
use super::types::{Label, Shape, Ty, Types};
use crate::ocaml::Interface;
use crate::ocaml::boundary::view::Sequence;

pub(super) const MISFIT: &str = "it uses one value at two of OCaml's types";
const UNKNOWN_FORM: &str = "it uses a form of FicusLang that OCaml lacks";

/// OCaml's keywords, and the names that printed clients need.
const RESERVED: &str = "and as asr assert begin class constraint do done downto effect else end \
    exception external false for fun function functor if in include inherit initializer land lazy \
    let lor lsl lsr lxor match method mod module mutable new nonrec object of open or private rec \
    sig struct then to true try type val virtual when while with \
    assume give_up ignore incr not raise ref";

#[derive(Clone)]
pub(super) enum Binding {
    Value(String, Ty),
    /// The tuple of the operations from the first position to the second. It needs no code.
    Operations(usize, usize),
}

pub(super) struct Inference<'a> {
    pub interface: &'a Interface,
    pub types: Types,
    pub scope: Vec<(Name, Binding)>,
    pub names: HashSet<String>,
    /// Whether the value that is being checked goes straight to the module, which wraps numbers.
    pub is_crossing: bool,
    /// How many more conversions may be written.
    pub conversions: usize,
    folded: Vec<Ty>,
}

pub(super) fn infer(
    context: &Expr,
    interface: &Interface,
    is_stateless: bool,
) -> Result<(Term, Types)> {
    if !is_stateless && evaluations(context) > 1 {
        return Err("it may evaluate the module more than once");
    }
    let mut inference = Inference {
        interface,
        types: Types::default(),
        scope: Vec::new(),
        names: RESERVED.split_whitespace().map(str::to_owned).collect(),
        is_crossing: false,
        conversions: 300,
        folded: Vec::new(),
    };
    let term = inference.infer(context)?;
    let Inference { types, folded, .. } = inference;
    match folded.iter().all(|&ty| types.node(ty).label.is_some()) {
        true => Ok((term, types)),
        false => Err("it has a recursive type of its own"),
    }
}

/// How often the hole may be evaluated, if that is at most once.
fn evaluations(expr: &Expr) -> usize {
    let inner = || deep(|| expr.children().into_iter().map(evaluations).sum::<usize>());
    match expr.kind() {
        ExprKind::Hole => 1,
        ExprKind::Fun(..) | ExprKind::TypeFun(..) => 2 * inner().min(1),
        _ => inner(),
    }
}

impl Inference<'_> {
    pub fn infer(&mut self, expr: &Expr) -> Result<Term> {
        let ty = self.types.unknown();
        self.check_as(expr, ty, false)
    }

    pub fn check_as(&mut self, expr: &Expr, ty: Ty, is_crossing: bool) -> Result<Term> {
        let outer = std::mem::replace(&mut self.is_crossing, is_crossing);
        let term = self.check(expr, ty);
        self.is_crossing = outer;
        term
    }

    pub fn check(&mut self, expr: &Expr, ty: Ty) -> Result<Term> {
        let depth = self.scope.len();
        let term = deep(|| self.check_form(expr, ty));
        self.scope.truncate(depth);
        term
    }

    fn check_form(&mut self, expr: &Expr, ty: Ty) -> Result<Term> {
        if let Some((first, last)) = self.operations(expr) {
            let tuple = self.tuple_of(first, last);
            return self.coerce(tuple, ty);
        }
        let kind = match expr.kind() {
            ExprKind::Annotated(inner, _) | ExprKind::Alias(_, inner) => {
                return self.check(inner, ty);
            }
            ExprKind::Unary(UnaryOp::Fold, inner) => {
                self.folded.push(ty);
                return self.check(inner, ty);
            }
            ExprKind::Var(name) if self.builtin(expr).is_some_and(|it| it.arity() == 1) => {
                let applied = build::call(name.clone(), [build::var("v")]);
                return self.check(&build::fun(build::bind("v"), applied), ty);
            }
            ExprKind::Unary(UnaryOp::Unfold, inner) => return self.check(inner, ty),
            ExprKind::Let(pattern, value, body) | ExprKind::Unpack(_, pattern, value, body) => {
                return self.matching(value, &[(pattern.clone(), body.clone())], ty);
            }
            ExprKind::Seq(first, rest) => {
                return self.matching(first, &[(build::wildcard(), rest.clone())], ty);
            }
            ExprKind::Match(value, arms) => return self.matching(value, arms, ty),
            ExprKind::If(condition, yes, no) => {
                let truth = self.plain(Shape::Bool);
                let condition = self.check_as(condition, truth, false)?;
                let no = no.clone().unwrap_or_else(build::unit);
                Kind::If(condition, self.check(yes, ty)?, self.check(&no, ty)?)
            }
            _ if self.builds(expr)
                && let Some(inner) = self.wrapped(ty) =>
            {
                Kind::Wrap(self.check(expr, inner)?)
            }
            _ if let Some(respelled) = respelled(expr, self.types.node(ty).shape) => {
                return self.check(&respelled, ty);
            }
            ExprKind::Literal(literal) => self.literal(literal, ty)?,
            ExprKind::Pair(first, second) => {
                let [left, right] = self.parts(ty, Shape::Pair)?;
                Kind::Pair(self.check(first, left)?, self.check(second, right)?)
            }
            ExprKind::List(items) => {
                let [item] = self.parts(ty, Shape::List)?;
                Kind::List(
                    items
                        .iter()
                        .map(|it| self.check(it, item))
                        .collect::<Result<_>>()?,
                )
            }
            ExprKind::Fun(name, parameter, body) => {
                let [from, into] = self.parts(ty, Shape::Arrow)?;
                let name = name.as_ref().map(|name| self.bind(name, ty));
                let parameter = self.pattern(parameter, from)?;
                Kind::Fun(name, parameter, self.check_as(body, into, false)?)
            }
            ExprKind::Apply(function, argument) if self.builds(expr) => {
                let [left, right] = self.parts(ty, Shape::Sum)?;
                match self.builtin(function) {
                    Some(Builtin::Inl) => Kind::Inl(self.check(argument, left)?),
                    _ => Kind::Inr(self.check(argument, right)?),
                }
            }
            _ => {
                let mut term = self.computation(expr)?;
                term.span = expr.span();
                return self.coerce(term, ty);
            }
        };
        Ok(Term::new(kind, ty))
    }

    /// Whether it is a constant, a constructor or a function.
    pub fn builds(&self, expr: &Expr) -> bool {
        match expr.kind() {
            ExprKind::Literal(_) | ExprKind::Pair(..) | ExprKind::List(_) | ExprKind::Fun(..) => {
                true
            }
            ExprKind::Unary(UnaryOp::Fold, _) => true,
            ExprKind::Apply(function, _) => matches!(
                self.builtin(function),
                Some(Builtin::Inl | Builtin::Inr | Builtin::Some)
            ),
            _ => false,
        }
    }

    fn computation(&mut self, expr: &Expr) -> Result<Term> {
        let (head, arguments) = expr.spine();
        if let Some(builtin) = self
            .builtin(head)
            .filter(|it| it.arity() >= arguments.len())
        {
            return self.builtin_call(builtin, &arguments);
        }
        match expr.kind() {
            ExprKind::Var(name) => match self.lookup(name) {
                Some(Binding::Value(name, ty)) => Ok(Term::new(Kind::Var(name.clone()), *ty)),
                _ => Err(UNKNOWN_FORM),
            },
            ExprKind::Apply(function, argument) => {
                let function = self.infer(function)?;
                let function = self.unwrapped(function)?;
                let [from, into] = self.parts(function.ty, Shape::Arrow)?;
                let is_crossing = matches!(*function.spine().0.kind, Kind::Operation(_));
                let argument = self.check_as(argument, from, is_crossing)?;
                Ok(Term::new(Kind::Apply(function, argument), into))
            }
            ExprKind::Unary(UnaryOp::Fork, thread) => Ok(Term::new(
                Kind::Fork(self.infer(thread)?),
                self.plain(Shape::Unit),
            )),
            ExprKind::Unary(UnaryOp::Neg, operand) => {
                self.binary(BinaryOp::Sub, &build::int(0), operand)
            }
            ExprKind::Unary(UnaryOp::Load, cell) => self.primitive(Primitive::Load, &[cell]),
            ExprKind::Unary(UnaryOp::Assert, truth) => self.primitive(Primitive::Assume, &[truth]),
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right),
            ExprKind::Pick => self.primitive(Primitive::Pick, &[]),
            ExprKind::Yield => self.primitive(Primitive::Yield, &[]),
            _ => Err(UNKNOWN_FORM),
        }
    }

    pub fn literal(&mut self, literal: &Literal, ty: Ty) -> Result<Kind> {
        let (shape, kind) = match literal {
            Literal::Unit => (Shape::Unit, Kind::Unit),
            Literal::Bool(truth) => (Shape::Bool, Kind::Bool(*truth)),
            Literal::Int(number) => (Shape::Int, Kind::Int(number.clone())),
            Literal::None => {
                let [left, _] = self.parts(ty, Shape::Sum)?;
                return Ok(Kind::Inl(self.check(&build::unit(), left)?));
            }
            Literal::Tag(_) => return Err(UNKNOWN_FORM),
        };
        self.parts::<0>(ty, shape).map(|_| kind)
    }

    /// The parts of a type that must have this shape.
    pub fn parts<const N: usize>(&mut self, ty: Ty, shape: Shape) -> Result<[Ty; N]> {
        let parts = std::array::from_fn(|_| self.types.unknown());
        let wanted = self.types.add(shape, &parts, None);
        self.types.unify(ty, wanted).then_some(parts).ok_or(MISFIT)
    }

    /// It must be one of OCaml's lists, and no other sequence.
    pub fn item_of_list(&mut self, ty: Ty) -> Result<Ty> {
        let (item, label) = (self.types.unknown(), Label::Sequence(Sequence::List));
        let wanted = self.types.add(Shape::List, &[item], Some(label));
        self.types.unify(ty, wanted).then_some(item).ok_or(MISFIT)
    }

    pub fn plain(&mut self, shape: Shape) -> Ty {
        self.types
            .add(shape, &[], (shape == Shape::Int).then_some(Label::Int))
    }

    pub fn wrapped(&self, ty: Ty) -> Option<Ty> {
        let node = self.types.node(ty);
        (node.shape == Shape::Wrap).then(|| node.parts[0])
    }

    pub fn tuple_of(&mut self, first: usize, last: usize) -> Term {
        let offered = self
            .interface
            .offered()
            .enumerate()
            .take(last + 1)
            .skip(first);
        let typed = |(at, (_, view))| {
            Term::new(
                Kind::Operation(at),
                type_of(view, self.interface, &mut self.types),
            )
        };
        let operations = Vec::from_iter(offered.map(typed));
        let tuple = operations.into_iter().reduce(|front, last| {
            let ty = self.types.add(Shape::Pair, &[front.ty, last.ty], None);
            Term::new(Kind::Pair(front, last), ty)
        });
        tuple.expect("the range is not empty")
    }
}
