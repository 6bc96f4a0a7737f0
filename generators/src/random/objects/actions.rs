//! What an operation does to one cell.

use super::cells::{Layout, Sort};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Action {
    Read,
    Write,
    Swap,
    Add,
    /// Adds one.
    Count,
    /// Keeps the greater of the cell and the operand.
    Raise,
    /// Subtracts one from a positive number.
    Take,
    Flip,
    /// Sets a flag, and says whether it was clear.
    Claim,
    Reset,
    Fill,
    Toss,
    Push,
    Pop,
    Peek,
    /// Changes the top of a stack.
    Replace,
    Contains,
}

pub(super) struct Step {
    pub cell: usize,
    pub sort: Sort,
    pub action: Action,
    pub operand: &'static str,
}

/// A step, as expressions in the value that was read from its cell.
pub(super) struct Transition {
    /// The update is made only if this holds.
    pub guard: Option<String>,
    pub update: Option<String>,
    /// What to run after the update.
    pub cleanup: String,
    pub result: String,
}

impl Action {
    /// What may be done to a cell of this sort. A repeat makes an action more likely.
    pub fn on(sort: Sort) -> &'static [Action] {
        use Action::*;
        match sort {
            Sort::Counter => &[Read, Count, Count, Raise],
            Sort::Number => &[Read, Write, Swap, Add, Take],
            Sort::Flag => &[Read, Flip, Claim, Reset],
            Sort::Once => &[Read, Fill],
            Sort::Coin => &[Read, Toss],
            Sort::Stack => &[Peek, Peek, Contains, Push, Push, Pop, Pop, Replace],
        }
    }

    pub fn writes(self) -> bool {
        !matches!(self, Action::Read | Action::Peek | Action::Contains)
    }

    pub fn result_type(self, sort: Sort) -> Option<&'static str> {
        use Action::*;
        match (self, sort) {
            (Write | Reset | Toss | Push, _) => None,
            (Take | Fill | Contains, _) | (_, Sort::Flag | Sort::Coin) => Some("bool"),
            (_, Sort::Once | Sort::Stack) => Some("option int"),
            (_, Sort::Counter | Sort::Number) => Some("int"),
        }
    }
}

impl Step {
    pub fn result_type(&self) -> Option<&'static str> {
        self.action.result_type(self.sort)
    }

    pub fn uses_argument(&self) -> bool {
        use Action::*;
        let has_operand = matches!(
            self.action,
            Write | Swap | Add | Raise | Fill | Push | Replace | Contains
        );
        has_operand && self.operand == "x"
    }

    pub fn transition(&self, layout: Layout) -> Transition {
        use Action::*;
        let (old, operand) = (&format!("v{}", self.cell), self.operand);
        let guard = match self.action {
            Raise => Some(format!("{old} < {operand}")),
            Take => Some(format!("{old} > 0")),
            Claim => Some(format!("not {old}")),
            Fill => Some(format!("{old} = None")),
            _ => None,
        };
        let update = match self.action {
            Read | Peek | Contains => None,
            Write | Swap | Raise => Some(operand.into()),
            Add => Some(format!("({old} + {operand})")),
            Count => Some(format!("({old} + 1)")),
            Take => Some(format!("({old} - 1)")),
            Flip => Some(format!("(not {old})")),
            Claim => Some("true".into()),
            Reset | Toss => Some(self.sort.initial(layout).into()),
            Fill => Some(format!("(Some {operand})")),
            Push => Some(layout.cons(operand, old)),
            Pop => Some(layout.case(old, old, "tail")),
            Replace => Some(layout.case(old, old, &layout.cons(operand, "tail"))),
        };
        let cleanup = match self.action {
            Pop | Replace => layout.retire(old),
            _ => String::new(),
        };
        let result = match (self.action, &guard) {
            (Write | Reset | Toss | Push, _) => "()".into(),
            (Take | Claim | Fill, Some(guard)) => guard.clone(),
            (Pop | Peek | Replace, _) => layout.case(old, "None", "Some head"),
            (Contains, _) => {
                let search =
                    layout.case("rest", "false", &format!("head = {operand} || find tail"));
                format!("(rec find rest -> {search}) {old}")
            }
            _ => old.clone(),
        };
        Transition {
            guard,
            update,
            cleanup,
            result,
        }
    }

    /// The step with no loop of reading and comparing, if it has such a form.
    pub fn primitive(&self, layout: Layout) -> Option<String> {
        use Action::*;
        let (cell, operand) = (format!("c{}", self.cell), self.operand);
        Some(match self.action {
            Write => format!("{cell} <- {operand}"),
            Reset | Toss => format!("{cell} <- {}", self.sort.initial(layout)),
            Swap => format!("xchg {cell} {operand}"),
            Add => format!("faa {cell} {operand}"),
            Count => format!("faa {cell} 1"),
            Claim => format!("cas {cell} false true"),
            Fill if layout == Layout::Phased => format!(
                "if cas phase 0 1 then ({cell} <- {operand}; phase <- 2; true)
                 else (rec wait () -> if !phase = 2 then false else wait ()) ()"
            ),
            Fill => format!("cas {cell} None (Some {operand})"),
            _ => return None,
        })
    }
}
