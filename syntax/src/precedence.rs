//! How tightly each form binds. The parser and the printer share this table.

use crate::{BinaryOp, UnaryOp};

/// The levels of expression, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    /// `let` and `;`
    Sequence,
    /// `fun`, `match` and `try`, which reach as far right as they can
    Open,
    If,
    Store,
    Or,
    And,
    Comparison,
    Cons,
    Sum,
    Product,
    Prefix,
    Application,
    Atom,
}

impl BinaryOp {
    /// Its usual spelling.
    pub fn symbol(self) -> &'static str {
        match self {
            BinaryOp::Store => "<-",
            BinaryOp::Or => "||",
            BinaryOp::And => "&&",
            BinaryOp::Eq => "=",
            BinaryOp::Ne => "<>",
            BinaryOp::Lt => "<",
            BinaryOp::Le => "<=",
            BinaryOp::Gt => ">",
            BinaryOp::Ge => ">=",
            BinaryOp::Cons => "::",
            BinaryOp::Add => "+",
            BinaryOp::Sub => "-",
            BinaryOp::Mul => "*",
            BinaryOp::Div => "/",
            BinaryOp::Mod => "mod",
        }
    }

    /// The levels of its left operand, of the whole, and of its right operand.
    pub(crate) fn levels(self) -> (Level, Level, Level) {
        use BinaryOp::*;
        match self {
            Store => (Level::Or, Level::Store, Level::Store),
            Or => (Level::And, Level::Or, Level::Or),
            And => (Level::Comparison, Level::And, Level::And),
            Eq | Ne | Lt | Le | Gt | Ge => (Level::Comparison, Level::Comparison, Level::Cons),
            Cons => (Level::Sum, Level::Cons, Level::Cons),
            Add | Sub => (Level::Sum, Level::Sum, Level::Product),
            Mul | Div | Mod => (Level::Product, Level::Product, Level::Prefix),
        }
    }
}

impl UnaryOp {
    /// Its spelling.
    pub fn symbol(self) -> &'static str {
        match self {
            UnaryOp::Neg => "-",
            UnaryOp::Load => "!",
            UnaryOp::Do => "do",
            UnaryOp::Observe => "observe",
            UnaryOp::Label => "label",
            UnaryOp::Fork => "fork",
            UnaryOp::Assert => "assert",
            UnaryOp::Fold => "fold",
            UnaryOp::Unfold => "unfold",
        }
    }
}

/// Whether this type name may also follow its argument, as in `int list`.
pub(crate) fn may_be_postfix(name: &str) -> bool {
    matches!(name, "ref" | "option" | "list")
}
