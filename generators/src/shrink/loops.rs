//! Says once what a context repeats.

use ficus_syntax::build::{self, binary, bind, call, int, let_, unit, var};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Literal, PatternKind};
use num_bigint::BigInt;

use super::rename::numbered;
use crate::edit::{Statement, counted_loop, named_call};

/// The most statements in one round of a loop.
const MAX_PERIOD: usize = 6;
const MIN_ROUNDS: usize = 3;

/// The context with a loop for each repetition of at least so many statements. That keeps its
/// meaning, so it needs no search.
pub(super) fn all_rolled(context: &Expr, least: usize) -> Expr {
    let statements = |it: &Expr| Statement::chain(it).0.len();
    let shortest = rolled(context).into_iter().min_by_key(statements);
    // A loop is two statements.
    let shorter = shortest.filter(|it| statements(it) + least <= statements(context) + 2);
    (shorter.as_ref().unwrap_or(context)).map_children(|part| all_rolled(part, least))
}

/// Whether a function calls itself on a constant, as a loop does whose counter was simplified away.
/// Its bound would then mislead.
pub(super) fn has_lost_a_counter(context: &Expr) -> bool {
    context.descendants().any(|function| {
        let ExprKind::Fun(Some(name), parameter, body) = function.kind() else {
            return false;
        };
        let mut calls = body.descendants().filter_map(named_call);
        let is_stale = |argument: &Expr| {
            matches!(
                argument.kind(),
                ExprKind::Literal(Literal::Int(_)) | ExprKind::Var(_)
            )
        };
        let counts = |it: &Expr| matches!(it.kind(), ExprKind::Binary(BinaryOp::Lt, ..));
        matches!(body.kind(), ExprKind::If(bound, ..) if counts(bound))
            && !parameter.variables().is_empty()
            && calls.any(|(callee, arguments)| callee == &**name && is_stale(arguments[0]))
    })
}

/// A loop for the statements at the start of a chain, if they repeat. Their integers may grow by
/// the same step in each round.
pub(super) fn rolled(site: &Expr) -> Vec<Expr> {
    let (statements, rests) = Statement::chain(site);
    let periods = (1..=MAX_PERIOD).filter(|period| period * MIN_ROUNDS <= statements.len());
    let roll = |period: usize| {
        let mut rounds = statements
            .chunks_exact(period)
            .map(|round| Statement::join(round, unit()));
        let (first, second) = (rounds.next()?, rounds.next()?);
        let steps = integers(&second)
            .zip(integers(&first))
            .map(|(after, before)| after - before)
            .collect::<Vec<_>>();
        let is_round = |(index, round): &(usize, Expr)| {
            round.alpha_eq(&map_integers(&first, &mut steps.iter(), &|start, step| {
                int(start + step * index)
            }))
        };
        let count = 1
            + (1..)
                .zip([second.clone()].into_iter().chain(rounds))
                .take_while(is_round)
                .count();
        if count < MIN_ROUNDS {
            return None;
        }
        let (again, round) = (
            numbered("repeat#loop", site.size()),
            numbered("i#loop", site.size()),
        );
        let counted = integers(&first)
            .zip(&steps)
            .find(|(_, step)| **step == 1.into());
        let from = counted.map_or(BigInt::ZERO, |(start, _)| start.clone());
        let body = map_integers(&first, &mut steps.iter(), &|start, step| {
            linear(var(round.clone()), step, start - step * &from)
        });
        let function = counted_loop(&again, &round, int(&from + count), |next| {
            Statement::join(&Statement::chain(&body).0, next)
        });
        let start = call(again.clone(), [int(from)]);
        let rest = build::seq(start, rests[count * period].clone());
        Some(let_(bind(again), function, rest))
    };
    periods.filter_map(roll).collect()
}

fn integers(whole: &Expr) -> impl Iterator<Item = &BigInt> {
    whole.descendants().filter_map(|expr| match expr.kind() {
        ExprKind::Literal(Literal::Int(number)) => Some(number),
        _ => None,
    })
}

/// Replaces each integer, given its own step.
fn map_integers<'a>(
    expr: &Expr,
    steps: &mut impl Iterator<Item = &'a BigInt>,
    replace: &impl Fn(&BigInt, &BigInt) -> Expr,
) -> Expr {
    match expr.kind() {
        ExprKind::Literal(Literal::Int(start)) => {
            replace(start, steps.next().unwrap_or(&BigInt::ZERO))
        }
        _ => expr.map_children(|child| map_integers(child, steps, replace)),
    }
}

/// `step * round + offset`, with nothing that is needless.
fn linear(round: Expr, step: &BigInt, offset: BigInt) -> Expr {
    let scaled = match i8::try_from(step) {
        Ok(0) => return int(offset),
        Ok(-1) => return binary(BinaryOp::Sub, int(offset), round),
        Ok(1) => round,
        _ => binary(BinaryOp::Mul, int(step.clone()), round),
    };
    if offset == BigInt::ZERO {
        scaled
    } else {
        binary(BinaryOp::Add, scaled, int(offset))
    }
}

/// `if n < 3 then a else b`, for a callback that does `a` in each of its calls 0, 1 and 2.
pub(super) fn merged_cases(site: &Expr) -> Vec<Expr> {
    let Some((counter, mut last, action, mut rest)) = first_case(site) else {
        return Vec::new();
    };
    let first = last.clone();
    while let Some((same_counter, number, same_action, after)) = first_case(&rest)
        && (&same_counter, &number) == (&counter, &(&last + 1))
        && same_action.alpha_eq(&action)
    {
        (last, rest) = (number, after);
    }
    let condition = match (first == last, site.kind()) {
        (true, ExprKind::If(..)) => return Vec::new(),
        (true, _) => binary(BinaryOp::Eq, counter, int(last)),
        (false, _) => binary(BinaryOp::Lt, counter, int(last + 1)),
    };
    vec![build::if_(condition, action, rest)]
}

/// The first case of a choice by number: what is tested, the number, the action, and the other cases.
fn first_case(choice: &Expr) -> Option<(Expr, BigInt, Expr, Expr)> {
    match choice.kind() {
        ExprKind::If(condition, action, rest) => {
            let ExprKind::Binary(BinaryOp::Eq, counter, number) = condition.kind() else {
                return None;
            };
            let ExprKind::Literal(Literal::Int(number)) = number.kind() else {
                return None;
            };
            Some((
                counter.clone(),
                number.clone(),
                action.clone(),
                rest.clone().unwrap_or_else(unit),
            ))
        }
        ExprKind::Match(counter, arms) => {
            let ((pattern, action), others) = arms.split_first()?;
            let PatternKind::Literal(Literal::Int(number)) = pattern.kind() else {
                return None;
            };
            let rest = match others {
                [(last, only)] if last.variables().is_empty() => only.clone(),
                [] => return None,
                _ => build::match_(counter.clone(), others.iter().cloned()),
            };
            Some((counter.clone(), number.clone(), action.clone(), rest))
        }
        _ => None,
    }
}
