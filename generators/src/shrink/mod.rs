//! Makes a context or a term smaller, for as long as it stays well typed and keeps its point.
//!
//! [`greedy`] tries the [`rewrites`] of each node and keeps those that a judge accepts. For a
//! context the judge is the [`oracle`], which also restates the final test to fit what the smaller
//! context sees, so that a call can go even if the values after it change. A hazard has the
//! simpler judge in [`hazard`].

mod allowance;
mod cells;
mod cost;
mod ending;
mod greedy;
mod hazard;
mod loops;
mod names;
mod nests;
mod oracle;
mod rename;
mod rewrites;
mod slice;
mod tidy;

use ficus_machine::{Hazard, Limits};
use ficus_syntax::{Expr, build};
use ficus_typechecker::{Scope, Type, check};

use crate::hazard::HazardTest;
use crate::problem::{Problem, Proposal, Symptom};
use cost::Cost;
use greedy::{Judge, reduce};
use hazard::HazardOracle;
use oracle::Oracle;

/// So many statements that repeat become a loop before any search, which makes each cheaper. Fewer
/// may yet be deleted, and become one at the end even if it has more tokens than they have.
const ROLLED_AT_FIRST: usize = 14;
const ROLLED_AT_LAST: usize = 6;

/// A context that refutes the same claim, as short as a bounded amount of work can make it, with
/// names taken from the terms. The result depends on the clock only if `limits` end it early.
/// A proposal that cannot be checked within them is only tidied.
pub fn shrink(problem: &Problem, proposal: Proposal, limits: &Limits) -> Proposal {
    let distinct = rename::distinct(&proposal.context);
    let tidied = with_loops(tidy::tidy(&distinct), ROLLED_AT_FIRST, problem);
    let rolled = nests::rolled(&tidied, &problem.ty).into_iter();
    let mut starts: Vec<Expr> = rolled
        .filter(|context| problem.admits(context))
        .map(|context| rename::distinct(&context))
        .collect();
    starts.extend([tidied.clone(), distinct.clone()]);
    let shrunk = match proposal.symptom {
        Symptom::Outcome(outcome) => {
            starts.extend((!outcome).then(|| build::call("not", [distinct])));
            shrink_outcome(problem, &proposal, &starts, limits)
        }
        Symptom::Hazard(hazard) => shrink_hazard(problem, &proposal, hazard, starts, limits),
    };
    shrunk.unwrap_or_else(|| {
        let context = names::readable(&tidied, problem);
        match problem.admits(&context) {
            true => Proposal {
                context,
                ..proposal
            },
            false => proposal,
        }
    })
}

fn with_loops(context: Expr, least: usize, problem: &Problem) -> Expr {
    let looping = loops::all_rolled(&context, least);
    match looping != context && problem.admits(&looping) {
        true => rename::distinct(&looping),
        false => context,
    }
}

/// None if none of the contexts to start from can be checked.
fn shrink_outcome(
    problem: &Problem,
    proposal: &Proposal,
    starts: &[Expr],
    limits: &Limits,
) -> Option<Proposal> {
    let mut oracle = Oracle::new(problem, proposal.direction, limits);
    let start = starts.iter().find_map(|context| oracle.restated(context))?;
    let opened = ending::assertions_moved_to_test(&start)
        .and_then(|context| oracle.restated(&tidy::tidy(&context)));
    let best = reduce(opened.unwrap_or(start), &mut oracle);
    let best = with_loops(best, ROLLED_AT_LAST, problem);
    let context = names::readable(&tidy::hole_first(&best), problem);
    Some(match oracle.rejects(&context) {
        true => proposal.clone(),
        false => Proposal::new(context, proposal.direction),
    })
}

/// The same, for a hazard.
fn shrink_hazard(
    problem: &Problem,
    proposal: &Proposal,
    hazard: Hazard,
    starts: Vec<Expr>,
    limits: &Limits,
) -> Option<Proposal> {
    let mut oracle =
        HazardOracle::new(HazardTest::new(problem, proposal.direction, hazard), limits);
    let start = starts.into_iter().find(|context| oracle.accepts(context))?;
    let best = reduce(start, &mut oracle);
    let context = names::readable(&tidy::hole_first(&best), problem);
    problem.admits(&context).then_some(Proposal {
        context,
        ..*proposal
    })
}

/// The same context, tidied and with names taken from the terms.
pub(crate) fn presentable(context: &Expr, problem: &Problem) -> Expr {
    names::readable(&tidy::tidy(&rename::distinct(context)), problem)
}

/// A small term of the type `ty` of which `is_interesting` holds, given that it holds of `term`.
/// It is asked about well-typed terms only, at most `attempts` times.
pub fn shrink_term(
    term: &Expr,
    ty: &Type,
    scope: &Scope,
    attempts: usize,
    is_interesting: impl FnMut(&Expr) -> bool,
) -> Expr {
    reduce(
        term.clone(),
        &mut TermJudge {
            ty,
            scope,
            attempts,
            is_interesting,
        },
    )
}

struct TermJudge<'a, Predicate> {
    ty: &'a Type,
    scope: &'a Scope,
    attempts: usize,
    is_interesting: Predicate,
}

impl<Predicate: FnMut(&Expr) -> bool> Judge for TermJudge<'_, Predicate> {
    fn is_spent(&self) -> bool {
        self.attempts == 0
    }

    fn improve(&mut self, best: &Expr, candidate: Expr) -> Option<Expr> {
        if Cost::of(&candidate) >= Cost::of(best) || check(&candidate, self.ty, self.scope).is_err()
        {
            return None;
        }
        self.attempts -= 1;
        (self.is_interesting)(&candidate).then_some(candidate)
    }
}
