//! One run of a program, as the handlers written in FicusLang performed it.

use ficus_syntax::{Name, Span};

use crate::{Datum, Limit};

/// How a wanted run ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Goal {
    /// The main thread returns this value.
    Outcome(Datum),
    /// Some thread gets stuck.
    Stuck,
    /// No run lets the main thread return any more.
    Hang,
    /// Some thread or handler calls `fault` with this value.
    Fault(Datum),
}

/// A run that reached its goal under the handlers as written.
#[derive(Clone, Debug)]
pub struct Run {
    /// What happened, in order.
    pub events: Vec<Event>,
    /// The choices that lead here again. For a hang, they end at the point of no return.
    pub schedule: Schedule,
    /// For a hang, where the threads that never finish are, by number.
    pub standstills: Vec<Standstill>,
    /// Unless it hangs, the last place at which the term returned, called or raised an effect.
    pub last_in_term: Span,
}

/// The order of a run's effects and the results of its program's `pick`s. It does not depend on
/// the insides of any engine, so it can be stored.
pub type Schedule = Vec<Step>;

/// One entry of a [`Schedule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// This thread raises an effect that reaches the stack.
    Effect(usize),
    /// This thread evaluates `pick` to this value.
    Pick(usize, bool),
}

impl Step {
    /// The thread that takes it.
    pub fn thread(self) -> usize {
        let (Step::Effect(thread) | Step::Pick(thread, _)) = self;
        thread
    }
}

/// Something that a thread did.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    /// 0 for the main thread, then by order of creation.
    pub thread: usize,
    /// The expression of the term or the context that did it.
    pub span: Span,
    /// What it did.
    pub kind: EventKind,
}

/// What a thread can do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EventKind {
    /// The context calls the term, or the term calls the context, with this argument.
    Call {
        /// The argument.
        argument: Datum,
        /// Whether it is the term that calls.
        callback: bool,
    },
    /// The thread's innermost open call returns this value.
    Return(Datum),
    /// An effect that reached the stack: `do (#tag, argument)`.
    Effect {
        /// The tag, such as `load`. Empty when the raised value is no tagged pair.
        tag: Name,
        /// The rest of the raised value.
        argument: Datum,
        /// The answer, if the thread was ever resumed or the effect is one of the heap's.
        result: Option<Datum>,
        /// The variable that the source binds the answer to: the `count` of `let count = ref 0`.
        binder: Option<Name>,
    },
    /// The effect just before made this thread.
    Spawn(usize),
    /// `pick` gave this value.
    Pick(bool),
    /// `observe` recorded this value, in the program or in a handler.
    Observe(Datum),
    /// The stack dropped every thread and ran the program from its start.
    Restart,
    /// The thread returned this value.
    Finish(Datum),
    /// The thread is stuck, for this reason.
    Stuck(&'static str),
    /// `fault` was called with this value.
    Fault(Datum),
    /// From here on, no run lets the main thread return. The events that follow take each thread to
    /// where it stays, and once round its loop.
    NoReturn,
}

/// Why no run is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoRun {
    /// There is none: none at all, or none that follows the given schedule.
    Unreachable,
    /// A limit ended the search for one.
    Cut(Limit),
}

/// Where a thread stays in a run that hangs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Standstill {
    /// Its number in the run.
    pub thread: usize,
    /// Where it is in the term or the context, and then where the calls that led there are.
    pub places: Vec<Span>,
    /// What keeps it there.
    pub cause: Cause,
}

/// Why a thread never finishes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// It reads these cells over and over.
    Waits(Vec<Awaited>),
    /// It raises an effect with this tag over and over, and reads no cell.
    Repeats(Name),
    /// It computes for ever, with no effect.
    Loops,
    /// It is stuck, for this reason.
    Stuck(&'static str),
}

/// A cell that a thread waits for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Awaited {
    /// The location, as the run's events spell it.
    pub cell: Datum,
    /// The last thread to write it, unless it still has its first content.
    pub writer: Option<usize>,
}
