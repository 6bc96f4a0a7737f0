//! Operations on values: patterns, operators and the pure built-in functions.

use ficus_syntax::core::EXACT;
use ficus_syntax::{BinaryOp, Builtin, Literal, Pattern, PatternKind, deep};
use num_bigint::BigInt;
use num_traits::Zero;

use super::lower::{cons, constant};
use super::term::{Head, Term};
use crate::Limit;

/// Why a term takes no step.
pub enum Halt {
    /// It is at a `pick`, and no choice was given.
    Pick,
    Stuck,
    Fault(Term),
    Cut(Limit),
}

/// Whether a value fits a pattern. Appends what its names bind, left to right.
pub fn fits(pattern: &Pattern, value: &Term, parts: &mut Vec<Term>) -> bool {
    let is = |value, literal| matches!(equal(value, &constant(literal)), Ok(true));
    deep(
        || match (pattern.kind(), &value.head, &value.children[..]) {
            (PatternKind::Wildcard, ..) => true,
            (PatternKind::Var(_), ..) => {
                parts.push(value.clone());
                true
            }
            (PatternKind::Literal(literal), ..) => is(value, literal),
            (PatternKind::Annotated(inner, _), ..) => fits(inner, value, parts),
            (PatternKind::Pair(first, second), Head::Pair, [left, right]) => {
                fits(first, left, parts) && fits(second, right, parts)
            }
            (PatternKind::Inl(inner), Head::Inl, [payload])
            | (PatternKind::Inr(inner) | PatternKind::Some(inner), Head::Inr, [payload]) => {
                fits(inner, payload, parts)
            }
            (PatternKind::Cons(first, rest), ..) => uncons(value)
                .is_some_and(|(head, tail)| fits(first, head, parts) && fits(rest, tail, parts)),
            (PatternKind::List(items), ..) => {
                let rest = items.iter().try_fold(value, |list, item| {
                    let (head, tail) = uncons(list)?;
                    fits(item, head, parts).then_some(tail)
                });
                rest.is_some_and(|rest| is(rest, &Literal::None))
            }
            _ => false,
        },
    )
}

fn uncons(list: &Term) -> Option<(&Term, &Term)> {
    match (&list.head, &list.children[..]) {
        (Head::Inr, [cell]) if matches!(cell.head, Head::Pair) => {
            Some((&cell.children[0], &cell.children[1]))
        }
        _ => None,
    }
}

fn integer(value: &Term) -> Result<&BigInt, Halt> {
    match &value.head {
        Head::Int(number) | Head::Location(number) => Ok(number),
        _ => Err(Halt::Stuck),
    }
}

fn equal(left: &Term, right: &Term) -> Result<bool, Halt> {
    match (&left.head, &right.head) {
        (Head::Rec | Head::Cont, _) | (_, Head::Rec | Head::Cont) => Err(Halt::Stuck),
        _ if left.fingerprint == right.fingerprint && !left.has_function => Ok(true),
        (Head::Pair, Head::Pair) | (Head::Inl, Head::Inl) | (Head::Inr, Head::Inr) => {
            let mut children = left.children.iter().zip(&right.children);
            children.try_fold(true, |same, (a, b)| Ok(same && deep(|| equal(a, b))?))
        }
        _ => Ok(matches!((integer(left), integer(right)), (Ok(a), Ok(b)) if a == b)),
    }
}

/// The operand of an exact operation, without its mark.
pub fn exact_operand(value: &Term) -> Option<&Term> {
    match (&value.head, &value.children[..]) {
        (Head::Pair, [mark, operand]) if matches!(&mark.head, Head::Tag(name) if &**name == EXACT) => {
            Some(operand)
        }
        _ => None,
    }
}

pub fn binary(op: BinaryOp, left: &Term, right: &Term) -> Result<Term, Halt> {
    let (a, b) = (exact_operand(left), exact_operand(right));
    if a.or(b).is_some() {
        let (a, b) = (a.unwrap_or(left), b.unwrap_or(right));
        let same = a.fingerprint == b.fingerprint && !a.has_function;
        return match (op, &a.head, &b.head) {
            (BinaryOp::Eq | BinaryOp::Ne, ..) => {
                Ok(Term::leaf(Head::Bool(same == (op == BinaryOp::Eq))))
            }
            (_, Head::Int(_), Head::Int(_)) => binary(op, a, b),
            _ => Err(Halt::Stuck),
        };
    }
    if matches!(op, BinaryOp::Eq | BinaryOp::Ne) {
        return Ok(Term::leaf(Head::Bool(
            equal(left, right)? == (op == BinaryOp::Eq),
        )));
    }
    let (a, b) = (integer(left)?, integer(right)?);
    let result = match op {
        BinaryOp::Lt => Head::Bool(a < b),
        BinaryOp::Le => Head::Bool(a <= b),
        BinaryOp::Gt => Head::Bool(a > b),
        BinaryOp::Ge => Head::Bool(a >= b),
        BinaryOp::Add => Head::Int(a + b),
        BinaryOp::Sub => Head::Int(a - b),
        BinaryOp::Mul => Head::Int(a * b),
        BinaryOp::Div => Head::Int(if b.is_zero() { BigInt::ZERO } else { a / b }),
        BinaryOp::Mod => Head::Int(if b.is_zero() { a.clone() } else { a % b }),
        _ => unreachable!("the other operators are sugar"),
    };
    match result {
        Head::Int(number) if number.bits() > Limit::MAX_INTEGER_BITS => {
            Err(Halt::Cut(Limit::IntegerSize))
        }
        _ => Ok(Term::leaf(result)),
    }
}

pub fn primitive(builtin: Builtin, arguments: &[Term]) -> Result<Term, Halt> {
    let value = &arguments[0];
    Ok(match (builtin, &value.head) {
        (Builtin::Fst, Head::Pair) => value.children[0].clone(),
        (Builtin::Snd, Head::Pair) => value.children[1].clone(),
        (Builtin::Not, Head::Bool(truth)) => Term::leaf(Head::Bool(!truth)),
        (Builtin::AsLocation, Head::Int(number)) => Term::leaf(Head::Location(number.clone())),
        (Builtin::AsLocation, _) => value.clone(),
        (Builtin::BagAdd, _) => bag_add(value, &arguments[1]),
        (Builtin::ShapeOf, head) => Term::leaf(Head::Tag(shape(head).into())),
        _ => return Err(Halt::Stuck),
    })
}

fn bag_add(element: &Term, bag: &Term) -> Term {
    match uncons(bag) {
        Some((head, tail)) if head.fingerprint < element.fingerprint => {
            cons(head.clone(), deep(|| bag_add(element, tail)))
        }
        _ => cons(element.clone(), bag.clone()),
    }
}

fn shape(head: &Head) -> &'static str {
    match head {
        Head::Unit => "unit",
        Head::Bool(_) => "bool",
        Head::Int(_) => "int",
        Head::Location(_) => "loc",
        Head::Tag(_) => "tag",
        Head::Pair => "pair",
        Head::Inl => "inl",
        Head::Inr => "inr",
        _ => "fun",
    }
}
