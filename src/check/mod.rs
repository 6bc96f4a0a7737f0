//! Checks one program over all its runs: none is stuck or reaches `fault`, and every result
//! satisfies the postcondition. A run that hangs is a warning, or under `--strict` a failure.

mod failure;
mod post;

use ficus_machine::{
    Completeness, Engine, Exploration, Goal, Limit, Limits, NoRun, Program, Run, Search, Stack,
    with_ghosts,
};
use ficus_syntax::{Expr, Sources};

use crate::error::{Error, Locate, Result};
use crate::input::{Input, Reader, term_of};
use crate::query::{Effort, cut_by};
use crate::report::check::{CheckReport, Conclusion, Hang};
use crate::report::timeline::Timeline;
use failure::Failure;
use post::Postcondition;

/// The search grows by rounds, so that an early failure is shown without waiting for the rest.
const FIRST_STATES: u64 = 5_000;
const FUEL_PER_STATE: u64 = 500;
const GROWTH: u64 = 24;
/// The most failures whose runs are compared for length.
const MOST_FAILURES: usize = 16;
/// What a first search for a hang may take. Only a strict check makes a longer one.
const HANG_STATES: u64 = 20_000;
const HANG_FUEL: u64 = 2_000_000;
const HANG_SHARE: f64 = 0.1;

/// Reads a program and its postcondition, and checks every run.
pub(crate) fn check(
    mut stack: Stack,
    input: &Input,
    mut reader: Reader,
    post: Option<&str>,
    strict: bool,
    limits: &Limits,
) -> Result<CheckReport> {
    let mut module = reader.module(input)?;
    reader.check_values_used()?;
    let predicate = post.map(|text| Postcondition::read(text, &mut reader));
    let predicate = predicate.transpose()?;
    let warnings = reader.take_warnings();
    let mut sources = reader.sources;
    let ghosts = with_ghosts(&stack, &module, &mut sources).within(&sources)?;
    let has_ghosts = ghosts.is_some();
    if let Some(ghosts) = ghosts {
        (stack, module) = (ghosts.stack, ghosts.program);
    }
    let term = term_of(&module, input)?;
    let checker = Checker {
        program: Program::closed(&stack, &term).within(&sources)?,
        sources: &sources,
        stack: &stack,
        term,
        post: predicate,
    };
    // This comes first, as the search of an endless program leaves no time.
    let brief = Effort::within(limits.capped(HANG_STATES, HANG_FUEL)).share_of_time(HANG_SHARE);
    let mut hang = checker.find_hang(&brief)?;
    let has_failed = strict && matches!(hang, Hang::Found(_));
    let (exploration, mut conclusion) = checker.run(if has_failed { &brief } else { limits })?;
    if strict {
        if let (Conclusion::Holds, Hang::Cut(_)) = (&conclusion, &hang) {
            hang = checker.find_hang(limits)?;
        }
        conclusion = strictly(conclusion, &hang);
    }
    Ok(CheckReport {
        name: input.name(),
        handlers: stack.name().to_owned(),
        sources,
        post: post.map(str::to_owned),
        has_ghosts,
        exploration,
        conclusion,
        strict,
        hang,
        warnings,
    })
}

/// The conclusion when a hang is a failure too.
fn strictly(conclusion: Conclusion, hang: &Hang) -> Conclusion {
    match (conclusion, hang) {
        (Conclusion::Holds | Conclusion::Open(..), Hang::Found(timeline)) => Conclusion::Fails {
            kind: "hang",
            message: "a run hangs".to_owned(),
            timeline: timeline.clone(),
        },
        (Conclusion::Holds, Hang::Cut(limit)) => Conclusion::Open(*limit, None),
        (conclusion, _) => conclusion,
    }
}

fn disagreement(failure: &str) -> Error {
    Error::new(format!("the engines disagree on whether {failure}"))
        .hint("this is a bug in ficus-refine, not in your program")
}

struct Checker<'a> {
    sources: &'a Sources,
    stack: &'a Stack,
    term: Expr,
    program: Program,
    post: Option<Postcondition>,
}

impl Checker<'_> {
    fn find_hang(&self, limits: &Limits) -> Result<Hang> {
        let search = Search::within(limits.clone());
        let hazards = self.program.hazards(&search);
        if !hazards.hang {
            return Ok(cut_by(&hazards).map_or(Hang::Impossible, Hang::Cut));
        }
        match self.program.find_run(&Goal::Hang, &search) {
            Ok(run) => Ok(Hang::Found(self.timeline(run))),
            Err(NoRun::Cut(limit)) => Ok(Hang::Cut(limit)),
            Err(NoRun::Unreachable) => Err(disagreement("a run hangs")),
        }
    }

    fn timeline(&self, run: Run) -> Timeline {
        let run = failure::in_plain_terms(run, self.sources);
        Timeline::of_program(&run, &self.term, self.stack, self.sources)
    }

    fn run(&self, limits: &Limits) -> Result<(Exploration, Conclusion)> {
        let mut states = FIRST_STATES;
        loop {
            let exploration = self.program.explore(&Search {
                parallel: true,
                ..Search::within(limits.capped(states, states.saturating_mul(FUEL_PER_STATE)))
            });
            let conclusion = self.conclude(&exploration, limits)?;
            let can_grow = states < limits.states
                && matches!(
                    exploration.completeness,
                    Completeness::Cut(Limit::States | Limit::Fuel)
                );
            if !(can_grow && matches!(conclusion, Conclusion::Open(_, None))) {
                return Ok((exploration, conclusion));
            }
            states = states.saturating_mul(GROWTH);
        }
    }

    fn conclude(&self, exploration: &Exploration, limits: &Limits) -> Result<Conclusion> {
        let faults = exploration.faults.iter().map(Failure::of_fault);
        let mut failures = faults.collect::<Result<Vec<_>>>()?;
        failures.extend(exploration.stuck.then_some(Failure::Stuck));
        let mut cut = cut_by(exploration);
        if let Some(post) = &self.post {
            for outcome in &exploration.outcomes {
                match post.judge(outcome, limits)? {
                    Ok(true) => {}
                    Ok(false) => failures.push(Failure::Result(outcome.clone())),
                    Err(limit) => {
                        cut = cut.or(Some(limit));
                        break;
                    }
                }
            }
        }
        let mut shortest: Option<(Failure, Run)> = None;
        for failure in failures.into_iter().take(MOST_FAILURES) {
            match (self.run_to(&failure.goal(), limits), &shortest) {
                (Ok(run), Some((_, best))) if best.schedule.len() <= run.schedule.len() => {}
                (Ok(run), _) => shortest = Some((failure, run)),
                (Err(NoRun::Cut(_)), Some(_)) => break,
                (Err(NoRun::Cut(limit)), None) => {
                    return Ok(Conclusion::Open(limit, Some(failure.to_string())));
                }
                (Err(NoRun::Unreachable), _) => return Err(disagreement(&failure.to_string())),
            }
        }
        Ok(match (shortest, cut) {
            (Some((failure, run)), _) => {
                let timeline = self.timeline(run);
                let (kind, message) = (failure.kind(), failure.to_string());
                Conclusion::Fails {
                    kind,
                    message,
                    timeline,
                }
            }
            (None, Some(limit)) => Conclusion::Open(limit, None),
            (None, None) => Conclusion::Holds,
        })
    }

    /// A shortest run. Where the handlers as written take too long to find it, the native engine's
    /// will do, which is shortest in the steps that other threads can see.
    fn run_to(&self, goal: &Goal, limits: &Limits) -> Result<Run, NoRun> {
        let exact = Search {
            engine: Engine::Machine,
            ..Search::within(limits.capped(FIRST_STATES, FIRST_STATES * FUEL_PER_STATE))
        };
        let found = self.program.find_run(goal, &exact);
        found.or_else(|_| self.program.find_run(goal, &Search::within(limits.clone())))
    }
}
