//! Runs a program once, with the results of its `pick`s given, and writes down what happens.

use ficus_syntax::Span;
use rustc_hash::FxHashMap;

use super::tracer::{Action, Tracer};
use crate::value::Value;
use crate::vm::{Control, Stop};
use crate::{Event, EventKind, Goal, Limits, NoRun, Run, Step};

pub(super) const UNHANDLED: &str = "no handler takes the effect";

#[derive(Default)]
pub(super) struct Recording {
    /// Each event, after the index of the event that it is shown behind.
    events: Vec<(usize, Event)>,
    pub schedule: Vec<Step>,
    threads: FxHashMap<usize, Lane>,
    /// The thread that ran last. What a handler does is put down to it.
    pub current: usize,
}

#[derive(Default)]
struct Lane {
    /// Its effect that has no answer yet.
    waiting: Option<usize>,
    /// The place of its last event.
    last: Option<usize>,
    /// The spans of its open calls.
    calls: Vec<Span>,
}

/// Runs `run main` with these results of all its `pick`s, the handlers' included.
pub fn record(
    tracer: &mut Tracer,
    program: [Value; 2],
    mut picks: impl Iterator<Item = bool>,
    goal: &Goal,
    limits: &Limits,
) -> Result<Run, NoRun> {
    tracer.begin(program);
    tracer.sees_calls = true;
    let mut recording = Recording::default();
    loop {
        let stop = match tracer.advance() {
            Action::Stop(stop) => stop,
            action => {
                recording.note(tracer, action);
                continue;
            }
        };
        let (vm, span) = (&tracer.vm, tracer.place());
        match (stop, goal) {
            (Stop::Pick, _) => {
                recording.pick(tracer, picks.next().ok_or(NoRun::Unreachable)?);
                continue;
            }
            (Stop::Paused(callee, argument), _) => {
                limits.check_clock().map_err(NoRun::Cut)?;
                tracer.go_past_pause(callee, argument).map_err(NoRun::Cut)?;
                continue;
            }
            (Stop::Finished(value), Goal::Outcome(wanted))
                if vm.outcome(value).as_ref() == Ok(wanted) => {}
            (Stop::Fault(value), Goal::Fault(wanted))
                if vm.outcome(value).as_ref() == Ok(wanted) =>
            {
                recording.push(span, EventKind::Fault(vm.glimpse(value)));
            }
            (Stop::Stuck(reason), Goal::Stuck) => recording.push(span, EventKind::Stuck(reason)),
            (Stop::Unhandled(_), Goal::Stuck) => {
                recording.push(span, EventKind::Stuck(UNHANDLED));
            }
            (Stop::Cut(limit), _) => return Err(NoRun::Cut(limit)),
            _ => return Err(NoRun::Unreachable),
        }
        return Ok(Run {
            last_in_term: tracer.last_in_term,
            ..recording.finish()
        });
    }
}

impl Recording {
    pub fn pick(&mut self, tracer: &mut Tracer, choice: bool) {
        if let Some(thread) = tracer.thread() {
            self.schedule.push(Step::Pick(thread, choice));
            self.push(tracer.place(), EventKind::Pick(choice));
        }
        tracer.control = Control::Return(Value::Bool(choice));
    }

    /// Adds an event that is no thread's doing.
    pub fn mark(&mut self, kind: EventKind) {
        let (thread, span) = (self.current, Span::NONE);
        (self.events).push((self.events.len(), Event { thread, span, kind }));
    }

    pub fn note(&mut self, tracer: &Tracer, action: Action) {
        let (vm, span) = (&tracer.vm, tracer.place());
        match action {
            Action::Restart => {
                self.current = 0;
                self.push(Span::NONE, EventKind::Restart);
                self.threads.clear();
            }
            Action::Enter(thread, answer) => {
                self.current = thread;
                if let (Some(index), Some(answer)) = (self.lane().waiting.take(), answer)
                    && let EventKind::Effect { result, .. } = &mut self.events[index].1.kind
                {
                    *result = Some(vm.glimpse(answer));
                }
            }
            Action::Effect {
                thread,
                raised,
                child,
            } => {
                let (tag, argument) = match vm.store.as_pair(raised) {
                    Some((Value::Tag(tag), argument)) => (vm.code.tag_name(tag), argument),
                    _ => ("".into(), raised),
                };
                self.current = thread;
                self.schedule.push(Step::Effect(thread));
                self.lane().waiting = Some(self.events.len());
                let (argument, binder) = (vm.glimpse(argument), tracer.binder.clone());
                self.push(
                    span,
                    EventKind::Effect {
                        tag,
                        argument,
                        result: None,
                        binder,
                    },
                );
                if let Some(child) = child {
                    self.push(span, EventKind::Spawn(child));
                }
            }
            Action::Call { argument, callback } => {
                self.lane().calls.push(span);
                let argument = vm.glimpse(argument);
                self.push(span, EventKind::Call { argument, callback });
            }
            Action::Return(value) => {
                let span = self.lane().calls.pop().unwrap_or(span);
                self.push_early(span, EventKind::Return(vm.glimpse(value)));
            }
            Action::Finish(thread, value) => {
                self.current = thread;
                // The main thread's end is the run's, so it stays last.
                let push = if thread == 0 {
                    Self::push
                } else {
                    Self::push_early
                };
                push(self, span, EventKind::Finish(vm.glimpse(value)));
            }
            Action::Observe(value) => self.push(span, EventKind::Observe(vm.glimpse(value))),
            Action::ChildStops(_, Some(reason), _) => self.push(span, EventKind::Stuck(reason)),
            Action::ChildStops(..) | Action::Stop(_) => {}
        }
    }

    fn lane(&mut self) -> &mut Lane {
        self.threads.entry(self.current).or_default()
    }

    pub fn push(&mut self, span: Span, kind: EventKind) {
        self.lane().last = Some(self.events.len());
        self.push_early(span, kind);
    }

    /// The scheduler runs a thread's pure steps only when it next picks the thread. They commute
    /// with everything, and read better just after the effect that they follow.
    fn push_early(&mut self, span: Span, kind: EventKind) {
        let behind = self.lane().last.unwrap_or(self.events.len());
        let thread = self.current;
        self.events.push((behind, Event { thread, span, kind }));
    }

    pub fn finish(mut self) -> Run {
        self.events.sort_by_key(|(behind, _)| *behind);
        let mut events: Vec<Event> = self.events.into_iter().map(|(_, event)| event).collect();
        super::answers::complete(&mut events);
        Run {
            events,
            schedule: self.schedule,
            standstills: Vec::new(),
            last_in_term: Span::NONE,
        }
    }
}
