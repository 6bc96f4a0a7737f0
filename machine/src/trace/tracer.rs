//! Runs a program under its handlers as written, and tells which thread does what.
//!
//! The handlers know nothing of thread identities. So each thread's thunk is wrapped in one that
//! pushes a marker frame: the innermost marker names the running thread, and an effect reaches the
//! stack when it passes that marker.

use std::sync::Arc;

use derive_new::new;
use ficus_syntax::{Name, Span};
use rustc_hash::FxHashMap;

use crate::Limit;
use crate::code::Code;
use crate::value::{BOUNDARY, Kind, Origin, Point, Tag, Value};
use crate::vm::{Control, Stop, Vm};

/// The most frames that are looked at to say where a thread is.
const PLACES: usize = 16;

/// What a run has done so far that bears on its numbering of threads.
#[derive(Clone, Copy, Default)]
pub struct Numbering {
    pub started: bool,
    pub children: u32,
    /// The last child that was forked in place. Its parent cannot go on without it.
    in_place: Option<u32>,
}

struct Trail {
    last: Span,
    is_call: bool,
    /// The call in another file by which the thread came into this one, unless it came by a return.
    entered_from: Option<Span>,
}

/// Something that the tracer saw. Its values are valid until the young ones are dropped.
pub enum Action {
    Restart,
    /// A thread starts, or gets the answer to its effect.
    Enter(usize, Option<Value>),
    Effect {
        thread: usize,
        raised: Value,
        child: Option<usize>,
    },
    Call {
        argument: Value,
        callback: bool,
    },
    Return(Value),
    Finish(usize, Value),
    Observe(Value),
    /// A child was stuck, for this reason, or in a loop. It is gone, and the others go on.
    ChildStops(usize, Option<&'static str>, Vec<Span>),
    /// Anything else that stops the machine.
    Stop(Stop),
}

#[derive(new)]
pub struct Tracer {
    pub vm: Vm,
    #[new(value = "Control::Return(Value::Unit)")]
    pub control: Control,
    #[new(default)]
    pub numbering: Numbering,
    /// Whether calls between the term and the context are seen. They are then no tail calls.
    #[new(default)]
    pub sees_calls: bool,
    /// Whether a child that is stuck or loops is ended alone. Otherwise the run ends with it.
    #[new(default)]
    pub stops_children: bool,
    /// Whether the stack has no threads, and so can only run a forked child as part of its parent.
    #[new(default)]
    pub forks_in_place: bool,
    /// Set when a child that is stuck is ended alone.
    #[new(default)]
    pub has_stuck_child: bool,
    /// The last instruction of the term or the context that passed control on.
    #[new(value = "Span::NONE")]
    pub span: Span,
    /// The last of those that is in the term's own text.
    #[new(value = "Span::NONE")]
    pub last_in_term: Span,
    #[new(default)]
    pub binder: Option<Name>,
    /// The thread that was entered last.
    #[new(default)]
    running: usize,
    /// For each thread, where it was last in the term.
    #[new(default)]
    trails: FxHashMap<usize, Trail>,
    /// Whether `control` has been shown already.
    #[new(default)]
    shown: bool,
}

impl Tracer {
    /// Loads the whole program: `run main`.
    pub fn begin(&mut self, [run, main]: [Value; 2]) {
        let main = self.vm.store.make(Kind::Thread(0), [main]);
        self.numbering = Numbering::default();
        self.trails.clear();
        self.resume(Value::Unit, Control::Apply(run, main));
    }

    pub fn resume(&mut self, stack: Value, control: Control) {
        self.vm.load(stack);
        (self.control, self.shown) = (control, false);
    }

    /// Goes on from a template that [`Vm::suspend`] made: at a `pick`, with this choice, or else
    /// at a pause.
    pub fn wake(&mut self, template: u32, choice: Option<bool>) {
        self.vm.store.drop_young();
        let fields = self.vm.store.fields(Value::Old(template));
        let control = match choice {
            Some(choice) => Control::Return(Value::Bool(choice)),
            None => Control::Apply(fields[1], fields[2]),
        };
        self.resume(fields[0], control);
    }

    /// Goes on from a pause, with the garbage of the computation so far dropped.
    pub fn go_past_pause(&mut self, callee: Value, argument: Value) -> Result<(), Limit> {
        let template = self.vm.suspend(&[callee, argument])?;
        self.wake(template, None);
        Ok(())
    }

    /// The running thread; none while a handler of the stack runs.
    pub fn thread(&self) -> Option<usize> {
        self.vm.points().find_map(thread_of)
    }

    pub fn is_in_stoppable_child(&self) -> bool {
        let is_stoppable = |thread| thread != 0 && self.numbering.in_place != Some(thread as u32);
        self.stops_children && self.thread().is_some_and(is_stoppable)
    }

    /// Makes the running thread return to its scheduler at once.
    pub fn stop_child(&mut self, stuck: Option<&'static str>) -> Action {
        let (thread, places) = (self.thread().unwrap_or(0), self.places());
        self.vm.unwind(Point::Marker(thread as u32));
        (self.control, self.shown) = (Control::Return(Value::Unit), false);
        self.has_stuck_child |= stuck.is_some();
        Action::ChildStops(thread, stuck, places)
    }

    /// Where it last was. In a term's generated code, that is where the code was called.
    pub fn place(&self) -> Span {
        match self.span {
            Span::NONE => self.vm.place_of_call(),
            span => span,
        }
    }

    /// Where the running thread is in the term or the context, and its innermost open calls there.
    pub fn places(&self) -> Vec<Span> {
        let own = self
            .vm
            .points()
            .take_while(|&point| thread_of(point).is_none());
        let calls = own.take(PLACES).filter_map(|point| match point {
            Point::Code { function, pc } if function.origin != Origin::Stack => {
                Some(self.vm.code.function(function).instructions[pc as usize].span)
            }
            _ => None,
        });
        let mut places: Vec<Span> = std::iter::once(self.span).chain(calls).collect();
        places.retain(|&span| span != Span::NONE);
        // A tail call into another file, such as a library, has left no frame.
        if let Some(trail) = self.trails.get(&self.running)
            && let Some(caller) = trail
                .entered_from
                .filter(|_| trail.last.file == self.span.file)
        {
            let outside = places.iter().position(|place| place.file != places[0].file);
            places.insert(outside.unwrap_or(places.len()), caller);
        }
        places.dedup();
        places
    }

    /// Runs up to the next action. After a stop, the caller sets `control`.
    pub fn advance(&mut self) -> Action {
        let code = Arc::clone(&self.vm.code);
        loop {
            if !std::mem::replace(&mut self.shown, true)
                && let Some(action) = self.look()
            {
                if let Action::Enter(thread, _) = action {
                    self.running = thread;
                }
                return action;
            }
            self.shown = false;
            let stepped = self.vm.step(&code, self.control);
            self.note_place(&code, matches!(stepped, Ok(Control::Apply(..))));
            let (action, value) = match stepped {
                Ok(control) => {
                    self.control = control;
                    continue;
                }
                Err(Stop::Marker(BOUNDARY, value)) => (Action::Return(value), value),
                Err(Stop::Marker(thread, value)) => (Action::Finish(thread as usize, value), value),
                Err(Stop::Observed(value)) => (Action::Observe(value), Value::Unit),
                Err(Stop::Stuck(reason)) if self.is_in_stoppable_child() => {
                    return self.stop_child(Some(reason));
                }
                Err(Stop::Diverged) if self.is_in_stoppable_child() => {
                    return self.stop_child(None);
                }
                Err(stop) => return Action::Stop(stop),
            };
            self.control = Control::Return(value);
            return action;
        }
    }

    /// Follows the instruction that has just passed control on, perhaps by a call.
    fn note_place(&mut self, code: &Code, is_call: bool) {
        let (id, pc) = self.vm.last;
        if id.origin == Origin::Stack {
            return;
        }
        let function = code.function(id);
        let instruction = &function.instructions[pc as usize];
        self.span = instruction.span;
        self.binder = function.binders.get(&pc).cloned();
        if id.origin != Origin::Term || self.span == Span::NONE {
            return;
        }
        self.last_in_term = self.span;
        if !self.sees_calls {
            return;
        }
        let (last, entered_from) = (self.span, None);
        let trail = self.trails.entry(self.running).or_insert(Trail {
            last,
            is_call,
            entered_from,
        });
        if trail.last.file != last.file {
            trail.entered_from = trail.is_call.then_some(trail.last);
        }
        (trail.last, trail.is_call) = (last, is_call);
        // What a library's function allocates and returns is named by its caller.
        if instruction.result.is_none()
            && let Some(Point::Code { function, pc }) = self.vm.points().next()
            && function.origin == Origin::Term
            && let caller = code.function(function)
            && caller.instructions[pc as usize].span.file != self.span.file
        {
            self.binder = caller.binders.get(&pc).cloned();
        }
    }

    /// What the machine is about to do, if it matters.
    fn look(&mut self) -> Option<Action> {
        match self.control {
            Control::Return(_) => None,
            Control::Raise(raised) => {
                let is_handler = |point: &Point| matches!(point, Point::Handler { .. });
                let mut passed = self.vm.points().take_while(|point| !is_handler(point));
                let thread = passed.find_map(thread_of)?;
                drop(passed);
                let raised = match self.vm.store.as_pair(raised) {
                    Some((Value::Tag(Tag::Ghost), _)) => return None,
                    Some((Value::Tag(Tag::Context), marked)) => marked,
                    _ => raised,
                };
                let child = self.wrap_child();
                Some(Action::Effect {
                    thread,
                    raised,
                    child,
                })
            }
            Control::Apply(..) if self.vm.is_due_to_pause() => None,
            Control::Apply(callee, argument) => self.look_at_call(callee, argument),
        }
    }

    fn look_at_call(&mut self, callee: Value, argument: Value) -> Option<Action> {
        let function = match (callee, self.vm.store.open(callee)) {
            (_, Some((Kind::Thread(0), _))) if self.numbering.started => {
                (self.numbering, self.shown) = (Numbering::default(), false);
                return Some(Action::Restart);
            }
            (_, Some((Kind::Thread(thread), &[thunk]))) => {
                self.numbering.started = true;
                self.vm.push_marker(thread);
                self.control = Control::Apply(thunk, argument);
                return Some(Action::Enter(thread as usize, None));
            }
            (_, Some((Kind::Continuation, frames))) => {
                let mut points = frames
                    .iter()
                    .rev()
                    .filter_map(|&frame| self.vm.point_of(frame));
                return Some(Action::Enter(points.find_map(thread_of)?, Some(argument)));
            }
            (Value::Function(function), _) | (_, Some((Kind::Closure(function), _))) => function,
            _ => return None,
        };
        let callback = match (self.vm.last.0.origin, function.origin) {
            (Origin::Context, Origin::Term) if function.index != 0 => false,
            (Origin::Term, Origin::Context) => true,
            _ => return None,
        };
        self.sees_calls.then(|| {
            self.vm.push_marker(BOUNDARY);
            Action::Call { argument, callback }
        })
    }

    /// If the effect starts a thread, numbers that thread.
    fn wrap_child(&mut self) -> Option<usize> {
        let Control::Raise(raised) = self.control else {
            return None;
        };
        let (tag, thunk) = self.vm.store.as_pair(raised)?;
        let starts = matches!(tag, Value::Tag(Tag::Fork | Tag::Start | Tag::Spawn));
        if !starts {
            return None;
        }
        self.numbering.children += 1;
        if self.forks_in_place && matches!(tag, Value::Tag(Tag::Fork)) {
            self.numbering.in_place = Some(self.numbering.children);
        }
        if self.vm.shape_of(thunk) == Tag::Fun {
            let wrapped = self
                .vm
                .store
                .make(Kind::Thread(self.numbering.children), [thunk]);
            self.control = Control::Raise(self.vm.store.pair(tag, wrapped));
        }
        Some(self.numbering.children as usize)
    }
}

fn thread_of(point: Point) -> Option<usize> {
    match point {
        Point::Marker(marker) if marker != BOUNDARY => Some(marker as usize),
        _ => None,
    }
}
