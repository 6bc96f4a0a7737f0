//! Turns a run of translated OCaml into lines that speak of the OCaml.
//!
//! `calls` has the lines between the client and the module, and `steps` those inside either.

mod calls;
mod standstill;
mod steps;

use std::collections::HashMap;

use ficus_machine::{Datum, Event, EventKind, Run};
use ficus_syntax::{FileId, Sources, Span};

use super::builder::lane_name;
use super::cells::Cells;
use super::standstill::Names;
use super::{Line, LineKind, Place, Timeline};
use crate::query::{OcamlClient, is_bundled};
use crate::report::ocaml::listing;
use calls::{Handles, OpenCall};
use steps::{Content, Step};

const LANE_NOUN: &str = "domain";
const CLIENT_FILE: &str = "client";

impl Timeline {
    /// `sources` holds the client's FicusLang.
    pub fn of_ocaml(run: &Run, client: &OcamlClient, sources: &Sources) -> Timeline {
        let (mut sources, context_file) = (sources.clone(), client.context.span().file);
        let text = listing(client, sources.text(context_file));
        let client_file = sources.add(CLIENT_FILE, text);
        let mut builder = Builder {
            client,
            sources: &sources,
            context_file,
            client_file,
            cells: Cells::default(),
            contents: steps::contents(run, &client.ocaml.spelling),
            handles: Handles::of(run, client),
            lanes: vec![Lane::default()],
            lines: Vec::new(),
        };
        run.events.iter().for_each(|event| builder.record(event));
        let lanes = Vec::from_iter((0..builder.lanes.len()).map(|it| lane_name(LANE_NOUN, it)));
        let names = Names {
            sources: &sources,
            context_file: Some(client_file),
            cells: &builder.cells,
            lanes: &lanes,
        };
        let word =
            |cause: &_, at: &str, place: Option<&Place>| standstill::word(&names, cause, at, place);
        Timeline {
            standstills: names.standstills(&builder.relocated(run), word),
            lanes,
            cells: builder.cells.names,
            lines: builder.lines,
            retold: Some((sources, client_file)),
        }
    }
}

struct Builder<'a> {
    client: &'a OcamlClient<'a>,
    sources: &'a Sources,
    /// That of the FicusLang which ran, and that of the text which is shown.
    context_file: FileId,
    client_file: FileId,
    cells: Cells,
    /// What each cell holds, where some access tells.
    contents: HashMap<&'a Datum, Content>,
    handles: Handles,
    lanes: Vec<Lane<'a>>,
    lines: Vec<Line>,
}

#[derive(Default)]
struct Lane<'a> {
    calls: Vec<OpenCall>,
    /// The calls that returned to wait for more arguments, by their places.
    partial: HashMap<Span, OpenCall>,
    /// Its last line, while more effects may belong to that.
    step: Option<Step<'a>>,
}

impl<'a> Builder<'a> {
    fn record(&mut self, event: &'a Event) {
        self.open_lane(event.thread);
        match &event.kind {
            EventKind::Call { argument, callback } => self.call(event, argument, *callback),
            EventKind::Return(value) => self.returned(event, value),
            EventKind::Effect { .. } | EventKind::Pick(_) => self.step(event),
            EventKind::Spawn(thread) => {
                self.open_lane(*thread);
                let text = format!("Domain.spawn → {}", lane_name(LANE_NOUN, *thread));
                let line = self.push(event, LineKind::Fork, text);
                line.minor = !line.in_term;
            }
            EventKind::Finish(value) => {
                let text = match event.thread {
                    0 => format!("ends with {value}"),
                    _ => "ends".to_owned(),
                };
                let line = self.push(event, LineKind::Finish, text);
                (line.minor, line.in_term, line.place) = (true, false, None);
            }
            EventKind::Stuck(_) | EventKind::Fault(_) => {
                let text = format!("stuck: {}", standstill::why_stuck(self.is_in_module(event)));
                self.push(event, LineKind::Failure, text);
            }
            EventKind::NoReturn => {
                self.push(event, LineKind::NoReturn, "point of no return".to_owned())
                    .depth = 0;
            }
            EventKind::Restart => {
                self.lanes.fill_with(Lane::default);
                self.cells.forget();
                self.push(event, LineKind::Restart, "crash and restart".to_owned());
            }
            EventKind::Observe(_) => {}
        }
    }

    fn open_lane(&mut self, thread: usize) {
        self.lanes
            .resize_with(self.lanes.len().max(thread + 1), Lane::default);
    }

    /// Generated code has the place of the client's call, so a place does not tell.
    fn is_in_module(&self, event: &Event) -> bool {
        let innermost = self.lanes[event.thread].calls.last();
        event.span.file != self.context_file || innermost.is_some_and(|call| !call.is_callback)
    }

    /// Where this part of what ran is in what is shown.
    fn shown(&self, span: Span) -> Span {
        match &self.client.printed {
            _ if self
                .sources
                .place(span)
                .is_some_and(|it| is_bundled(it.file)) =>
            {
                Span::NONE
            }
            _ if span.file != self.context_file => span,
            Ok(printed) => (printed.places.get(&span))
                .map_or(Span::NONE, |it| Span::new(self.client_file, it.clone())),
            Err(_) => Span::new(self.client_file, span.range()),
        }
    }

    fn relocated(&self, run: &Run) -> Run {
        let mut run = run.clone();
        let events = run.events.iter_mut().map(|event| &mut event.span);
        let stays = run.standstills.iter_mut().flat_map(|it| &mut it.places);
        events
            .chain(stays)
            .for_each(|span| *span = self.shown(*span));
        run
    }

    fn push(&mut self, event: &Event, kind: LineKind, text: String) -> &mut Line {
        self.lanes[event.thread].step = None;
        self.push_aside(event, kind, text)
    }

    /// Adds a line that does not end the thread's step.
    fn push_aside(&mut self, event: &Event, kind: LineKind, text: String) -> &mut Line {
        let place = Place::of(self.shown(event.span), self.sources);
        self.lines.push_mut(Line {
            lane: event.thread,
            depth: self.lanes[event.thread].calls.len(),
            kind,
            text,
            place,
            in_term: event.span.file != self.context_file,
            minor: false,
            change: None,
            effect: None,
        })
    }
}
