//! Small pieces of code and changes to trees, which every generator here is made of.

use ficus_syntax::build::{binary, bind, call, int, let_, rec, seq, unary, unit, var};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Name, Pattern, UnaryOp};

pub(crate) fn diverge() -> Expr {
    call("diverge", [unit()])
}

pub(crate) fn load(cell: Expr) -> Expr {
    unary(UnaryOp::Load, cell)
}

pub(crate) fn store(cell: Expr, value: Expr) -> Expr {
    binary(BinaryOp::Store, cell, value)
}

pub(crate) fn some(content: Expr) -> Expr {
    call("Some", [content])
}

/// `rec name counter -> if counter < end then …`. `round` is given the call for the next round.
pub(crate) fn counted_loop(
    name: &Name,
    counter: &Name,
    end: Expr,
    round: impl FnOnce(Expr) -> Expr,
) -> Expr {
    let next = binary(BinaryOp::Add, var(counter.clone()), int(1));
    let goes_on = binary(BinaryOp::Lt, var(counter.clone()), end);
    let body = ExprKind::If(goes_on, round(call(name.clone(), [next])), None);
    rec(name.clone(), bind(counter.clone()), body.into())
}

/// [`Expr::map_children`], with the index of each child.
pub(crate) fn map_indexed(expr: &Expr, mut replace: impl FnMut(usize, &Expr) -> Expr) -> Expr {
    let mut count = 0;
    expr.map_children(|child| {
        count += 1;
        replace(count - 1, child)
    })
}

/// `whole` with its node of this index in [`Expr::descendants`] replaced.
pub(crate) fn replace_at(whole: &Expr, index: usize, replacement: &Expr) -> Expr {
    fn visit(expr: &Expr, remaining: &mut Option<usize>, replacement: &Expr) -> Expr {
        let Some(before) = *remaining else {
            return expr.clone();
        };
        *remaining = before.checked_sub(1);
        match before {
            0 => replacement.clone(),
            _ => expr.map_children(|child| visit(child, remaining, replacement)),
        }
    }
    visit(whole, &mut Some(index), replacement)
}

/// `whole` with each outermost node that has a replacement replaced.
pub(crate) fn replace_all(whole: &Expr, replacement: &impl Fn(&Expr) -> Option<Expr>) -> Expr {
    replacement(whole)
        .unwrap_or_else(|| whole.map_children(|child| replace_all(child, replacement)))
}

/// `whole` with `new` for each `old`.
pub(crate) fn substitute(whole: &Expr, old: &Expr, new: &Expr) -> Expr {
    replace_all(whole, &|expr| (expr == old).then(|| new.clone()))
}

/// A link of a chain: `let pattern = value in …`, or with no pattern, `value; …`.
#[derive(Clone, PartialEq)]
pub(crate) struct Statement {
    pub pattern: Option<Pattern>,
    pub value: Expr,
}

impl Statement {
    /// `value; …`
    pub fn action(value: Expr) -> Statement {
        let pattern = None;
        Statement { pattern, value }
    }

    /// The first link of a chain, and the rest of it.
    pub fn first_of(expr: &Expr) -> Option<(Statement, &Expr)> {
        let (pattern, value, rest) = match expr.kind() {
            ExprKind::Let(pattern, value, rest) => (Some(pattern.clone()), value.clone(), rest),
            ExprKind::Seq(value, rest) => (None, value.clone(), rest),
            _ => return None,
        };
        Some((Statement { pattern, value }, rest))
    }

    /// All the links of a chain, and what is left of it after none of them, one, two, ….
    pub fn chain(expr: &Expr) -> (Vec<Statement>, Vec<&Expr>) {
        let (mut statements, mut rests) = (Vec::new(), vec![expr]);
        while let Some((statement, rest)) = Statement::first_of(rests[statements.len()]) {
            statements.push(statement);
            rests.push(rest);
        }
        (statements, rests)
    }

    pub fn join(statements: &[Statement], last: Expr) -> Expr {
        let all = statements.iter().cloned();
        all.rfold(last, |rest, first| first.before(rest))
    }

    pub fn before(self, rest: Expr) -> Expr {
        match self.pattern {
            Some(pattern) => let_(pattern, self.value, rest),
            None => seq(self.value, rest),
        }
    }
}

/// The name of the function that `expr` calls, and its arguments.
pub(crate) fn named_call(expr: &Expr) -> Option<(&str, Vec<&Expr>)> {
    let (head, arguments) = expr.spine();
    match head.kind() {
        ExprKind::Var(name) if !arguments.is_empty() => Some((name, arguments)),
        _ => None,
    }
}
