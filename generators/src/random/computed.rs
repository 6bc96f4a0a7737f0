//! Operands that are computed in place, so that the order of evaluation matters.

use ficus_syntax::build::{apply, binary, bind, call, if_, match_, pair, unary, var, wildcard};
use ficus_syntax::{BinaryOp, Expr, ExprKind, UnaryOp};
use ficus_typechecker::{Shape, Type};

use super::generator::Generator;
use super::shapes::{signature, standalone};
use super::uses::arms;
use crate::edit::load;

impl Generator {
    /// An expression of this type that is no value.
    pub(super) fn computed(&mut self, ty: &Type) -> Option<Expr> {
        if self.effects.handlers && self.tape.chance(30) {
            return self.effectful(ty);
        }
        match self.tape.below(16) {
            0..6 => self.elimination(ty),
            6..11 => self.operation(ty),
            11 | 12 => Some(if_(self.condition(), self.value(ty)?, self.value(ty)?)),
            13 => self.optional(ty),
            14 => {
                let other = self.any_type(0);
                let both = pair(self.value(ty)?, self.value(&other)?);
                Some(call(
                    "fst",
                    [standalone(both, &Type::product(ty.clone(), other))],
                ))
            }
            _ => Some(self.computation(ty, 1)),
        }
    }

    /// Some statements, and then a value.
    pub(super) fn computation(&mut self, ty: &Type, statements: usize) -> Expr {
        self.block(ty, |inner| {
            inner.statements(statements);
            inner.flush();
            inner.value_or_loop(ty)
        })
    }

    /// A call or a load that gives this type.
    pub(super) fn elimination(&mut self, ty: &Type) -> Option<Expr> {
        let heap = self.effects.heap;
        let entry = self.recent(|held| match held.shape() {
            Shape::Ref(content) => heap && content == ty,
            Shape::Arrow(..) => signature(held).1 == ty,
            _ => false,
        })?;
        if let Shape::Ref(_) = entry.ty.shape() {
            return Some(match *ty == Type::int() && self.tape.chance(30) {
                true => call("faa", [entry.expr, self.value(ty)?]),
                false => load(entry.expr),
            });
        }
        let mut parameters = signature(&entry.ty).0.into_iter();
        parameters.try_fold(entry.expr, |function, parameter| {
            Some(apply(function, self.value(parameter)?))
        })
    }

    /// `match optional with None -> … | Some x -> x`
    pub(super) fn optional(&mut self, ty: &Type) -> Option<Expr> {
        let option = Type::option(ty.clone());
        let held = self.recent(|held| *held == option)?;
        let otherwise = self.recent(|held| held == ty)?.expr;
        let name = self.fresh_for(ty);
        let [none, some] = arms(&option).map(|arm| arm.pattern);
        let arms = [
            (none(wildcard()), otherwise),
            (some(bind(name.clone())), var(name)),
        ];
        Some(match_(held.expr, arms))
    }

    /// A boolean that is seldom a constant.
    pub(super) fn condition(&mut self) -> Expr {
        let tested = self.recent(|held| held.is_plain() && *held != Type::unit());
        match tested.filter(|_| !self.tape.chance(self.intricacy + 10)) {
            Some(entry) if entry.ty == Type::bool() => entry.expr,
            Some(entry) => {
                let operator = self.tape.among([BinaryOp::Eq, BinaryOp::Eq, BinaryOp::Ne]);
                binary(operator, entry.expr, self.value_or_loop(&entry.ty))
            }
            None => self
                .operation(&Type::bool())
                .unwrap_or(ExprKind::Pick.into()),
        }
    }

    fn operation(&mut self, ty: &Type) -> Option<Expr> {
        use BinaryOp::*;
        let (operator, operand) = match (ty.shape(), self.tape.below(10)) {
            (Shape::Int, 0..9) => (self.tape.among([Add, Add, Sub, Mul, Div, Mod]), Type::int()),
            (Shape::Int, _) => return Some(unary(UnaryOp::Neg, self.elimination(ty)?)),
            (Shape::Bool, 0..2) => return Some(ExprKind::Pick.into()),
            (Shape::Bool, 2..5) => (self.tape.among([Eq, Ne]), self.any_type(0)),
            (Shape::Bool, 5..7) => (self.tape.among([Lt, Le, Gt, Ge]), Type::int()),
            (Shape::Bool, 7..9) => (self.tape.among([And, Or]), Type::bool()),
            (Shape::Bool, _) => return Some(call("not", [self.value(ty)?])),
            _ => {
                let head = self.value(ty.list_element()?)?;
                return Some(binary(Cons, head, self.value(ty)?));
            }
        };
        let mut side = || {
            let effectful = self.tape.chance(40) && self.spend();
            let read = effectful.then(|| self.elimination(&operand)).flatten();
            read.or_else(|| self.value(&operand))
        };
        Some(binary(operator, side()?, side()?))
    }
}
