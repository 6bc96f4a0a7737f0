//! From the written tree to the core.

use super::{Arithmetic, Constant, Effect, Order, Pattern, PatternKind, Primitive, Term, TermKind};
use crate::{BinaryOp, Builtin, Expr, ExprKind, Handler, Literal, Name, Span, UnaryOp, deep};

/// The core of `expr`. `is_defined` tells the names that are bound around it, which hide the
/// built-in functions of those names.
///
/// `exact_cmpxchg` and `exact_faa` become the plain operations. That is right only for a reader, such as
/// the kernel, that refuses to compare functions and to use a location as an integer.
pub fn lower(expr: &Expr, is_defined: impl Fn(&str) -> bool) -> Term {
    lower_in(Scope::default(), expr, is_defined)
}

/// As [`lower`], but the second operand `v` of an exact operation becomes `(tag, v)`, with the tag
/// [`EXACT`]. Handlers pass that on to `=` or `+`, which then keep locations and integers apart.
pub fn lower_to_run(expr: &Expr, is_defined: impl Fn(&str) -> bool) -> Term {
    let scope = Scope {
        hidden: 0,
        marks_exact: true,
    };
    lower_in(scope, expr, is_defined)
}

/// A tag that no program can write.
pub const EXACT: &str = "exact operand";

fn lower_in(mut scope: Scope, expr: &Expr, is_defined: impl Fn(&str) -> bool) -> Term {
    let names = Builtin::ALL.iter().map(|builtin| builtin.name());
    names
        .filter(|name| is_defined(name))
        .for_each(|name| scope.bind(name));
    scope.term(expr)
}

/// All that lowering needs to know of a scope.
#[derive(Clone, Copy, Default)]
struct Scope {
    /// A bit for each built-in function.
    hidden: u32,
    marks_exact: bool,
}

const _: () = assert!(Builtin::ALL.len() <= u32::BITS as usize);

impl Scope {
    fn bind(&mut self, name: &str) {
        self.hidden |= Builtin::named(name).map_or(0, |builtin| 1 << builtin as u32);
    }

    fn builtin(self, name: &str) -> Option<Builtin> {
        Builtin::named(name).filter(|&builtin| self.hidden & 1 << builtin as u32 == 0)
    }

    fn term(self, expr: &Expr) -> Term {
        deep(|| self.form(expr))
    }

    fn form(mut self, expr: &Expr) -> Term {
        let span = expr.span();
        let kind = match expr.kind() {
            ExprKind::Annotated(inner, _)
            | ExprKind::Pack(_, inner)
            | ExprKind::Alias(_, inner) => {
                return self.term(inner);
            }
            ExprKind::Var(name) => match self.builtin(name) {
                Some(builtin) => return curried(builtin, self, span),
                None => TermKind::Var(name.clone()),
            },
            ExprKind::Literal(literal) => match constant(literal) {
                Some(constant) => TermKind::Constant(constant),
                None => return nil(span),
            },
            ExprKind::Hole => TermKind::Hole,
            ExprKind::Pick => self.primitive(Primitive::Pick, []),
            ExprKind::Yield => fork(unit(span), span),
            ExprKind::Pair(first, second) => self.primitive(Primitive::Pair, [first, second]),
            ExprKind::List(items) => {
                let prepend = |tail, head| Term::new(cons(self.term(head), tail, span), span);
                return items.iter().rfold(nil(span), prepend);
            }
            ExprKind::Let(..) | ExprKind::Unpack(..) | ExprKind::Seq(..) => {
                return self.chain(expr);
            }
            ExprKind::Fun(name, parameter, body) => {
                name.iter().for_each(|name| self.bind(name));
                TermKind::Fun(name.clone(), self.pattern(parameter), self.body(body))
            }
            ExprKind::TypeFun(_, body) => TermKind::Fun(None, wildcard(), self.body(body)),
            ExprKind::TypeApply(function, _) => {
                TermKind::Primitive(Primitive::Apply, vec![self.term(function), unit(span)])
            }
            ExprKind::Apply(function, argument) => match self.saturated(expr) {
                Some((builtin, operands)) => applied(builtin, operands, self, span),
                None => self.primitive(Primitive::Apply, [function, argument]),
            },
            ExprKind::If(test, yes, no) => {
                let no = no
                    .as_ref()
                    .map_or_else(|| unit(Span::NONE), |no| self.branch(no));
                return self.conditional(test, self.branch(yes), no);
            }
            ExprKind::Match(scrutinee, arms) => {
                let arms = arms.iter().map(|(pattern, body)| {
                    let mut inside = self;
                    (inside.pattern(pattern), inside.branch(body))
                });
                TermKind::Match(self.term(scrutinee), arms.collect())
            }
            ExprKind::Try(body, handler) => {
                let (mut in_effect, mut in_return) = (self, self);
                let handler = Handler {
                    deep: handler.deep,
                    effect: in_effect.pattern(&handler.effect),
                    continuation: in_effect.pattern(&handler.continuation),
                    on_effect: in_effect.body(&handler.on_effect),
                    result: in_return.pattern(&handler.result),
                    on_return: in_return.body(&handler.on_return),
                };
                TermKind::Try(self.body(body), Box::new(handler))
            }
            ExprKind::Binary(op, left, right) => return self.binary(*op, left, right, span),
            ExprKind::Unary(op, operand) => match op {
                UnaryOp::Fold | UnaryOp::Unfold => return self.term(operand),
                UnaryOp::Fork => fork(self.body(operand), span),
                UnaryOp::Label => discard(self.term(operand), span),
                UnaryOp::Neg => self.primitive(Primitive::Neg, [operand]),
                UnaryOp::Load => self.primitive(Primitive::Effect(Effect::Load), [operand]),
                UnaryOp::Do => self.primitive(Primitive::Do, [operand]),
                UnaryOp::Observe => self.primitive(Primitive::Observe, [operand]),
                UnaryOp::Assert => self.primitive(Primitive::Assert, [operand]),
            },
        };
        Term::new(kind, span)
    }

    /// A chain of `let`s and `;`s is lowered in a loop, as it is no nesting.
    fn chain(mut self, mut rest: &Expr) -> Term {
        let mut links = Vec::new();
        loop {
            let (pattern, value, body) = match rest.kind() {
                ExprKind::Let(pattern, value, body) | ExprKind::Unpack(_, pattern, value, body) => {
                    (Some(pattern), value, body)
                }
                ExprKind::Seq(first, second) => (None, first, second),
                _ => break,
            };
            let value = self.term(value);
            let pattern = pattern.map_or_else(wildcard, |pattern| self.pattern(pattern));
            links.push((pattern, value, rest.span()));
            rest = body;
        }
        links
            .into_iter()
            .rfold(self.term(rest), |body, (pattern, value, span)| {
                Term::new(TermKind::Let(pattern, value, body), span)
            })
    }

    fn binary(self, op: BinaryOp, left: &Expr, right: &Expr, span: Span) -> Term {
        let truth = |truth| TermKind::Constant(Constant::Bool(truth)).into();
        let primitive = match op {
            BinaryOp::And => return self.conditional(left, self.branch(right), truth(false)),
            BinaryOp::Or => return self.conditional(left, truth(true), self.branch(right)),
            BinaryOp::Cons => {
                return Term::new(cons(self.term(left), self.term(right), span), span);
            }
            BinaryOp::Store => Primitive::Effect(Effect::Store),
            BinaryOp::Eq => Primitive::Equal,
            BinaryOp::Ne => Primitive::NotEqual,
            BinaryOp::Lt => Primitive::Order(Order::Lt),
            BinaryOp::Le => Primitive::Order(Order::Le),
            BinaryOp::Gt => Primitive::Order(Order::Gt),
            BinaryOp::Ge => Primitive::Order(Order::Ge),
            BinaryOp::Add => Primitive::Arithmetic(Arithmetic::Add),
            BinaryOp::Sub => Primitive::Arithmetic(Arithmetic::Sub),
            BinaryOp::Mul => Primitive::Arithmetic(Arithmetic::Mul),
            BinaryOp::Div => Primitive::Arithmetic(Arithmetic::Div),
            BinaryOp::Mod => Primitive::Arithmetic(Arithmetic::Mod),
        };
        Term::new(self.primitive(primitive, [left, right]), span)
    }

    fn primitive<const ARITY: usize>(self, primitive: Primitive, of: [&Expr; ARITY]) -> TermKind {
        TermKind::Primitive(primitive, of.map(|operand| self.term(operand)).into())
    }

    fn conditional(self, test: &Expr, yes: Term, no: Term) -> Term {
        Term::new(TermKind::If(self.term(test), yes, no), test.span())
    }

    fn branch(self, expr: &Expr) -> Term {
        Term::new(TermKind::Branch(self.term(expr)), expr.span())
    }

    /// The body of a function. A curried one has one branch, under its last parameter.
    fn body(self, expr: &Expr) -> Term {
        match expr.kind() {
            ExprKind::Fun(..) | ExprKind::TypeFun(..) => self.term(expr),
            _ => self.branch(expr),
        }
    }

    /// The built-in function that `expr` applies to all its arguments, and those.
    fn saturated(self, mut expr: &Expr) -> Option<(Builtin, Vec<Term>)> {
        let mut arguments = Vec::new();
        while let ExprKind::Apply(function, argument) = expr.kind()
            && arguments.len() < PARAMETERS.len()
        {
            arguments.push(argument);
            expr = function;
        }
        let ExprKind::Var(name) = expr.kind() else {
            return None;
        };
        let builtin = self
            .builtin(name)
            .filter(|builtin| builtin.arity() == arguments.len())?;
        let operands = arguments.into_iter().rev().map(|each| self.term(each));
        Some((builtin, operands.collect()))
    }

    /// Lowers a pattern, and brings its names into scope.
    fn pattern(&mut self, pattern: &crate::Pattern) -> Pattern {
        use crate::PatternKind as Written;
        let node = |kind| Pattern::new(kind, pattern.span());
        let nil = || {
            node(PatternKind::Inl(node(PatternKind::Constant(
                Constant::Unit,
            ))))
        };
        let cons = |head, tail| node(PatternKind::Inr(node(PatternKind::Pair(head, tail))));
        deep(|| match pattern.kind() {
            Written::Wildcard => node(PatternKind::Wildcard),
            Written::Var(name) => {
                self.bind(name);
                node(PatternKind::Var(name.clone()))
            }
            Written::Literal(literal) => {
                constant(literal).map_or_else(nil, |it| node(PatternKind::Constant(it)))
            }
            Written::Pair(a, b) => node(PatternKind::Pair(self.pattern(a), self.pattern(b))),
            Written::Inl(inner) => node(PatternKind::Inl(self.pattern(inner))),
            Written::Inr(inner) | Written::Some(inner) => {
                node(PatternKind::Inr(self.pattern(inner)))
            }
            Written::Cons(head, tail) => cons(self.pattern(head), self.pattern(tail)),
            Written::List(items) => items
                .iter()
                .rfold(nil(), |tail, head| cons(self.pattern(head), tail)),
            Written::Annotated(inner, _) => node(self.pattern(inner).kind().clone()),
        })
    }
}

/// The parameters of a built-in function as a value. It is closed, so they can capture nothing.
const PARAMETERS: [&str; 3] = ["x", "y", "z"];

/// `fun x y … -> builtin x y …`
fn curried(builtin: Builtin, scope: Scope, span: Span) -> Term {
    let names = PARAMETERS[..builtin.arity()]
        .iter()
        .map(|&name| Name::from(name));
    let operands = names
        .clone()
        .map(|name| Term::new(TermKind::Var(name), span));
    let body = Term::new(applied(builtin, operands.collect(), scope, span), span);
    names.rfold(body, |body, name| {
        Term::new(
            TermKind::Fun(None, PatternKind::Var(name).into(), body),
            span,
        )
    })
}

fn applied(builtin: Builtin, mut operands: Vec<Term>, scope: Scope, span: Span) -> TermKind {
    if builtin.is_exact() && scope.marks_exact {
        let tag = Term::new(TermKind::Constant(Constant::Tag(EXACT.into())), span);
        let marked = TermKind::Primitive(Primitive::Pair, vec![tag, operands[1].clone()]);
        operands[1] = Term::new(marked, span);
    }
    let primitive = match builtin {
        Builtin::Ignore => return discard(operands.remove(0), span),
        Builtin::Cas => {
            operands = vec![Term::new(
                applied(Builtin::Cmpxchg, operands, scope, span),
                span,
            )];
            Primitive::Snd
        }
        Builtin::Fst => Primitive::Fst,
        Builtin::Snd => Primitive::Snd,
        Builtin::Not => Primitive::Not,
        Builtin::Inl => Primitive::Inl,
        Builtin::Inr | Builtin::Some => Primitive::Inr,
        Builtin::Diverge => Primitive::Diverge,
        Builtin::ShapeOf => Primitive::ShapeOf,
        Builtin::Fault => Primitive::Fault,
        Builtin::AsLocation => Primitive::AsLocation,
        Builtin::BagAdd => Primitive::BagAdd,
        Builtin::Ref => Primitive::Effect(Effect::Alloc),
        Builtin::Free => Primitive::Effect(Effect::Free),
        Builtin::Cmpxchg | Builtin::ExactCmpxchg => Primitive::Effect(Effect::Cas),
        Builtin::Faa | Builtin::ExactFaa => Primitive::Effect(Effect::Faa),
        Builtin::Xchg => Primitive::Effect(Effect::Xchg),
    };
    TermKind::Primitive(primitive, operands)
}

/// The constant of any literal but `None`, which is `inl ()`.
fn constant(literal: &Literal) -> Option<Constant> {
    match literal {
        Literal::Unit => Some(Constant::Unit),
        Literal::Bool(truth) => Some(Constant::Bool(*truth)),
        Literal::Int(number) => Some(Constant::Int(number.clone())),
        Literal::Tag(name) => Some(Constant::Tag(name.clone())),
        Literal::None => None,
    }
}

fn wildcard() -> Pattern {
    PatternKind::Wildcard.into()
}

fn unit(span: Span) -> Term {
    Term::new(TermKind::Constant(Constant::Unit), span)
}

fn nil(span: Span) -> Term {
    Term::new(TermKind::Primitive(Primitive::Inl, vec![unit(span)]), span)
}

fn cons(head: Term, tail: Term, span: Span) -> TermKind {
    let cell = TermKind::Primitive(Primitive::Pair, vec![head, tail]);
    TermKind::Primitive(Primitive::Inr, vec![Term::new(cell, span)])
}

fn discard(term: Term, span: Span) -> TermKind {
    TermKind::Let(wildcard(), term, unit(span))
}

fn fork(body: Term, span: Span) -> TermKind {
    let thunk = Term::new(TermKind::Fun(None, wildcard(), body), span);
    TermKind::Primitive(Primitive::Effect(Effect::Fork), vec![thunk])
}
