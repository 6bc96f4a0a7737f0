//! Prints operators, applications, conditionals and data.

use num_traits::Signed;
use pretty::DocAllocator;

use super::types;
use crate::layout::{Doc, Printer};
use crate::precedence::Level;
use crate::{BinaryOp, Expr, ExprKind, Literal, UnaryOp, deep};

impl Level {
    pub(super) fn of(expr: &Expr) -> Level {
        use ExprKind::*;
        match expr.kind() {
            Let(..) | Alias(..) | Unpack(..) | Seq(..) => Level::Sequence,
            Fun(..) | TypeFun(..) | Match(..) | Try(..) => Level::Open,
            If(..) => Level::If,
            Binary(operator, ..) => operator.levels().1,
            Literal(crate::Literal::Int(number)) if number.is_negative() => Level::Prefix,
            Unary(UnaryOp::Load, _) => Level::Atom,
            Unary(..) | Pack(..) => Level::Prefix,
            Apply(..) | TypeApply(..) => Level::Application,
            Var(_) | Literal(_) | Pick | Yield | Hole | Pair(..) | List(_) | Annotated(..) => {
                Level::Atom
            }
        }
    }
}

impl<'a> Printer<'a> {
    /// An expression, in brackets if it is looser than `loosest`.
    pub(super) fn expr(&self, expr: &'a Expr, loosest: Level) -> Doc<'a> {
        if Level::of(expr) < loosest {
            self.bracketed(expr)
        } else {
            self.bare(expr, false)
        }
    }

    fn bracketed(&self, expr: &'a Expr) -> Doc<'a> {
        self.text("(") + self.indented(1, || self.bare(expr, false)) + ")"
    }

    /// An expression that [`hugs`] what stands before it.
    fn hugging(&self, expr: &'a Expr) -> Doc<'a> {
        let inside = match Level::of(expr) {
            Level::Sequence => self
                .indented(2, || self.arena.line_() + self.statements(expr, false))
                .group(),
            _ => self.bare(expr, false),
        };
        self.text(" (") + inside + ")"
    }

    /// `before_arm` says that another arm follows, which a final `match` or `try` would take.
    pub(super) fn bare(&self, expr: &'a Expr, before_arm: bool) -> Doc<'a> {
        use ExprKind::*;
        deep(|| match expr.kind() {
            Match(..) | Try(..) if before_arm => self.bracketed(expr),
            Var(name) => self.text(&**name),
            Literal(literal) => self.text(literal.to_string()),
            Pick => self.text("pick"),
            Yield => self.text("yield"),
            Hole => self.text("hole"),
            Pair(..) => self.tuple(expr),
            List(items) => self.list(items),
            Annotated(inner, ty) => {
                let inside = self.indented(1, || {
                    self.expr(inner, Level::Open) + self.line() + format!(": {ty}")
                });
                (self.text("(") + inside + ")").group()
            }
            Let(..) | Alias(..) | Unpack(..) | Seq(..) => self.statements(expr, before_arm).group(),
            Fun(..) | TypeFun(..) => self.function(expr, before_arm),
            Match(scrutinee, arms) => self.matching(scrutinee, arms),
            Try(body, handler) => self.handling(body, handler),
            If(..) => self.conditional(expr),
            Binary(operator, ..) => self.operators(expr, *operator),
            Unary(operator, operand) => self.prefixed(*operator, operand),
            Pack(hidden, inner) => {
                let hidden = hidden
                    .as_ref()
                    .map(|ty| format!("@{} ", types::argument(ty)));
                self.text("pack ") + hidden.unwrap_or_default() + self.expr(inner, Level::Atom)
            }
            Apply(..) | TypeApply(..) => self.application(expr),
        })
    }

    /// As many items as fit go on each line.
    fn list(&self, items: &'a [Expr]) -> Doc<'a> {
        let item = |(index, item)| match index {
            0 => self.expr(item, Level::If),
            _ => self.text(";") + (self.line() + self.expr(item, Level::If)).group(),
        };
        self.text("[")
            + self.indented(1, || self.arena.concat(items.iter().enumerate().map(item)))
            + "]"
    }

    /// Only the last component may be open: OCaml's readers expect `fun` to reach past a comma.
    fn tuple(&self, mut rest: &'a Expr) -> Doc<'a> {
        let inside = self.indented(1, || {
            let (mut components, mut loosest) = (Vec::new(), Level::Open);
            while let ExprKind::Pair(before, last) = rest.kind() {
                components.push(self.expr(last, loosest));
                (rest, loosest) = (before, Level::Store);
            }
            components.push(self.expr(rest, loosest));
            components.reverse();
            self.arena
                .intersperse(components, self.text(",") + self.line())
        });
        (self.text("(") + inside + ")").group()
    }

    fn prefixed(&self, operator: UnaryOp, operand: &'a Expr) -> Doc<'a> {
        let symbol = self.text(operator.symbol());
        match (operator, operand.kind()) {
            (UnaryOp::Neg, ExprKind::Literal(Literal::Int(_))) => symbol + self.bracketed(operand),
            (UnaryOp::Neg | UnaryOp::Load, _) => symbol + self.expr(operand, Level::Atom),
            _ if hugs(operand) => symbol + self.hugging(operand),
            _ => symbol + " " + self.expr(operand, Level::Atom),
        }
    }

    fn application(&self, expr: &'a Expr) -> Doc<'a> {
        let (mut head, mut arguments) = (expr, Vec::new());
        loop {
            let (function, argument) = match head.kind() {
                ExprKind::Apply(function, argument) if arguments.is_empty() && hugs(argument) => {
                    (function, self.hugging(argument))
                }
                // Bare, it could be taken for OCaml's keyword.
                ExprKind::Apply(function, argument) if matches!(argument.kind(), ExprKind::Var(name) if &**name == "and") => {
                    (function, self.text(" (and)"))
                }
                ExprKind::Apply(function, argument) => (
                    function,
                    self.hanging(|| self.expr(argument, Level::Atom)).group(),
                ),
                ExprKind::TypeApply(function, ty) => {
                    (function, self.text(format!(" @{}", types::argument(ty))))
                }
                _ => break,
            };
            arguments.push(argument);
            head = function;
        }
        self.expr(head, Level::Atom) + self.arena.concat(arguments.into_iter().rev())
    }

    /// A run of operators of one level is one group, which breaks before each of them.
    fn operators(&self, expr: &'a Expr, operator: BinaryOp) -> Doc<'a> {
        let (left_level, level, right_level) = operator.levels();
        let leans_left = left_level == level;
        let (mut rest, mut links) = (expr, Vec::new());
        while let ExprKind::Binary(operator, left, right) = rest.kind()
            && operator.levels().1 == level
        {
            links.push((operator.symbol(), if leans_left { right } else { left }));
            rest = if leans_left { left } else { right };
        }
        let (mut symbols, mut operands): (Vec<_>, Vec<_>) = links.into_iter().unzip();
        operands.push(rest);
        if leans_left {
            symbols.reverse();
            operands.reverse();
        }
        let operand = |index: usize| self.expr(operands[index], left_level.max(right_level));
        let links = symbols
            .into_iter()
            .enumerate()
            .map(|(index, symbol)| match operator {
                BinaryOp::Store if hugs(operands[index + 1]) => {
                    self.text(" <-") + self.hugging(operands[index + 1])
                }
                // Without brackets, `r <- a = b` is hard to read.
                BinaryOp::Store => {
                    self.text(" <-") + self.hanging(|| self.expr(operands[index + 1], Level::Cons))
                }
                _ => self.line() + symbol + " " + self.indented(2, || operand(index + 1)),
            });
        (operand(0) + self.arena.concat(links)).group()
    }

    fn conditional(&self, mut rest: &'a Expr) -> Doc<'a> {
        let mut doc = self.arena.nil();
        while let ExprKind::If(condition, yes, no) = rest.kind() {
            let condition = self.indented(3, || self.expr(condition, Level::Store));
            doc += self.text("if ") + condition + " then" + self.branch(yes);
            let Some(no) = no else { break };
            doc += self.line() + "else";
            doc += if Level::of(no) == Level::If {
                self.text(" ")
            } else {
                self.branch(no)
            };
            rest = no;
        }
        doc.group()
    }

    fn branch(&self, branch: &'a Expr) -> Doc<'a> {
        if hugs(branch) {
            self.hugging(branch)
        } else {
            self.hanging(|| self.expr(branch, Level::Store)).group()
        }
    }
}

/// Whether its opening bracket stays on the line before, with the inside indented below.
fn hugs(expr: &Expr) -> bool {
    Level::of(expr) == Level::Sequence
        || matches!(expr.kind(), ExprKind::Fun(..) | ExprKind::TypeFun(..))
}
