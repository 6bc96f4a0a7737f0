//! Prints types.

use std::fmt::{self, Display};

use crate::precedence::may_be_postfix;
use crate::{TypeExpr, TypeKind, deep};

/// Where a type stands, from the place that takes any form to the one that takes fewest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Position {
    Anywhere,
    Sum,
    Product,
    Application,
    Argument,
}

/// A type as it follows `@`.
pub(super) fn argument(ty: &TypeExpr) -> impl Display {
    at(ty, Position::Argument)
}

fn at(ty: &TypeExpr, position: Position) -> impl Display {
    fmt::from_fn(move |out| deep(|| write(out, ty, position)))
}

pub(super) fn write(
    out: &mut fmt::Formatter<'_>,
    ty: &TypeExpr,
    position: Position,
) -> fmt::Result {
    use Position::*;
    let tightest = match ty.kind() {
        TypeKind::Named(name, arguments) if !arguments.is_empty() || may_be_postfix(name) => {
            Application
        }
        TypeKind::Inferred | TypeKind::Named(..) => Argument,
        TypeKind::Product(..) => Product,
        TypeKind::Sum(..) => Sum,
        _ => Anywhere,
    };
    if position > tightest {
        return write!(out, "({})", at(ty, Anywhere));
    }
    match ty.kind() {
        TypeKind::Inferred => out.write_str("_"),
        TypeKind::Named(name, arguments) => {
            out.write_str(name)?;
            arguments
                .iter()
                .try_for_each(|ty| write!(out, " {}", argument(ty)))
        }
        TypeKind::Product(left, right) => {
            write!(out, "{} * {}", at(left, Product), at(right, Application))
        }
        TypeKind::Sum(left, right) => write!(out, "{} + {}", at(left, Sum), at(right, Product)),
        TypeKind::Arrow(left, right) => write!(out, "{} -> {}", at(left, Sum), at(right, Anywhere)),
        TypeKind::Mu(name, body) => write!(out, "mu {name}. {}", at(body, Anywhere)),
        TypeKind::Forall(..) | TypeKind::Exists(..) => write_quantified(out, ty),
    }
}

fn write_quantified(out: &mut fmt::Formatter<'_>, mut ty: &TypeExpr) -> fmt::Result {
    let universal = matches!(ty.kind(), TypeKind::Forall(..));
    out.write_str(if universal { "forall" } else { "exists" })?;
    while let (TypeKind::Forall(name, body), true) | (TypeKind::Exists(name, body), false) =
        (ty.kind(), universal)
    {
        write!(out, " {name}")?;
        ty = body;
    }
    write!(out, ". {}", at(ty, Position::Anywhere))
}
