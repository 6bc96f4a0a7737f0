//! What makes `refuted` safe.
//!
//! Searches only propose contexts. A [`Refutation`] has private fields, so only [`confirm`] can
//! build one, and it trusts nothing of a search but the text that the user will be shown:
//!
//! 1. It parses that text, typechecks it as a context, and plugs each term in.
//! 2. It searches the runs of both programs.
//! 3. It needs an outcome or a hazard that the implementation has, and that a *complete* search of
//!    the specification lacks. A search that a limit cut leaves the question open. For a hang,
//!    neither search may have seen the context call the term without bound.
//! 4. It replays a run to that outcome or hazard, under the handlers as written. For a hang, a
//!    complete search onward from the end of that run must find no way to return.
//!
//! Against linearizability a context must also give only pure callbacks, and a complete search must
//! show that none of its calls can block under the lock.
//!
//! Where the terms take only a few values of a random number, a refutation is made again with the
//! terms that take every value, on each side that must be searched to the end.
//!
//! So a mistake in a strategy or in the shrinker can lose a counterexample, but cannot make one.

use ficus_generators::{Direction, Symptom};
use ficus_machine::{
    Datum, Exploration, Goal, Hazard, Hazards, Limit, Limits, NoRun, Program, Run, Search, Subject,
};
use ficus_syntax::{Expr, Sources};

use super::claim::{Claim, Sides};
use super::context::Context;
use super::double_free;
use super::explore::{Found, cut_at_wide_draws, reject_faults, search_both};
use super::interface::Blocking;
use crate::error::{Error, Locate, Result};

const OUTCOMES: [Symptom; 2] = [Symptom::Outcome(true), Symptom::Outcome(false)];
const STUCK: Symptom = Symptom::Hazard(Hazard::Stuck);
const HANG: Symptom = Symptom::Hazard(Hazard::Hang);

/// A typed context, a run of the implementation to an outcome or a hazard, and a complete search of
/// the specification that has none like it. One of a hazard refutes only a strict claim.
#[derive(Clone)]
pub(crate) struct Refutation {
    comparison: Comparison,
    difference: Difference,
    run: Run,
}

/// The differences to look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sought {
    Outcomes,
    Hazard(Hazard),
    /// An outcome, or else a stuck run, or else a hang.
    All,
}

impl From<Symptom> for Sought {
    fn from(symptom: Symptom) -> Sought {
        symptom.hazard().map_or(Sought::Outcomes, Sought::Hazard)
    }
}

/// What one context says about a claim.
pub(crate) enum Confirmation {
    Refuted(Box<Refutation>),
    /// It shows nothing that was sought, however far the searches go.
    Agrees(Box<Comparison>),
    /// A limit left the question open.
    Open(Box<CutComparison>),
}

/// Takes the four steps. A run that reaches `fault` on either side is an error of the input.
pub(crate) fn confirm(
    claim: &Claim,
    context: &Context,
    sought: Sought,
    limits: &Limits,
) -> Result<Confirmation> {
    let sampled = confirm_terms(claim, context, sought, limits)?;
    let (Confirmation::Refuted(refutation), Some(exact)) = (&sampled, &claim.exact) else {
        return Ok(sampled);
    };
    let Difference { direction, symptom } = refutation.difference;
    let mut claim = claim.towards(direction);
    let sides = (&mut claim.problem.left, &mut claim.problem.right);
    let (implementation, specification) = direction.order(sides.0, sides.1);
    *specification = exact.ordered(direction).1.clone();
    if symptom == HANG {
        *implementation = exact.ordered(direction).0.clone();
    }
    confirm_terms(&claim, context, symptom.into(), limits)
}

fn confirm_terms(
    claim: &Claim,
    context: &Context,
    sought: Sought,
    limits: &Limits,
) -> Result<Confirmation> {
    let (problem, directions) = (&claim.problem, &claim.problem.directions);

    // 1. Start again from the text.
    let mut sources = claim.sources.clone();
    let file = sources.add(context.name.clone(), context.text.clone());
    let expr = ficus_syntax::parse_expr(&sources, file).within(&sources)?;
    ficus_typechecker::check_context(&expr, &problem.ty, &problem.scope, context.rules)
        .within(&sources)?;
    if let Some(interface) = claim.linearized() {
        (interface.check_callbacks(&expr, &problem.scope)).within(&sources)?;
    }
    let programs = claim.subjects().try_map(|subject| subject.plug(&expr));
    let programs = programs.within(&sources)?;

    // 2. Search both sides. Hangs take a costlier search, which is made only if it is needed.
    let (symptoms, seeks_hang): (&[Symptom], bool) = match sought {
        Sought::Outcomes => (&OUTCOMES, false),
        Sought::Hazard(Hazard::Stuck) => (&[STUCK], false),
        Sought::Hazard(Hazard::Hang) => (&[], true),
        Sought::All => (&[OUTCOMES[0], OUTCOMES[1], STUCK], true),
    };
    let mut found: Sides<Exploration> = search_both(&programs, symptoms, limits, |found| {
        inclusion(found, directions, symptoms).is_open()
    });
    cut_at_wide_draws(&mut found.left);
    cut_at_wide_draws(&mut found.right);
    for (program, exploration) in programs.both().into_iter().zip(found.both()) {
        reject_faults(program, exploration, limits).within(&sources)?;
    }
    let mut comparison = Comparison {
        text: context.text.clone(),
        context: expr,
        subjects: claim.subjects().map(|&subject| subject.clone()),
        sources,
        found,
        hangs: None,
    };

    // 3. Compare what they can do.
    let mut included = inclusion(&comparison.found, directions, symptoms);
    if seeks_hang && !matches!(included, Inclusion::Fails(_)) {
        let hangs = search_both(&programs, &[HANG], limits, |found| {
            inclusion_of_hangs(found, directions).is_open()
        });
        included = included.and(inclusion_of_hangs(&hangs, directions));
        comparison.hangs = Some(hangs);
    }
    let difference = match included {
        Inclusion::Holds => return Ok(Confirmation::Agrees(Box::new(comparison))),
        Inclusion::Open(difference, limit) => return Ok(comparison.cut(difference, limit)),
        Inclusion::Fails(difference) => difference,
    };

    if let Some(interface) = claim.linearized() {
        let blocking = interface.blocking(&comparison.context, problem.right.stack(), limits);
        match blocking.within(&comparison.sources)? {
            Blocking::Never => {}
            Blocking::Found(_) => return Ok(Confirmation::Agrees(Box::new(comparison))),
            Blocking::Cut(limit) => return Ok(comparison.cut(Some(difference), limit)),
        }
    }

    // 4. Replay the run.
    let (implementation, _) = programs.ordered(difference.direction);
    let run = match replay(implementation, context, difference.symptom, limits)? {
        Ok(run) => run,
        Err(limit) => return Ok(comparison.cut(Some(difference), limit)),
    };
    double_free::reject(&run, &comparison.sources).within(&comparison.sources)?;
    Ok(Confirmation::Refuted(Box::new(Refutation {
        comparison,
        difference,
        run,
    })))
}

/// Whether the specification has each of the implementation's symptoms.
enum Inclusion {
    Holds,
    /// The search that lacks the symptom is complete.
    Fails(Difference),
    Open(Option<Difference>, Limit),
}

impl Inclusion {
    fn is_open(&self) -> bool {
        matches!(self, Inclusion::Open(..))
    }

    /// The worse of two answers.
    fn and(self, later: Inclusion) -> Inclusion {
        match (&self, &later) {
            (Inclusion::Fails(_), _)
            | (_, Inclusion::Holds)
            | (Inclusion::Open(..), Inclusion::Open(None, _)) => self,
            _ => later,
        }
    }
}

fn inclusion(
    found: &Sides<impl Found>,
    directions: &[Direction],
    symptoms: &[Symptom],
) -> Inclusion {
    let of_one = |direction, symptom| {
        let (implementation, specification) = found.ordered(direction);
        let difference = Difference { direction, symptom };
        if specification.shows(symptom) {
            Inclusion::Holds
        } else if implementation.shows(symptom) {
            let open = |limit| Inclusion::Open(Some(difference), limit);
            (specification.cut_by()).map_or(Inclusion::Fails(difference), open)
        } else {
            let open = |limit| Inclusion::Open(None, limit);
            implementation.cut_by().map_or(Inclusion::Holds, open)
        }
    };
    let each = directions
        .iter()
        .flat_map(|&direction| (symptoms.iter()).map(move |&symptom| of_one(direction, symptom)));
    each.fold(Inclusion::Holds, Inclusion::and)
}

/// A context that retries could wait for ever for one of the specification's free choices.
fn inclusion_of_hangs(found: &Sides<Hazards>, directions: &[Direction]) -> Inclusion {
    if found.left.retries || found.right.retries {
        return Inclusion::Holds;
    }
    inclusion(found, directions, &[HANG])
}

/// A run to the symptom, by the context's stored schedule if it has one, or the limit that hid it.
fn replay(
    program: &Program,
    context: &Context,
    symptom: Symptom,
    limits: &Limits,
) -> Result<Result<Run, Limit>> {
    let (goal, end) = match symptom {
        Symptom::Outcome(outcome) => (Goal::Outcome(Datum::Bool(outcome)), format!("`{outcome}`")),
        Symptom::Hazard(Hazard::Stuck) => (Goal::Stuck, "a stuck step".to_owned()),
        Symptom::Hazard(Hazard::Hang) => (Goal::Hang, "a hang".to_owned()),
    };
    let stored = context.stored.as_ref().filter(|(end, _)| *end == symptom);
    let run = match stored {
        Some((_, schedule)) => program.replay(schedule, &goal, limits),
        None => program.find_run(&goal, &Search::within(limits.clone())),
    };
    match run {
        Ok(run) => Ok(Ok(run)),
        Err(NoRun::Cut(limit)) => Ok(Err(limit)),
        Err(NoRun::Unreachable) if stored.is_some() => {
            let message = format!("the stored schedule does not lead to {end}");
            Err(Error::new(message)
                .hint("to find another, give the context to a query with --context"))
        }
        Err(NoRun::Unreachable) => Err(Error::new(format!(
            "the engines disagree on whether this context can lead to {end}:\n{}",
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

    /// The hazard that it shows, unless it shows an outcome.
    pub fn hazard(&self) -> Option<Hazard> {
        self.difference.symptom.hazard()
    }

    /// The run that shows the difference, under the handlers as written.
    pub fn run(&self) -> &Run {
        &self.run
    }
}

/// A typed context, and what each term can make it do.
#[derive(Clone)]
pub(crate) struct Comparison {
    pub text: String,
    pub context: Expr,
    /// The terms that were plugged in.
    pub subjects: Sides<Subject>,
    /// The claim's sources, and the context's.
    pub sources: Sources,
    pub found: Sides<Exploration>,
    /// The searches for hangs, if they were made.
    pub hangs: Option<Sides<Hazards>>,
}

impl Comparison {
    /// Whether only the implementation was seen to hang, but in a context that retries.
    pub fn hangs_by_retrying(&self, direction: Direction) -> bool {
        let sides = self.hangs.as_ref().map(|hangs| hangs.ordered(direction));
        sides.is_some_and(|(one, other)| one.hang && !other.hang && (one.retries || other.retries))
    }

    fn cut(self, difference: Option<Difference>, limit: Limit) -> Confirmation {
        Confirmation::Open(Box::new(CutComparison {
            comparison: self,
            difference,
            limit,
        }))
    }
}

/// What the implementation was seen to do, and the specification was not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Difference {
    pub direction: Direction,
    pub symptom: Symptom,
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
    /// Whether the specification was seen to have this symptom after all.
    pub fn clears(&self, direction: Direction, symptom: Symptom) -> bool {
        let Comparison { found, hangs, .. } = &self.comparison;
        let mut hangs = hangs.iter().map(|hangs| hangs.ordered(direction).1);
        found.ordered(direction).1.shows(symptom) || hangs.any(|side| side.shows(symptom))
    }
}
