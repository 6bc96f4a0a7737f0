//! A run as a reader wants to see it: a lane for each thread, and a line for each thing it did.
//!
//! This is plain data. The text report, the JSON report and the HTML page all draw from it.

mod builder;
mod cells;
mod notation;
mod ocaml;
mod standstill;
mod typing;

use std::path::Path;

use ficus_machine::Datum;
use ficus_syntax::{FileId, Sources, Span};
use serde::Serialize;

use standstill::Standstill;

/// The lines of one run, in order.
#[derive(Clone, Default, Serialize)]
pub(crate) struct Timeline {
    /// The name of each thread, by its number.
    pub lanes: Vec<String>,
    /// The name of each cell, in the order of allocation.
    pub cells: Vec<String>,
    pub lines: Vec<Line>,
    /// Where each thread stays, if the run hangs or gets stuck.
    pub standstills: Vec<Standstill>,
    /// If the client is shown as OCaml, the sources that the places are in, and its file.
    #[serde(skip)]
    pub retold: Option<(Sources, FileId)>,
}

/// One thing that a thread did.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Line {
    pub lane: usize,
    /// The number of calls that are open round it in its thread.
    pub depth: usize,
    pub kind: LineKind,
    /// Such as `!count → 0`.
    pub text: String,
    pub place: Option<Place>,
    /// Whether the term did it, and not the context.
    pub in_term: bool,
    /// Whether it is bookkeeping, which a short account leaves out: the context's use of its own
    /// cells, its forks, allocations outside any call, and the ends of threads.
    pub minor: bool,
    /// The heap after this line is the heap before it with this change. A restart empties it.
    pub change: Option<Change>,
    /// What a [`LineKind::Effect`] raised and got.
    #[serde(skip)]
    pub effect: Option<Effect>,
}

/// An effect that is not the heap's or the scheduler's.
#[derive(Clone, Debug)]
pub(crate) struct Effect {
    pub tag: String,
    pub argument: Datum,
    pub result: Option<Datum>,
}

impl Line {
    /// Such as `racy.fl:3`. The context's lines have none, as the context is shown beside them.
    pub fn citation(&self) -> Option<String> {
        let is_cited = self.in_term && !matches!(self.kind, LineKind::Return | LineKind::Restart);
        Some(self.place.as_ref().filter(|_| is_cited)?.citation())
    }

    /// Whether it concerns every lane.
    pub fn cuts_across(&self) -> bool {
        matches!(self.kind, LineKind::Restart | LineKind::NoReturn)
    }
}

/// What sort of thing a line shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LineKind {
    Call,
    Return,
    Heap,
    Fork,
    /// Any other effect, such as a message or a write to a disk.
    Effect,
    Pick,
    Observe,
    /// A crash. It concerns every lane.
    Restart,
    Finish,
    /// The thread is stuck, or reached `fault`.
    Failure,
    /// From here on, no run lets the main thread return. It concerns every lane.
    NoReturn,
}

/// Where a line's expression stands.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
    #[serde(skip)]
    pub span: Span,
}

impl Place {
    fn of(span: Span, sources: &Sources) -> Option<Place> {
        sources.place(span).map(|place| Place {
            file: place.file.to_owned(),
            line: place.line,
            column: place.column,
            span,
        })
    }

    fn citation(&self) -> String {
        let file = Path::new(&self.file).file_name().unwrap_or_default();
        format!("{}:{}", file.display(), self.line)
    }
}

/// A cell's new contents.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Change {
    /// An index into [`Timeline::cells`].
    pub cell: usize,
    /// None once the cell is freed.
    pub value: Option<String>,
}
