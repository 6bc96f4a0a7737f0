//! Prints patterns.

use std::fmt::{self, Display};

use itertools::Itertools;
use num_traits::Signed;

use crate::{Literal, Pattern, PatternKind, deep};

/// Where a pattern stands, from the place that takes any form to the one that takes fewest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Position {
    Anywhere,
    Head,
    Parameter,
}

/// A pattern as it follows `fun`.
pub(super) fn parameter(pattern: &Pattern) -> impl Display {
    at(pattern, Position::Parameter)
}

fn at(pattern: &Pattern, position: Position) -> impl Display {
    fmt::from_fn(move |out| deep(|| write(out, pattern, position)))
}

pub(super) fn write(
    out: &mut fmt::Formatter<'_>,
    pattern: &Pattern,
    position: Position,
) -> fmt::Result {
    use Position::*;
    let tightest = match pattern.kind() {
        PatternKind::Cons(..) => Anywhere,
        PatternKind::Inl(_) | PatternKind::Inr(_) | PatternKind::Some(_) => Head,
        PatternKind::Literal(Literal::Int(number)) if number.is_negative() => Head,
        _ => Parameter,
    };
    if position > tightest {
        return write!(out, "({})", at(pattern, Anywhere));
    }
    match pattern.kind() {
        PatternKind::Wildcard => out.write_str("_"),
        PatternKind::Var(name) => out.write_str(name),
        PatternKind::Literal(literal) => write!(out, "{literal}"),
        PatternKind::Pair(..) => write!(out, "({})", components(pattern)),
        PatternKind::Inl(inner) => write!(out, "inl {}", parameter(inner)),
        PatternKind::Inr(inner) => write!(out, "inr {}", parameter(inner)),
        PatternKind::Some(inner) => write!(out, "Some {}", parameter(inner)),
        PatternKind::Cons(head, tail) => {
            write!(out, "{} :: {}", at(head, Head), at(tail, Anywhere))
        }
        PatternKind::Annotated(inner, ty) => write!(out, "({} : {ty})", at(inner, Anywhere)),
        PatternKind::List(items) => {
            let items = items.iter().map(|item| at(item, Anywhere));
            write!(out, "[{}]", items.format("; "))
        }
    }
}

fn components(pattern: &Pattern) -> impl Display {
    fmt::from_fn(move |out| match pattern.kind() {
        PatternKind::Pair(rest, last) => deep(|| write!(out, "{}, {last}", components(rest))),
        _ => write(out, pattern, Position::Anywhere),
    })
}
