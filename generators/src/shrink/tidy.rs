//! Clears up after a rewrite, in ways that keep a context's meaning. Its binders must be distinct.

use ficus_syntax::build::{self, call, let_, seq, unit};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, Name, PatternKind, UnaryOp, deep};
use rustc_hash::FxHashMap;

use super::rename::map_binders;
use crate::edit::{Statement, load, named_call};

pub(super) fn tidy(whole: &Expr) -> Expr {
    let mut uses = Uses::default();
    uses.count(whole, 1);
    uses.tidy(whole)
}

/// Names what the term gives before making the cells that are used with it.
pub(super) fn hole_first(context: &Expr) -> Expr {
    let (mut statements, rests) = Statement::chain(context);
    let first_action = statements
        .iter()
        .position(|statement| !is_idle(&statement.value));
    if let Some(index) =
        first_action.filter(|&index| *statements[index].value.kind() == ExprKind::Hole)
    {
        statements[..=index].rotate_right(1);
    }
    Statement::join(&statements, rests[statements.len()].clone())
}

/// Whether leaving it out changes nothing but its value.
pub(super) fn is_idle(expr: &Expr) -> bool {
    acting_parts(expr).is_some_and(|parts| deep(|| parts.into_iter().all(is_idle)))
}

/// If it does nothing of its own, the parts that it evaluates, from the last to the first.
fn acting_parts(expr: &Expr) -> Option<Vec<&Expr>> {
    use {BinaryOp::*, ExprKind::*, UnaryOp::*};
    match expr.kind() {
        Var(_) | Literal(_) | Fun(..) | TypeFun(..) => Some(Vec::new()),
        Binary(Store, ..) | Unary(Do | Observe | Label | Fork | Assert, _) => None,
        Binary(And | Or, first, second) => deep(|| is_idle(second)).then(|| vec![first]),
        Binary(Eq | Ne | Lt | Le | Gt | Ge | Cons | Add | Sub | Mul | Div | Mod, ..)
        | Unary(Load | Neg | Unfold, _)
        | Pair(..)
        | List(_) => Some(expr.children()),
        Annotated(inner, _) | Pack(_, inner) | Unary(Fold, inner) => {
            deep(|| is_idle(inner)).then(Vec::new)
        }
        Apply(..) => match named_call(expr)? {
            ("ref" | "Some" | "inl" | "inr" | "not" | "fst" | "snd" | "ignore", only)
                if only.len() == 1 =>
            {
                Some(only)
            }
            _ => None,
        },
        Pick | Yield | Hole | Seq(..) | If(..) | Match(..) | Try(..) => None,
        Let(..) | Alias(..) | Unpack(..) | TypeApply(..) => None,
    }
}

pub(super) fn diverges(expr: &Expr) -> bool {
    named_call(expr).is_some_and(|(name, _)| name == "diverge")
}

/// How often each variable is used.
#[derive(Default)]
struct Uses(FxHashMap<Name, isize>);

impl Uses {
    fn count(&mut self, whole: &Expr, step: isize) {
        for expr in whole.descendants() {
            if let ExprKind::Var(name) = expr.kind() {
                *self.0.entry(name.clone()).or_default() += step;
            }
        }
    }

    fn tidy(&mut self, expr: &Expr) -> Expr {
        let inside = expr.map_children(|child| self.tidy(child));
        let inside = match inside.kind() {
            ExprKind::Let(..) | ExprKind::Unpack(..) | ExprKind::Fun(..) | ExprKind::Match(..) => {
                map_binders(&inside, &mut |name| {
                    self.0
                        .get(name)
                        .is_some_and(|uses| *uses > 0)
                        .then(|| name.clone())
                })
            }
            _ => inside,
        };
        match Statement::first_of(&inside) {
            Some((statement, rest)) => self.link(statement, rest.clone()),
            None => simplified(&inside).unwrap_or(inside),
        }
    }

    fn link(&mut self, Statement { pattern, value }: Statement, rest: Expr) -> Expr {
        if let Some((first, last)) = Statement::first_of(&value) {
            let value = last.clone();
            let rest = deep(|| self.link(Statement { pattern, value }, rest));
            return first.before(rest);
        }
        let binds = |kind: &PatternKind| {
            !matches!(
                kind,
                PatternKind::Wildcard | PatternKind::Literal(Literal::Unit)
            )
        };
        match pattern.filter(|pattern| binds(pattern.unannotated().kind())) {
            Some(pattern) => match (pattern.kind(), rest.kind()) {
                (PatternKind::Var(name), ExprKind::Var(result)) if name == result => value,
                _ => let_(pattern, value, rest),
            },
            None if let Some(parts) = acting_parts(&value) => {
                self.count(&value, -1);
                parts.into_iter().fold(rest, |rest, part| {
                    self.count(part, 1);
                    deep(|| self.link(Statement::action(part.clone()), rest))
                })
            }
            None if rest == unit() && gives_unit(&value) => value,
            None => seq(value, rest),
        }
    }
}

fn gives_unit(expr: &Expr) -> bool {
    matches!(
        expr.kind(),
        ExprKind::Binary(BinaryOp::Store, ..)
            | ExprKind::Unary(UnaryOp::Fork | UnaryOp::Assert, _)
            | ExprKind::If(_, _, None)
    )
}

fn simplified(expr: &Expr) -> Option<Expr> {
    let (yes, no) = (build::boolean(true), build::boolean(false));
    Some(match expr.kind() {
        ExprKind::Binary(BinaryOp::And, left, right) if *left == yes => right.clone(),
        ExprKind::Binary(BinaryOp::And | BinaryOp::Eq, left, right) if *right == yes => {
            left.clone()
        }
        ExprKind::Binary(BinaryOp::Eq, left, right) if *right == no => negation(left),
        ExprKind::If(condition, action, Some(otherwise)) if *otherwise == unit() => {
            ExprKind::If(condition.clone(), action.clone(), None).into()
        }
        ExprKind::If(condition, nothing, Some(action)) if *nothing == unit() => {
            ExprKind::If(negation(condition), action.clone(), None).into()
        }
        ExprKind::If(condition, action, None) if *action == unit() => {
            seq(condition.clone(), unit())
        }
        ExprKind::Unary(UnaryOp::Assert, condition) if *condition == yes => unit(),
        ExprKind::Unary(UnaryOp::Fork, child) => match child.kind() {
            ExprKind::Seq(action, last) if is_idle(last) => {
                build::unary(UnaryOp::Fork, action.clone())
            }
            _ => return None,
        },
        ExprKind::Apply(function, argument) => {
            match (function.kind(), named_call(expr), argument.kind()) {
                (ExprKind::Fun(None, parameter, body), ..) => {
                    let_(parameter.clone(), argument.clone(), body.clone())
                }
                (_, Some(("fst", parts)), ExprKind::Pair(first, second))
                    if parts.len() == 1 && is_idle(second) =>
                {
                    first.clone()
                }
                (_, Some(("snd", parts)), ExprKind::Pair(first, second))
                    if parts.len() == 1 && is_idle(first) =>
                {
                    second.clone()
                }
                (_, Some(("faa", parts)), _) if parts.len() == 2 && *argument == build::int(0) => {
                    load(parts[0].clone())
                }
                _ => return None,
            }
        }
        _ => return None,
    })
}

pub(super) fn negation(condition: &Expr) -> Expr {
    match (condition.kind(), named_call(condition)) {
        (ExprKind::Literal(Literal::Bool(truth)), _) => build::boolean(!truth),
        (ExprKind::Binary(BinaryOp::Eq, left, right), _) => {
            build::binary(BinaryOp::Ne, left.clone(), right.clone())
        }
        (ExprKind::Binary(BinaryOp::Ne, left, right), _) => {
            build::binary(BinaryOp::Eq, left.clone(), right.clone())
        }
        (_, Some(("not", arguments))) => arguments[0].clone(),
        _ => call("not", [condition.clone()]),
    }
}
