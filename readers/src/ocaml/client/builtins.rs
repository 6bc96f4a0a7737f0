//! The types of FicusLang's operators and built-in functions.

use ficus_syntax::build::{bind, let_, tuple_pattern, unit, var, wildcard};
use ficus_syntax::{BinaryOp, Builtin, Expr, ExprKind, Literal};
use num_bigint::BigInt;

use super::Result;
use super::infer::Inference;
use super::term::{Kind, Primitive, Term};
use super::types::Shape;

impl Inference<'_> {
    pub fn builtin_call(&mut self, builtin: Builtin, arguments: &[&Expr]) -> Result<Term> {
        let primitive = match (builtin, arguments) {
            _ if arguments.len() < builtin.arity() => return Err("it applies a primitive in part"),
            (Builtin::Fst | Builtin::Snd, &[pair]) => {
                let mut parts = [bind("v"), wildcard()];
                parts.rotate_left(usize::from(builtin == Builtin::Snd));
                return self.infer(&let_(tuple_pattern(parts), pair.clone(), var("v")));
            }
            (Builtin::Ignore, &[value]) => {
                return self.infer(&let_(wildcard(), value.clone(), unit()));
            }
            (Builtin::Not, _) => Primitive::Not,
            (Builtin::Diverge, _) => Primitive::GiveUp,
            (Builtin::Ref, _) => Primitive::Ref,
            (Builtin::Cas, _) => Primitive::Cas,
            (Builtin::Faa, _) => Primitive::Faa,
            (Builtin::Xchg, _) => Primitive::Xchg,
            _ => return Err("it uses a primitive that OCaml lacks"),
        };
        self.primitive(primitive, arguments)
    }

    pub fn primitive(&mut self, primitive: Primitive, operands: &[&Expr]) -> Result<Term> {
        let [unit, truth, int] = [Shape::Unit, Shape::Bool, Shape::Int].map(|it| self.plain(it));
        let any = if primitive == Primitive::Faa {
            int
        } else {
            self.types.unknown()
        };
        let cell = self.types.add(Shape::Ref, &[any], None);
        let (from, into) = match primitive {
            Primitive::Not => (vec![truth], truth),
            Primitive::Ref => (vec![any], cell),
            Primitive::Load => (vec![cell], any),
            Primitive::Cas => (vec![cell, any, any], truth),
            Primitive::Faa | Primitive::Xchg => (vec![cell, any], any),
            Primitive::Assume => (vec![truth], unit),
            Primitive::GiveUp | Primitive::Convert => (vec![unit], any),
            Primitive::Pick => (Vec::new(), truth),
            Primitive::Yield => (Vec::new(), unit),
            Primitive::Binary(BinaryOp::Store) => (vec![cell, any], unit),
            Primitive::Binary(BinaryOp::And | BinaryOp::Or) => (vec![truth, truth], truth),
            Primitive::Binary(BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge) => {
                (vec![int, int], truth)
            }
            Primitive::Binary(_) => (vec![int, int], int),
        };
        let operands = operands.iter().zip(from);
        let operands = operands.map(|(operand, ty)| self.check_as(operand, ty, false));
        Ok(Term::new(
            Kind::Primitive(primitive, operands.collect::<Result<_>>()?),
            into,
        ))
    }

    pub fn binary(&mut self, operator: BinaryOp, left: &Expr, right: &Expr) -> Result<Term> {
        let is_divisor =
            matches!(right.kind(), ExprKind::Literal(Literal::Int(it)) if *it != BigInt::ZERO);
        match operator {
            BinaryOp::Div | BinaryOp::Mod if !is_divisor => Err("it may divide by zero"),
            BinaryOp::Cons => {
                let list = self.types.unknown();
                let item = self.item_of_list(list)?;
                let (head, tail) = (self.check(left, item)?, self.check(right, list)?);
                Ok(Term::new(Kind::Cons(head, tail), list))
            }
            BinaryOp::Eq | BinaryOp::Ne => {
                let kind =
                    Kind::Primitive(Primitive::Binary(operator), self.compared(left, right)?);
                Ok(Term::new(kind, self.plain(Shape::Bool)))
            }
            _ => self.primitive(Primitive::Binary(operator), &[left, right]),
        }
    }

    fn compared(&mut self, left: &Expr, right: &Expr) -> Result<Vec<Term>> {
        let left = self.infer(left)?;
        if self.builds(right) {
            let right = self.check_as(right, left.ty, false)?;
            return Ok(vec![left, right]);
        }
        let right = self.infer(right)?;
        let is_crossing = std::mem::take(&mut self.is_crossing);
        // Only the widest type of number loses nothing.
        let is_alike = self.types.unify(left.ty, right.ty);
        let ty = match self.types.node(left.ty).shape {
            Shape::Int if !is_alike => self.plain(Shape::Int),
            _ => left.ty,
        };
        let operands = vec![self.coerce(left, ty)?, self.coerce(right, ty)?];
        self.is_crossing = is_crossing;
        Ok(operands)
    }
}
