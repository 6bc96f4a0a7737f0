//! The searches of closed programs that a verdict rests on.

use ficus_machine::{
    Completeness, Datum, EventKind, Exploration, Goal, Limit, Limits, Program, Search,
};
use ficus_syntax::Diagnostic;

use super::claim::Sides;

/// The work that a side gets at first. It grows by rounds, so that an endless side cannot take
/// the time that the other needs.
const FIRST_STATES: u64 = 50_000;
const FUEL_PER_STATE: u64 = 100;
const GROWTH: u64 = 16;

/// Searches both sides until the question is settled or the limits are reached.
pub(super) fn explore_both(
    programs: &Sides<Program>,
    limits: &Limits,
    is_open: impl Fn(&Sides<Exploration>) -> bool,
) -> Sides<Exploration> {
    let explore = |program: &Program, states: u64| {
        let limits = limits.capped(states, states.saturating_mul(FUEL_PER_STATE));
        program.explore(&search_for_verdict(limits))
    };
    let mut states = FIRST_STATES;
    let mut found = programs.map(|program| explore(program, states));
    loop {
        let worth_more = found.map(|side| match side.completeness {
            _ if reaches(side, false) && reaches(side, true) => false,
            Completeness::Cut(Limit::States) => states < limits.states,
            Completeness::Cut(Limit::Fuel) => states.saturating_mul(FUEL_PER_STATE) < limits.fuel,
            _ => false,
        });
        if !is_open(&found) || !(worth_more.left || worth_more.right) {
            return found;
        }
        states = states.saturating_mul(GROWTH);
        // The side with fewer outcomes is the one that a refutation needs complete.
        let left_first = found.left.outcomes.len() < found.right.outcomes.len();
        for left in [left_first, !left_first] {
            if left && worth_more.left && is_open(&found) {
                deepen(&mut found.left, explore(&programs.left, states));
            } else if !left && worth_more.right && is_open(&found) {
                deepen(&mut found.right, explore(&programs.right, states));
            }
        }
    }
}

/// Takes the later search, and keeps what the earlier one saw in case the clock cut the later.
fn deepen(earlier: &mut Exploration, mut later: Exploration) {
    later.outcomes.append(&mut earlier.outcomes);
    later.faults.append(&mut earlier.faults);
    later.stuck |= earlier.stuck;
    *earlier = later;
}

/// A search whose completeness a verdict rests on. It does without the one reduction that works by
/// guessing and checking, as a second guard against a lost outcome.
pub(super) fn search_for_verdict(limits: Limits) -> Search {
    let mut search = Search::within(limits);
    search.reductions.constant_cells = false;
    search
}

pub(super) fn reaches(exploration: &Exploration, outcome: bool) -> bool {
    exploration.outcomes.contains(&Datum::Bool(outcome))
}

/// The limit that hid some runs, if the search was not complete.
pub(crate) fn cut_by(exploration: &Exploration) -> Option<Limit> {
    match exploration.completeness {
        Completeness::Complete => None,
        Completeness::Cut(limit) => Some(limit),
        Completeness::Stopped => Some(Limit::States),
    }
}

/// Fails, with the place where it can be found, if some run of the program reaches `fault`.
pub(super) fn reject_faults(
    program: &Program,
    exploration: &Exploration,
    limits: &Limits,
) -> Result<(), Diagnostic> {
    let Some(fault) = exploration.faults.first() else {
        return Ok(());
    };
    let diagnostic = Diagnostic::new(format!("a run reaches `fault` with {fault}"))
        .hint("the program breaks a rule of its stack, so its outcomes say nothing");
    let search = Search::within(limits.clone());
    let run = program.find_run(&Goal::Fault(fault.clone()), &search);
    let mut events = run.iter().flat_map(|run| run.events.iter().rev());
    let last = events.find(|event| {
        let acts = matches!(event.kind, EventKind::Effect { .. } | EventKind::Fault(_));
        acts && event.span != ficus_syntax::Span::NONE
    });
    Err(match last {
        Some(event) => diagnostic.at(event.span, "the run ends here"),
        None => diagnostic,
    })
}
