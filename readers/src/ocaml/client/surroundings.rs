//! Where data is written, and the bindings and guards that it needs around it.

use super::code::{Code, let_};
use super::term::Term;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Expression,
    Pattern,
    /// A value of a run, which need not compile.
    Shown,
}

/// What must stand before an expression, or after a pattern.
pub(super) struct Surroundings {
    pub mode: Mode,
    pub bindings: Vec<(Code, Code)>,
    pub guards: Vec<Code>,
    /// How many operands with an effect are yet to be written.
    pub effects: usize,
}

impl Surroundings {
    pub fn new(mode: Mode) -> Surroundings {
        Surroundings {
            mode,
            bindings: Vec::new(),
            guards: Vec::new(),
            effects: 0,
        }
    }

    /// For an expression with these operands.
    pub fn of<'a>(operands: impl IntoIterator<Item = &'a Term>) -> Surroundings {
        Surroundings {
            effects: operands.into_iter().map(Term::effects).sum(),
            ..Surroundings::new(Mode::Expression)
        }
    }

    pub fn close(self, body: Code) -> Code {
        let bindings = self.bindings.into_iter();
        bindings.rfold(body, |body, (pattern, value)| let_(pattern, value, body))
    }
}
