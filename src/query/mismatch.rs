//! Finds out whether a term that was not typechecked hands a context a value of another type.
//!
//! The term is wrapped in a monitor of its type, as a higher-order contract is, and run again in
//! the context of a finding. That only explains the finding, and changes no verdict.

use ficus_machine::{Datum, Goal, Limits, Search, Subject};
use ficus_syntax::build::{
    apply, binary, bind, call, fun, if_, int, let_, match_, pair, rec, seq, tuple_pattern, unary,
    unit, var, wildcard,
};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, PatternKind, Span, UnaryOp, deep};
use ficus_typechecker::{Binder, Shape, Type};

use super::claim::Claim;
use super::confirm::Comparison;

/// The parts of a type beyond so many go unchecked.
const MOST_PARTS: usize = 2_000;
const FAULT: &str = "value_of_another_type";
const VALUE: &str = "value";

/// A value that a term gave, and that does not have the form of its type.
#[derive(Clone)]
pub(crate) struct Mismatch {
    /// The term's.
    pub name: String,
    pub span: Span,
    /// The innermost part that is wrong.
    pub value: Datum,
    pub expected: Type,
    /// Whether the term gave it to a callback, and did not return it.
    pub is_argument: bool,
}

/// The first of each term, in the context of this comparison.
pub(super) fn find(claim: &Claim, comparison: &Comparison, limits: &Limits) -> Vec<Mismatch> {
    // The compiler has checked an OCaml module.
    if claim.well_typed || claim.ocaml.is_some() {
        return Vec::new();
    }
    let sides = (claim.names.both().into_iter()).zip(comparison.subjects.both());
    let of_side = |(name, subject): (&String, _)| {
        of_term(
            name,
            subject,
            &claim.problem.ty,
            &comparison.context,
            limits,
        )
    };
    let mut found = Vec::from_iter(sides.filter_map(of_side));
    found.dedup_by_key(|mismatch| mismatch.span);
    found
}

fn of_term(
    name: &str,
    subject: &Subject,
    ty: &Type,
    context: &Expr,
    limits: &Limits,
) -> Option<Mismatch> {
    let mut monitor = Monitor::default();
    // A term that is called returns, and so has a place at which it does.
    let evaluated = apply(fun(wildcard(), subject.term().clone()), unit());
    let monitored = monitor.around(evaluated, ty, Flow::Result);
    let program = Subject::new(subject.stack(), &monitored).ok()?;
    let (program, search) = (program.plug(context).ok()?, Search::within(limits.clone()));
    let faults = program.explore(&search).faults;
    let (fault, (expected, flow), value) = faults.iter().find_map(|fault| match fault {
        Datum::Pair(front, value)
            if let Datum::Pair(tag, number) = &**front
                && **tag == Datum::Tag(FAULT.into())
                && let Datum::Int(number) = &**number =>
        {
            Some((
                fault,
                monitor.checks.get(usize::try_from(number).ok()?)?,
                value,
            ))
        }
        _ => None,
    })?;
    let run = program
        .find_run(&Goal::Fault(fault.clone()), &search)
        .ok()?;
    Some(Mismatch {
        name: name.to_owned(),
        span: tail_of(subject.term(), run.last_in_term),
        value: (**value).clone(),
        expected: expected.clone(),
        is_argument: *flow == Flow::Argument,
    })
}

/// The place of the expression that gives the value of the one at this place.
fn tail_of(term: &Expr, place: Span) -> Span {
    let Some(mut expr) = term.descendants().filter(|it| it.span() == place).last() else {
        return place;
    };
    while let ExprKind::Let(.., rest)
    | ExprKind::Seq(_, rest)
    | ExprKind::Alias(_, rest)
    | ExprKind::Unpack(.., rest) = expr.kind()
    {
        expr = rest;
    }
    expr.span()
}

fn body_of(binder: &Binder) -> Type {
    binder.open(&Type::variable(binder.name().clone()))
}

/// How a value passes between the term and the context.
#[derive(Clone, Copy, PartialEq)]
enum Flow {
    Result,
    Argument,
    /// The context is typed, so only what the term gives to such a value is checked.
    FromContext,
}

#[derive(Default)]
struct Monitor {
    /// What each check expects, by the number that its fault carries.
    checks: Vec<(Type, Flow)>,
    /// The recursive types whose monitors are being written.
    open: Vec<(Type, Flow)>,
    parts: usize,
}

impl Monitor {
    /// The expression, with its value checked and the functions in it wrapped.
    fn around(&mut self, expr: Expr, ty: &Type, flow: Flow) -> Expr {
        self.parts += 1;
        if self.parts > MOST_PARTS || flow == Flow::FromContext && ty.is_plain() {
            return expr;
        }
        let_(bind(VALUE), expr, deep(|| self.of_value(ty, ty, flow)))
    }

    /// `named` is the type to report, which a recursive one is better than its unrolling.
    fn of_value(&mut self, ty: &Type, named: &Type, flow: Flow) -> Expr {
        let (shapes, rest): (&[&str], Expr) = match ty.shape() {
            Shape::Variable(_) => return var(VALUE),
            Shape::Exists(binder) => {
                return self.around(var(VALUE), &body_of(binder), flow);
            }
            Shape::Mu(binder) => return self.recursive(ty, &binder.open(ty), flow),
            Shape::Unit => (&["unit"], var(VALUE)),
            Shape::Bool => (&["bool"], var(VALUE)),
            Shape::Int => (&["int"], var(VALUE)),
            Shape::Ref(content) if content.is_plain() && flow != Flow::FromContext => {
                let checked = self.around(unary(UnaryOp::Load, var(VALUE)), content, flow);
                (&["loc"], seq(checked, var(VALUE)))
            }
            Shape::Ref(_) => (&["loc"], var(VALUE)),
            Shape::Product(first, second) => {
                let both = pair(
                    self.around(var("first"), first, flow),
                    self.around(var("second"), second, flow),
                );
                let parts = tuple_pattern([bind("first"), bind("second")]);
                (&["pair"], let_(parts, var(VALUE), both))
            }
            Shape::Sum(left, right) => {
                let mut inject = |name, ty| call(name, [self.around(var("payload"), ty, flow)]);
                let arms = [
                    (
                        PatternKind::Inl(bind("payload")).into(),
                        inject("inl", left),
                    ),
                    (
                        PatternKind::Inr(bind("payload")).into(),
                        inject("inr", right),
                    ),
                ];
                (&["inl", "inr"], match_(var(VALUE), arms))
            }
            Shape::Arrow(parameter, result) => (&["fun"], self.function(parameter, result, flow)),
            Shape::Forall(binder) => {
                let instance = body_of(binder);
                (&["fun"], self.function(&Type::unit(), &instance, flow))
            }
        };
        if flow == Flow::FromContext {
            return rest;
        }
        let tag = |name: &str| Expr::from(ExprKind::Literal(Literal::Tag(name.into())));
        let number = pair(tag(FAULT), int(self.checks.len()));
        self.checks.push((named.clone(), flow));
        let fault = call("fault", [pair(number, var(VALUE))]);
        let check = shapes.iter().fold(fault, |otherwise, shape| {
            let fits = binary(BinaryOp::Eq, call("shape_of", [var(VALUE)]), tag(shape));
            if_(fits, unit(), otherwise)
        });
        seq(check, rest)
    }

    fn function(&mut self, parameter: &Type, result: &Type, flow: Flow) -> Expr {
        let (inward, outward) = match flow {
            Flow::FromContext => (Flow::Argument, Flow::FromContext),
            Flow::Result | Flow::Argument => (Flow::FromContext, Flow::Result),
        };
        let called = apply(var(VALUE), self.around(var("argument"), parameter, inward));
        fun(bind("argument"), self.around(called, result, outward))
    }

    fn recursive(&mut self, ty: &Type, unrolled: &Type, flow: Flow) -> Expr {
        let key = (ty.clone(), flow);
        let known = self.open.iter().position(|open| *open == key);
        let name = format!("monitor{}", known.unwrap_or(self.open.len()));
        if known.is_some() {
            return call(name, [var(VALUE)]);
        }
        self.open.push(key);
        let body = deep(|| self.of_value(unrolled, ty, flow));
        self.open.pop();
        apply(rec(name, bind(VALUE), body), var(VALUE))
    }
}
