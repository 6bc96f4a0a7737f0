//! The searches of closed programs that a verdict rests on.

use ficus_generators::Symptom;
use ficus_machine::{
    Completeness, Datum, EventKind, Exploration, Goal, Hazard, Hazards, Limit, Limits, Program,
    Search,
};
use ficus_readers::ocaml::WIDE_RANDOM;
use ficus_syntax::Diagnostic;

use super::claim::Sides;
use super::ocaml::{refusal, refused_name};

/// The work that a side gets at first. It grows by rounds, so that an endless side cannot take
/// the time that the other needs.
const FIRST_STATES: u64 = 50_000;
const FUEL_PER_STATE: u64 = 100;
const GROWTH: u64 = 16;

/// The result of one of the two searches of a program: for outcomes, or for hazards.
pub(crate) trait Found: Sized {
    fn search(program: &Program, search: &Search) -> Self;

    /// Whether the search saw it. Only that for hazards sees a hang, and it sees no outcome.
    fn shows(&self, symptom: Symptom) -> bool;

    fn completeness(&self) -> Completeness;

    /// Takes a later search, and keeps what this one saw in case the clock cut the later.
    fn deepen(&mut self, later: Self);

    /// The limit that hid some runs, if the search was not complete.
    fn cut_by(&self) -> Option<Limit> {
        match self.completeness() {
            Completeness::Complete => None,
            Completeness::Cut(limit) => Some(limit),
            Completeness::Stopped => Some(Limit::States),
        }
    }
}

impl Found for Exploration {
    fn search(program: &Program, search: &Search) -> Self {
        program.explore(search)
    }

    fn shows(&self, symptom: Symptom) -> bool {
        match symptom {
            Symptom::Outcome(outcome) => self.outcomes.contains(&Datum::Bool(outcome)),
            Symptom::Hazard(hazard) => hazard == Hazard::Stuck && self.stuck,
        }
    }

    fn completeness(&self) -> Completeness {
        self.completeness
    }

    fn deepen(&mut self, mut later: Self) {
        later.outcomes.append(&mut self.outcomes);
        later.faults.append(&mut self.faults);
        later.stuck |= self.stuck;
        *self = later;
    }
}

impl Found for Hazards {
    fn search(program: &Program, search: &Search) -> Self {
        program.hazards(search)
    }

    fn shows(&self, symptom: Symptom) -> bool {
        symptom.hazard().is_some_and(|hazard| self.has(hazard))
    }

    fn completeness(&self) -> Completeness {
        self.completeness
    }

    fn deepen(&mut self, later: Self) {
        *self = Hazards {
            stuck: self.stuck || later.stuck,
            hang: self.hang || later.hang,
            returns: self.returns || later.returns,
            retries: self.retries || later.retries,
            ..later
        };
    }
}

/// Searches both sides for these symptoms, until the question is settled or the limits are reached.
pub(super) fn search_both<F: Found>(
    programs: &Sides<Program>,
    symptoms: &[Symptom],
    limits: &Limits,
    is_open: impl Fn(&Sides<F>) -> bool,
) -> Sides<F> {
    let search = |program: &Program, states: u64| {
        let limits = limits.capped(states, states.saturating_mul(FUEL_PER_STATE));
        F::search(program, &search_for_verdict(limits))
    };
    let shown = |side: &F| symptoms.iter().filter(|each| side.shows(**each)).count();
    let mut states = FIRST_STATES;
    let mut found = programs.map(|program| search(program, states));
    loop {
        let worth_more = found.map(|side| match side.completeness() {
            _ if shown(side) == symptoms.len() => false,
            Completeness::Cut(Limit::States) => states < limits.states,
            Completeness::Cut(Limit::Fuel) => states.saturating_mul(FUEL_PER_STATE) < limits.fuel,
            _ => false,
        });
        if !is_open(&found) || !(worth_more.left || worth_more.right) {
            return found;
        }
        states = states.saturating_mul(GROWTH);
        // The side with fewer symptoms is the one that a refutation needs complete.
        let left_first = shown(&found.left) < shown(&found.right);
        for left in [left_first, !left_first] {
            if left && worth_more.left && is_open(&found) {
                found.left.deepen(search(&programs.left, states));
            } else if !left && worth_more.right && is_open(&found) {
                found.right.deepen(search(&programs.right, states));
            }
        }
    }
}

/// A search whose completeness a verdict rests on. It does without the one reduction that works by
/// guessing and checking, as a second guard against a lost outcome.
pub(super) fn search_for_verdict(limits: Limits) -> Search {
    let mut search = Search::within(limits);
    search.reductions.constant_cells = false;
    search
}

/// The limit that hid some runs, if the search was not complete.
pub(crate) fn cut_by(found: &impl Found) -> Option<Limit> {
    found.cut_by()
}

/// A run that draws a random number with too many values is one that a limit hid, and no error.
pub(super) fn cut_at_wide_draws(exploration: &mut Exploration) {
    let before = exploration.faults.len();
    (exploration.faults).retain(|fault| refused_name(fault).as_deref() != Some(WIDE_RANDOM));
    if exploration.faults.len() < before {
        exploration.completeness = Completeness::Cut(Limit::Random);
    }
}

/// Fails, with the place where it can be found, if some run of the program reaches `fault`.
pub(crate) fn reject_faults(
    program: &Program,
    exploration: &Exploration,
    limits: &Limits,
) -> Result<(), Diagnostic> {
    let Some(fault) = exploration.faults.first() else {
        return Ok(());
    };
    let diagnostic = refusal(fault).unwrap_or_else(|| {
        Diagnostic::new(format!("a run reaches `fault` with {fault}"))
            .hint("the program breaks a rule of its stack, so its outcomes say nothing")
    });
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
