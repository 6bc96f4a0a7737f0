//! Says where each thread of a run stays for good, and why.

use ficus_machine::{Awaited, Cause, EventKind, Run};
use ficus_syntax::{FileId, Sources};
use serde::Serialize;

use super::Place;
use super::cells::Cells;
use crate::query::is_bundled;

/// The most calling lines that are named.
const MOST_CALLERS: usize = 3;

/// A thread that never finishes.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Standstill {
    pub lane: usize,
    /// Such as `waits at bank.fl:7 for a, last written by thread 1`.
    pub text: String,
    pub place: Option<Place>,
}

/// What is needed to put a run's last state into words.
pub(super) struct Names<'a> {
    pub sources: &'a Sources,
    pub context_file: Option<FileId>,
    pub cells: &'a Cells,
    pub lanes: &'a [String],
}

impl Names<'_> {
    /// The threads that a hang leaves, or the one whose stuck step ends the run. `word` gives the
    /// predicate for a cause, from the text that cites its place, and that place.
    pub fn standstills(
        &self,
        run: &Run,
        word: impl Fn(&Cause, &str, Option<&Place>) -> String,
    ) -> Vec<Standstill> {
        let stuck = run.events.iter().rev().find_map(|event| match event.kind {
            EventKind::Stuck(reason) if run.standstills.is_empty() => {
                Some(ficus_machine::Standstill {
                    thread: event.thread,
                    places: vec![event.span],
                    cause: Cause::Stuck(reason),
                })
            }
            _ => None,
        });
        let threads = run.standstills.iter().chain(&stuck);
        threads.map(|thread| self.describe(thread, &word)).collect()
    }

    fn describe(
        &self,
        standstill: &ficus_machine::Standstill,
        word: impl Fn(&Cause, &str, Option<&Place>) -> String,
    ) -> Standstill {
        let places = standstill.places.iter();
        let mut places: Vec<Place> = places
            .filter_map(|&span| Place::of(span, self.sources))
            .collect();
        if places.iter().any(|place| !is_bundled(&place.file)) {
            places.retain(|place| !is_bundled(&place.file));
        }
        // The context's call of the term is in the schedule already.
        let in_context = |place: &Place| Some(place.span.file) == self.context_file;
        let side = places.first().map(in_context);
        let mut lines: Vec<String> = Vec::new();
        for place in places.iter().take_while(|it| Some(in_context(it)) == side) {
            if !lines.contains(&place.citation()) {
                lines.push(place.citation());
            }
        }

        let at = (lines.first()).map_or(String::new(), |line| format!(" at {line}"));
        let mut text = word(&standstill.cause, &at, places.first());
        if let [_, callers @ ..] = lines.as_slice()
            && !callers.is_empty()
        {
            // The outermost calls tell the threads apart best.
            let callers = &callers[callers.len().saturating_sub(MOST_CALLERS)..];
            text += &format!(" (called from {})", callers.join(", "));
        }
        Standstill {
            lane: standstill.thread,
            text,
            place: places.into_iter().next(),
        }
    }

    pub fn cause(&self, cause: &Cause, at: &str) -> String {
        match cause {
            Cause::Waits(cells) => {
                let cells = Vec::from_iter(cells.iter().map(|cell| self.awaited(cell)));
                format!("waits{at} for {}", cells.join(", and for "))
            }
            Cause::Repeats(tag) => format!("repeats `{tag}`{at} for ever"),
            Cause::Loops => format!("loops{at} for ever"),
            Cause::Stuck(reason) => format!("is stuck{at}: {reason}"),
        }
    }

    fn awaited(&self, Awaited { cell, writer }: &Awaited) -> String {
        let cell = self.cells.show(cell);
        match writer {
            Some(writer) => format!("{cell}, last written by {}", self.lanes[*writer]),
            None => format!("{cell}, which no thread has written"),
        }
    }
}
