//! Straight-line code, which is kept as a list until it is complete.

use ficus_syntax::build::{if_, let_, match_, seq, unit};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Name, Pattern, UnaryOp};
use ficus_typechecker::Type;

#[derive(Clone)]
pub(super) enum Statement {
    Do(Expr),
    Let(Pattern, Expr),
    Unpack(Name, Pattern, Expr),
    /// `if condition then result else the rest of the block`
    EndIf(Expr, Expr),
    /// `match scrutinee with | misses -> leave | fits -> the rest of the block`
    Guard {
        scrutinee: Expr,
        misses: Pattern,
        fits: Pattern,
        leave: Ending,
    },
}

/// How a block ends.
#[derive(Clone)]
pub(super) enum Ending {
    Value(Expr),
    /// A context's main block ends with what it saw, which becomes a log or a test.
    Exit(Vec<Observation>),
}

/// Plain data that came from outside the generated code.
#[derive(Clone)]
pub(super) struct Observation {
    pub expr: Expr,
    pub ty: Type,
}

/// The statements as one expression. `exit` is given each exit, with the number of statements
/// before it.
pub(super) fn assemble(
    statements: &[Statement],
    last: &Ending,
    exit: impl Fn(usize, &[Observation]) -> Expr,
) -> Expr {
    let end = |place, ending: &Ending| match ending {
        Ending::Value(value) => value.clone(),
        Ending::Exit(seen) => exit(place, seen),
    };
    let backward = statements.iter().enumerate().rev();
    backward.fold(
        end(statements.len(), last),
        |rest, (place, statement)| match statement.clone() {
            Statement::Do(action) if rest == unit() && is_unit(&action) => action,
            Statement::Do(action) => seq(action, rest),
            Statement::Let(pattern, value) => let_(pattern, value, rest),
            Statement::Unpack(name, pattern, package) => {
                ExprKind::Unpack(name, pattern, package, rest).into()
            }
            Statement::EndIf(condition, result) => if_(condition, result, rest),
            Statement::Guard {
                scrutinee,
                misses,
                fits,
                leave,
            } => match_(scrutinee, [(misses, end(place, &leave)), (fits, rest)]),
        },
    )
}

/// Whether its form shows that it has type `unit`.
fn is_unit(action: &Expr) -> bool {
    matches!(
        action.kind(),
        ExprKind::Binary(BinaryOp::Store, ..)
            | ExprKind::Unary(UnaryOp::Fork, _)
            | ExprKind::If(_, _, None)
    )
}
