//! A timeline, as the page's template draws it.

use std::path::Path;

use super::listing::{Citation, Listings};
use crate::timeline::{Change, Line, LineKind, Timeline};

/// The number of colours that the style sheet has for lanes.
pub(super) const HUES: usize = 5;
/// Calls nested deeper are not indented further.
const DEEPEST_INDENT: usize = 6;

pub(super) struct Schedule {
    pub lanes: Vec<String>,
    pub steps: Vec<Step>,
    pub stores: Vec<Store>,
}

pub(super) struct Step {
    pub lane: usize,
    pub depth: usize,
    /// Its class in the style sheet.
    pub kind: &'static str,
    pub text: String,
    pub minor: bool,
    /// Such as `racy.fl:3`.
    pub place: Option<String>,
    pub cited: Option<Citation>,
    pub change: Option<Change>,
    /// The step that sent the message which this one receives.
    pub sent_by: Option<usize>,
}

/// The heap, or a disk.
pub(super) struct Store {
    pub title: &'static str,
    /// Whether it outlives a crash.
    pub durable: bool,
    pub cells: Vec<Cell>,
}

pub(super) struct Cell {
    pub index: usize,
    pub name: String,
    /// Whether it is the client's own.
    pub minor: bool,
}

impl Schedule {
    pub fn new(timeline: &Timeline, listings: &mut Listings) -> Schedule {
        let steps = timeline.lines.iter().map(|line| step(line, listings));
        Schedule {
            lanes: timeline.lanes.clone(),
            steps: steps.collect(),
            stores: stores(timeline),
        }
    }
}

fn step(line: &Line, listings: &mut Listings) -> Step {
    let is_cited = line.in_term && line.kind != LineKind::Return;
    let place = line.place.as_ref().filter(|_| is_cited).map(|place| {
        let file = Path::new(&place.file).file_name().unwrap_or_default();
        format!("{}:{}", file.display(), place.line)
    });
    Step {
        lane: line.lane,
        depth: line.depth.min(DEEPEST_INDENT),
        kind: match line.kind {
            LineKind::Call => "call",
            LineKind::Return => "return",
            LineKind::Restart => "restart",
            LineKind::Failure => "failure",
            _ => "effect",
        },
        text: line.text.clone(),
        minor: line.minor,
        place,
        cited: line.place.as_ref().map(|place| listings.cite(place)),
        change: line.change.clone(),
        sent_by: None,
    }
}

fn stores(timeline: &Timeline) -> Vec<Store> {
    let names = timeline.cells.iter().cloned().enumerate();
    let mut cells: Vec<Cell> = names
        .map(|(index, name)| Cell {
            index,
            name,
            minor: true,
        })
        .collect();
    for line in timeline
        .lines
        .iter()
        .filter(|line| line.in_term || !line.minor)
    {
        if let Some(change) = &line.change {
            cells[change.cell].minor = false;
        }
    }
    vec![Store {
        title: "heap",
        durable: false,
        cells,
    }]
}
