//! Ways to make the operations of an object seem to act at once.

use itertools::Itertools;

use super::cells::{Layout, Popped, Sort};
use super::locks::Lock;
use super::object::{Object, Operation, Parameter};
use crate::random::tape::Tape;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Discipline {
    Locked(Lock),
    LockPerCell(Lock),
    ReadersWriter(Lock),
    Seqlock,
    /// A `cas` loop on each cell. A read of several cells reads the first again, as a check.
    CasLoop,
    /// The same, but with one instruction for a step that has one.
    Atomic,
    /// A `cas` loop on a pointer to a cell that holds the whole state.
    Snapshot,
    /// A writer posts its request, and whoever holds the lock runs it.
    Combining,
    Unsynchronised,
}

impl Discipline {
    /// One of those that are correct for the object, or one of those that need not be.
    pub fn draw(object: &Object, is_correct: bool, tape: &mut Tape) -> Discipline {
        use {Discipline::*, Lock::*};
        let lock = tape.among([Spin, Spin, Exchange, Ticket, Ticket, Contenders]);
        let all = [
            (5, Locked(lock)),
            (
                if object.cells.len() > 1 { 3 } else { 0 },
                LockPerCell(lock),
            ),
            (2, ReadersWriter(tape.among([Word, FlagAndCount]))),
            (2, Seqlock),
            (4, CasLoop),
            (5, Atomic),
            (2, Snapshot),
            (1, Combining),
            (2, Unsynchronised),
        ];
        let is_wanted = |(_, discipline): &(usize, Discipline)| {
            let suits = |operation| discipline.suits(operation);
            object.operations.iter().all(suits) == is_correct
        };
        let wanted = all.into_iter().filter(is_wanted).collect_vec();
        *tape
            .weighted(&wanted)
            .expect("a lock suits every object, and no synchronisation suits none")
    }

    fn suits(self, operation: &Operation) -> bool {
        match (self, &operation.steps[..]) {
            (Discipline::Locked(_), _) => true,
            (Discipline::Unsynchronised, _) => false,
            _ if operation.parameter == Parameter::Guest => false,
            (Discipline::CasLoop | Discipline::Atomic, [first, rest @ ..]) if !rest.is_empty() => {
                !operation.writes() && rest.len() == 1 && first.sort == Sort::Counter
            }
            _ => true,
        }
    }

    pub fn layouts(self, object: &Object, tape: &mut Tape) -> Vec<Layout> {
        use Discipline::*;
        let layout = |sort: &Sort| match (sort, self) {
            (_, Snapshot) => Layout::Plain,
            (Sort::Coin, _) if tape.chance(50) => Layout::Lazy,
            (Sort::Once, Atomic) if tape.chance(50) => Layout::Phased,
            // `cas` takes no list.
            (Sort::Stack, _) if matches!(self, CasLoop | Atomic) || tape.chance(20) => {
                Layout::Chain(Popped::Kept)
            }
            _ => Layout::Plain,
        };
        object.cells.iter().map(layout).collect()
    }
}
