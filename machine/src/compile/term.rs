//! Compiles terms, right to left.

use ficus_syntax::core::{Pattern, Term, TermKind};
use ficus_syntax::{Handler, Name, Span, deep};
use smallvec::{SmallVec, smallvec};

use super::builder::{Builder, Compiled, Global, Outcome, Position, UNIT};
use super::pattern::NO_FIT;
use super::walk::{self, Walk};
use crate::code::{ARGUMENT, ITSELF, Op, Operand, Slot, Test};
use crate::value::{FunctionId, Origin, Value};

/// Where the arms of a conditional meet.
struct Join {
    /// None in tail position, where each arm returns.
    result: Option<Slot>,
    jumps: Vec<usize>,
}

impl Builder<'_> {
    /// Compiles the body of a function.
    pub fn body(&mut self, term: &Term) -> Compiled<()> {
        if let Some(result) = self.term(term, Position::Tail)? {
            self.emit(Op::Return, None, &[result], term.span());
        }
        Ok(())
    }

    pub fn value(&mut self, term: &Term) -> Compiled<Operand> {
        let outcome = self.term(term, Position::Inner)?;
        Ok(outcome.expect("control leaves only from tail position"))
    }

    fn term(&mut self, term: &Term, at: Position) -> Compiled<Outcome> {
        deep(|| self.form(term, at))
    }

    fn form(&mut self, term: &Term, at: Position) -> Compiled<Outcome> {
        let span = term.span();
        Ok(match term.kind() {
            TermKind::Var(name) => Some(self.variable(name, span)?),
            TermKind::Constant(constant) => Some(self.constant(constant, span)),
            TermKind::Hole if self.origin == Origin::Context => {
                let term = Value::Function(FunctionId::entry(Origin::Term));
                self.operation(Op::Call, &[Operand::Constant(term), UNIT], span, at)
            }
            TermKind::Hole => {
                return Err(span.error("only a context may hold `hole`"));
            }
            TermKind::Fun(name, parameter, body) => Some(self.lambda(name, parameter, body)?),
            TermKind::Let(..) => self.scoped(|this| {
                let mut rest = term;
                while let TermKind::Let(pattern, bound, body) = rest.kind() {
                    let bound = this.value(bound)?;
                    this.destructure(pattern, bound);
                    rest = body;
                }
                this.term(rest, at)
            })?,
            TermKind::If(test, yes, no) => {
                let condition = self.value(test)?;
                let mut join = self.begin_join(at);
                let otherwise = self.emit(Op::Unless(Test::True, 0), None, &[condition], span);
                self.arm(yes, &mut join)?;
                self.land([otherwise]);
                self.arm(no, &mut join)?;
                self.end_join(join)
            }
            TermKind::Match(scrutinee, arms) => {
                let value = self.value(scrutinee)?;
                let mut join = self.begin_join(at);
                for (pattern, body) in arms {
                    let mut misses = Vec::new();
                    self.scoped(|this| {
                        this.pattern(pattern, value, &mut misses);
                        this.arm(body, &mut join)
                    })?;
                    self.land(misses);
                }
                self.emit(Op::Stuck(NO_FIT), None, &[], span);
                self.end_join(join)
            }
            TermKind::Try(body, handler) => self.handle(body, handler, span, at)?,
            TermKind::Primitive(primitive, terms) => {
                let mut operands: SmallVec<[Operand; 3]> = smallvec![UNIT; terms.len()];
                for (operand, term) in operands.iter_mut().zip(terms).rev() {
                    *operand = self.value(term)?;
                }
                self.primitive(*primitive, &operands, span, at)
            }
            TermKind::Branch(inner) => {
                self.cover(span);
                self.term(inner, at)?
            }
        })
    }

    fn variable(&mut self, name: &Name, span: Span) -> Compiled<Operand> {
        if let Some(local) = self.local(name) {
            return Ok(local);
        }
        match self.globals.get(name) {
            Some(&Global::Constant(value)) => Ok(Operand::Constant(value)),
            Some(&Global::Built(thunk)) => {
                let thunk = Operand::Constant(Value::Function(thunk));
                Ok(self.compute(Op::Call, &[thunk, UNIT], span))
            }
            None => Err(span.error(format!("the name `{name}` is not defined"))
                .hint("bind it with `let`, `import` its library, or choose the `--handlers` that offer it")),
        }
    }

    fn lambda(
        &mut self,
        name: &Option<Name>,
        parameter: &Pattern,
        body: &Term,
    ) -> Compiled<Operand> {
        let walk = std::mem::replace(&mut self.walk, walk::recognise(name, parameter, body));
        self.closure(body.span(), |this| {
            if let Some(name) = name {
                this.bind(name, Operand::Slot(ITSELF));
            }
            this.destructure(parameter, Operand::Slot(ARGUMENT));
            if let Some(Walk { op, variables }) = walk {
                let operands = variables.map(|name| this.local(&name).unwrap_or(UNIT));
                this.emit(op, None, &operands, body.span());
            }
            this.body(body)
        })
    }

    fn handle(
        &mut self,
        body: &Term,
        handler: &Handler<Pattern, Term>,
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
        Ok(self.operation(op, &[body, on_effect, on_return], span, at))
    }

    fn begin_join(&mut self, at: Position) -> Join {
        Join {
            result: (at == Position::Inner).then(|| self.register()),
            jumps: Vec::new(),
        }
    }

    fn arm(&mut self, arm: &Term, join: &mut Join) -> Compiled<()> {
        let Some(result) = join.result else {
            return self.body(arm);
        };
        let value = self.value(arm)?;
        self.emit(Op::Move, Some(result), &[value], arm.span());
        join.jumps
            .push(self.emit(Op::Jump(0), None, &[], arm.span()));
        Ok(())
    }

    fn end_join(&mut self, join: Join) -> Outcome {
        self.land(join.jumps);
        join.result.map(Operand::Slot)
    }
}
