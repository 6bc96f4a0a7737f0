//! A typed FicusLang context as a HeapLang term.

mod data;

use std::collections::BTreeSet;

use ficus_syntax::core::{self, Arithmetic, Constant, Effect, Order, Primitive, TermKind};
use ficus_syntax::{Builtin, Diagnostic, Expr, Name, Span, deep};

use super::names::Names;
use super::term::{Binder, Form, Operator, Sort, Term};

pub(super) fn context(context: &Expr) -> Exported {
    let mut free = context.free_variables();
    free.retain(|name| Builtin::named(name).is_none());
    let mut exporter = Exporter {
        names: Names::avoiding(context.bound_variables(), |_| true),
        free,
    };
    exporter.term(&core::lower(context, |_| false))
}

type Exported = Result<Term, Diagnostic>;

struct Exporter {
    names: Names,
    /// The operations of a stack that the context uses.
    free: BTreeSet<Name>,
}

fn op<const ARITY: usize>(operator: Operator, operands: [Term; ARITY]) -> Term {
    Form::Op(operator, operands.into()).into()
}

fn var(name: &Name) -> Term {
    Form::Var(name.clone()).into()
}

fn unit() -> Term {
    Form::Unit.into()
}

fn boolean(truth: bool) -> Term {
    Form::Bool(truth).into()
}

fn lambda(parameter: Binder, body: Term) -> Term {
    Form::Rec(Sort::Expr, None, parameter, body).into()
}

fn let_(binder: Binder, bound: Term, body: Term) -> Term {
    op(Operator::App, [lambda(binder, body), bound])
}

fn new_cell(contents: Term) -> Term {
    op(Operator::AllocN, [Form::Int(1.into()).into(), contents])
}

fn stuck() -> Term {
    op(Operator::App, [unit(), unit()])
}

fn constant(constant: &Constant, span: Span) -> Exported {
    match constant {
        Constant::Unit => Ok(unit()),
        Constant::Bool(truth) => Ok(boolean(*truth)),
        Constant::Int(number) => Ok(Form::Int(number.clone()).into()),
        Constant::Tag(_) => Err(absent("tags", span)),
    }
}

fn absent(what: &str, span: Span) -> Diagnostic {
    span.error(format!("HeapLang has no {what}"))
}

impl Exporter {
    fn term(&mut self, term: &core::Term) -> Exported {
        deep(|| self.form(term))
    }

    fn form(&mut self, term: &core::Term) -> Exported {
        let span = term.span();
        Ok(match term.kind() {
            TermKind::Var(name) if !self.free.contains(name) => var(name),
            TermKind::Var(name) => return Err(absent(&format!("`{name}`"), span)),
            TermKind::Constant(value) => constant(value, span)?,
            TermKind::Hole => Form::Hole.into(),
            TermKind::Branch(inner) => self.term(inner)?,
            TermKind::Let(pattern, bound, body) => {
                let (bound, body) = (self.term(bound)?, self.term(body)?);
                let (binder, body) = self.binder(pattern, body);
                let_(binder, bound, body)
            }
            TermKind::Fun(name, parameter, body) => {
                let body = self.term(body)?;
                let (parameter, body) = self.binder(parameter, body);
                // In HeapLang the function would hide a parameter of its own name.
                let name = name.clone().filter(|_| *name != parameter);
                Form::Rec(Sort::Expr, name, parameter, body).into()
            }
            TermKind::Match(scrutinee, arms) => {
                let scrutinee = self.term(scrutinee)?;
                let mut bodies = Vec::new();
                for (pattern, body) in arms {
                    bodies.push((pattern, self.term(body)?));
                }
                self.matching(scrutinee, bodies)?
            }
            TermKind::If(condition, yes, no) => {
                let no = self.term(no)?;
                op(Operator::If, [self.term(condition)?, self.term(yes)?, no])
            }
            TermKind::Try(..) => return Err(absent("effect handlers", span)),
            TermKind::Primitive(primitive, operands) => {
                let operands = operands.iter().map(|operand| self.term(operand));
                let operands = operands.collect::<Result<_, _>>()?;
                self.primitive(*primitive, operands, span)?
            }
        })
    }

    fn primitive(&mut self, primitive: Primitive, operands: Vec<Term>, span: Span) -> Exported {
        use Operator::*;
        let direct = |operator| Term::from(Form::Op(operator, operands.clone()));
        let first = || operands[0].clone();
        Ok(match primitive {
            Primitive::Apply => direct(App),
            Primitive::Pair => direct(Pair),
            Primitive::Fst => direct(Fst),
            Primitive::Snd => direct(Snd),
            Primitive::Inl => direct(InjL),
            Primitive::Inr => direct(InjR),
            Primitive::Not => direct(NegOp),
            Primitive::Neg => direct(MinusUnOp),
            Primitive::Arithmetic(Arithmetic::Add) => direct(PlusOp),
            Primitive::Arithmetic(Arithmetic::Sub) => direct(MinusOp),
            Primitive::Arithmetic(Arithmetic::Mul) => direct(MultOp),
            Primitive::Arithmetic(Arithmetic::Div) => direct(QuotOp),
            Primitive::Arithmetic(Arithmetic::Mod) => direct(RemOp),
            Primitive::Order(Order::Lt) => direct(LtOp),
            Primitive::Order(Order::Le) => direct(LeOp),
            // Swapping the operands would change the order of their effects.
            Primitive::Order(Order::Gt) => op(NegOp, [direct(LeOp)]),
            Primitive::Order(Order::Ge) => op(NegOp, [direct(LtOp)]),
            Primitive::Equal => self.equality(&operands[0], &operands[1]),
            Primitive::NotEqual => op(NegOp, [self.equality(&operands[0], &operands[1])]),
            Primitive::Assert => op(If, [first(), unit(), stuck()]),
            Primitive::Observe => let_(None, first(), unit()),
            Primitive::Diverge => {
                let name = Name::from("loop");
                let again = op(App, [var(&name), unit()]);
                let function = Form::Rec(Sort::Expr, Some(name), None, again);
                op(App, [function.into(), first()])
            }
            Primitive::Pick => {
                let name = self.names.fresh("coin");
                let race = op(Fork, [op(Store, [var(&name), boolean(false)])]);
                let toss = let_(None, race, op(Load, [var(&name)]));
                let_(Some(name), new_cell(boolean(true)), toss)
            }
            Primitive::Effect(Effect::Alloc) => new_cell(first()),
            Primitive::Effect(Effect::Load) => direct(Load),
            Primitive::Effect(Effect::Store) => direct(Store),
            Primitive::Effect(Effect::Free) => direct(Free),
            Primitive::Effect(Effect::Cas) => direct(CmpXchg),
            Primitive::Effect(Effect::Faa) => direct(FAA),
            Primitive::Effect(Effect::Xchg) => direct(Xchg),
            Primitive::Effect(Effect::Fork) => {
                let (_, body) = operands[0].kind().as_lambda().expect("it takes a thunk");
                op(Fork, [body.clone()])
            }
            Primitive::Do => return Err(absent("effect handlers", span)),
            Primitive::ShapeOf | Primitive::Fault | Primitive::AsLocation | Primitive::BagAdd => {
                return Err(absent("untyped built-in functions", span));
            }
        })
    }
}
