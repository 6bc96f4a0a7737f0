//! Removes variables, and with them all that cannot do without them.

use ficus_syntax::build::{boolean, seq, unit};
use ficus_syntax::{BinaryOp, Expr, ExprKind, Name, UnaryOp, deep};
use rustc_hash::FxHashSet;

use crate::edit::Statement;

/// `expr` with no use of the `gone` variables, and `true` for a value that depended on them. This
/// is how a clock or a log leaves in one step, with each tick and each test of it.
pub(super) fn without(expr: &Expr, gone: impl IntoIterator<Item = Name>) -> Expr {
    Slicer {
        gone: gone.into_iter().collect(),
    }
    .completed(expr, boolean(true))
}

struct Slicer {
    gone: FxHashSet<Name>,
}

/// The parts of a lost expression that can still run, in the order in which they did.
type Remains = Vec<Expr>;

impl Slicer {
    fn value(&mut self, expr: &Expr) -> Result<Expr, Remains> {
        deep(|| self.form(expr))
    }

    fn form(&mut self, expr: &Expr) -> Result<Expr, Remains> {
        if let Some((Statement { pattern, value }, rest)) = Statement::first_of(expr) {
            let statements = match self.value(&value) {
                Ok(value) => vec![Statement { pattern, value }],
                Err(remains) => {
                    self.gone
                        .extend(pattern.iter().flat_map(|pattern| pattern.variables()));
                    remains.into_iter().map(Statement::action).collect()
                }
            };
            let before = |rest| Statement::join(&statements, rest);
            return match self.value(rest) {
                Ok(rest) => Ok(before(rest)),
                Err(remains) => Err(vec![before(in_turn(remains, unit()))]),
            };
        }
        match expr.kind() {
            ExprKind::Var(name) if self.gone.contains(name) => Err(Vec::new()),
            ExprKind::Binary(BinaryOp::Store, ..) | ExprKind::Unary(UnaryOp::Assert, _) => {
                Ok(self.or_else(expr, unit()))
            }
            ExprKind::Binary(BinaryOp::Eq | BinaryOp::Ne | BinaryOp::Lt, ..) => {
                Ok(self.or_else(expr, boolean(true)))
            }
            ExprKind::Binary(BinaryOp::And, ..) => {
                Ok(expr.map_children(|part| self.completed(part, boolean(true))))
            }
            ExprKind::If(condition, first, _) if self.is_touched(condition) => self.value(first),
            ExprKind::Fun(..) | ExprKind::Unary(UnaryOp::Fork, _) | ExprKind::If(_, _, None) => {
                Ok(expr.map_children(|body| self.completed(body, unit())))
            }
            ExprKind::Match(scrutinee, arms) if self.is_touched(scrutinee) => {
                let (pattern, arm) = arms
                    .iter()
                    .max_by_key(|(_, arm)| arm.size())
                    .ok_or_else(Vec::new)?;
                self.gone.extend(pattern.variables());
                self.value(arm)
            }
            _ => self.strict(expr),
        }
    }

    fn is_touched(&self, expr: &Expr) -> bool {
        expr.free_variables()
            .iter()
            .any(|name| self.gone.contains(name))
    }

    /// A form that needs the value of each of its parts.
    fn strict(&mut self, expr: &Expr) -> Result<Expr, Remains> {
        let (mut parts, mut is_whole) = (Vec::new(), true);
        let sliced = expr.map_children(|child| {
            let part = self.value(child);
            is_whole &= part.is_ok();
            parts.push(
                part.clone()
                    .map_or_else(|remains| remains, |whole| vec![whole]),
            );
            part.unwrap_or_else(|_| unit())
        });
        match is_whole {
            true => Ok(sliced),
            false => Err(parts
                .into_iter()
                .rev()
                .flatten()
                .filter(|part| !part.is_value())
                .collect()),
        }
    }

    fn or_else(&mut self, expr: &Expr, result: Expr) -> Expr {
        self.strict(expr)
            .unwrap_or_else(|remains| in_turn(remains, result))
    }

    fn completed(&mut self, expr: &Expr, result: Expr) -> Expr {
        self.value(expr)
            .unwrap_or_else(|remains| in_turn(remains, result))
    }
}

fn in_turn(actions: Remains, last: Expr) -> Expr {
    actions.into_iter().rfold(last, |rest, one| seq(one, rest))
}
