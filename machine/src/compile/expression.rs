//! Compiles expressions, right to left.

use ficus_syntax::{
    BinaryOp, Builtin, Diagnostic, Expr, ExprKind, Handler, Name, Pattern, Span, UnaryOp, deep,
};

use super::builder::{Builder, Compiled, Global, UNIT};
use super::builtin::{Outcome, Position};
use super::pattern::NO_FIT;
use crate::code::{ARGUMENT, ITSELF, Op, Operand, Slot, Test};
use crate::value::{FunctionId, Kind, Origin, Tag, Value};

/// Where the arms of a conditional meet.
struct Join {
    /// None in tail position, where each arm returns.
    result: Option<Slot>,
    jumps: Vec<usize>,
}

/// An arm of a conditional.
#[derive(Clone, Copy)]
enum Arm<'e> {
    Written(&'e Expr),
    Constant(Value),
}

impl Builder<'_> {
    /// Compiles the body of a function.
    pub fn body(&mut self, expr: &Expr) -> Compiled<()> {
        if !matches!(expr.kind(), ExprKind::Fun(..) | ExprKind::TypeFun(..)) {
            self.cover(expr.span());
        }
        let result = self.expression(expr, Position::Tail)?;
        self.leave(result, expr.span());
        Ok(())
    }

    pub fn value(&mut self, expr: &Expr) -> Compiled<Operand> {
        let outcome = self.expression(expr, Position::Inner)?;
        Ok(outcome.expect("control leaves only from tail position"))
    }

    pub fn expression(&mut self, expr: &Expr, at: Position) -> Compiled<Outcome> {
        deep(|| self.form(expr, at))
    }

    fn form(&mut self, expr: &Expr, at: Position) -> Compiled<Outcome> {
        let span = expr.span();
        Ok(match expr.kind() {
            ExprKind::Var(name) => Some(self.variable(name, span)?),
            ExprKind::Literal(literal) => Some(self.literal(literal, span)),
            ExprKind::Pick => self.wait(Op::Pick, &[], span, at),
            ExprKind::Yield => {
                let idle = self.closure(span, |this| {
                    this.leave(Some(UNIT), span);
                    Ok(())
                })?;
                self.effect(Tag::Fork, &[idle], span, at)
            }
            ExprKind::Hole if self.origin == Origin::Context => {
                let term = Value::Function(FunctionId::entry(Origin::Term));
                self.wait(Op::Call, &[Operand::Constant(term), UNIT], span, at)
            }
            ExprKind::Hole => {
                return Err(Diagnostic::new("only a context may hold `hole`").at(span, ""));
            }
            ExprKind::Pair(first, second) => {
                let operands = self.right_to_left(first, second)?;
                Some(self.compute(Op::Make(Kind::Pair), &operands, span))
            }
            ExprKind::List(items) => {
                let mut list = self.compute(Op::Make(Kind::Inl), &[UNIT], span);
                for item in items.iter().rev() {
                    let head = self.value(item)?;
                    list = self.cons([head, list], span);
                }
                Some(list)
            }
            ExprKind::Annotated(inner, _)
            | ExprKind::Alias(_, inner)
            | ExprKind::Pack(_, inner) => self.expression(inner, at)?,
            ExprKind::Let(pattern, bound, body) | ExprKind::Unpack(_, pattern, bound, body) => {
                let bound = self.value(bound)?;
                self.scoped(|this| {
                    this.destructure(pattern, bound);
                    this.expression(body, at)
                })?
            }
            ExprKind::Fun(name, parameter, body) => Some(self.lambda(name, parameter, body)?),
            ExprKind::TypeFun(_, body) => Some(self.closure(span, |this| this.body(body))?),
            ExprKind::Match(scrutinee, arms) => self.cases(scrutinee, arms, span, at)?,
            ExprKind::Try(body, handler) => self.handle(body, handler, span, at)?,
            ExprKind::Seq(first, second) => {
                self.value(first)?;
                self.expression(second, at)?
            }
            ExprKind::If(test, yes, no) => {
                let no = no.as_ref().map_or(Arm::Constant(Value::Unit), Arm::Written);
                self.conditional(test, [Arm::Written(yes), no], at)?
            }
            ExprKind::Binary(op, left, right) => self.binary(*op, left, right, span, at)?,
            ExprKind::Unary(op, operand) => self.unary(*op, operand, span, at)?,
            ExprKind::Apply(function, argument) => match self.saturated(expr) {
                Some((builtin, arguments)) => {
                    let values = arguments.into_iter().map(|argument| self.value(argument));
                    let mut values = values.collect::<Compiled<Vec<_>>>()?;
                    values.reverse();
                    self.builtin(builtin, &values, span, at)
                }
                None => {
                    let operands = self.right_to_left(function, argument)?;
                    self.wait(Op::Call, &operands, span, at)
                }
            },
            ExprKind::TypeApply(function, _) => {
                let function = self.value(function)?;
                self.wait(Op::Call, &[function, UNIT], span, at)
            }
        })
    }

    fn variable(&mut self, name: &Name, span: Span) -> Compiled<Operand> {
        if let Some(local) = self.local(name) {
            return Ok(local);
        }
        match (self.globals.get(name), Builtin::named(name)) {
            (Some(&Global::Constant(value)), _) => Ok(Operand::Constant(value)),
            (Some(&Global::Built(thunk)), _) => {
                let thunk = Operand::Constant(Value::Function(thunk));
                Ok(self.compute(Op::Call, &[thunk, UNIT], span))
            }
            (None, Some(builtin)) => self.curried(builtin, 0, span),
            (None, None) => Err(Diagnostic::new(format!("the name `{name}` is not defined"))
                .at(span, "")
                .hint("bind it with `let`, `import` its library, or choose the `--handlers` that offer it")),
        }
    }

    fn right_to_left(&mut self, left: &Expr, right: &Expr) -> Compiled<[Operand; 2]> {
        let right = self.value(right)?;
        Ok([self.value(left)?, right])
    }

    fn cons(&mut self, head_and_tail: [Operand; 2], span: Span) -> Operand {
        let cell = self.compute(Op::Make(Kind::Pair), &head_and_tail, span);
        self.compute(Op::Make(Kind::Inr), &[cell], span)
    }

    fn lambda(
        &mut self,
        name: &Option<Name>,
        parameter: &Pattern,
        body: &Expr,
    ) -> Compiled<Operand> {
        self.closure(body.span(), |this| {
            if let Some(name) = name {
                this.bind(name, Operand::Slot(ITSELF));
            }
            this.destructure(parameter, Operand::Slot(ARGUMENT));
            this.body(body)
        })
    }

    fn handle(
        &mut self,
        body: &Expr,
        handler: &Handler,
        span: Span,
        at: Position,
    ) -> Compiled<Outcome> {
        let body = self.closure(span, |this| this.body(body))?;
        let on_effect = self.closure(span, |this| {
            for (index, pattern) in [(0, &handler.effect), (1, &handler.continuation)] {
                let part = this.compute(Op::Field(index), &[Operand::Slot(ARGUMENT)], span);
                this.destructure(pattern, part);
            }
            this.body(&handler.on_effect)
        })?;
        let on_return = self.lambda(&None, &handler.result, &handler.on_return)?;
        let op = Op::Try { deep: handler.deep };
        Ok(self.wait(op, &[body, on_effect, on_return], span, at))
    }

    fn binary(
        &mut self,
        op: BinaryOp,
        left: &Expr,
        right: &Expr,
        span: Span,
        at: Position,
    ) -> Compiled<Outcome> {
        let truth = |truth| Arm::Constant(Value::Bool(truth));
        match op {
            BinaryOp::And => {
                return self.conditional(left, [Arm::Written(right), truth(false)], at);
            }
            BinaryOp::Or => return self.conditional(left, [truth(true), Arm::Written(right)], at),
            _ => {}
        }
        let operands = self.right_to_left(left, right)?;
        Ok(match op {
            BinaryOp::Store => self.effect(Tag::Store, &operands, span, at),
            BinaryOp::Cons => Some(self.cons(operands, span)),
            _ => Some(self.compute(Op::Binary(op), &operands, span)),
        })
    }

    fn unary(
        &mut self,
        op: UnaryOp,
        operand: &Expr,
        span: Span,
        at: Position,
    ) -> Compiled<Outcome> {
        let value = match op {
            UnaryOp::Fold | UnaryOp::Unfold => return self.expression(operand, at),
            UnaryOp::Fork => self.closure(span, |this| this.body(operand))?,
            _ => self.value(operand)?,
        };
        Ok(match op {
            UnaryOp::Neg => {
                let zero = Operand::Constant(Value::Int(0));
                Some(self.compute(Op::Binary(BinaryOp::Sub), &[zero, value], span))
            }
            UnaryOp::Load => self.effect(Tag::Load, &[value], span, at),
            UnaryOp::Fork => self.effect(Tag::Fork, &[value], span, at),
            UnaryOp::Do => self.wait(Op::Do, &[value], span, at),
            UnaryOp::Observe => self.wait(Op::Observe, &[value], span, at),
            UnaryOp::Assert => {
                let fails = self.emit(Op::Unless(Test::True, 0), None, &[value], span);
                let holds = self.emit(Op::Jump(0), None, &[], span);
                self.land([fails]);
                self.emit(Op::Stuck("the assertion fails"), None, &[], span);
                self.land([holds]);
                Some(UNIT)
            }
            UnaryOp::Label | UnaryOp::Fold | UnaryOp::Unfold => Some(UNIT),
        })
    }

    fn conditional(&mut self, test: &Expr, [yes, no]: [Arm; 2], at: Position) -> Compiled<Outcome> {
        let condition = self.value(test)?;
        let mut join = self.begin_join(at);
        let otherwise = self.emit(Op::Unless(Test::True, 0), None, &[condition], test.span());
        self.arm(yes, &mut join)?;
        self.land([otherwise]);
        self.arm(no, &mut join)?;
        Ok(self.end_join(join))
    }

    fn cases(
        &mut self,
        scrutinee: &Expr,
        arms: &[(Pattern, Expr)],
        span: Span,
        at: Position,
    ) -> Compiled<Outcome> {
        let value = self.value(scrutinee)?;
        let mut join = self.begin_join(at);
        for (pattern, body) in arms {
            let mut misses = Vec::new();
            self.scoped(|this| {
                this.pattern(pattern, value, &mut misses);
                this.arm(Arm::Written(body), &mut join)
            })?;
            self.land(misses);
        }
        self.emit(Op::Stuck(NO_FIT), None, &[], span);
        Ok(self.end_join(join))
    }

    fn begin_join(&mut self, at: Position) -> Join {
        Join {
            result: (at == Position::Inner).then(|| self.register()),
            jumps: Vec::new(),
        }
    }

    fn arm(&mut self, arm: Arm, join: &mut Join) -> Compiled<()> {
        let at = join.result.map_or(Position::Tail, |_| Position::Inner);
        let (outcome, span) = match arm {
            Arm::Constant(value) => (Some(Operand::Constant(value)), Span::NONE),
            Arm::Written(body) => {
                self.cover(body.span());
                (self.expression(body, at)?, body.span())
            }
        };
        match (outcome, join.result) {
            (Some(value), Some(result)) => {
                self.emit(Op::Move, Some(result), &[value], span);
                join.jumps.push(self.emit(Op::Jump(0), None, &[], span));
            }
            _ => self.leave(outcome, span),
        }
        Ok(())
    }

    fn end_join(&mut self, join: Join) -> Outcome {
        self.land(join.jumps);
        join.result.map(Operand::Slot)
    }
}
