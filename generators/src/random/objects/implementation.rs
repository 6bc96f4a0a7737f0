//! The code of an object under a discipline.

use itertools::Itertools;

use super::actions::{Action, Step, Transition};
use super::cells::{Allocation, Layout, Sort};
use super::disciplines::Discipline;
use super::locks::{Bracket, Lock, looping};
use super::object::{Object, Operation, Parameter};
use crate::random::tape::Tape;

pub(super) struct Implementation<'a> {
    pub object: &'a Object,
    pub discipline: Discipline,
    /// One for each cell.
    pub layouts: Vec<Layout>,
    /// Whether a push first offers its value to a pop.
    has_offers: bool,
    pub lapse: Option<Lapse>,
}

/// A departure from the discipline. An index is that of the operation that departs.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lapse {
    NoLock(usize),
    /// The lock is released before the writes.
    EarlyRelease(usize),
    /// A state that was replaced is reset, while other threads may still read it.
    SnapshotOverwritten,
}

impl<'a> Implementation<'a> {
    /// A correct one.
    pub fn draw(object: &'a Object, tape: &mut Tape) -> Implementation<'a> {
        let discipline = Discipline::draw(object, true, tape);
        // An offer that is taken passes by the lock, which a guest would notice.
        let has_guest = object
            .operations
            .iter()
            .any(|operation| operation.parameter == Parameter::Guest);
        Implementation {
            object,
            discipline,
            layouts: discipline.layouts(object, tape),
            has_offers: object.cells == [Sort::Stack] && !has_guest && tape.chance(25),
            lapse: None,
        }
    }

    pub fn allocations(&self) -> Vec<Allocation> {
        use Discipline::*;
        let cells = || self.object.cells.iter().zip(&self.layouts).enumerate();
        let mut all = match self.discipline {
            Snapshot => vec![("state".into(), format!("(ref {})", self.initial_state()))],
            _ => cells()
                .flat_map(|(cell, (&sort, layout))| layout.allocations(cell, sort))
                .collect(),
        };
        all.extend(match self.discipline {
            Locked(lock) | ReadersWriter(lock) => lock.allocations("lock"),
            LockPerCell(lock) => cells()
                .flat_map(|(cell, _)| lock.allocations(&format!("lock{cell}")))
                .collect(),
            Seqlock => Lock::Version.allocations("lock"),
            Combining => {
                let slots = (0..self.object.operations.len())
                    .filter(|&index| self.object.operations[index].writes());
                let slots = slots.map(|index| (format!("slot{index}"), "None".into()));
                slots.chain(Lock::Spin.allocations("lock")).collect()
            }
            CasLoop | Atomic | Snapshot | Unsynchronised => Vec::new(),
        });
        all.extend(
            self.has_offers
                .then(|| ("offer".into(), "(None : option (ref (option int)))".into())),
        );
        all
    }

    /// The operation of this index, as a function that uses the allocations.
    pub fn function(&self, index: usize) -> String {
        use Discipline::*;
        let operation = &self.object.operations[index];
        let locked = |brackets: &[Bracket]| self.critical_section(index, brackets);
        let body = match (self.discipline, operation.writes()) {
            (Unsynchronised, _) => locked(&[]),
            _ if self.lapse == Some(Lapse::NoLock(index)) => locked(&[]),
            (Locked(lock), _) | (ReadersWriter(lock), true) => locked(&[lock.exclusive("lock")]),
            (ReadersWriter(lock), false) => locked(&[lock.shared("lock")]),
            (LockPerCell(lock), _) => {
                let bracket = |step: &Step| lock.exclusive(&format!("lock{}", step.cell));
                locked(&operation.steps.iter().map(bracket).collect_vec())
            }
            (Seqlock, true) => locked(&[Lock::Version.exclusive("lock")]),
            (Seqlock, false) => {
                self.validated(operation, "let n = !lock in", "n mod 2 = 0 && !lock = n")
            }
            (CasLoop | Atomic, true) => self.cell_by_cell(operation),
            (CasLoop | Atomic, false) => match &operation.steps[..] {
                [first, _, ..] if first.sort != Sort::Stack => {
                    let check = format!(
                        "{} = v{}",
                        self.layouts[first.cell].load(first.cell),
                        first.cell
                    );
                    self.validated(operation, "", &check)
                }
                _ => locked(&[]),
            },
            (Snapshot, _) => self.snapshot(operation),
            (Combining, true) => self.combining(index),
            (Combining, false) => locked(&[Lock::Spin.exclusive("lock")]),
        };
        operation.function(&self.with_offers(operation, body))
    }

    fn transition(&self, step: &Step) -> Transition {
        step.transition(self.layouts[step.cell])
    }

    fn read(&self, step: &Step) -> String {
        match step.action {
            // A read would force a lazy coin.
            Action::Toss => String::new(),
            _ => format!(
                "let v{} = {} in",
                step.cell,
                self.layouts[step.cell].load(step.cell)
            ),
        }
    }

    /// Binds `r` to the result.
    fn decision(&self, operation: &Operation) -> String {
        let result = operation.result(|step| self.transition(step).result);
        format!("{} let r = {result} in", operation.guest())
    }

    fn reads(&self, operation: &Operation) -> String {
        let reads = operation.steps.iter().map(|step| self.read(step)).join(" ");
        format!("{reads} {}", self.decision(operation))
    }

    fn critical_section(&self, index: usize, brackets: &[Bracket]) -> String {
        let operation = &self.object.operations[index];
        let write = |step: &Step| {
            let Transition {
                guard,
                update,
                cleanup,
                ..
            } = self.transition(step);
            let store = format!("c{} <- {}", step.cell, update?);
            Some(match guard {
                Some(guard) => format!("(if {guard} then {store}); {cleanup}"),
                None => format!("{store}; {cleanup}"),
            })
        };
        let (reads, writes) = (
            self.reads(operation),
            operation.steps.iter().filter_map(write).join(" "),
        );
        let acquire = brackets.iter().map(|bracket| &bracket.acquire).join(" ");
        let release = brackets.iter().map(|bracket| &bracket.release).join(" ");
        match self.lapse == Some(Lapse::EarlyRelease(index)) {
            true => format!("{acquire} {reads} {release} {writes} r"),
            false => format!("{acquire} {reads} {writes} {release} r"),
        }
    }

    /// Reads with no lock, until the check shows that no write came between.
    fn validated(&self, operation: &Operation, before: &str, check: &str) -> String {
        let reads = self.reads(operation);
        looping(&format!("{before} {reads} if {check} then r else retry ()"))
    }

    fn cell_by_cell(&self, operation: &Operation) -> String {
        let run = |step: &Step| {
            // A coin has no `cas` loop, as its toss reads nothing.
            let is_direct = self.discipline == Discipline::Atomic || step.sort == Sort::Coin;
            let primitive = step
                .primitive(self.layouts[step.cell])
                .filter(|_| is_direct);
            let code = primitive.unwrap_or_else(|| self.cas_loop(step));
            format!("let r{} = ({code}) in", step.cell)
        };
        let steps = operation.steps.iter().map(run).join(" ");
        let result = operation.result(|step| format!("r{}", step.cell));
        format!("{} {steps} {result}", operation.guest())
    }

    fn cas_loop(&self, step: &Step) -> String {
        let Transition {
            guard,
            update,
            cleanup,
            result,
        } = self.transition(step);
        let (cell, read) = (step.cell, self.read(step));
        let Some(update) = update else {
            return format!("{read} {result}");
        };
        let mut commit =
            format!("if cas c{cell} v{cell} {update} then ({cleanup} r) else retry ()");
        if let Some(guard) = guard {
            commit = format!("if {guard} then ({commit}) else r");
        }
        looping(&format!("{read} let r = {result} in {commit}"))
    }

    fn initial_state(&self) -> String {
        let mut values = self
            .object
            .cells
            .iter()
            .map(|sort| sort.initial(Layout::Plain));
        format!("({})", values.join(", "))
    }

    fn snapshot(&self, operation: &Operation) -> String {
        let cells = || 0..self.object.cells.len();
        let old = cells().map(|cell| format!("v{cell}")).join(", ");
        let reads = format!(
            "let seen = !state in let ({old}) = !seen in {}",
            self.decision(operation)
        );
        if !operation.writes() {
            return reads + " r";
        }
        let updated = |cell| {
            let step = operation.steps.iter().find(|step| step.cell == cell)?;
            let Transition { guard, update, .. } = self.transition(step);
            Some(match guard {
                Some(guard) => format!("(if {guard} then {} else v{cell})", update?),
                None => update?,
            })
        };
        let new = cells()
            .map(|cell| updated(cell).unwrap_or(format!("v{cell}")))
            .join(", ");
        let cleanup = match self.lapse {
            Some(Lapse::SnapshotOverwritten) => format!("seen <- {};", self.initial_state()),
            _ => String::new(),
        };
        looping(&format!(
            "{reads} if cas state seen (ref ({new})) then ({cleanup} r) else retry ()"
        ))
    }

    fn combining(&self, index: usize) -> String {
        let argument = match self.object.operations[index].parameter {
            Parameter::Int | Parameter::Supplier => "x",
            Parameter::Unit | Parameter::Guest | Parameter::Listener => "()",
        };
        let (slot, run) = (format!("slot{index}"), self.critical_section(index, &[]));
        let post = looping(&format!(
            "if cas {slot} None (Some mine) then () else (serve (); retry ())"
        ));
        let wait = looping("match !answer with Some r -> r | None -> serve (); retry () end");
        format!(
            "let answer = ref None in
             let mine = ref ({argument}, answer) in
             let serve () =
               if cas lock false true then (
                 (match !{slot} with None -> () | Some request ->
                    let ({argument}, theirs) = !request in
                    let r = ({run}) in {slot} <- None; theirs <- Some r end);
                 lock <- false) in
             {post}; {wait}"
        )
    }

    fn with_offers(&self, operation: &Operation, body: String) -> String {
        let Step {
            action, operand, ..
        } = operation.steps[0];
        match action {
            Action::Push if self.has_offers => format!(
                "let offered = ref (Some {operand}) in offer <- Some offered;
                 if xchg offered None = None then () else ({body})"
            ),
            Action::Pop if self.has_offers => format!(
                "let taken = match !offer with None -> None | Some offered -> xchg offered None end in
                 if taken = None then ({body}) else taken"
            ),
            _ => body,
        }
    }
}
