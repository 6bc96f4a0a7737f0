//! The abstract machine, a register machine with flat closures: runs one thread's pure steps, on an
//! explicit stack.

mod divergence;
mod equality;
mod execute;
mod feedback;
mod frames;
mod integer;
mod place;
mod readback;

use std::sync::Arc;

use crate::code::{ARGUMENT, Code, ITSELF};
use crate::store::Store;
use crate::value::{FunctionId, Kind, Origin, Point, Value};
use crate::{Limit, Limits};
use divergence::CycleDetector;
pub use feedback::{Comparison, Feedback, Site};
use frames::Frame;

/// How many instructions a thread runs before it pauses, so that a long computation hides neither
/// the other threads nor the clock.
const QUANTUM: u64 = 1 << 17;

pub struct Vm {
    pub code: Arc<Code>,
    pub store: Store,
    /// The last instruction that passed control on or stopped.
    pub last: (FunctionId, u32),
    /// Which branches of the term have run.
    pub covered: Vec<bool>,
    /// The function calls made so far.
    pub calls: u64,
    /// When present, collects the term's branches and its comparisons of integers.
    pub feedback: Option<Feedback>,
    /// When present, counts the times that the context calls or evaluates the term.
    pub term_calls: Option<u64>,
    /// The code that must hand over where it could see the numbering of locations or functions in
    /// the order of a bag.
    pub hides_order_from: &'static [Origin],
    /// Read for its clock alone.
    pub limits: Limits,
    /// Whether values may hold native cells.
    native: bool,
    /// The frames that this step has touched. Below them is `frozen_frames`.
    frames: Vec<Frame>,
    slots: Vec<Value>,
    frozen_frames: Value,
    /// False if none of `frames` is a handler.
    may_have_handler: bool,
    /// Instructions run, or their like in effort, since the thread was loaded.
    work: u64,
    cycles: CycleDetector,
}

/// What the machine does next.
#[derive(Clone, Copy, Debug)]
pub enum Control {
    /// Gives a value to the top frame.
    Return(Value),
    Apply(Value, Value),
    /// Looks for a handler.
    Raise(Value),
}

/// Why the machine stopped. Unless the thread has ended, its stack waits for a value.
#[derive(Clone, Copy, Debug)]
pub enum Stop {
    Finished(Value),
    /// A value reached a marker frame, which is gone.
    Marker(u32, Value),
    Unhandled(Value),
    Pick,
    Observed(Value),
    /// The quantum ran out just before this call.
    Paused(Value, Value),
    Callback(u32, Value),
    Stuck(&'static str),
    Fault(Value),
    /// The thread will run pure steps for ever.
    Diverged,
    Cut(Limit),
    /// The program could tell a native cell from the integer that the handlers would use.
    HandOver,
}

impl Vm {
    pub fn new(code: Arc<Code>, native: bool, limits: &Limits) -> Vm {
        Vm {
            covered: vec![false; code.term.branches.len()],
            code,
            store: Store::new(),
            last: (FunctionId::entry(Origin::Term), 0),
            calls: 0,
            feedback: None,
            term_calls: None,
            hides_order_from: &[],
            limits: limits.clone(),
            native,
            frames: Vec::new(),
            slots: Vec::new(),
            frozen_frames: Value::Unit,
            may_have_handler: false,
            work: 0,
            cycles: CycleDetector::default(),
        }
    }

    /// Runs until something other than `observe` stops the machine.
    pub fn run(&mut self, mut control: Control) -> Stop {
        let code = Arc::clone(&self.code);
        loop {
            control = match self.step(&code, control) {
                Ok(next) => next,
                Err(Stop::Observed(_)) => Control::Return(Value::Unit),
                Err(stop) => return stop,
            };
        }
    }

    /// Runs until control next passes from one function to another.
    #[inline]
    pub fn step(&mut self, code: &Code, control: Control) -> Result<Control, Stop> {
        let next = match control {
            Control::Return(value) => self.deliver(code, value),
            Control::Apply(function, argument) => self.apply(code, function, argument),
            Control::Raise(value) => self.raise(code, value),
        };
        if self.term_calls.is_some()
            && let Ok(Control::Apply(callee, _)) = next
        {
            self.count_term_call(callee);
        }
        next
    }

    #[cold]
    fn count_term_call(&mut self, callee: Value) {
        let is_of_term = match (callee, self.store.open(callee)) {
            (Value::Function(function), _) | (_, Some((Kind::Closure(function), _))) => {
                function.origin == Origin::Term
            }
            // A typed context makes no continuation of its own.
            (_, opened) => matches!(opened, Some((Kind::Continuation, _))),
        };
        if is_of_term && self.last.0.origin == Origin::Context {
            self.term_calls = self.term_calls.map(|calls| calls + 1);
            // A loop with such a call in it must show as a cycle of states.
            self.cycles.forget();
        }
    }

    /// Whether the next call will pause instead.
    pub fn is_due_to_pause(&self) -> bool {
        self.work > QUANTUM
    }

    /// The memory that loading another thread and dropping the young values would free.
    pub fn step_bytes(&self) -> usize {
        self.store.young_bytes() + size_of_val(&self.frames[..]) + size_of_val(&self.slots[..])
    }

    pub fn bytes(&self) -> usize {
        self.store.bytes()
            + self.frames.capacity() * size_of::<Frame>()
            + self.slots.capacity() * size_of::<Value>()
    }

    fn deliver(&mut self, code: &Code, value: Value) -> Result<Control, Stop> {
        self.cycles.returning_to(self.frames.len());
        if self.frames.is_empty() {
            self.thaw(code, 1);
        }
        let Some(&Frame { point, base }) = self.frames.last() else {
            return Err(Stop::Finished(value));
        };
        match point {
            Point::Code { function, pc } => {
                let waiting = &code.function(function).instructions[pc as usize];
                let result = waiting.result.expect("a tail call leaves no frame");
                self.slots[base + result as usize] = value;
                self.execute(code, function, pc + 1)
            }
            Point::Handler { .. } => {
                let on_return = self.slots[base + 1];
                self.pop_frame();
                Ok(Control::Apply(on_return, value))
            }
            Point::Marker(marker) => {
                self.pop_frame();
                Err(Stop::Marker(marker, value))
            }
            Point::Folded => {
                let frames = self.slots[base];
                self.pop_frame();
                self.reinstate(code, frames)?;
                Ok(Control::Return(value))
            }
        }
    }

    fn apply(&mut self, code: &Code, callee: Value, argument: Value) -> Result<Control, Stop> {
        if self.is_due_to_pause() {
            self.limits.check_clock().map_err(Stop::Cut)?;
            return Err(Stop::Paused(callee, argument));
        }
        self.calls += 1;
        if self
            .cycles
            .repeats(&self.store, callee, argument, self.frames.len())
        {
            return Err(Stop::Diverged);
        }
        let (function, captured) = match (callee, self.store.open(callee)) {
            (Value::Function(function), _) => (function, &[][..]),
            (_, Some((Kind::Closure(function), captured))) => (function, captured),
            (_, Some((Kind::Continuation, _))) => {
                self.reinstate(code, callee)?;
                return Ok(Control::Return(argument));
            }
            (Value::Callback(callback), _) => return Err(Stop::Callback(callback, argument)),
            _ => return Err(Stop::Stuck("what is applied is not a function")),
        };
        let body = code.function(function);
        let base = self.slots.len();
        self.slots.resize(base + body.slots as usize, Value::Unit);
        self.work += u64::from(body.slots);
        let slots = &mut self.slots[base..];
        slots[ARGUMENT as usize] = argument;
        slots[ITSELF as usize] = callee;
        for (&slot, &value) in body.captures.iter().zip(captured) {
            slots[slot as usize] = value;
        }
        let point = Point::Code { function, pc: 0 };
        self.frames.push(Frame { point, base });
        self.execute(code, function, 0)
    }

    fn raise(&mut self, code: &Code, value: Value) -> Result<Control, Stop> {
        self.cycles.forget();
        let Some((on_effect, continuation)) = self.capture(code) else {
            return Err(Stop::Unhandled(value));
        };
        let both = self.store.pair(value, continuation);
        Ok(Control::Apply(on_effect, both))
    }
}
