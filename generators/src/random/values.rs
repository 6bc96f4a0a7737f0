//! The introduction rules: building a value of a given type.

use ficus_syntax::build::{boolean, call, int, pair, unary, unit};
use ficus_syntax::{Expr, ExprKind, UnaryOp, deep};
use ficus_typechecker::{Binder, Shape, Type};

use super::generator::{Generator, Purpose};
use crate::edit::diverge;
use crate::literal::{inject_left, inject_right};

/// How many more times a recursive type may be unrolled. Below zero only the way out is taken.
pub(super) type Depth = i32;

const NO_WAY_OUT: Depth = -4;

impl Generator {
    /// An expression of this type, if the generator finds one.
    pub(super) fn value(&mut self, ty: &Type) -> Option<Expr> {
        let depth = match self.purpose {
            Purpose::Context => self.tape.between(1, self.size + 2),
            Purpose::Program | Purpose::Term => 2,
        };
        self.value_within(ty, depth as Depth)
    }

    /// An expression of this type, which loops if the generator finds no value.
    pub(super) fn value_or_loop(&mut self, ty: &Type) -> Expr {
        self.value(ty).unwrap_or_else(diverge)
    }

    pub(super) fn value_within(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        if self.intricacy > 0
            && self.tape.chance(self.intricacy)
            && self.spend()
            && let Some(computed) = deep(|| self.computed(ty))
        {
            return Some(computed);
        }
        let odds_of_reuse = match ty.shape() {
            Shape::Unit => 0,
            Shape::Variable(_) => 100,
            _ if depth < 0 => 100,
            Shape::Ref(_) => 65,
            Shape::Int | Shape::Bool if self.frames.len() == 1 && self.intricacy == 0 => 10,
            Shape::Arrow(..) => 25,
            _ => 35,
        };
        if matches!(ty.shape(), Shape::Variable(_))
            && let Some(stored) = self.tape.chance(50).then(|| self.optional(ty)).flatten()
        {
            return Some(stored);
        }
        if self.tape.chance(odds_of_reuse)
            && let Some(entry) = self.recent(|held| held == ty)
        {
            return Some(entry.expr);
        }
        deep(|| self.introduction(ty, depth))
    }

    fn introduction(&mut self, ty: &Type, depth: Depth) -> Option<Expr> {
        if let Some(element) = ty.list_element() {
            let length = self.tape.below(depth.max(0) as usize + 2);
            let items = (0..length).map_while(|_| self.unrolled(element, depth));
            return Some(ExprKind::List(items.collect()).into());
        }
        match ty.shape() {
            Shape::Unit => Some(unit()),
            Shape::Bool => Some(boolean(self.tape.chance(50))),
            Shape::Int => Some(int(self.palette.draw(&mut self.tape))),
            Shape::Ref(content) => self.cell(content, depth),
            Shape::Product(left, right) => {
                let first = self.value_within(left, depth)?;
                Some(pair(first, self.value_within(right, depth)?))
            }
            Shape::Sum(left, right) => self.injection(left, right, depth),
            Shape::Arrow(parameter, result) => Some(self.function(parameter, result, depth)),
            Shape::Forall(binder) => Some(self.type_function(binder, depth)),
            Shape::Exists(binder) => {
                let hidden = self.representation();
                let content = self.unrolled(&binder.open(&hidden), depth)?;
                Some(ExprKind::Pack(Some(hidden.to_type_expr()), content).into())
            }
            Shape::Mu(binder) => {
                let content = binder.open(ty);
                if matches!(content.shape(), Shape::Arrow(..)) && self.tape.chance(50) {
                    return self.endless(ty, &content);
                }
                Some(unary(UnaryOp::Fold, self.unrolled(&content, depth)?))
            }
            Shape::Variable(_) => self.spend().then(|| self.elimination(ty)).flatten(),
        }
    }

    /// Goes under a binder, which is where a value can grow without end.
    pub(super) fn unrolled(&mut self, content: &Type, depth: Depth) -> Option<Expr> {
        self.fuel = self.fuel.checked_sub(content.size())?;
        (depth > NO_WAY_OUT).then(|| self.value_within(content, depth - 1))?
    }

    fn injection(&mut self, left: &Type, right: &Type, depth: Depth) -> Option<Expr> {
        let larger_is_right = right.size() >= left.size();
        let odds_of_larger = if left.size() == right.size() { 50 } else { 65 };
        let larger = depth >= 0 && self.tape.chance(odds_of_larger);
        [larger, !larger].into_iter().find_map(|larger| {
            Some(match larger == larger_is_right {
                true => inject_right(left, self.value_within(right, depth)?),
                false => inject_left(self.value_within(left, depth)?),
            })
        })
    }

    /// A new reference. It has a name, and most often one that other threads and calls can use.
    pub(super) fn cell(&mut self, content: &Type, depth: Depth) -> Option<Expr> {
        if !self.effects.heap {
            return None;
        }
        let ty = Type::reference(content.clone());
        let allocate = |this: &mut Generator| {
            let initial = this.value_within(content, depth)?;
            Some(this.introduce("r", call("ref", [initial]), &ty))
        };
        let odds_of_sharing = if self.purpose == Purpose::Context {
            85
        } else {
            40
        };
        match depth >= 0 && self.tape.chance(odds_of_sharing) {
            true => self.outside(&ty, allocate),
            false => allocate(self),
        }
    }

    fn type_function(&mut self, binder: &Binder, depth: Depth) -> Expr {
        let name = self.fresh("t");
        let ty = binder.open(&Type::variable(name.clone()));
        let body = self.block(&ty, |inner| {
            inner.frame().type_variables.push(name.clone());
            inner.frame().repeats = true;
            if inner.tape.chance(20) {
                inner.tick();
                inner.flush();
            }
            inner.unrolled(&ty, depth).unwrap_or_else(diverge)
        });
        ExprKind::TypeFun(name, body).into()
    }
}
