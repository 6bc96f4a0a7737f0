//! The one path from a context to a refutation.
//!
//! Searches only propose contexts. [`confirm`] starts again from a context's text, and nothing
//! outside this file can build a [`Refutation`].

use ficus_generators::Direction;
use ficus_machine::{
    Completeness, Datum, EventKind, Exploration, Goal, Limit, Limits, NoRun, Program, Run,
    Schedule, Search,
};
use ficus_syntax::{Diagnostic, Expr, Sources};
use ficus_typechecker::Rules;

use super::claim::{Claim, Sides};
use crate::error::{Error, Locate, Result};

/// The work that a side gets at first. It grows by rounds, so that an endless side cannot take
/// the time that the other needs.
const FIRST_STATES: u64 = 50_000;
const FUEL_PER_STATE: u64 = 100;
const GROWTH: u64 = 16;

/// A context as text, which is all that confirmation trusts.
#[derive(Clone, Debug)]
pub(crate) struct Context {
    name: String,
    text: String,
    rules: Rules,
    /// The run to show, when a stored witness names one.
    stored: Option<(bool, Schedule)>,
}

impl Context {
    /// A context that a search proposed. It must keep to the paper's type system.
    pub fn generated(context: &Expr) -> Context {
        Context {
            name: "context.fl".to_owned(),
            text: context.to_string(),
            rules: Rules::Paper,
            stored: None,
        }
    }

    /// A user's context, which may use any typed form.
    pub fn written(name: String, text: String) -> Context {
        Context {
            name,
            text,
            rules: Rules::Any,
            stored: None,
        }
    }

    /// Has a refutation with this outcome follow this schedule.
    pub fn following(self, outcome: bool, schedule: Schedule) -> Context {
        let stored = Some((outcome, schedule));
        Context { stored, ..self }
    }
}

/// What one context says about a claim.
pub(crate) enum Confirmation {
    Refuted(Box<Refutation>),
    /// It does not refute the claim, however far the searches go.
    Agrees(Box<Comparison>),
    /// A limit left the question open.
    Open(Box<CutComparison>),
}

/// A typed context, and what each term can make it return.
#[derive(Clone)]
pub(crate) struct Comparison {
    pub text: String,
    pub context: Expr,
    /// The claim's sources, and the context's.
    pub sources: Sources,
    pub found: Sides<Exploration>,
}

/// An outcome that the implementation has reached and the specification has not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Difference {
    pub direction: Direction,
    pub outcome: bool,
}

/// A comparison that a limit cut short.
#[derive(Clone)]
pub(crate) struct CutComparison {
    pub comparison: Comparison,
    /// What would refute the claim, had the other side been searched to the end.
    pub difference: Option<Difference>,
    pub limit: Limit,
}

impl CutComparison {
    /// Whether the specification was seen to reach this outcome after all.
    pub fn clears(&self, direction: Direction, outcome: bool) -> bool {
        reaches(self.comparison.found.ordered(direction).1, outcome)
    }
}

/// A typed context, a run of one side that reaches an outcome, and a complete search of the other
/// side that does not.
#[derive(Clone)]
pub(crate) struct Refutation {
    comparison: Comparison,
    difference: Difference,
    run: Run,
}

impl Refutation {
    pub fn comparison(&self) -> &Comparison {
        &self.comparison
    }

    pub fn difference(&self) -> Difference {
        self.difference
    }

    /// The run that reaches the outcome, under the handlers as written.
    pub fn run(&self) -> &Run {
        &self.run
    }
}

/// Parses and typechecks the context, plugs both terms, searches both, and replays the run that
/// separates them. A run that reaches `fault` on either side is an error of the input.
pub(crate) fn confirm(claim: &Claim, context: &Context, limits: &Limits) -> Result<Confirmation> {
    let problem = &claim.problem;
    let mut sources = claim.sources.clone();
    let file = sources.add(context.name.clone(), context.text.clone());
    let expr = ficus_syntax::parse_expr(&sources, file).within(&sources)?;
    ficus_typechecker::check_context(&expr, &problem.ty, &problem.scope, context.rules)
        .within(&sources)?;
    let programs = claim.subjects().try_map(|subject| subject.plug(&expr));
    let programs = programs.within(&sources)?;

    let found = explore_both(&programs, &problem.directions, limits);
    for (program, exploration) in programs.both().into_iter().zip(found.both()) {
        reject_faults(program, exploration, limits).within(&sources)?;
    }
    let comparison = Comparison {
        text: context.text.clone(),
        context: expr,
        sources,
        found,
    };
    let open = |comparison, difference, limit| {
        Ok(Confirmation::Open(Box::new(CutComparison {
            comparison,
            difference,
            limit,
        })))
    };
    let difference = match standing(&comparison.found, &problem.directions) {
        Standing::Agree => return Ok(Confirmation::Agrees(Box::new(comparison))),
        Standing::Open(difference, limit) => return open(comparison, difference, limit),
        Standing::Differ(difference) => difference,
    };

    let (program, _) = programs.ordered(difference.direction);
    let goal = Goal::Outcome(Datum::Bool(difference.outcome));
    let stored = context.stored.as_ref();
    let stored = stored.filter(|(outcome, _)| *outcome == difference.outcome);
    let run = match stored {
        Some((_, schedule)) => program.replay(schedule, &goal, limits),
        None => program.find_run(&goal, &Search::within(limits.clone())),
    };
    match run {
        Ok(run) => Ok(Confirmation::Refuted(Box::new(Refutation {
            comparison,
            difference,
            run,
        }))),
        Err(NoRun::Cut(limit)) => open(comparison, Some(difference), limit),
        Err(NoRun::Unreachable) if stored.is_some() => Err(Error::new(format!(
            "the stored schedule does not lead to `{}`",
            difference.outcome
        ))
        .hint("to find another, give the context to a query with --context")),
        Err(NoRun::Unreachable) => Err(Error::new(format!(
            "the engines disagree on whether this context can return `{}`:\n{}",
            difference.outcome, context.text
        ))
        .hint("this is a bug in ficus-refine, not in your terms")),
    }
}

/// A search whose completeness a verdict rests on. It does without the one reduction that works by
/// guessing and checking, as a second guard against a lost outcome.
pub(crate) fn search_for_verdict(limits: Limits) -> Search {
    let mut search = Search::within(limits);
    search.reductions.constant_cells = false;
    search
}

/// Searches both sides until the question is settled or the limits are reached.
fn explore_both(
    programs: &Sides<Program>,
    directions: &[Direction],
    limits: &Limits,
) -> Sides<Exploration> {
    let explore = |program: &Program, states: u64| {
        let limits = limits.capped(states, states.saturating_mul(FUEL_PER_STATE));
        program.explore(&search_for_verdict(limits))
    };
    let is_open = |found: &Sides<_>| matches!(standing(found, directions), Standing::Open(..));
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

enum Standing {
    Agree,
    /// The side that lacks the outcome is complete.
    Differ(Difference),
    Open(Option<Difference>, Limit),
}

fn standing(found: &Sides<Exploration>, directions: &[Direction]) -> Standing {
    let mut standing = Standing::Agree;
    for &direction in directions {
        let (implementation, specification) = found.ordered(direction);
        for outcome in [true, false] {
            if reaches(specification, outcome) {
                continue;
            }
            let difference = Difference { direction, outcome };
            if reaches(implementation, outcome) {
                match cut_by(specification) {
                    None => return Standing::Differ(difference),
                    Some(limit) => standing = Standing::Open(Some(difference), limit),
                }
            } else if let (Some(limit), Standing::Agree) = (cut_by(implementation), &standing) {
                standing = Standing::Open(None, limit);
            }
        }
    }
    standing
}

fn reaches(exploration: &Exploration, outcome: bool) -> bool {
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
pub(crate) fn reject_faults(
    program: &Program,
    exploration: &Exploration,
    limits: &Limits,
) -> std::result::Result<(), Diagnostic> {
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
