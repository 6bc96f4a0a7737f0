//! Removes the sugar and the types, as the language's page says.
//!
//! This repeats [`ficus_syntax::core::lower`] on purpose. The reference engine is the independent
//! check of the others, so a mistake in their lowering must not be one of its own.

use derive_new::new;
use ficus_syntax::{
    Audience, BinaryOp, Builtin, Expr, ExprKind, Literal, Name, Pattern, PatternKind, UnaryOp, deep,
};
use rustc_hash::FxHashMap;

use super::term::{Arms, Head, Term};
use crate::Stack;

type Globals = FxHashMap<Name, Term>;

/// `run (fun _ -> context[term])`, for a term and a context that compile.
pub fn program(stack: &Stack, term: &Expr, context: Option<&Expr>, marks_threads: bool) -> Term {
    let [mut all, mut for_terms, mut for_contexts] = std::array::from_fn(|_| Globals::default());
    let definitions = stack.module().definitions.iter();
    for (name, body, audience) in definitions.filter_map(|each| crate::stack::parts(each).ok()?) {
        let value = Lowering::new(&all, None, false).term(body);
        if matches!(audience, Some(Audience::Everyone | Audience::Terms)) {
            for_terms.insert(name.clone(), value.clone());
        }
        if matches!(audience, Some(Audience::Everyone | Audience::Contexts)) {
            for_contexts.insert(name.clone(), value.clone());
        }
        all.insert(name.clone(), value);
    }
    if context.is_none() {
        for (name, value) in &for_contexts {
            for_terms
                .entry(name.clone())
                .or_insert_with(|| value.clone());
        }
    }
    let mut main = Lowering::new(&for_terms, None, marks_threads).term(term);
    if let Some(context) = context {
        main = Lowering::new(&for_contexts, Some(main), marks_threads).term(context);
    }
    if marks_threads {
        main = Term::new(Head::Thread { is_main: true }, [main]);
    }
    let compared = all.get("run_compared").filter(|_| context.is_some());
    apply(
        compared.unwrap_or(&all["run"]).clone(),
        Term::new(Head::Rec, [main]),
    )
}

#[derive(new)]
struct Lowering<'a> {
    globals: &'a Globals,
    hole: Option<Term>,
    marks_threads: bool,
    /// For each name, the depths of its binders.
    #[new(default)]
    scope: FxHashMap<Name, Vec<usize>>,
    #[new(default)]
    depth: usize,
}

impl<'a> Lowering<'a> {
    fn term(&mut self, expr: &Expr) -> Term {
        deep(|| match expr.kind() {
            ExprKind::Var(name) => self.variable(name),
            ExprKind::Literal(literal) => constant(literal),
            ExprKind::Pick => Term::leaf(Head::Pick),
            ExprKind::Yield => effect("fork", Term::new(Head::Rec, [unit()])),
            ExprKind::Hole => self
                .hole
                .clone()
                .expect("only contexts compile with a hole"),
            ExprKind::Pair(first, second) => pair(self.term(first), self.term(second)),
            ExprKind::List(items) => {
                let nil = constant(&Literal::None);
                items
                    .iter()
                    .rfold(nil, |tail, item| cons(self.term(item), tail))
            }
            ExprKind::Annotated(inner, _)
            | ExprKind::Alias(_, inner)
            | ExprKind::Pack(_, inner) => self.term(inner),
            ExprKind::Let(pattern, bound, body) | ExprKind::Unpack(_, pattern, bound, body) => {
                let value = self.term(bound);
                self.cases(value, [(pattern, body)])
            }
            ExprKind::Seq(first, second) => {
                let value = self.term(first);
                self.cases(value, [(&PatternKind::Wildcard.into(), second)])
            }
            ExprKind::Match(scrutinee, arms) => {
                let value = self.term(scrutinee);
                self.cases(value, arms.iter().map(|(pattern, body)| (pattern, body)))
            }
            ExprKind::Fun(name, parameter, body) => {
                let binders = [name.clone(), None];
                let body = self.under(&binders, |this| this.cases(var(0), [(parameter, body)]));
                Term::new(Head::Rec, [body])
            }
            ExprKind::TypeFun(_, body) => self.thunk(body),
            ExprKind::Try(body, handler) => {
                let both = PatternKind::Pair(handler.effect.clone(), handler.continuation.clone());
                let on_effect = self.under(&[None, None], |this| {
                    this.cases(pair(var(1), var(0)), [(&both.into(), &handler.on_effect)])
                });
                let on_return = self.under(&[None], |this| {
                    this.cases(var(0), [(&handler.result, &handler.on_return)])
                });
                Term::new(
                    Head::Try { deep: handler.deep },
                    [self.term(body), on_effect, on_return],
                )
            }
            ExprKind::If(test, yes, no) => {
                let no = no.as_ref().map_or_else(unit, |no| self.term(no));
                Term::new(Head::If, [self.term(test), self.term(yes), no])
            }
            ExprKind::Binary(op, left, right) => binary(*op, self.term(left), self.term(right)),
            ExprKind::Unary(UnaryOp::Fork, body) => {
                let mut thunk = self.thunk(body);
                if self.marks_threads {
                    let thread = Term::new(Head::Thread { is_main: false }, thunk.children.clone());
                    thunk = thunk.with_child(0, thread);
                }
                effect("fork", thunk)
            }
            ExprKind::Unary(op, operand) => unary(*op, self.term(operand)),
            ExprKind::Apply(function, argument) => apply(self.term(function), self.term(argument)),
            ExprKind::TypeApply(function, _) => apply(self.term(function), unit()),
        })
    }

    fn variable(&self, name: &Name) -> Term {
        if let Some(depth) = self.scope.get(name).and_then(|depths| depths.last()) {
            return var(self.depth - 1 - depth);
        }
        let builtin = || builtin(Builtin::named(name).expect("it compiled, so it is bound"));
        self.globals.get(name).cloned().unwrap_or_else(builtin)
    }

    fn thunk(&mut self, body: &Expr) -> Term {
        Term::new(
            Head::Rec,
            [self.under(&[None, None], |this| this.term(body))],
        )
    }

    fn cases<'e>(
        &mut self,
        value: Term,
        arms: impl IntoIterator<Item = (&'e Pattern, &'e Expr)>,
    ) -> Term {
        let (mut patterns, mut children) = (Vec::new(), vec![value]);
        for (pattern, body) in arms {
            let names: Vec<_> = pattern.variables().into_iter().map(Some).collect();
            patterns.push((pattern.clone(), names.len()));
            children.push(self.under(&names, |this| this.term(body)));
        }
        Term::new(Head::Match(Arms::new(patterns)), children)
    }

    fn under(&mut self, binders: &[Option<Name>], lower: impl FnOnce(&mut Self) -> Term) -> Term {
        for binder in binders {
            if let Some(name) = binder {
                self.scope.entry(name.clone()).or_default().push(self.depth);
            }
            self.depth += 1;
        }
        let term = lower(self);
        self.depth -= binders.len();
        for name in binders.iter().flatten() {
            self.scope.get_mut(name).and_then(Vec::pop);
        }
        term
    }
}

pub fn constant(literal: &Literal) -> Term {
    match literal {
        Literal::Unit => unit(),
        Literal::Bool(truth) => Term::leaf(Head::Bool(*truth)),
        Literal::Int(number) => Term::leaf(Head::Int(number.clone())),
        Literal::Tag(name) => Term::leaf(Head::Tag(name.clone())),
        Literal::None => Term::new(Head::Inl, [unit()]),
    }
}

fn binary(op: BinaryOp, left: Term, right: Term) -> Term {
    match op {
        BinaryOp::Store => effect("store", pair(left, right)),
        BinaryOp::Cons => cons(left, right),
        BinaryOp::And => Term::new(Head::If, [left, right, Term::leaf(Head::Bool(false))]),
        BinaryOp::Or => Term::new(Head::If, [left, Term::leaf(Head::Bool(true)), right]),
        _ => Term::new(Head::Binary(op), [left, right]),
    }
}

fn unary(op: UnaryOp, operand: Term) -> Term {
    match op {
        UnaryOp::Neg => binary(BinaryOp::Sub, Term::leaf(Head::Int(0.into())), operand),
        UnaryOp::Load => effect("load", operand),
        UnaryOp::Do => Term::new(Head::Do, [operand]),
        UnaryOp::Observe => Term::new(Head::Observe, [operand]),
        UnaryOp::Label => apply(builtin(Builtin::Ignore), operand),
        UnaryOp::Assert => Term::new(Head::If, [operand, unit(), apply(unit(), unit())]),
        UnaryOp::Fork | UnaryOp::Fold | UnaryOp::Unfold => operand,
    }
}

fn builtin(builtin: Builtin) -> Term {
    // Each `rec` binds the function and then its argument.
    let mut arguments: Vec<Term> = (0..builtin.arity())
        .rev()
        .map(|index| var(2 * index))
        .collect();
    if builtin.is_exact() {
        let mark = Term::leaf(Head::Tag(ficus_syntax::core::EXACT.into()));
        arguments[1] = pair(mark, arguments[1].clone());
    }
    let raise = |tag| {
        effect(
            tag,
            arguments.iter().cloned().reduce(pair).unwrap_or_else(unit),
        )
    };
    let body = match builtin {
        Builtin::Ignore => unit(),
        Builtin::Diverge => apply(var(1), var(0)),
        Builtin::Inl => Term::new(Head::Inl, arguments),
        Builtin::Inr | Builtin::Some => Term::new(Head::Inr, arguments),
        Builtin::Ref => raise("alloc"),
        Builtin::Free => raise("free"),
        Builtin::Cmpxchg | Builtin::ExactCmpxchg => raise("cas"),
        Builtin::Cas => Term::new(Head::Primitive(Builtin::Snd), [raise("cas")]),
        Builtin::Faa | Builtin::ExactFaa => raise("faa"),
        Builtin::Xchg => raise("xchg"),
        _ => Term::new(Head::Primitive(builtin), arguments),
    };
    (0..builtin.arity()).fold(body, |body, _| Term::new(Head::Rec, [body]))
}

pub fn unit() -> Term {
    Term::leaf(Head::Unit)
}

pub fn var(index: usize) -> Term {
    Term::leaf(Head::Var(index))
}

pub fn cons(head: Term, tail: Term) -> Term {
    Term::new(Head::Inr, [pair(head, tail)])
}

fn pair(first: Term, second: Term) -> Term {
    Term::new(Head::Pair, [first, second])
}

fn apply(function: Term, argument: Term) -> Term {
    Term::new(Head::Apply, [function, argument])
}

fn effect(tag: &str, argument: Term) -> Term {
    Term::new(
        Head::Do,
        [pair(Term::leaf(Head::Tag(tag.into())), argument)],
    )
}
