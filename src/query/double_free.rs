//! Refuses a run in which HeapLang frees a cell that is already freed. Iris is stuck there, and so is
//! the translation, unless the two frees overlap and belong to two evaluations of the term.

use std::collections::HashMap;

use ficus_machine::{Datum, EventKind, Run};
use ficus_readers::heaplang;
use ficus_syntax::{Diagnostic, Sources, Span};

pub(super) fn reject(run: &Run, sources: &Sources) -> Result<(), Diagnostic> {
    let mut freed: HashMap<&Datum, Span> = HashMap::new();
    for event in &run.events {
        let EventKind::Effect { tag, argument, .. } = &event.kind else {
            continue;
        };
        match (&**tag, argument) {
            // FicusLang's store brings a cell back.
            ("store", Datum::Pair(cell, _)) => _ = freed.remove(&**cell),
            ("free", cell) => {
                if let Some(first) = freed.insert(cell, event.span)
                    && heaplang::is_source(sources.name(event.span.file))
                {
                    let message = "a run has two evaluations that free one cell at once, which is not modelled";
                    let error = Diagnostic::new(message).at(event.span, "in Iris, this is stuck");
                    return Err(error.at(first, "the cell was freed here"));
                }
            }
            _ => {}
        }
    }
    Ok(())
}
