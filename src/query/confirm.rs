//! What makes `refuted` safe.
//!
//! Searches only propose contexts. A [`Refutation`] has private fields, so only [`confirm`] can
//! build one, and it trusts nothing of a search but the text that the user will be shown:
//!
//! 1. It parses that text, typechecks it as a context, and plugs each term in.
//! 2. It searches the runs of both programs.
//! 3. It needs an outcome that the implementation reaches, and that a *complete* search of the
//!    specification lacks. A search that a limit cut leaves the question open.
//! 4. It replays a run to that outcome, under the handlers as written.
//!
//! So a mistake in a strategy or in the shrinker can lose a counterexample, but cannot make one.

use ficus_generators::Direction;
use ficus_machine::{Datum, Exploration, Goal, Limit, Limits, NoRun, Program, Run, Search};
use ficus_syntax::{Expr, Sources};

use super::claim::{Claim, Sides};
use super::context::Context;
use super::explore::{cut_by, explore_both, reaches, reject_faults};
use crate::error::{Error, Locate, Result};

/// A typed context, a run of the implementation that reaches an outcome, and a complete search of
/// the specification that does not.
#[derive(Clone)]
pub(crate) struct Refutation {
    comparison: Comparison,
    difference: Difference,
    run: Run,
}

/// What one context says about a claim.
pub(crate) enum Confirmation {
    Refuted(Box<Refutation>),
    /// It does not refute the claim, however far the searches go.
    Agrees(Box<Comparison>),
    /// A limit left the question open.
    Open(Box<CutComparison>),
}

/// Takes the four steps. A run that reaches `fault` on either side is an error of the input.
pub(crate) fn confirm(claim: &Claim, context: &Context, limits: &Limits) -> Result<Confirmation> {
    let problem = &claim.problem;

    // 1. Start again from the text.
    let mut sources = claim.sources.clone();
    let file = sources.add(context.name.clone(), context.text.clone());
    let expr = ficus_syntax::parse_expr(&sources, file).within(&sources)?;
    ficus_typechecker::check_context(&expr, &problem.ty, &problem.scope, context.rules)
        .within(&sources)?;
    let programs = claim.subjects().try_map(|subject| subject.plug(&expr));
    let programs = programs.within(&sources)?;

    // 2. Search both sides.
    let found = explore_both(&programs, limits, |found| {
        matches!(inclusion(found, &problem.directions), Inclusion::Open(..))
    });
    for (program, exploration) in programs.both().into_iter().zip(found.both()) {
        reject_faults(program, exploration, limits).within(&sources)?;
    }
    let comparison = Comparison {
        text: context.text.clone(),
        context: expr,
        sources,
        found,
    };

    // 3. Compare their outcomes.
    let difference = match inclusion(&comparison.found, &problem.directions) {
        Inclusion::Holds => return Ok(Confirmation::Agrees(Box::new(comparison))),
        Inclusion::Open(difference, limit) => return Ok(comparison.cut(difference, limit)),
        Inclusion::Fails(difference) => difference,
    };

    // 4. Replay the run.
    let (implementation, _) = programs.ordered(difference.direction);
    Ok(
        match replay(implementation, context, difference.outcome, limits)? {
            Err(limit) => comparison.cut(Some(difference), limit),
            Ok(run) => Confirmation::Refuted(Box::new(Refutation {
                comparison,
                difference,
                run,
            })),
        },
    )
}

/// Whether each outcome of the implementation is one of the specification's.
enum Inclusion {
    Holds,
    /// The search that lacks the outcome is complete.
    Fails(Difference),
    Open(Option<Difference>, Limit),
}

fn inclusion(found: &Sides<Exploration>, directions: &[Direction]) -> Inclusion {
    let mut inclusion = Inclusion::Holds;
    for &direction in directions {
        let (implementation, specification) = found.ordered(direction);
        for outcome in [true, false] {
            if reaches(specification, outcome) {
                continue;
            }
            let difference = Difference { direction, outcome };
            if reaches(implementation, outcome) {
                match cut_by(specification) {
                    None => return Inclusion::Fails(difference),
                    Some(limit) => inclusion = Inclusion::Open(Some(difference), limit),
                }
            } else if let (Some(limit), Inclusion::Holds) = (cut_by(implementation), &inclusion) {
                inclusion = Inclusion::Open(None, limit);
            }
        }
    }
    inclusion
}

/// A run to the outcome, by the context's stored schedule if it has one, or the limit that hid it.
fn replay(
    program: &Program,
    context: &Context,
    outcome: bool,
    limits: &Limits,
) -> Result<Result<Run, Limit>> {
    let goal = Goal::Outcome(Datum::Bool(outcome));
    let stored = context.stored.as_ref().filter(|(end, _)| *end == outcome);
    let run = match stored {
        Some((_, schedule)) => program.replay(schedule, &goal, limits),
        None => program.find_run(&goal, &Search::within(limits.clone())),
    };
    match run {
        Ok(run) => Ok(Ok(run)),
        Err(NoRun::Cut(limit)) => Ok(Err(limit)),
        Err(NoRun::Unreachable) if stored.is_some() => {
            let message = format!("the stored schedule does not lead to `{outcome}`");
            Err(Error::new(message)
                .hint("to find another, give the context to a query with --context"))
        }
        Err(NoRun::Unreachable) => Err(Error::new(format!(
            "the engines disagree on whether this context can return `{outcome}`:\n{}",
            context.text
        ))
        .hint("this is a bug in ficus-refine, not in your terms")),
    }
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

/// A typed context, and what each term can make it return.
#[derive(Clone)]
pub(crate) struct Comparison {
    pub text: String,
    pub context: Expr,
    /// The claim's sources, and the context's.
    pub sources: Sources,
    pub found: Sides<Exploration>,
}

impl Comparison {
    fn cut(self, difference: Option<Difference>, limit: Limit) -> Confirmation {
        Confirmation::Open(Box::new(CutComparison {
            comparison: self,
            difference,
            limit,
        }))
    }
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
