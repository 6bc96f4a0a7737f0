//! What the interaction search has ruled out, in the report's words.

use ficus_generators::{Bounds, Coverage, Sampled, Worker, obstacle, unreached};
use serde::Serialize;

use crate::query::claim::{Claim, is_bundled};
use crate::wording::{abbreviate, counted, grouped};

/// The most unreached branches that the text lists.
const MOST_LISTED: usize = 12;
const WIDEST_SNIPPET: usize = 48;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Covered {
    /// Every client within one of these bounds was tried.
    exhaustive: Vec<Bound>,
    /// The integers that those clients gave; none if they had no integers or lists to choose.
    integers: Option<Vec<i64>>,
    #[serde(skip)]
    sampled: Sampled,
    /// How many values of each abstract type they made from none, if that was bounded.
    #[serde(skip_serializing_if = "Option::is_none")]
    objects: Option<usize>,
    /// The runs in them that were too long or too wide to follow.
    cut: u64,
    pairs: u64,
    walks: u64,
    unreached: Vec<Branch>,
}

#[derive(Clone, Debug, Serialize)]
struct Bound {
    threads: usize,
    /// None for any number.
    calls: Option<usize>,
}

#[derive(Clone, Debug, Serialize)]
struct Branch {
    file: String,
    line: usize,
    source: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    obstacle: Option<Obstacle>,
}

/// A constant that the branch's condition compares with, and how near the other operand came.
#[derive(Clone, Debug, Serialize)]
struct Obstacle {
    constant: String,
    value: i64,
    operand: String,
    closest: i64,
}

impl Branch {
    fn lines(&self) -> impl Iterator<Item = String> {
        let why = self.obstacle.as_ref().map(|it| {
            let Obstacle {
                constant,
                value,
                operand,
                closest,
            } = it;
            let bound = match *constant == value.to_string() {
                true => format!("the bound is {value}"),
                false => format!("`{constant}` is {value}"),
            };
            format!("  {bound}, and `{operand}` was seen no closer than {closest}")
        });
        std::iter::once(format!("{}:{}  {}", self.file, self.line, self.source)).chain(why)
    }
}

impl Covered {
    pub(super) fn new(
        claim: &Claim,
        bounds: &Bounds,
        coverage: &Coverage,
        workers: &[Worker],
    ) -> Covered {
        let snippet = |span| Some(abbreviate(claim.sources.snippet(span)?, WIDEST_SNIPPET));
        let in_the_way = |span| {
            let found = obstacle(&claim.problem, &coverage.approaches, span)?;
            Some(Obstacle {
                constant: snippet(found.constant.0)?,
                value: found.constant.1,
                operand: snippet(found.variable.0)?,
                closest: found.variable.1,
            })
        };
        let branch = |&span| {
            let place = claim.sources.place(span)?;
            (!is_bundled(place.file)).then_some(Branch {
                file: place.file.to_owned(),
                line: place.line,
                source: snippet(span)?,
                obstacle: in_the_way(span),
            })
        };
        let unreached = unreached(&claim.problem, workers);
        let exhausted = coverage.exhausted.iter();
        Covered {
            exhaustive: exhausted
                .map(|each| Bound {
                    threads: each.threads,
                    calls: each.moves,
                })
                .collect(),
            integers: coverage.sampled.any().then(|| bounds.integers.clone()),
            sampled: coverage.sampled,
            objects: bounds.objects,
            cut: coverage.cuts,
            pairs: coverage.pairs,
            walks: coverage.walks,
            unreached: unreached.iter().flatten().filter_map(branch).collect(),
        }
    }

    pub(super) fn progress(&self) -> String {
        let (pairs, walks) = (counted(self.pairs, "pair"), counted(self.walks, "walk"));
        format!("{pairs} of states, {walks}")
    }

    pub(super) fn rows(&self) -> Vec<(&'static str, String)> {
        let clients = self.exhaustive.iter().map(|Bound { threads, calls }| {
            let threads = counted(*threads as u64, "thread");
            let calls = match calls {
                Some(calls) => counted(*calls as u64, "call"),
                None => "any number of calls".to_owned(),
            };
            format!("every client with {threads} and {calls}")
        });
        let integers = self.integers.iter().filter(|_| !self.exhaustive.is_empty());
        let values = integers.map(|integers| {
            let integers = Vec::from_iter(integers.iter().map(i64::to_string)).join(", ");
            let integers = self
                .sampled
                .integers
                .then(|| format!("the integers {integers}"));
            let data = self
                .sampled
                .data
                .then(|| "recursive data of up to 2 nodes".to_owned());
            format!(
                "giving {}",
                Vec::from_iter(integers.into_iter().chain(data)).join(" and ")
            )
        });
        let objects = self.objects.iter().filter(|_| !self.exhaustive.is_empty());
        let objects = objects.map(|&most| format!("making {}", counted(most as u64, "object")));
        let mut rows = labelled("covered", clients.chain(objects).chain(values));
        if self.cut > 0 {
            let runs = counted(self.cut, "run");
            rows.push(("except", format!("{runs} too long or too wide to follow")));
        }
        let (walks, pairs) = (counted(self.walks, "walk"), grouped(self.pairs));
        let walked = format!("{walks} beyond that; {pairs} pairs of states in all");
        rows.push(("walked", walked));
        rows
    }

    pub(super) fn unreached_rows(&self) -> Vec<(&'static str, String)> {
        let listed = self.unreached.iter().take(MOST_LISTED);
        let listed = listed.flat_map(Branch::lines);
        let more = self.unreached.len().saturating_sub(MOST_LISTED);
        let more = (more > 0).then(|| format!("and {more} more"));
        labelled("unreached", listed.chain(more))
    }
}

/// Rows of which only the first has a label.
fn labelled(label: &str, lines: impl Iterator<Item = String>) -> Vec<(&str, String)> {
    let labels = std::iter::once(label).chain(std::iter::repeat(""));
    labels.zip(lines).collect()
}
