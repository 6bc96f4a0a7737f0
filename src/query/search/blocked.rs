//! The operations that never returned on either side, and so were not tested at all.

use ficus_generators::{Worker, blocked_calls};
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
    /// A small client that calls it, as parsed from `sources`.
    pub context: Expr,
    /// The claim's sources, and the client's.
    pub sources: Sources,
    /// A run of the left term in that client. Its standstills say where it stops.
    pub run: Run,
}

/// `workers` are those that have played for hazards.
pub(super) fn never_returning(
    claim: &Claim,
    workers: &[Worker],
    limits: &Limits,
) -> Vec<NeverReturns> {
    let search = Search::within(limits.capped(STATES, FUEL));
    let calls = blocked_calls(&claim.problem, workers).into_iter();
    let shown = calls.filter_map(|call| {
        let mut sources = claim.sources.clone();
        let file = sources.add("context.fl", call.context.to_string());
        let context = parse_expr(&sources, file).ok()?;
        let program = claim.problem.left.plug(&context);
        Some(NeverReturns {
            run: program.ok()?.find_run(&Goal::Hang, &search).ok()?,
            operation: call.operation.map(|name| name.to_string()),
            context,
            sources,
        })
    });
    shown.collect()
}
