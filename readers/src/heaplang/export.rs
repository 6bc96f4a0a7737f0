//! A typed FicusLang context as a HeapLang term.

mod data;

use ficus_syntax::{
    BinaryOp, Builtin, Diagnostic, Expr, ExprKind, Literal, Name, Pattern, UnaryOp, deep,
};
use rustc_hash::FxHashMap;

use super::names::Names;
use super::term::{Binder, Form, Operator, Sort, Term};

pub(super) fn context(context: &Expr) -> Exported {
    let bound = context.descendants().flat_map(|expr| {
        let children = 0..expr.children().len();
        children.flat_map(|index| expr.bound_in_child(index))
    });
    let mut exporter = Exporter {
        names: Names::avoiding(bound, |_| true),
        scope: FxHashMap::default(),
    };
    exporter.term(context)
}

type Exported = Result<Term, Diagnostic>;

struct Exporter {
    names: Names,
    /// How many bindings of each name are open.
    scope: FxHashMap<Name, usize>,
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

fn cons(head: Term, tail: Term) -> Term {
    op(Operator::InjR, [op(Operator::Pair, [head, tail])])
}

fn stuck() -> Term {
    op(Operator::App, [unit(), unit()])
}

fn literal(literal: &Literal) -> Option<Term> {
    Some(match literal {
        Literal::Unit => unit(),
        Literal::Bool(truth) => boolean(*truth),
        Literal::Int(number) => Form::Int(number.clone()).into(),
        Literal::None => op(Operator::InjL, [unit()]),
        Literal::Tag(_) => return None,
    })
}

fn absent(what: &str, expr: &Expr) -> Diagnostic {
    Diagnostic::new(format!("HeapLang has no {what}")).at(expr.span(), "")
}

impl Exporter {
    fn term(&mut self, expr: &Expr) -> Exported {
        deep(|| self.form(expr))
    }

    fn under(&mut self, names: &[Name], body: &Expr) -> Exported {
        for name in names {
            *self.scope.entry(name.clone()).or_default() += 1;
        }
        let body = self.term(body);
        for name in names {
            self.scope
                .entry(name.clone())
                .and_modify(|count| *count -= 1);
        }
        body
    }

    fn is_bound(&self, name: &Name) -> bool {
        self.scope.get(name).is_some_and(|count| *count > 0)
    }

    fn abstraction(
        &mut self,
        own_name: &Binder,
        pattern: &Pattern,
        body: &Expr,
    ) -> Result<(Binder, Term), Diagnostic> {
        let mut names = pattern.variables();
        names.extend(own_name.clone());
        let body = self.under(&names, body)?;
        self.binder(pattern, body)
    }

    fn form(&mut self, expr: &Expr) -> Exported {
        use Operator::{App, Fork, If, InjL, Load, Pair, Store};
        Ok(match expr.kind() {
            ExprKind::Var(_) | ExprKind::Apply(..) => self.application(expr)?,
            ExprKind::Literal(constant) => literal(constant).ok_or_else(|| absent("tags", expr))?,
            ExprKind::Hole => Form::Hole.into(),
            ExprKind::Yield => op(Fork, [unit()]),
            ExprKind::Pick => {
                let name = self.names.fresh("coin");
                let race = op(Fork, [op(Store, [var(&name), boolean(false)])]);
                let toss = let_(None, race, op(Load, [var(&name)]));
                let_(Some(name), new_cell(boolean(true)), toss)
            }
            ExprKind::Pair(first, second) => op(Pair, [self.term(first)?, self.term(second)?]),
            ExprKind::List(elements) => {
                let prepend = |tail, head| Ok(cons(self.term(head)?, tail));
                elements
                    .iter()
                    .rev()
                    .try_fold(op(InjL, [unit()]), prepend)?
            }
            ExprKind::Annotated(inner, _)
            | ExprKind::Alias(_, inner)
            | ExprKind::Pack(_, inner) => self.term(inner)?,
            ExprKind::Let(pattern, bound, body) | ExprKind::Unpack(_, pattern, bound, body) => {
                let bound = self.term(bound)?;
                let (binder, body) = self.abstraction(&None, pattern, body)?;
                let_(binder, bound, body)
            }
            ExprKind::Fun(name, parameter, body) => {
                let (parameter, body) = self.abstraction(name, parameter, body)?;
                Form::Rec(Sort::Expr, name.clone(), parameter, body).into()
            }
            ExprKind::TypeFun(_, body) => lambda(None, self.term(body)?),
            ExprKind::TypeApply(function, _) => op(App, [self.term(function)?, unit()]),
            ExprKind::Match(scrutinee, arms) => {
                let scrutinee = self.term(scrutinee)?;
                let mut bodies = Vec::new();
                for (pattern, body) in arms {
                    bodies.push((pattern, self.under(&pattern.variables(), body)?));
                }
                self.matching(scrutinee, bodies)?
            }
            ExprKind::Seq(first, second) => let_(None, self.term(first)?, self.term(second)?),
            ExprKind::If(condition, yes, no) => {
                let no = no.as_ref().map_or(Ok(unit()), |no| self.term(no))?;
                op(If, [self.term(condition)?, self.term(yes)?, no])
            }
            ExprKind::Binary(operator, left, right) => {
                let operands = [self.term(left)?, self.term(right)?];
                self.binary(*operator, operands)
            }
            ExprKind::Unary(operator, operand) => {
                let operand = self.term(operand)?;
                match operator {
                    UnaryOp::Neg => op(Operator::MinusUnOp, [operand]),
                    UnaryOp::Load => op(Load, [operand]),
                    UnaryOp::Fork => op(Fork, [operand]),
                    UnaryOp::Assert => op(If, [operand, unit(), stuck()]),
                    UnaryOp::Fold | UnaryOp::Unfold => operand,
                    UnaryOp::Observe | UnaryOp::Label => let_(None, operand, unit()),
                    UnaryOp::Do => return Err(absent("effect handlers", expr)),
                }
            }
            ExprKind::Try(..) => return Err(absent("effect handlers", expr)),
        })
    }

    fn binary(&mut self, operator: BinaryOp, [left, right]: [Term; 2]) -> Term {
        use Operator::*;
        let direct = match operator {
            BinaryOp::Or => return op(If, [left, boolean(true), right]),
            BinaryOp::And => return op(If, [left, right, boolean(false)]),
            BinaryOp::Eq => return self.equality(&left, &right),
            BinaryOp::Ne => return op(NegOp, [self.equality(&left, &right)]),
            // Swapping the operands would change the order of their effects.
            BinaryOp::Gt => return op(NegOp, [op(LeOp, [left, right])]),
            BinaryOp::Ge => return op(NegOp, [op(LtOp, [left, right])]),
            BinaryOp::Cons => return cons(left, right),
            BinaryOp::Store => Store,
            BinaryOp::Lt => LtOp,
            BinaryOp::Le => LeOp,
            BinaryOp::Add => PlusOp,
            BinaryOp::Sub => MinusOp,
            BinaryOp::Mul => MultOp,
            BinaryOp::Div => QuotOp,
            BinaryOp::Mod => RemOp,
        };
        op(direct, [left, right])
    }

    fn application(&mut self, expr: &Expr) -> Exported {
        let (head, arguments) = expr.spine();
        let arguments = arguments.into_iter().map(|argument| self.term(argument));
        let mut arguments = arguments.collect::<Result<Vec<Term>, _>>()?;
        let function = match head.kind() {
            ExprKind::Var(name) if self.is_bound(name) => var(name),
            ExprKind::Var(name) => {
                let builtin =
                    Builtin::named(name).and_then(|builtin| self.builtin(builtin, &mut arguments));
                builtin.ok_or_else(|| absent(&format!("`{name}`"), head))?
            }
            _ => self.term(head)?,
        };
        let apply = |function, argument| op(Operator::App, [function, argument]);
        Ok(arguments.into_iter().fold(function, apply))
    }

    /// Takes its operands from `arguments` if they are all there, and is a function if not.
    fn builtin(&mut self, builtin: Builtin, arguments: &mut Vec<Term>) -> Option<Term> {
        use Operator::*;
        let mut parameters = Vec::new();
        let operands: Vec<Term> = if arguments.len() >= builtin.arity() {
            arguments.drain(..builtin.arity()).collect()
        } else {
            parameters.extend((0..builtin.arity()).map(|_| self.names.fresh("x")));
            parameters.iter().map(var).collect()
        };
        let first = operands[0].clone();
        let direct = |operator| Term::from(Form::Op(operator, operands));
        let body = match builtin {
            Builtin::Fst => direct(Fst),
            Builtin::Snd => direct(Snd),
            Builtin::Not => direct(NegOp),
            Builtin::Inl => direct(InjL),
            Builtin::Inr | Builtin::Some => direct(InjR),
            Builtin::Free => direct(Free),
            Builtin::Cas => op(Snd, [direct(CmpXchg)]),
            Builtin::Cmpxchg => direct(CmpXchg),
            Builtin::Faa => direct(FAA),
            Builtin::Xchg => direct(Xchg),
            Builtin::Ref => new_cell(first),
            Builtin::Ignore => let_(None, first, unit()),
            Builtin::Diverge => {
                let name = Name::from("loop");
                let again = op(App, [var(&name), unit()]);
                op(
                    App,
                    [Form::Rec(Sort::Expr, Some(name), None, again).into(), first],
                )
            }
            _ => return None,
        };
        Some(
            parameters
                .into_iter()
                .rfold(body, |body, name| lambda(Some(name), body)),
        )
    }
}
