//! Local handlers. They have no type, but they keep to the shape of the type that is asked for.

use ficus_syntax::build::{apply, bind, call, let_, match_, pair, seq, tuple_pattern, unary, unit};
use ficus_syntax::build::{var, wildcard};
use ficus_syntax::{Expr, ExprKind, Handler, Literal, Name, PatternKind, UnaryOp};
use ficus_typechecker::Type;

use super::generator::Generator;

/// The effect that only local handlers answer. It gives an integer.
const ASK: &str = "ask";

impl Generator {
    /// A handler around a computation. Now and then, an effect that nothing may handle.
    pub(super) fn effectful(&mut self, ty: &Type) -> Option<Expr> {
        match *ty == Type::int() && self.tape.chance(10) {
            true => Some(ask()),
            false => Some(self.handled(ty)),
        }
    }

    pub(super) fn handled(&mut self, ty: &Type) -> Expr {
        let tag = self.tape.among([ASK, ASK, ASK, "load", "store", "fork"]);
        let body = self.block(ty, |inner| {
            if tag == ASK {
                inner.offer(ask(), &Type::int());
                inner.receive(ask(), &Type::int());
            }
            let count = inner.tape.between(1, 2);
            inner.computation(ty, count)
        });
        let [request, resume, operand, result] =
            ["request", "k", "v", "x"].map(|stem| self.fresh(stem));
        let pass_on = unary(UnaryOp::Do, var(request.clone()));
        let answer = match tag {
            ASK => self.value_or_loop(&Type::int()),
            "store" if self.tape.chance(50) => unit(),
            "fork" if self.tape.chance(50) => seq(call(operand.clone(), [unit()]), unit()),
            _ => pass_on.clone(),
        };
        let own = PatternKind::Literal(Literal::Tag(tag.into())).into();
        let arms = [
            (
                tuple_pattern([own, bind(operand)]),
                self.resumption(ty, &resume, answer),
            ),
            (wildcard(), call(resume.clone(), [pass_on])),
        ];
        let on_return = self.block(ty, |inner| {
            inner.offer(var(result.clone()), ty);
            let count = inner.tape.below(2);
            inner.statements(count);
            inner.flush();
            var(result.clone())
        });
        let handler = Handler {
            deep: !self.tape.chance(25),
            effect: bind(request.clone()),
            continuation: bind(resume),
            on_effect: match_(var(request), arms),
            result: bind(result),
            on_return,
        };
        ExprKind::Try(body, handler).into()
    }

    /// Calls the continuation once, not at all, twice, or with work left to do.
    fn resumption(&mut self, ty: &Type, resume: &Name, answer: Expr) -> Expr {
        let resumed = apply(var(resume.clone()), answer);
        match self.tape.below(6) {
            0..3 => resumed,
            3 => self.computation(ty, 0),
            4 => seq(resumed.clone(), resumed),
            _ => {
                let name = self.fresh("x");
                let afterwards = self.action(|inner| inner.statements(1));
                let_(bind(name.clone()), resumed, seq(afterwards, var(name)))
            }
        }
    }
}

/// `do (#ask, ())`
fn ask() -> Expr {
    let tag = ExprKind::Literal(Literal::Tag(ASK.into())).into();
    unary(UnaryOp::Do, pair(tag, unit()))
}
