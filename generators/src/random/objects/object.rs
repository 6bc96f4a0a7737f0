//! What an object does, whatever synchronises it: its cells, and operations that each act at once.

use itertools::Itertools;

use super::actions::{Action, Step};
use super::cells::Sort;
use crate::random::tape::Tape;

pub(super) struct Object {
    pub cells: Vec<Sort>,
    pub operations: Vec<Operation>,
}

pub(super) struct Operation {
    pub parameter: Parameter,
    /// On different cells, in the cells' order.
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Parameter {
    Unit,
    Int,
    /// A callback that gives the operand, before the operation takes effect.
    Supplier,
    /// A callback that runs between the reads and the writes.
    Guest,
    /// A callback that runs after the operation has taken effect.
    Listener,
}

impl Object {
    /// The first operation writes and the last returns something, so that a client can see a race.
    pub fn draw(tape: &mut Tape) -> Object {
        use Sort::*;
        let cells = match tape.below(10) {
            0..6 => vec![tape.among([Counter, Number, Flag, Once, Coin, Stack, Stack])],
            6..8 => vec![Counter, tape.among([Counter, Number, Flag, Coin, Stack])],
            8 => vec![Number, tape.among([Number, Flag, Once, Stack])],
            _ => vec![Counter, Number, Flag],
        };
        // No action on a coin both writes and returns something.
        let count = tape
            .among([1, 2, 2, 3])
            .max(1 + usize::from(cells.contains(&Coin)));
        let operation = |index| Operation::draw(&cells, index == 0, index + 1 == count, tape);
        let operations = (0..count).map(operation).collect();
        Object { cells, operations }
    }
}

impl Operation {
    fn draw(cells: &[Sort], must_write: bool, must_return: bool, tape: &mut Tape) -> Operation {
        use Parameter::*;
        let only_reads = !must_write && tape.chance(45);
        let touched = match tape.chance(if only_reads { 75 } else { 35 }) {
            true => 0..cells.len(),
            false => {
                let cell = tape.below(cells.len());
                cell..cell + 1
            }
        };
        let step = |cell: usize| {
            let sort = cells[cell];
            let suits = |action: &Action| {
                let is_seen = !must_return || action.result_type(sort).is_some();
                is_seen
                    && if action.writes() {
                        !only_reads
                    } else {
                        !must_write
                    }
            };
            let actions = Action::on(sort).iter().copied().filter(suits).collect_vec();
            let action = *tape.one_of(&actions).expect("each sort has such an action");
            let operand = tape.among(["x", "x", "1", "2"]);
            Step {
                cell,
                sort,
                action,
                operand,
            }
        };
        let steps = touched.map(step).collect_vec();
        let parameter = match steps.iter().any(Step::uses_argument) {
            true => tape.among([Int, Int, Int, Int, Supplier]),
            false => tape.among([Unit, Unit, Unit, Unit, Unit, Unit, Guest, Listener]),
        };
        Operation { parameter, steps }
    }

    pub fn writes(&self) -> bool {
        self.steps.iter().any(|step| step.action.writes())
    }

    pub fn ty(&self) -> String {
        let parameter = match self.parameter {
            Parameter::Unit => "unit",
            Parameter::Int => "int",
            Parameter::Supplier => "(unit -> int)",
            Parameter::Guest | Parameter::Listener => "(unit -> unit)",
        };
        let results = self.steps.iter().filter_map(Step::result_type).join(" * ");
        let result = if results.is_empty() { "unit" } else { &results };
        format!("({parameter} -> {result})")
    }

    /// The function that runs this body.
    pub fn function(&self, body: &str) -> String {
        match self.parameter {
            Parameter::Unit => format!("(fun () -> {body})"),
            Parameter::Int => format!("(fun (x : int) -> {body})"),
            Parameter::Supplier => format!("(fun (f : unit -> int) -> let x = f () in {body})"),
            Parameter::Guest => format!("(fun (f : unit -> unit) -> {body})"),
            Parameter::Listener => {
                format!("(fun (f : unit -> unit) -> let r = ({body}) in f (); r)")
            }
        }
    }

    /// What to run between the reads and the writes.
    pub fn guest(&self) -> &'static str {
        if self.parameter == Parameter::Guest {
            "f ();"
        } else {
            ""
        }
    }

    pub fn some_argument(&self) -> &'static str {
        match self.parameter {
            Parameter::Unit => "()",
            Parameter::Int => "1",
            Parameter::Supplier => "(fun () -> 1)",
            Parameter::Guest | Parameter::Listener => "(fun () -> ())",
        }
    }

    /// Its result, from that of each step that has one.
    pub fn result(&self, of_step: impl Fn(&Step) -> String) -> String {
        let returning = self
            .steps
            .iter()
            .filter(|step| step.result_type().is_some());
        format!("({})", returning.map(of_step).join(", "))
    }
}
