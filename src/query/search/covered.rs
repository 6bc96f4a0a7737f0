//! What the interaction search has ruled out, in the report's words.

use ficus_generators::{Bounds, Coverage};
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
}

impl Covered {
    pub(super) fn new(claim: &Claim, bounds: &Bounds, coverage: &Coverage) -> Covered {
        let branch = |&span| {
            let place = claim.sources.place(span)?;
            (!is_bundled(place.file)).then_some(Branch {
                file: place.file.to_owned(),
                line: place.line,
                source: abbreviate(claim.sources.snippet(span)?, WIDEST_SNIPPET),
            })
        };
        let exhausted = coverage.exhausted.iter();
        Covered {
            exhaustive: exhausted
                .map(|each| Bound {
                    threads: each.threads,
                    calls: each.moves,
                })
                .collect(),
            integers: coverage.is_sample.then(|| bounds.integers.clone()),
            cut: coverage.cuts,
            pairs: coverage.pairs,
            walks: coverage.walks,
            unreached: coverage
                .unreached
                .iter()
                .flatten()
                .filter_map(branch)
                .collect(),
        }
    }

    pub(super) fn progress(&self) -> String {
        format!(
            "{} of states, {}",
            counted(self.pairs, "pair"),
            counted(self.walks, "walk")
        )
    }

    pub(super) fn rows(&self) -> Vec<(&'static str, String)> {
        let clients = self.exhaustive.iter().map(|Bound { threads, calls }| {
            let calls = calls.map_or("any number of calls".to_owned(), |calls| {
                counted(calls as u64, "call")
            });
            format!(
                "every client with {} and {calls}",
                counted(*threads as u64, "thread")
            )
        });
        let values = self
            .integers
            .iter()
            .filter(|_| !self.exhaustive.is_empty())
            .map(|integers| {
                let integers: Vec<String> = integers.iter().map(i64::to_string).collect();
                format!(
                    "giving the integers {} and recursive data of up to 2 nodes",
                    integers.join(", ")
                )
            });
        let labels = std::iter::once("covered").chain(std::iter::repeat(""));
        let mut rows: Vec<_> = labels.zip(clients.chain(values)).collect();
        if self.cut > 0 {
            let runs = counted(self.cut, "run");
            rows.push(("except", format!("{runs} too long or too wide to follow")));
        }
        let walks = counted(self.walks, "walk");
        rows.push((
            "walked",
            format!(
                "{walks} beyond that; {} pairs of states in all",
                grouped(self.pairs)
            ),
        ));
        rows
    }

    pub(super) fn unreached_rows(&self) -> Vec<(&'static str, String)> {
        let listed = self.unreached.iter().take(MOST_LISTED);
        let listed = listed.map(|Branch { file, line, source }| format!("{file}:{line}  {source}"));
        let more = self
            .unreached
            .len()
            .checked_sub(MOST_LISTED)
            .filter(|&more| more > 0);
        let labels = std::iter::once("unreached").chain(std::iter::repeat(""));
        labels
            .zip(listed.chain(more.map(|more| format!("and {more} more"))))
            .collect()
    }
}
