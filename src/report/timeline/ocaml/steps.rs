//! The lines of a thread's steps: the source at each one's place, and what it saw or did.
//!
//! A call of the Stdlib takes many steps at one place. They are one line, unless another thread
//! comes between them.

use std::collections::HashMap;

use ficus_machine::{Datum, Event, EventKind, Run};
use ficus_readers::ocaml::{IDENTITY, Spelling, Typed, Value};
use ficus_syntax::Span;

use super::Builder;
use crate::query::ocaml_value;
use crate::report::timeline::{Change, LineKind};
use crate::wording::abbreviate;

const WIDEST_SOURCE: usize = 52;
const WIDEST_VALUE: usize = 36;

pub(super) struct Step<'a> {
    span: Span,
    /// The position of its line.
    line: usize,
    accesses: Vec<Access<'a>>,
    /// Whether an earlier line shows its beginning.
    is_resumed: bool,
}

/// An effect on a cell that exists.
#[derive(Clone)]
struct Access<'a> {
    tag: &'a str,
    cell: &'a Datum,
    read: Option<&'a Datum>,
    written: Option<Datum>,
}

impl Access<'_> {
    fn of(event: &Event) -> Option<Access<'_>> {
        let EventKind::Effect {
            tag,
            argument,
            result: Some(result),
            ..
        } = &event.kind
        else {
            return None;
        };
        let (cell, read, written) = match (&**tag, argument, result) {
            ("load", cell, _) => (cell, Some(result), None),
            ("store", Datum::Pair(cell, new), _) => (&**cell, None, Some((**new).clone())),
            ("xchg", Datum::Pair(cell, new), _) => (&**cell, Some(result), Some((**new).clone())),
            ("faa", Datum::Pair(cell, step), Datum::Int(old)) if let Datum::Int(step) = &**step => {
                (&**cell, Some(result), Some(Datum::Int(old + step)))
            }
            ("cas", Datum::Pair(front, new), Datum::Pair(old, won))
                if let Datum::Pair(cell, _) = &**front =>
            {
                (
                    &**cell,
                    Some(&**old),
                    (**won == Datum::Bool(true)).then(|| (**new).clone()),
                )
            }
            _ => return None,
        };
        Some(Access {
            tag,
            cell,
            read,
            written,
        })
    }

    /// A mutex holds 0, or the domain that has it, which is a block of one field.
    fn locks(&self) -> bool {
        let is_domain = |it: &Datum| matches!(ocaml_value(it, &|_| String::new()), Value::Block(0, it) if it.len() == 1);
        self.tag == "cas" && self.written.as_ref().is_some_and(is_domain)
    }
}

/// What a cell holds.
#[derive(Clone, Copy)]
pub(super) enum Content {
    Typed(Typed),
    Mutex,
}

/// That of each cell, where some access of the run tells.
pub(super) fn contents<'a>(run: &'a Run, spelling: &Spelling) -> HashMap<&'a Datum, Content> {
    let told = |event: &'a Event| {
        let (access, ty) = (Access::of(event)?, spelling.content_at(event.span));
        let is_mutex = access.locks() && access.read == Some(&Datum::Int(0.into()));
        Some((
            access.cell,
            ty.map(Content::Typed)
                .or(is_mutex.then_some(Content::Mutex))?,
        ))
    };
    run.events.iter().rev().filter_map(told).collect()
}

/// The function that some source applies, or else its first word.
pub(super) fn head(source: &str) -> &str {
    let mut words = source
        .split([' ', '\n', '\r', '\t', '('])
        .filter(|it| !it.is_empty());
    let head = words.next().unwrap_or_default();
    head.strip_prefix("Stdlib.").unwrap_or(head)
}

/// The source on one short line. The body of a function has lines of its own.
pub(super) fn brief(source: &str) -> String {
    match source.split_once("(fun ").filter(|_| source.ends_with(')')) {
        Some((front, _)) => abbreviate(&format!("{front}(fun …)"), WIDEST_SOURCE),
        None => abbreviate(source, WIDEST_SOURCE),
    }
}

/// Whether a value that was written says more than the source does.
fn is_news(value: &str, source: &str) -> bool {
    let front = source
        .strip_suffix(value)
        .and_then(|it| it.strip_suffix(' '));
    let is_whole = |front: &str| front.ends_with("<-") || !front.ends_with(['+', '-', '*', '/']);
    !value.contains(['<', '…']) && !front.is_some_and(is_whole)
}

impl<'a> Builder<'a> {
    pub(super) fn step(&mut self, event: &'a Event) {
        let is_own = !self.is_in_module(event);
        if let EventKind::Effect {
            tag,
            argument,
            result,
            binder,
        } = &event.kind
        {
            match (&**tag, result) {
                ("alloc", Some(cell)) => {
                    return self.allocate(event, cell, argument, binder.as_deref());
                }
                ("fork", _) => return,
                _ => {}
            }
        }
        let access = Access::of(event);
        let change = access.as_ref().and_then(|access| {
            let value = self.content(access.cell, access.written.as_ref()?, is_own);
            Some(Change {
                cell: self.cells.find(access.cell)?,
                value: Some(value),
            })
        });
        // Code that a functor of the Stdlib made may have the place of the functor's application.
        let is_functor = |source| {
            head(source)
                .rsplit('.')
                .all(|it| it.starts_with(char::is_uppercase))
        };
        let span = match (
            &self.lanes[event.thread].step,
            self.sources.snippet(event.span),
        ) {
            (Some(step), Some(source)) if !is_own && is_functor(source) && source.contains('.') => {
                step.span
            }
            _ => event.span,
        };
        let event = &Event {
            span,
            ..event.clone()
        };
        let source = self.sources.snippet(self.shown(event.span));
        let Some(source) = source.filter(|_| is_own || event.span.file != self.context_file) else {
            return;
        };
        let earlier = self.lanes[event.thread].step.take();
        let mut step = match earlier.filter(|it| it.span == event.span && !is_own) {
            Some(step) if self.lines[step.line + 1..].iter().all(|it| it.minor) => step,
            earlier => {
                let kind = if access.is_some() {
                    LineKind::Heap
                } else {
                    LineKind::Pick
                };
                self.push(event, kind, String::new()).minor = is_own;
                Step {
                    span: event.span,
                    line: self.lines.len() - 1,
                    accesses: Vec::new(),
                    is_resumed: earlier.is_some(),
                }
            }
        };
        step.accesses.extend(access);
        self.lines[step.line].text = brief(source) + &self.sequel(&step, source, is_own);
        if self.lines[step.line].change.is_none() {
            self.lines[step.line].change = change;
        } else if let Some(change) = change {
            self.note_change(event, change, "←");
        }
        self.lanes[event.thread].step = Some(step);
    }

    fn allocate(&mut self, event: &Event, cell: &Datum, content: &Datum, binder: Option<&str>) {
        let is_own = !self.is_in_module(event);
        let is_placed =
            event.span != Span::NONE && (is_own || event.span.file != self.context_file);
        let Datum::Location(Some(location)) = cell else {
            return;
        };
        if binder == Some(IDENTITY) || !is_placed {
            return;
        }
        let name = binder.map(|name| name.replace("'field", "."));
        let change = Change {
            cell: self.cells.allocate(*location, name.as_deref()),
            value: Some(self.content(cell, content, is_own)),
        };
        self.note_change(event, change, "starts as");
    }

    /// A line of bookkeeping, for the page that shows the heap.
    fn note_change(&mut self, event: &Event, change: Change, verb: &str) {
        let value = change.value.as_deref().unwrap_or_default();
        let text = format!("{} {verb} {value}", self.cells.names[change.cell]);
        let line = self.push_aside(event, LineKind::Heap, text);
        (line.minor, line.change) = (true, Some(change));
    }

    /// What follows the source on a step's line.
    fn sequel(&self, step: &Step, source: &str, is_own: bool) -> String {
        let Some(last) = step.accesses.last() else {
            return String::new();
        };
        let (module, function) = head(source).rsplit_once('.').unwrap_or(("", head(source)));
        let ty = self.client.ocaml.spelling.content_at(step.span);
        let show = |value| match is_own {
            true => self.content(last.cell, value, true),
            false => self.spelled(value, ty),
        };
        let is_library = module.starts_with(char::is_uppercase)
            && module != "Atomic"
            && !function.ends_with("get");
        let is_single = step.accesses.len() == 1 && !step.is_resumed;
        let has_failed = last.tag == "cas" && last.written.is_none();
        match (module, function, last.tag, last.read, &last.written) {
            ("Mutex", "try_lock", ..) => format!(" → {}", !has_failed),
            ("Mutex", "lock" | "protect", ..) if has_failed => " (waits)".to_owned(),
            ("Mutex", "protect", ..) if last.locks() => " (locks)".to_owned(),
            ("Mutex", "protect", ..) => " (unlocks)".to_owned(),
            ("Mutex", "lock", ..) if step.is_resumed => " (gets it)".to_owned(),
            ("Condition", "wait", ..) if last.locks() => " (wakes)".to_owned(),
            ("Condition", "wait", ..) => " (waits)".to_owned(),
            (_, "length", "load", Some(read @ Datum::Int(_)), _) if is_single => {
                format!(" → {read}")
            }
            _ if is_library && step.is_resumed => " (continued)".to_owned(),
            _ if is_library => String::new(),
            (.., "cas", _, _) => format!(" → {}", !has_failed),
            (_, "incr" | "decr", _, Some(read), None) => format!(" (reads {})", show(read)),
            (.., "load", Some(read), _) if ty.is_some() || is_own => format!(" → {}", show(read)),
            (_, "exchange" | "fetch_and_add", _, Some(read), _) => format!(" → {}", show(read)),
            (.., Some(written)) if ty.is_some() && is_news(&show(written), source) => {
                format!(" (now {})", show(written))
            }
            _ => String::new(),
        }
    }

    fn content(&self, cell: &Datum, value: &Datum, is_own: bool) -> String {
        match (value, self.contents.get(cell)) {
            (Datum::Unit | Datum::Bool(_) | Datum::Int(_), _) if is_own => value.to_string(),
            _ if is_own => Datum::Elided.to_string(),
            (_, Some(Content::Typed(ty))) => self.spelled(value, Some(*ty)),
            (Datum::Int(_), Some(Content::Mutex)) => "unlocked".to_owned(),
            (_, Some(Content::Mutex)) => "locked".to_owned(),
            // With no type, 0 may as well be `None` or `false`.
            (_, None) => format!("<repr {}>", self.spelled(value, None)),
        }
    }

    /// A mutable field is shown by the name of its cell.
    fn spelled(&self, value: &Datum, ty: Option<Typed>) -> String {
        let name = |cell: &Datum| match self.cells.find(cell) {
            Some(cell) => format!("<{}>", self.cells.names[cell]),
            None => "<domain>".to_owned(),
        };
        let text = self
            .client
            .ocaml
            .spelling
            .show(&ocaml_value(value, &name), ty);
        abbreviate(&text, WIDEST_VALUE)
    }
}
