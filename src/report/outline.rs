//! Lays out the outline of a proof: its invariant, and where each operation takes effect.

use ficus_prover::{Effect, Outline, Prover, Statement};
use itertools::Itertools;
use serde_json::{Value, json};

use crate::query::{Certified, Claim, kernel_claim};
use crate::wording::{abbreviate, columns, counted, indented};

/// The widest heading that shares a line with its facts.
const WIDEST_HEADING: usize = 40;
const WIDEST_FACTS: usize = 88;
const WIDEST_CODE: usize = 48;
const MOST_EFFECTS: usize = 12;

pub(super) fn of(claim: &Claim, part: &Certified) -> Outline {
    let sides = part.direction().order("left", "right");
    let kernel_claim = kernel_claim(claim, part.direction()).ok();
    let prover = kernel_claim.and_then(|claim| Prover::new(claim).ok());
    let explain = |it: Prover| it.explain(part.certificate(), &claim.sources, sides.into());
    prover.map(explain).unwrap_or_default()
}

pub(super) fn paragraphs(outline: &Outline) -> Vec<String> {
    let invariants = outline.invariants.iter().map(|it| (&*it.when, lines(it)));
    let mut rows = invariants.collect_vec();
    if !outline.definitions.is_empty() {
        rows.push(("by induction", outline.definitions.clone()));
    }
    let invariant = (!rows.is_empty()).then(|| table(&rows));
    let effects = (!outline.effects.is_empty()).then(|| effects(&outline.effects));
    invariant.into_iter().chain(effects).collect()
}

fn lines(statement: &Statement) -> Vec<String> {
    let mut lines = filled("", &statement.facts);
    for (number, facts) in statement.cases.iter().enumerate() {
        lines.extend(filled(
            if number == 0 { "either " } else { "or     " },
            facts,
        ));
    }
    lines
}

/// The facts with commas between them, in lines that break only there.
fn filled(preface: &str, facts: &[String]) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for fact in facts {
        match lines.last_mut() {
            None => lines.push(format!("{preface}{fact}")),
            Some(line) if line.len() + fact.len() <= WIDEST_FACTS => *line += &format!(", {fact}"),
            Some(line) => {
                line.push(',');
                lines.push(" ".repeat(preface.len()) + fact);
            }
        }
    }
    lines
}

/// Headings that cite places are long, and then each has its lines below it.
fn table(rows: &[(&str, Vec<String>)]) -> String {
    let rows = rows
        .iter()
        .map(|row| [format!("{}:", row.0), row.1.join("\n")]);
    if rows.clone().all(|[when, _]| when.len() <= WIDEST_HEADING) {
        return columns(rows.map(Vec::from), 2);
    }
    rows.map(|[when, lines]| format!("{when}\n{}", indented(&lines)))
        .join("\n")
}

fn effects(effects: &[Effect]) -> String {
    let row = |effect: &Effect| {
        let (place, code) = effect.step.clone().unwrap_or_default();
        let cells = [
            place,
            abbreviate(&code, WIDEST_CODE),
            effect.conditions.join(", "),
        ];
        let cells = cells.into_iter().skip_while(String::is_empty);
        [effect.operation.clone()]
            .into_iter()
            .chain(cells)
            .collect()
    };
    let mut rows = columns(effects.iter().take(MOST_EFFECTS).map(row), 2);
    if let hidden @ 1.. = effects.len().saturating_sub(MOST_EFFECTS) {
        rows += &format!("\nand {}", counted(hidden as u64, "more place"));
    }
    format!("Where each operation takes effect:\n{}", indented(&rows))
}

pub(super) fn to_json(outline: &Outline) -> Value {
    let statement =
        |it: &Statement| json!({ "when": it.when, "facts": it.facts, "cases": it.cases });
    let effect = |effect: &Effect| {
        let (place, code) = effect.step.clone().unzip();
        json!({
            "operation": effect.operation,
            "place": place,
            "code": code,
            "conditions": effect.conditions,
        })
    };
    json!({
        "invariants": outline.invariants.iter().map(statement).collect_vec(),
        "definitions": outline.definitions,
        "effects": outline.effects.iter().map(effect).collect_vec(),
    })
}
