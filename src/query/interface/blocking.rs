//! Finds the calls that can keep the lock for ever, when a term is run one call at a time.
//!
//! Such a call shuts out calls that the term itself would let in, so a client that makes one can
//! tell the two apart however correct the term is.

use std::collections::BTreeMap;

use ficus_machine::{
    Cause, Completeness, Datum, EventKind, Goal, Limit, Limits, NoRun, Run, Search,
};
use ficus_machine::{Stack, Subject};
use ficus_syntax::build::{apply, binary, bind, call, fun, if_, int, let_, rec, seq};
use ficus_syntax::build::{unary, unit, unit_pattern, var};
use ficus_syntax::{BinaryOp, Diagnostic, Expr, ExprKind, Span, UnaryOp};

use super::Interface;
use super::usage::Plan;

/// No source text can bind this name.
const COUNTER: &str = "#inside";

pub(crate) enum Blocking {
    /// A complete search shows that every call can return, whatever has happened before.
    Never,
    Found(BlockedCall),
    Cut(Limit),
}

/// A call that has the lock and can never return.
#[derive(Clone)]
pub(crate) struct BlockedCall {
    pub operation: usize,
    /// The word for the operation in a command, unless it is the term itself.
    pub word: Option<String>,
    pub title: String,
    /// Otherwise it waits or loops.
    pub is_stuck: bool,
    /// Where it stays, and then the calls that led there.
    pub places: Vec<Span>,
}

impl Interface {
    /// Whether a call of this client can block under the lock.
    ///
    /// The client runs in a child, and the main thread waits until no call holds a lock. So the
    /// program can hang just if such a call can block, whatever else the client waits for.
    pub fn blocking(
        &self,
        client: &Expr,
        stack: &Stack,
        limits: &Limits,
    ) -> Result<Blocking, Diagnostic> {
        let plan = Plan {
            counter: Some(COUNTER.into()),
            ..self.plan.one_call_at_a_time()
        };
        let term = fun(bind(COUNTER), self.wrap(&self.terms[1], &plan));
        let program = Subject::new(stack, &term)?.plug(&watched(client))?;
        let search = Search::within(limits.clone());
        let hazards = program.hazards(&search);
        Ok(match (hazards.hang, hazards.completeness) {
            (true, _) => match program.find_run(&Goal::Hang, &search) {
                Ok(run) => Blocking::Found(self.blocked_call(&run)),
                Err(NoRun::Cut(limit)) => Blocking::Cut(limit),
                Err(NoRun::Unreachable) => Blocking::Cut(Limit::States),
            },
            (false, Completeness::Complete) => Blocking::Never,
            (false, Completeness::Cut(limit)) => Blocking::Cut(limit),
            (false, Completeness::Stopped) => Blocking::Cut(Limit::States),
        })
    }

    fn blocked_call(&self, run: &Run) -> BlockedCall {
        // What each thread last added to the counter.
        let mut added = BTreeMap::new();
        let mut counter = None;
        for event in &run.events {
            if let EventKind::Effect {
                tag,
                argument,
                result,
                ..
            } = &event.kind
            {
                counter = counter.or(result.as_ref());
                if let ("faa", Datum::Pair(cell, amount)) = (&**tag, argument)
                    && let (true, Datum::Int(amount)) = (Some(&**cell) == counter, &**amount)
                {
                    added.insert(event.thread, usize::try_from(amount).ok());
                }
            }
        }
        let mut inside = added.into_iter();
        let inside = inside.find_map(|(thread, amount)| Some((thread, amount? - 1)));
        let (thread, operation) = inside.unwrap_or_default();
        let standstill = run.standstills.iter().find(|each| each.thread == thread);
        let name = self.layout.operations[operation].name.as_deref();
        BlockedCall {
            operation,
            word: (operation > 0).then(|| name.map_or(operation.to_string(), str::to_owned)),
            title: self.layout.title(operation),
            is_stuck: standstill.is_some_and(|each| matches!(each.cause, Cause::Stuck(_))),
            places: standstill.map_or(Vec::new(), |each| each.places.clone()),
        }
    }
}

/// The counter is the first cell of the program.
fn watched(client: &Expr) -> Expr {
    let is_free = binary(BinaryOp::Eq, unary(UnaryOp::Load, var(COUNTER)), int(0));
    let waits = if_(is_free, unit(), call("wait", [unit()]));
    let main = apply(rec("wait", unit_pattern(), waits), unit());
    let child = unary(UnaryOp::Fork, with_counter(client));
    let_(bind(COUNTER), call("ref", [int(0)]), seq(child, main))
}

fn with_counter(client: &Expr) -> Expr {
    match client.kind() {
        ExprKind::Hole => apply(client.clone(), var(COUNTER)),
        _ => client.map_children(with_counter),
    }
}
