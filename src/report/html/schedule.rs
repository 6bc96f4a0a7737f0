//! A timeline, as the page's template draws it.

use std::collections::{BTreeSet, HashMap};

use ficus_machine::Datum;

use super::listing::{Citation, Listings};
use super::stores::{Store, Stores};
use crate::report::timeline::{Change, Line, LineKind, Timeline};

/// The number of colours that the style sheet has for lanes.
pub(super) const HUES: usize = 5;
/// Calls nested deeper are not indented further.
const DEEPEST_INDENT: usize = 6;

pub(super) struct Schedule {
    /// Those with only bookkeeping come last, so that they can be left out with it.
    pub lanes: Vec<String>,
    /// How many lanes have more than bookkeeping.
    pub busy_lanes: usize,
    pub steps: Vec<Step>,
    pub stores: Vec<Store>,
}

pub(super) struct Step {
    /// With the lane and the depth that the page gives it.
    pub line: Line,
    /// Its class in the style sheet.
    pub kind: &'static str,
    pub cited: Option<Citation>,
    pub changes: Vec<Change>,
    /// The step that sent the message which this one receives.
    pub sent_by: Option<usize>,
}

impl Schedule {
    pub fn new(timeline: &Timeline, listings: &mut Listings) -> Schedule {
        let major = timeline.lines.iter().filter(|line| !line.minor);
        let busy: BTreeSet<usize> = major.map(|line| line.lane).collect();
        let mut order: Vec<usize> = (0..timeline.lanes.len()).collect();
        order.sort_by_key(|lane| !busy.contains(lane));
        let columns: HashMap<usize, usize> = order.iter().copied().zip(0..).collect();

        let mut stores = Stores::of(timeline);
        let mut sent = HashMap::new();
        let steps = timeline.lines.iter().enumerate().map(|(index, line)| Step {
            line: Line {
                lane: columns[&line.lane],
                depth: line.depth.min(DEEPEST_INDENT),
                ..line.clone()
            },
            kind: match line.kind {
                LineKind::Call => "call",
                LineKind::Return => "return",
                LineKind::Restart => "restart",
                LineKind::NoReturn => "no-return",
                LineKind::Failure => "failure",
                LineKind::Heap | LineKind::Fork | LineKind::Effect => "effect",
                LineKind::Pick | LineKind::Observe | LineKind::Finish => "effect",
            },
            cited: line.place.as_ref().map(|place| listings.cite(place)),
            changes: stores.changes(line),
            sent_by: follow_message(line, index, &mut sent),
        });
        Schedule {
            steps: steps.collect(),
            lanes: order
                .iter()
                .map(|&lane| timeline.lanes[lane].clone())
                .collect(),
            busy_lanes: busy.len(),
            stores: stores.finish(),
        }
    }
}

/// Notes a `send`, and gives for a `recv` the latest step that sent what it got.
fn follow_message<'a>(
    line: &'a Line,
    index: usize,
    sent: &mut HashMap<&'a Datum, usize>,
) -> Option<usize> {
    let effect = line.effect.as_ref()?;
    match (&*effect.tag, &effect.result) {
        ("send", _) => {
            sent.insert(&effect.argument, index);
            None
        }
        ("recv", Some(Datum::Inr(message))) => sent.get(&**message).copied(),
        _ => None,
    }
}
