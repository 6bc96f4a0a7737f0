//! A client of OCaml modules as OCaml, with the small searches that keep it short.

use std::collections::{BTreeSet, HashMap};

use ficus_generators::Direction;
use ficus_machine::{Datum, Event, EventKind, Goal, Limits, Search};
use ficus_readers::ocaml::{Circumstances, Client, Printed, Unprintable};
use ficus_syntax::build::{
    bind, boolean, call, hole, if_, int, let_, match_, pair, seq, unit, var, wildcard,
};
use ficus_syntax::{Expr, ExprKind, PatternKind, Span};

use super::claim::Claim;
use super::explore::search_for_verdict;
use super::ocaml::Ocaml;

/// What each search may spend. It is counted and not timed, so that a report can be reproduced.
const STATES: u64 = 50_000;
const FUEL: u64 = 5_000_000;

pub(crate) struct OcamlClient<'a> {
    pub ocaml: &'a Ocaml,
    /// As FicusLang has it.
    pub context: &'a Expr,
    /// It may be known even if the client cannot be printed.
    pub typed: Option<Client<'a>>,
    pub printed: Result<Printed, Unprintable>,
    /// What `Impl` stands for, if the text uses that name.
    pub alias: Option<String>,
}

impl<'a> OcamlClient<'a> {
    /// It calls this direction's implementation by name. None unless the claim is about OCaml.
    pub fn new(claim: &'a Claim, context: &'a Expr, direction: Direction) -> Option<Self> {
        let (module, _) = claim.ocaml.as_ref()?.ordered(direction);
        match module.name.as_ref().filter(|_| module.expression.is_none()) {
            Some(name) => OcamlClient::calling(name, claim, context),
            None => Some(OcamlClient {
                alias: module.outside(),
                ..OcamlClient::calling("Impl", claim, context)?
            }),
        }
    }

    pub fn calling(module: &str, claim: &'a Claim, context: &'a Expr) -> Option<Self> {
        let ocaml = claim.ocaml.as_deref()?;
        // Each evaluation of the hole has its own locks for a contract.
        let is_repeatable = ocaml.options.exclusive.is_empty() && is_stateless(claim);
        let typed = Client::new(context, &ocaml.interface, is_repeatable);
        let printed = typed.as_ref().map_err(|why| *why).and_then(|client| {
            if client.is_concurrent() && !ocaml.options.has_threads {
                return Err("it forks, and the stack has no threads");
            }
            let groups = claim.interface.iter().flat_map(|it| &it.usage.exclusive);
            let circumstances = Circumstances {
                raised: raised(claim, context, client).unwrap_or_default(),
                exclusive: groups.cloned().collect(),
            };
            client.print(module, &circumstances)
        });
        Some(OcamlClient {
            ocaml,
            context,
            typed: typed.ok(),
            printed,
            alias: None,
        })
    }
}

fn search() -> Search {
    search_for_verdict(Limits::default().capped(STATES, FUEL))
}

/// Whether neither module's own code makes a cell or a choice when it is initialised. What the
/// Stdlib and the wrappers do then has no place.
pub(crate) fn is_stateless(claim: &Claim) -> bool {
    let (context, end) = (seq(hole(), boolean(true)), Goal::Outcome(Datum::Bool(true)));
    let is_idle =
        |event: &Event| event.span == Span::NONE || matches!(event.kind, EventKind::Finish(_));
    claim.subjects().both().iter().all(|subject| {
        let program = subject.plug(&context).ok();
        let run = program.and_then(|it| it.find_run(&end, &search()).ok());
        run.is_some_and(|run| run.events.iter().all(is_idle))
    })
}

/// The exceptions that each call raises in some run of either side, if all runs could be searched.
fn raised(
    claim: &Claim,
    context: &Expr,
    client: &Client,
) -> Option<HashMap<Span, BTreeSet<usize>>> {
    let calls = Vec::from_iter(client.raising_calls());
    if calls.is_empty() || context.bound_variables().any(|name| &*name == "fault") {
        return None;
    }
    let mut raised = HashMap::from_iter(calls.iter().map(|(span, _)| (*span, BTreeSet::new())));
    let probed = probed(context, &calls);
    let subjects = claim
        .exact
        .as_ref()
        .map_or(claim.subjects(), |exact| exact.map(|it| it));
    for subject in subjects.both() {
        let found = subject.plug(&probed).ok()?.explore(&search());
        if !found.is_complete() {
            return None;
        }
        for fault in &found.faults {
            let Datum::Pair(number, exception) = fault else {
                return None;
            };
            let Datum::Int(number) = &**number else {
                return None;
            };
            let (span, count) = calls.get(usize::try_from(number).ok()?)?;
            let cases = std::iter::successors(Some(&**exception), |case| match case {
                Datum::Inr(later) => Some(&**later),
                _ => None,
            });
            raised.get_mut(span)?.insert(cases.take(*count).count() - 1);
        }
    }
    Some(raised)
}

/// Where one of these calls raises, the run may end in a fault that says so, or go on.
fn probed(expr: &Expr, calls: &[(Span, usize)]) -> Expr {
    let inner = expr.map_children(|child| probed(child, calls));
    let is_call = matches!(expr.kind(), ExprKind::Apply(..));
    let Some(number) = calls.iter().position(|it| is_call && it.0 == expr.span()) else {
        return inner;
    };
    let report = call("fault", [pair(int(number), var("raised"))]);
    let arms = [
        (
            PatternKind::Inr(bind("raised")).into(),
            if_(ExprKind::Pick.into(), report, unit()),
        ),
        (wildcard(), unit()),
    ];
    let_(
        bind("ending"),
        inner,
        seq(match_(var("ending"), arms), var("ending")),
    )
}
