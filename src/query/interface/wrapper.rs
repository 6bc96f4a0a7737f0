//! Writes the code that stands between a term and its client.
//!
//! The term is evaluated outside every binding of the wrapper, so neither captures a name of the
//! other. The wrapper's variables begin with `_`, which keeps them out of printed clients.

use ficus_machine::{Datum, EventKind, Run};
use ficus_syntax::build::{annotated, apply, binary, bind, boolean, call, fun, if_, int, let_};
use ficus_syntax::build::{match_, rec, seq, tuple, tuple_pattern, unary, unit, var};
use ficus_syntax::{Alias, BinaryOp, Expr, ExprKind, Name, PatternKind, UnaryOp, build, deep};
use ficus_typechecker::Type;

use super::layout::{Function, Parameter, Part};
use super::usage::{Plan, Treatment};

const LOCK: &str = "call'lock";
const ACQUIRE: &str = "_acquire";

/// A run without the steps on a wrapper's locks. They are known by name, as a stored witness holds
/// its wrappers as text.
pub(crate) fn without_locks(run: &Run) -> Run {
    let (mut run, mut locks) = (run.clone(), Vec::new());
    // A thread that stays may be waiting for a lock, which then needs its name.
    let keeps_names = !run.standstills.is_empty();
    run.events.retain(|event| match &event.kind {
        EventKind::Effect {
            binder: Some(name),
            result: Some(cell),
            ..
        } if name.starts_with(LOCK) => {
            locks.push(cell.clone());
            keeps_names
        }
        EventKind::Effect { tag, argument, .. } if matches!(&**tag, "cas" | "store") => {
            let mut target = argument;
            while let Datum::Pair(first, _) = target {
                target = first;
            }
            !locks.contains(target)
        }
        EventKind::Restart => {
            locks.clear();
            true
        }
        _ => true,
    });
    run
}

fn lock(number: usize) -> String {
    format!("{LOCK}{}", number + 1)
}

/// `term`, which has the type `ty` and the layout `root`, under the plan.
pub(super) fn wrap(term: &Expr, ty: &Type, root: &Part, plan: &Plan) -> Expr {
    let mut writer = Writer {
        plan,
        enclosing: Vec::new(),
        variables: 0,
    };
    if !writer.changes(root) {
        return term.clone();
    }
    let whole = writer.variable();
    let wrapped = writer.part(root, var(whole.clone()));
    let mut body = annotated(wrapped, plan.type_of(root).to_type_expr());
    for number in (0..plan.locks).rev() {
        body = let_(bind(lock(number)), call("ref", [boolean(false)]), body);
    }
    if plan.locks > 0 {
        let wins = call("cas", [var("lock"), boolean(false), boolean(true)]);
        let spins = if_(wins, unit(), call(ACQUIRE, [var("lock")]));
        body = let_(bind(ACQUIRE), rec(ACQUIRE, bind("lock"), spins), body);
    }
    let_(
        bind(whole),
        annotated(term.clone(), ty.to_type_expr()),
        body,
    )
}

struct Writer<'a> {
    plan: &'a Plan,
    /// The recursive types whose wrappers are being written.
    enclosing: Vec<Name>,
    variables: usize,
}

impl Writer<'_> {
    /// `value` does nothing but give a value, so it may be evaluated late, or many times.
    fn part(&mut self, part: &Part, value: Expr) -> Expr {
        deep(|| match part {
            _ if self.plan.drops(part) => unit(),
            Part::Data(_) => value,
            _ if !self.changes(part) => value,
            Part::Pair(sides) => {
                let names = [self.variable(), self.variable()];
                let plan = self.plan;
                let kept = sides.iter().zip(&names);
                let kept = kept.filter(|(side, _)| !plan.drops(side));
                let wrapped = tuple(kept.map(|(side, name)| self.part(side, var(name.clone()))));
                let_(tuple_pattern(names.map(bind)), value, wrapped)
            }
            Part::Sum(sides) => {
                let name = self.variable();
                let [left, right] = [0, 1].map(|side| self.part(&sides[side], var(name.clone())));
                let arms = [
                    (PatternKind::Inl(bind(&*name)).into(), call("inl", [left])),
                    (PatternKind::Inr(bind(&*name)).into(), call("inr", [right])),
                ];
                match_(value, arms)
            }
            Part::Exists(hidden, body) => {
                let name = self.variable();
                let hidden_type = build::named_type(hidden.clone(), []);
                let packed = ExprKind::Pack(Some(hidden_type), self.part(body, var(name.clone())));
                ExprKind::Unpack(hidden.clone(), bind(name), value, packed.into()).into()
            }
            Part::Mu(name, ty, body) => {
                let folded = self.variable();
                self.enclosing.push(name.clone());
                let inside = self.part(body, unary(UnaryOp::Unfold, var(folded.clone())));
                self.enclosing.pop();
                let wrapped_type = build::named_type(name.clone(), []);
                let wrapped = annotated(unary(UnaryOp::Fold, inside), wrapped_type);
                let parameter = PatternKind::Annotated(bind(folded), ty.to_type_expr());
                let wrapper = rec(wrapper_of(name), parameter.into(), wrapped);
                let alias = Alias {
                    name: name.clone(),
                    parameters: Vec::new(),
                    body: self.plan.type_of(part).to_type_expr(),
                };
                let call = apply(var(wrapper_of(name)), value);
                ExprKind::Alias(alias, let_(bind(wrapper_of(name)), wrapper, call)).into()
            }
            Part::Again(name) => call(wrapper_of(name), [value]),
            Part::Function(function) => {
                let wrapped = self.function(function, value);
                let Some(name) = &function.name else {
                    return wrapped;
                };
                // Printed clients take their names from the term.
                let ty = self.plan.type_of(part).to_type_expr();
                let pattern = PatternKind::Annotated(bind(name.clone()), ty);
                let_(pattern.into(), wrapped, var(name.clone()))
            }
        })
    }

    fn function(&mut self, function: &Function, value: Expr) -> Expr {
        match &function.parameter {
            Parameter::Value(_) => {
                let argument = self.variable();
                let called = apply(value, var(argument.clone()));
                fun(bind(argument), self.call(function, called))
            }
            Parameter::Type(name) => {
                let called = ExprKind::TypeApply(value, build::named_type(name.clone(), []));
                ExprKind::TypeFun(name.clone(), self.call(function, called.into())).into()
            }
        }
    }

    /// An inert call waits for the next argument, so that a curried operation is one call. One that
    /// acts before it has them all is a call that returns a function.
    fn call(&mut self, function: &Function, called: Expr) -> Expr {
        let treatment = &self.plan.operations[function.operation];
        if function.is_inert {
            return match &function.result {
                Part::Function(next) => deep(|| self.function(next, called)),
                result => self.part(result, called),
            };
        }
        let count = |sign: i64| {
            let amount = int(sign * (function.operation as i64 + 1));
            let counter = self.plan.counter.clone();
            counter.map(|counter| call("faa", [var(counter), amount]))
        };
        let locks = treatment.locks.iter().map(|&number| var(lock(number)));
        let loops = treatment.is_disabled.then(|| call("diverge", [unit()]));
        let acquires = locks.clone().map(|lock| call(ACQUIRE, [lock]));
        let releases = locks.map(|lock| binary(BinaryOp::Store, lock, boolean(false)));
        let before = loops.into_iter().chain(acquires).chain(count(1));
        let after = count(-1).into_iter().chain(releases);

        let result = self.variable();
        let returned = self.part(&function.result, var(result.clone()));
        let returned = after.rfold(returned, |rest, step| seq(step, rest));
        before.rfold(let_(bind(result), called, returned), |rest, step| {
            seq(step, rest)
        })
    }

    fn changes(&self, part: &Part) -> bool {
        deep(|| match part {
            Part::Data(_) => false,
            Part::Pair(sides) | Part::Sum(sides) => sides.iter().any(|side| self.changes(side)),
            Part::Exists(_, body) | Part::Mu(_, _, body) => self.changes(body),
            Part::Again(name) => self.enclosing.contains(name),
            Part::Function(function) => {
                self.plan.operations[function.operation] != Treatment::default()
                    || self.changes(&function.result)
            }
        })
    }

    fn variable(&mut self) -> Name {
        self.variables += 1;
        format!("_v{}", self.variables).into()
    }
}

fn wrapper_of(recursive_type: &Name) -> String {
    format!("_wrap_{recursive_type}")
}
