//! Turns the events of a run into lines.

use std::collections::HashSet;

use ficus_machine::{Datum, Event, EventKind, Run, Stack, Subject};
use ficus_syntax::{Expr, ExprKind, FileId, Sources, Span};
use ficus_typechecker::{Role, Type};

use super::cells::Cells;
use super::notation::{Notation, operand};
use super::standstill::Names;
use super::typing::Typing;
use super::{Change, Effect, Line, LineKind, Place, Timeline};
use crate::query::{Claim, Comparison, OcamlClient, Refutation, without_locks};
use crate::wording::abbreviate;

/// The most characters of source text that a call shows.
const WIDEST_SOURCE: usize = 28;

impl Timeline {
    /// The run that refutes a claim.
    pub fn of_refutation(claim: &Claim, refutation: &Refutation) -> Timeline {
        let (subject, _) = claim.problem.sides(refutation.difference().direction);
        let Comparison {
            context, sources, ..
        } = refutation.comparison();
        let run = without_locks(refutation.run());
        match OcamlClient::new(claim, context, refutation.difference().direction) {
            Some(client) => Timeline::of_ocaml(&run, &client, sources),
            None => Timeline::in_context(&run, subject, context, &claim.problem.ty, sources),
        }
    }

    /// The run of a term of this type, plugged into a context.
    pub fn in_context(
        run: &Run,
        subject: &Subject,
        context: &Expr,
        ty: &Type,
        sources: &Sources,
    ) -> Timeline {
        let mut typing = Typing::default();
        typing.add(run, context, Role::Context(ty), subject.stack());
        typing.add(run, subject.term(), Role::Term(ty), subject.stack());
        Timeline::new(run, subject.term(), Some(context), &typing, sources)
    }

    /// The run of a closed program.
    pub fn of_program(run: &Run, program: &Expr, stack: &Stack, sources: &Sources) -> Timeline {
        let mut typing = Typing::default();
        typing.add(run, program, Role::Program, stack);
        Timeline::new(run, program, None, &typing, sources)
    }

    fn new(
        run: &Run,
        term: &Expr,
        context: Option<&Expr>,
        typing: &Typing,
        sources: &Sources,
    ) -> Timeline {
        let mut builder = Builder {
            sources,
            context_file: context.map(|context| context.span().file),
            typing,
            cells: Cells::new(Notation::of(context.into_iter().chain([term]))),
            content_types: Vec::new(),
            lane_noun: "thread",
            depths: vec![0],
            lines: Vec::new(),
            accesses: Vec::new(),
        };
        for event in &run.events {
            builder.record(event);
        }
        builder.finish(run)
    }
}

struct Builder<'a> {
    sources: &'a Sources,
    context_file: Option<FileId>,
    typing: &'a Typing<'a>,
    cells: Cells,
    /// For each cell, the type that it was allocated at.
    content_types: Vec<Option<&'a Type>>,
    /// What the lanes after the first are called.
    lane_noun: &'static str,
    /// The number of open calls in each thread.
    depths: Vec<usize>,
    lines: Vec<Line>,
    /// Each line that touches a cell, with that cell.
    accesses: Vec<(usize, usize)>,
}

impl Builder<'_> {
    fn record(&mut self, event: &Event) {
        self.open_lane(event.thread);
        match &event.kind {
            EventKind::Call { argument, .. } => {
                let text = self.call_text(event, argument);
                self.push(event, LineKind::Call, text);
                self.depths[event.thread] += 1;
            }
            EventKind::Return(value) => {
                let depth = &mut self.depths[event.thread];
                *depth = depth.saturating_sub(1);
                let text = format!("returns {}", self.result(event, value));
                self.push(event, LineKind::Return, text);
            }
            EventKind::Effect {
                tag,
                argument,
                result,
                binder,
            } => self.effect(event, tag, argument, result.as_ref(), binder.as_deref()),
            EventKind::Spawn(thread) => {
                self.open_lane(*thread);
                let mut earlier = self.lines.iter_mut().rev();
                if let Some(cause) = earlier.find(|line| line.lane == event.thread) {
                    cause.text = format!("{} → {}", cause.text, lane_name(self.lane_noun, *thread));
                }
            }
            EventKind::Pick(choice) => {
                self.push(event, LineKind::Pick, format!("pick → {choice}"));
            }
            EventKind::Observe(value) => {
                let text = format!("observe {}", self.operand(event, 0, value));
                self.push(event, LineKind::Observe, text);
            }
            EventKind::Restart => {
                // The crash handler's own mark on the trace says nothing more.
                self.lines.pop_if(|line| line.text == "observe ()");
                self.depths.fill(0);
                self.cells.forget();
                self.push(event, LineKind::Restart, "crash and restart".to_owned());
            }
            EventKind::Finish(value) => {
                let text = format!("ends with {}", self.cells.show(value));
                self.push(event, LineKind::Finish, text).minor = true;
            }
            EventKind::Stuck(reason) => {
                self.push(event, LineKind::Failure, format!("stuck: {reason}"));
            }
            EventKind::NoReturn => {
                let text = "point of no return".to_owned();
                self.push(event, LineKind::NoReturn, text).depth = 0;
            }
            EventKind::Fault(value) => {
                let text = format!("fault {}", self.cells.show_operand(value));
                self.push(event, LineKind::Failure, text);
            }
        }
    }

    fn result(&self, event: &Event, value: &Datum) -> String {
        self.cells.show_as(value, self.typing.result(event.span))
    }

    /// The value of one of the event's operands, which are counted from the last.
    fn operand(&self, event: &Event, from_last: usize, value: &Datum) -> String {
        let ty = self.typing.operand(event.span, from_last);
        operand(self.cells.show_as(value, ty))
    }

    fn open_lane(&mut self, thread: usize) {
        self.depths.resize(self.depths.len().max(thread + 1), 0);
    }

    fn push(&mut self, event: &Event, kind: LineKind, text: String) -> &mut Line {
        let place = Place::of(event.span, self.sources);
        self.lines.push_mut(Line {
            lane: event.thread,
            depth: self.depths[event.thread],
            kind,
            text,
            place,
            in_term: self.context_file != Some(event.span.file),
            minor: false,
            change: None,
            effect: None,
        })
    }

    /// The function as the source names it, and the argument's value where that can be shown.
    fn call_text(&mut self, event: &Event, argument: &Datum) -> String {
        let (function, operand) = match self.typing.application(event.span) {
            Some(ExprKind::Apply(function, operand)) => {
                let shown = match (argument, operand.kind()) {
                    (Datum::Function, ExprKind::Var(name)) => name.to_string(),
                    _ => self.operand(event, 0, argument),
                };
                (function.clone(), shown)
            }
            Some(ExprKind::TypeApply(function, ty)) => {
                let ty = abbreviate(&ty.to_string(), WIDEST_SOURCE);
                let bare = !ty.contains(' ');
                let shown = if bare {
                    format!("@{ty}")
                } else {
                    format!("@({ty})")
                };
                (function.clone(), shown)
            }
            _ => return format!("call with {}", self.cells.show(argument)),
        };
        let function = self
            .take_partial_call(event.thread, function.span())
            .unwrap_or_else(|| source_of(&function));
        format!("{function} {operand}")
    }

    /// If the last two lines only gave a curried function its earlier argument, removes them and
    /// gives the text of that call, so that `f a b` reads as one call.
    fn take_partial_call(&mut self, thread: usize, function: Span) -> Option<String> {
        let [.., call, back] = self.lines.as_slice() else {
            return None;
        };
        let is_partial = (call.kind, back.kind) == (LineKind::Call, LineKind::Return)
            && (call.lane, back.lane) == (thread, thread)
            && call.place.as_ref()?.span == function;
        if !is_partial {
            return None;
        }
        self.lines.pop();
        Some(self.lines.pop()?.text)
    }

    fn effect(
        &mut self,
        event: &Event,
        tag: &str,
        argument: &Datum,
        result: Option<&Datum>,
        binder: Option<&str>,
    ) {
        if let ("alloc", Some(Datum::Location(Some(location)))) = (tag, result) {
            let cell = self.cells.allocate(*location, binder);
            let ty = self.typing.operand(event.span, 0);
            self.content_types.push(ty);
            let contents = self.cells.show_as(argument, ty);
            let text = format!(
                "{} = ref {}",
                self.cells.names[cell],
                operand(contents.clone())
            );
            let value = Some(contents);
            let is_plugged = self.context_file.is_some();
            let line = self.push(event, LineKind::Heap, text);
            line.minor = is_plugged && (line.depth == 0 || !line.in_term);
            line.change = Some(Change { cell, value });
        } else if let Some(access) = self.access(event.span, tag, argument, result) {
            self.accesses.push((self.lines.len(), access.cell));
            let line = self.push(event, LineKind::Heap, access.text);
            line.change = access.written.map(|value| Change {
                cell: access.cell,
                value,
            });
        } else if tag == "start" {
            self.lane_noun = "node";
            self.push(event, LineKind::Fork, tag.to_owned());
        } else if tag == "fork" {
            let yields = self.sources.snippet(event.span) == Some("yield");
            let text = if yields { "yield" } else { "fork" };
            let line = self.push(event, LineKind::Fork, text.to_owned());
            line.minor = yields || !line.in_term;
        } else {
            let name = if tag.is_empty() { "do" } else { tag };
            let mut text = format!("{name} {}", self.operands(event, argument));
            if let Some(result) = result.filter(|result| **result != Datum::Unit) {
                text = format!("{text} → {}", self.result(event, result));
            }
            self.push(event, LineKind::Effect, text).effect = Some(Effect {
                tag: tag.to_owned(),
                argument: argument.clone(),
                result: result.cloned(),
            });
        }
    }

    /// The argument of an effect, as the operands of the curried operation that raised it.
    fn operands(&self, event: &Event, mut argument: &Datum) -> String {
        let earlier = match self.typing.application(event.span) {
            Some(ExprKind::Apply(function, _)) => function.spine().1.len(),
            _ => 0,
        };
        let mut operands = Vec::new();
        while let Datum::Pair(front, last) = argument
            && operands.len() < earlier
        {
            operands.push(self.operand(event, operands.len(), last));
            argument = front;
        }
        operands.push(self.operand(event, operands.len(), argument));
        operands.reverse();
        operands.join(" ")
    }

    /// An operation on a known cell, in the notation of the source.
    fn access(
        &self,
        site: Span,
        tag: &str,
        argument: &Datum,
        result: Option<&Datum>,
    ) -> Option<Access> {
        let cells = &self.cells;
        let (target, operands) = match (tag, argument) {
            ("load" | "free", target) => (target, vec![]),
            ("store" | "faa" | "xchg", Datum::Pair(target, value)) => (&**target, vec![&**value]),
            ("cas", Datum::Pair(front, new)) => match &**front {
                Datum::Pair(target, old) => (&**target, vec![&**old, &**new]),
                _ => return None,
            },
            _ => return None,
        };
        let cell = cells.find(target)?;
        let name = &cells.names[cell];
        let here = match tag {
            "load" => self.typing.result(site),
            _ => self.typing.operand(site, 0),
        };
        // Polymorphic code knows less of the content, at one place or the other.
        let types = here.into_iter().chain(self.content_types[cell]);
        let ty = types.max_by_key(|ty| ty.size());
        let show = |value: &Datum| cells.show_as(value, ty);
        let call = |answer: &Datum| {
            let operands = operands.iter().map(|value| operand(show(value)));
            let operands = operands.collect::<Vec<_>>().join(" ");
            format!("{tag} {name} {operands} → {}", show(answer))
        };
        let write = |value: &Datum| Some(Some(show(value)));
        let (text, written) = match (tag, operands.as_slice(), result?) {
            ("load", _, value) => (format!("!{name} → {}", show(value)), None),
            ("free", ..) => (format!("free {name}"), Some(None)),
            ("store", [value], _) => (format!("{name} <- {}", show(value)), write(value)),
            ("xchg", [value], old) => (call(old), write(value)),
            ("faa", [Datum::Int(step)], answer @ Datum::Int(old)) => {
                (call(answer), write(&Datum::Int(old + step)))
            }
            ("cas", [_, new], Datum::Pair(_, success)) => {
                let succeeded = **success == Datum::Bool(true);
                (call(success), write(new).filter(|_| succeeded))
            }
            _ => return None,
        };
        Some(Access {
            cell,
            text,
            written,
        })
    }

    fn finish(mut self, run: &Run) -> Timeline {
        let by_term = self.accesses.iter();
        let by_term = by_term.filter(|(line, _)| self.lines[*line].in_term);
        let shared: HashSet<usize> = by_term.map(|(_, cell)| *cell).collect();
        for (line, cell) in self.accesses {
            self.lines[line].minor = !shared.contains(&cell);
        }
        let lanes: Vec<String> = (0..self.depths.len())
            .map(|lane| lane_name(self.lane_noun, lane))
            .collect();
        let names = Names {
            sources: self.sources,
            context_file: self.context_file,
            cells: &self.cells,
            lanes: &lanes,
        };
        Timeline {
            standstills: names.standstills(run, |cause, at, _| names.cause(cause, at)),
            retold: None,
            lanes,
            cells: self.cells.names,
            lines: self.lines,
        }
    }
}

struct Access {
    cell: usize,
    text: String,
    /// The cell's new contents, if they change; a freed cell has none.
    written: Option<Option<String>>,
}

pub(super) fn lane_name(noun: &str, thread: usize) -> String {
    match thread {
        0 => "main".to_owned(),
        _ => format!("{noun} {thread}"),
    }
}

/// A function's expression, short and in brackets where an application needs them.
fn source_of(function: &Expr) -> String {
    let text = abbreviate(&function.to_string(), WIDEST_SOURCE);
    let applies = matches!(
        function.kind(),
        ExprKind::Apply(..) | ExprKind::TypeApply(..)
    );
    if applies || !text.contains(' ') {
        text
    } else {
        format!("({text})")
    }
}
