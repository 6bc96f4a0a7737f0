//! The report that a person reads.

use std::fmt;

use ficus_generators::{Direction, Symptom};
use ficus_machine::{Exploration, Hazard, Limit};

use super::style::{Palette, layout, outcome_set};
use super::{lanes, ocaml, proof, usage, warnings};
use crate::query::{
    Basis, Claim, Comparison, CutComparison, Difference, Evidence, Proof, Refutation, Report,
    Sides, Verdict, cut_by,
};
use crate::report::timeline::Timeline;
use crate::wording::{abbreviate, columns, counted};

pub(crate) fn to_text(report: &Report, palette: Palette) -> String {
    let verdict = palette.paint(report.verdict(), report.verdict());
    let heading = format!("{verdict}: {} {}", headline(report), setting(report));
    let mut sections = vec![layout(heading, &evidence(report), &[notes(report)])];
    sections.extend(hazards(report, palette));
    sections.join("\n\n")
}

/// Each hazard that is not the witness, in as much detail as a witness.
pub(super) fn hazards(report: &Report, palette: Palette) -> Vec<String> {
    let show = |hazard| {
        let heading = format!(
            "{}: {}",
            palette.warning(),
            warnings::of_hazard(report, hazard)
        );
        layout(heading, &account(&report.claim, hazard), &[])
    };
    report.warned_of().map(show).collect()
}

/// The assumptions, and the warnings that take one line.
pub(super) fn notes(report: &Report) -> Vec<String> {
    let assumptions = report.claim.assumed.iter();
    let warnings = warnings::brief(report).into_iter();
    let remarks = report.claim.remarks.iter();
    let unproved = report.unproved.iter();
    let unproved = unproved.map(|it| format!("note: {}", proof::why_not(&report.claim, it)));
    assumptions
        .map(|assumption| format!("note: assumed {assumption}; --type chooses another"))
        .chain(remarks.map(|remark| format!("note: {remark}")))
        .chain(usage::notes(report))
        .chain(unproved)
        .chain(warnings.map(|text| format!("warning: {text}")))
        .collect()
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&to_text(self, Palette::default()))
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// The direction that was refuted, or else the first that was tested.
fn direction(report: &Report) -> Direction {
    let refuted = report.refutation().map(|it| it.difference().direction);
    let first = report.claim.problem.directions.first().copied();
    refuted.or(first).unwrap_or(Direction::Forward)
}

/// What is claimed, as a clause. `direction` is the one to name, if the claim has only one.
pub(super) fn statement(claim: &Claim, direction: Direction) -> String {
    let (implementation, specification) = claim.names.ordered(direction);
    let strictly = if claim.strict { "strictly " } else { "" };
    if is_linearizability(claim, direction) {
        format!("{implementation} is linearizable")
    } else if claim.problem.directions.len() > 1 {
        format!("{implementation} is {strictly}equivalent to {specification}")
    } else {
        format!("{implementation} {strictly}refines {specification}")
    }
}

fn is_linearizability(claim: &Claim, direction: Direction) -> bool {
    claim.linearized().is_some() && direction == Direction::Forward
}

/// What was found, in one sentence.
pub(super) fn headline(report: &Report) -> String {
    let (claim, direction) = (&report.claim, direction(report));
    let (implementation, specification) = claim.names.ordered(direction);
    let statement = statement(claim, direction);
    match &report.evidence {
        Evidence::Proved(_) if report.verdict() == Verdict::Proved => statement,
        Evidence::Proved(_) if report.needs_proof => {
            format!("only for outcomes was a proof found that {statement}")
        }
        Evidence::NoCounterexample | Evidence::Agrees(_) if report.needs_proof => {
            format!("no proof was found that {statement}")
        }
        Evidence::NoProof => format!("no proof was found that {statement}"),
        Evidence::Proved(_) => format!("no context tried refutes that {statement}"),
        Evidence::Refuted(refutation) if refutation.hazard().is_some() => {
            format!("{},", warnings::contrast(claim, refutation.difference()))
        }
        Evidence::Refuted(_) if is_linearizability(claim, direction) => {
            format!("{implementation} is not linearizable")
        }
        Evidence::Refuted(_) => format!("{implementation} does not refine {specification}"),
        Evidence::NoCounterexample => format!("no context tried refutes that {statement}"),
        Evidence::Agrees(_) => format!("this context does not refute that {statement}"),
        Evidence::Open(_) | Evidence::NothingRan | Evidence::CutShort(_) | Evidence::Blocks(_) => {
            format!("could not tell whether {statement}")
        }
    }
}

/// The end of that sentence, which names the type and the stack.
pub(super) fn setting(report: &Report) -> String {
    let claim = &report.claim;
    let stacks = claim.subjects().map(|subject| subject.stack().name());
    let stacks = match (claim.common_stack(), stacks.ordered(direction(report))) {
        (Some(stack), _) => stack.to_owned(),
        (None, (first, second)) => format!("{first} and {second}"),
    };
    match &claim.ocaml {
        Some(modules) => ocaml::setting(modules, &stacks),
        None => format!("at {} under {stacks}", type_on_one_line(claim)),
    }
}

pub(super) fn type_on_one_line(claim: &Claim) -> String {
    abbreviate(&claim.problem.ty.to_string(), usize::MAX)
}

pub(super) fn evidence(report: &Report) -> Vec<String> {
    let claim = &report.claim;
    let statistics = report.statistics.as_ref();
    let mut paragraphs = match &report.evidence {
        Evidence::Proved(proof) => proved(claim, proof),
        Evidence::NoCounterexample if report.needs_proof => {
            vec!["No context tried refutes it, but a proof is required.".to_owned()]
        }
        Evidence::NoProof => vec!["No counterexample was looked for.".to_owned()],
        Evidence::NoCounterexample => Vec::new(),
        Evidence::Agrees(comparison) => compared(claim, comparison, None),
        Evidence::Refuted(refutation) => return account(claim, refutation),
        Evidence::Open(cut) => {
            let mut paragraphs = compared(claim, &cut.comparison, cut.difference);
            paragraphs.push(explain(claim, cut));
            paragraphs
        }
        Evidence::Blocks(calls) => return usage::blocked(claim, calls),
        Evidence::CutShort(limit) if let Some(client) = &report.candidate => vec![
            format!(
                "This client may refute it, but {limit} came before that was confirmed. {}",
                advice(*limit)
            ),
            first_lines(&client.to_string()),
        ],
        Evidence::CutShort(limit) => vec![format!(
            "No counterexample was found before {limit} ended the search."
        )],
        Evidence::NothingRan => {
            let limit = statistics.and_then(|search| search.main_limit());
            let advice = advice(limit.unwrap_or(Limit::Time));
            vec![format!(
                "No context that runs the terms was searched to the end.\n{advice}"
            )]
        }
    };
    let sampled = statistics.filter(|_| report.verdict() != Verdict::Proved);
    paragraphs.extend(sampled.map(|search| search.summary()));
    paragraphs
}

/// As much of a client that was not shrunk as fits on a screen.
fn first_lines(text: &str) -> String {
    const MOST: usize = 20;
    let mut lines = Vec::from_iter(text.lines().map(str::to_owned));
    if lines.len() > MOST {
        let hidden = lines.split_off(MOST).len();
        lines.push(format!("… {}", counted(hidden as u64, "more line")));
    }
    lines.join("\n")
}

fn proved(claim: &Claim, proof: &Proof) -> Vec<String> {
    let mut paragraphs = match proof.basis() {
        Basis::SameTerm => {
            vec!["The two terms are the same, up to the names of their variables.".to_owned()]
        }
        Basis::Values(values) => vec![
            table(outcomes_of(claim, values, None)),
            "Both terms are closed and typed, and return plain data, so these sets decide it."
                .to_owned(),
        ],
        Basis::Certificates(parts) => proof::explanation(claim, parts),
    };
    let scope = match (proof.covers_hazards(), claim.strict) {
        (true, false) => None,
        (true, true) => Some("The proof covers hangs and stuck runs too.".to_owned()),
        (false, _) => Some(proof::scope(claim, proof)),
    };
    paragraphs.extend(scope);
    paragraphs
}

/// The client, what each term can do in it, the run, and where that leaves each thread.
fn account(claim: &Claim, refutation: &Refutation) -> Vec<String> {
    let mut paragraphs = compared(
        claim,
        refutation.comparison(),
        Some(refutation.difference()),
    );
    let timeline = Timeline::of_refutation(claim, refutation);
    paragraphs.extend(lanes::draw(&timeline));
    paragraphs.extend(lanes::standstills(&timeline));
    paragraphs
}

fn compared(claim: &Claim, comparison: &Comparison, difference: Option<Difference>) -> Vec<String> {
    let context = comparison.text.trim_start_matches(['\r', '\n']);
    let client = ocaml::client_of(claim, comparison, difference);
    let context = client.map_or(context.to_owned(), |it| ocaml::listing(&it, context));
    vec![context, table(behaviours(claim, comparison, difference))]
}

/// What one term was seen to do.
pub(super) struct Behaviour {
    pub name: String,
    /// Its outcomes, or whether it has the hazard.
    pub seen: String,
    /// How far its search went, where that matters.
    pub extent: String,
}

fn table(sides: [Behaviour; 2]) -> String {
    columns(sides.map(|side| vec![side.name, side.seen, side.extent]), 2)
}

/// What each term does in a context, as far as that bears on the difference.
pub(super) fn behaviours(
    claim: &Claim,
    comparison: &Comparison,
    difference: Option<Difference>,
) -> [Behaviour; 2] {
    let Some(Difference {
        direction,
        symptom: symptom @ Symptom::Hazard(hazard),
    }) = difference
    else {
        return outcomes_of(claim, &comparison.found, difference.map(|it| it.direction));
    };
    let (cut, states) = match (hazard, &comparison.hangs) {
        (Hazard::Hang, Some(hangs)) => {
            let (_, specification) = hangs.ordered(direction);
            (cut_by(specification), specification.states)
        }
        _ => {
            let (_, specification) = comparison.found.ordered(direction);
            (cut_by(specification), specification.states)
        }
    };
    let (implementation, specification) = claim.names.ordered(direction);
    let verb = warnings::verb(symptom);
    let denial = cut.map_or("cannot", |_| "was not seen to");
    [
        Behaviour {
            name: implementation.clone(),
            seen: format!("can {verb}"),
            extent: String::new(),
        },
        Behaviour {
            name: specification.clone(),
            seen: format!("{denial} {verb}"),
            extent: extent(cut, states),
        },
    ]
}

/// Both outcome sets. In a refutation, only the second needs to be complete.
fn outcomes_of(
    claim: &Claim,
    found: &Sides<Exploration>,
    direction: Option<Direction>,
) -> [Behaviour; 2] {
    let order = direction.unwrap_or(Direction::Forward);
    let row = |name: &String, exploration: &Exploration, must_be_complete: bool| Behaviour {
        name: name.clone(),
        seen: outcome_set(exploration),
        extent: match cut_by(exploration) {
            cut if must_be_complete => extent(cut, exploration.states),
            None => String::new(),
            Some(_) => " at least".to_owned(),
        },
    };
    let (names, found) = (claim.names.ordered(order), found.ordered(order));
    [
        row(names.0, found.0, direction.is_none()),
        row(names.1, found.1, true),
    ]
}

fn extent(cut: Option<Limit>, states: u64) -> String {
    let states = counted(states, "state");
    match cut {
        None => format!(" complete, {states}"),
        Some(limit) => format!(" cut by {limit} after {states}"),
    }
}

fn explain(claim: &Claim, cut: &CutComparison) -> String {
    let CutComparison { limit, .. } = *cut;
    let question = match cut.difference {
        Some(difference) => {
            let (implementation, specification) = claim.names.ordered(difference.direction);
            let verb = warnings::verb(difference.symptom);
            format!(
                "With {implementation} this context can {verb}. With {specification} it was not seen to,\n\
                 but {limit} ended the check."
            )
        }
        None => format!("No difference was seen, but {limit} ended the search."),
    };
    format!("{question} {}", advice(limit))
}

/// What a user can do about a limit.
pub(super) fn advice(limit: Limit) -> &'static str {
    match limit {
        Limit::Time | Limit::States | Limit::Fuel => "Raise --timeout to search further.",
        Limit::Memory => "Raise --memory to search further.",
        Limit::Interrupt => "Run it again to search further.",
        Limit::Unmodelled => "Nothing is known of a run from there on.",
        Limit::Random => "Only a few of its values were tried, and another may explain the run.",
        Limit::StackDepth
        | Limit::IntegerSize
        | Limit::OutcomeSize
        | Limit::Threads
        | Limit::Child => "That limit is fixed; the program probably grows without end.",
    }
}
