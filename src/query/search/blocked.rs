//! The operations that never returned on either side, and so were not tested at all.

use ficus_generators::{Worker, blocked_calls, blocked_lone_calls};
use ficus_machine::{Goal, Limits, Run, Search};
use ficus_syntax::{Expr, Sources, parse_expr};

use crate::query::claim::Claim;

/// What the search for the run of one small client may spend.
const STATES: u64 = 50_000;
const FUEL: u64 = 5_000_000;

/// An operation that no client that was tried saw either term return from.
#[derive(Clone)]
pub(crate) struct NeverReturns {
    /// The term's name for it, or else the client's. None if it is the term's own evaluation.
    pub operation: Option<String>,
    /// Whether only one client was watched, so that it may have returned in others.
    pub is_lone_call: bool,
    /// A small client that calls it, as parsed from `sources`.
    pub context: Expr,
    /// The claim's sources, and the client's.
    pub sources: Sources,
    /// A run of the left term in that client. Its standstills say where it stops.
    pub run: Run,
}

/// `workers` are those that have played for hazards. Without any, each operation is called once.
pub(super) fn never_returning(
    claim: &Claim,
    workers: &[Worker],
    limits: &Limits,
) -> Vec<NeverReturns> {
    let search = Search::within(limits.capped(STATES, FUEL));
    let is_lone_call = workers.is_empty();
    let calls = match is_lone_call {
        true => blocked_lone_calls(&claim.problem, &search.limits),
        false => blocked_calls(&claim.problem, workers),
    };
    let shown = calls.into_iter().filter_map(|call| {
        let mut sources = claim.sources.clone();
        let file = sources.add("context.fl", call.context.to_string());
        let context = parse_expr(&sources, file).ok()?;
        let program = claim.problem.left.plug(&context);
        Some(NeverReturns {
            run: program.ok()?.find_run(&Goal::Hang, &search).ok()?,
            operation: call.operation.map(|name| name.to_string()),
            is_lone_call,
            context,
            sources,
        })
    });
    shown.collect()
}
