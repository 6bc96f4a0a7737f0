//! Checks one program over all its runs: none is stuck or reaches `fault`, and every result
//! satisfies the postcondition.

mod failure;
mod post;

use ficus_machine::{
    Completeness, Engine, Exploration, Goal, Limit, Limits, NoRun, Program, Run, Search, Stack,
    with_ghosts,
};
use ficus_syntax::{Expr, Sources};

use crate::error::{Error, Locate, Result};
use crate::input::{Input, Reader, term_of};
use crate::query::cut_by;
use crate::report::check::{CheckReport, Conclusion};
use crate::report::timeline::Timeline;
use failure::Failure;
use post::Postcondition;

/// The search grows by rounds, so that an early failure is shown without waiting for the rest.
const FIRST_STATES: u64 = 5_000;
const FUEL_PER_STATE: u64 = 500;
const GROWTH: u64 = 24;
/// The most failures whose runs are compared for length.
const MOST_FAILURES: usize = 16;

/// Reads a program and its postcondition, and checks every run.
pub(crate) fn check(
    mut stack: Stack,
    input: &Input,
    mut reader: Reader,
    post: Option<&str>,
    limits: &Limits,
) -> Result<CheckReport> {
    let mut module = reader.module(input)?;
    let predicate = post.map(|text| Postcondition::read(text, &mut reader));
    let predicate = predicate.transpose()?;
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
        term,
        post: predicate,
    };
    let (exploration, conclusion) = checker.run(limits)?;
    Ok(CheckReport {
        name: input.name(),
        handlers: stack.name().to_owned(),
        sources,
        post: post.map(str::to_owned),
        has_ghosts,
        exploration,
        conclusion,
    })
}

struct Checker<'a> {
    sources: &'a Sources,
    term: Expr,
    program: Program,
    post: Option<Postcondition>,
}

impl Checker<'_> {
    fn run(self, limits: &Limits) -> Result<(Exploration, Conclusion)> {
        let mut states = FIRST_STATES;
        loop {
            let exploration = self.program.explore(&Search {
                parallel: true,
                ..Search::within(limits.capped(states, states.saturating_mul(FUEL_PER_STATE)))
            });
            let conclusion = self.conclude(&exploration, limits)?;
            let can_grow = matches!(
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
                (Err(NoRun::Unreachable), _) => {
                    let message = format!("the engines disagree on whether {failure}");
                    return Err(Error::new(message)
                        .hint("this is a bug in ficus-refine, not in your program"));
                }
            }
        }
        Ok(match (shortest, cut) {
            (Some((failure, run)), _) => {
                let run = failure::in_plain_terms(run, self.sources);
                let timeline = Timeline::new(&run, &self.term, None, self.sources);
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
