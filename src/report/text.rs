//! The report that a person reads.

use std::fmt;

use ficus_generators::Direction;
use ficus_machine::{Exploration, Limit};

use super::lanes;
use super::style::{Palette, layout, outcome_set};
use crate::query::{Basis, Claim, Comparison, CutComparison, Evidence, Report, Sides, cut_by};
use crate::report::timeline::Timeline;
use crate::wording::{abbreviate, columns, counted};

pub(crate) fn to_text(report: &Report, palette: Palette) -> String {
    let verdict = palette.paint(report.verdict(), report.verdict());
    let heading = format!("{verdict}: {} {}", headline(report), setting(report));
    layout(heading, &evidence(report), &[notes(report)])
}

/// The assumptions and the warnings.
pub(super) fn notes(report: &Report) -> Vec<String> {
    let assumptions = report.claim.assumed.iter();
    assumptions
        .map(|assumption| format!("note: assumed {assumption}; --type chooses another"))
        .chain(
            warnings(report)
                .iter()
                .map(|text| format!("warning: {text}")),
        )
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

/// What was found, in one sentence.
pub(super) fn headline(report: &Report) -> String {
    let claim = &report.claim;
    let (implementation, specification) = claim.names.ordered(direction(report));
    let statement = if claim.problem.directions.len() > 1 {
        format!("{implementation} is equivalent to {specification}")
    } else {
        format!("{implementation} refines {specification}")
    };
    match report.evidence {
        Evidence::Proved(_) => statement,
        Evidence::Refuted(_) => format!("{implementation} does not refine {specification}"),
        Evidence::NoCounterexample => format!("no context tried refutes that {statement}"),
        Evidence::Agrees(_) => format!("this context does not refute that {statement}"),
        Evidence::Open(_) | Evidence::NothingRan | Evidence::CutShort(_) => {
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
    format!("at {} under {stacks}", type_on_one_line(claim))
}

pub(super) fn type_on_one_line(claim: &Claim) -> String {
    abbreviate(&claim.problem.ty.to_string(), usize::MAX)
}

pub(super) fn evidence(report: &Report) -> Vec<String> {
    let claim = &report.claim;
    let compared = |comparison: &Comparison, direction| {
        let context = comparison.text.trim_start_matches(['\r', '\n']);
        vec![
            context.to_owned(),
            outcomes(claim, &comparison.found, direction),
        ]
    };
    let statistics = report.statistics.as_ref();
    let mut paragraphs = match &report.evidence {
        Evidence::Proved(proof) => match proof.basis() {
            Basis::SameTerm => {
                vec!["The two terms are the same, up to the names of their variables.".to_owned()]
            }
            Basis::Values(values) => vec![
                outcomes(claim, values, None),
                "Both terms are closed and typed, and return plain data, so these sets decide it."
                    .to_owned(),
            ],
        },
        Evidence::NoCounterexample => Vec::new(),
        Evidence::Agrees(comparison) => compared(comparison, None),
        Evidence::Refuted(refutation) => {
            let direction = refutation.difference().direction;
            let mut paragraphs = compared(refutation.comparison(), Some(direction));
            paragraphs.extend(lanes::draw(&Timeline::of_refutation(claim, refutation)));
            return paragraphs;
        }
        Evidence::Open(cut) => {
            let direction = cut.difference.map(|difference| difference.direction);
            let mut paragraphs = compared(&cut.comparison, direction);
            paragraphs.push(explain(claim, cut));
            paragraphs
        }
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
    paragraphs.extend(statistics.map(|search| search.summary()));
    paragraphs
}

/// What one term was seen to return.
pub(super) struct Outcomes {
    pub name: String,
    pub set: String,
    /// How far its search went, where that matters.
    pub extent: String,
}

fn outcomes(claim: &Claim, found: &Sides<Exploration>, direction: Option<Direction>) -> String {
    let sides = outcomes_of(claim, found, direction);
    columns(sides.map(|side| vec![side.name, side.set, side.extent]), 2)
}

/// Both outcome sets. In a refutation, only the second needs to be complete.
pub(super) fn outcomes_of(
    claim: &Claim,
    found: &Sides<Exploration>,
    direction: Option<Direction>,
) -> [Outcomes; 2] {
    let order = direction.unwrap_or(Direction::Forward);
    let row = |name: &String, exploration: &Exploration, must_be_complete: bool| {
        let states = counted(exploration.states, "state");
        let extent = match cut_by(exploration) {
            None if must_be_complete => format!(" complete, {states}"),
            None => String::new(),
            Some(limit) if must_be_complete => format!(" cut by {limit} after {states}"),
            Some(_) => " at least".to_owned(),
        };
        Outcomes {
            name: name.clone(),
            set: outcome_set(exploration),
            extent,
        }
    };
    let (names, found) = (claim.names.ordered(order), found.ordered(order));
    [
        row(names.0, found.0, direction.is_none()),
        row(names.1, found.1, true),
    ]
}

fn explain(claim: &Claim, cut: &CutComparison) -> String {
    let CutComparison { limit, .. } = *cut;
    let question = match cut.difference {
        Some(difference) => {
            let (implementation, specification) = claim.names.ordered(difference.direction);
            let outcome = difference.outcome;
            format!(
                "With {implementation} this context can return {outcome}. With {specification} it was not seen to,\n\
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
        Limit::StackDepth
        | Limit::IntegerSize
        | Limit::OutcomeSize
        | Limit::Threads
        | Limit::Child => "That limit is fixed; the program probably grows without end.",
    }
}

/// What is worth knowing but changes no verdict.
pub(super) fn warnings(report: &Report) -> Vec<String> {
    let claim = &report.claim;
    let found = match &report.evidence {
        Evidence::Proved(proof) if let Basis::Values(values) = proof.basis() => Some(&**values),
        Evidence::Agrees(comparison) => Some(&comparison.found),
        _ => None,
    };
    let gets_stuck = |direction: &&Direction| {
        let sides = found.map(|found| found.ordered(**direction));
        let searched = report.statistics.as_ref();
        sides.is_some_and(|(one, other)| one.stuck && !other.stuck && other.is_complete())
            || searched.is_some_and(|search| search.stuck_only.contains(direction))
    };
    let stuck = claim.problem.directions.iter().filter(gets_stuck);
    let warn = |&direction| {
        let (implementation, specification) = claim.names.ordered(direction);
        format!(
            "{implementation} can get stuck where {specification} cannot; a stuck run has no outcome"
        )
    };
    stuck.map(warn).collect()
}
