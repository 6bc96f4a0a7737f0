//! The interaction search: the game, with all that needs the source of a term or of a client.

use ficus_game::{Bounds, Coverage, Setup, Worker};
use ficus_machine::Limits;
use ficus_syntax::{Expr, ExprKind, Name, Span};
use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

use crate::client::{plain_client, write_client};
use crate::edit::{Statement, named_call};
use crate::problem::{Candidate, Problem};
use crate::random::integer_literals;
use crate::shrink::presentable;

/// The workers of a search, of which so many take random walks; none unless both stacks are `heap`
/// or `conc`. Together they keep to the memory of `limits`.
pub fn workers(
    problem: &Problem,
    bounds: &Bounds,
    seed: u64,
    walkers: usize,
    limits: &Limits,
) -> Option<Vec<Worker>> {
    Worker::all(&setup(problem, bounds, seed, walkers, limits))
}

/// The same for a search for hazards.
pub fn hazard_workers(
    problem: &Problem,
    bounds: &Bounds,
    seed: u64,
    walkers: usize,
    limits: &Limits,
) -> Option<Vec<Worker>> {
    Worker::all(&Setup {
        seeks_hazards: true,
        ..setup(problem, bounds, seed, walkers, limits)
    })
}

fn setup(problem: &Problem, bounds: &Bounds, seed: u64, walkers: usize, limits: &Limits) -> Setup {
    let literals = integer_literals(&problem.subjects().map(|side| side.term().clone()));
    Setup {
        subjects: problem.subjects().map(Clone::clone),
        ty: problem.ty.clone(),
        directions: problem.directions.clone(),
        seeks_hazards: false,
        bounds: bounds.clone(),
        literals: literals.iter().filter_map(ToPrimitive::to_i64).collect(),
        seed,
        walkers,
        limits: limits.clone(),
    }
}

/// Has a worker search on for about this much work, and writes what it wins as a context.
pub fn advance(problem: &Problem, worker: &mut Worker, work: u64) -> Option<Candidate> {
    worker.advance(work, |play, limits, spent| {
        write_client(play, problem, limits, spent)
    })
}

/// A client that ends in a call, which may never return.
pub struct BlockedCall {
    /// What the client calls the function. None if the call is the evaluation of the hole.
    pub operation: Option<Name>,
    /// A client that makes it.
    pub context: Expr,
}

impl BlockedCall {
    pub(crate) fn ending(client: &Expr, problem: &Problem) -> Option<BlockedCall> {
        let context = presentable(client, problem);
        let last = Statement::chain(&context).0.pop()?;
        let operation = named_call(&last.value).map(|(name, _)| name.into());
        Some(BlockedCall { operation, context })
    }
}

/// One for each operation that these workers for hazards have never seen either term return from.
pub fn blocked_calls(problem: &Problem, workers: &[Worker]) -> Vec<BlockedCall> {
    Worker::never_returning(workers, |play| {
        BlockedCall::ending(&plain_client(play), problem)
    })
}

/// What these workers have covered so far.
pub fn coverage(problem: &Problem, workers: &[Worker]) -> Coverage {
    let mut coverage = Coverage::default();
    workers.iter().for_each(|each| each.report(&mut coverage));
    // A handler in a term can catch the effects of a callback, which the game does not play.
    let terms = problem.subjects().map(|side| side.term().descendants());
    let mut parts = terms.into_iter().flatten();
    if parts.any(|part| matches!(part.kind(), ExprKind::Try(..))) {
        coverage.exhausted.clear();
    }
    coverage
}

/// The outermost branches of the left term and of the right that none of the workers has run.
pub fn unreached(problem: &Problem, workers: &[Worker]) -> [Vec<Span>; 2] {
    // Source that both terms run is judged by the left alone.
    let in_left = FxHashSet::from_iter(problem.left.branches());
    [0, 1].map(|side| {
        let branches = problem.subjects()[side].branches().iter().enumerate();
        let missed = branches.filter(|(at, _)| !workers.iter().any(|one| one.has_run(side, *at)));
        let mut spans: Vec<Span> = missed.map(|(_, span)| *span).collect();
        spans.retain(|span| *span != Span::NONE && (side == 0 || !in_left.contains(span)));
        spans.sort_by_key(|span| (span.file, span.start, std::cmp::Reverse(span.end)));
        spans.dedup_by(|inner, outer| inner.file == outer.file && inner.end <= outer.end);
        spans
    })
}
