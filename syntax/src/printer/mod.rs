//! From trees to the text that a person would have written. Parsing it gives the same tree.

mod binding;
mod expression;
mod pattern;
mod types;

use std::fmt;

use pretty::Arena;

use crate::layout::{Printer, WIDTH};
use crate::precedence::Level;
use crate::{Expr, Pattern, TypeExpr};

/// Lines are 80 columns wide, or as wide as the format asks: `{:120}`.
impl fmt::Display for Expr {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arena = Arena::new();
        let width = out.width().unwrap_or(WIDTH);
        let printer = Printer::new(&arena);
        let doc = match Level::of(self) {
            Level::Sequence => printer.statements(self, false),
            _ => printer.expr(self, Level::Sequence),
        };
        doc.render_fmt(width, out)
    }
}

/// A pattern takes one line.
impl fmt::Display for Pattern {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        pattern::write(out, self, pattern::Position::Anywhere)
    }
}

/// A type takes one line.
impl fmt::Display for TypeExpr {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        types::write(out, self, types::Position::Anywhere)
    }
}
