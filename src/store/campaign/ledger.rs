//! `campaign.json`: what a campaign is, how far it has come, and what it has found.

use derive_more::Display;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::tally::{Tally, is_default};
use crate::query::{Claim, Verdict};

/// Version 2 adds `strict`. A campaign that is not strict is written in version 1.
pub(super) const VERSION: u64 = 2;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Ledger {
    pub version: u64,
    pub campaign: Identity,
    /// Which trials its kind drew when it began, so that it goes on with the same.
    #[serde(default, skip_serializing_if = "is_default")]
    pub edition: u64,
    /// Its share of the trials, or none if it is a merge.
    pub shard: Option<Shard>,
    /// The trials asked of all shards together, unless only time bounds them.
    pub trials: Option<u64>,
    /// It ends once it has this many findings.
    pub most_findings: Option<u64>,
    /// Whether it did all that it was last asked to.
    pub finished: bool,
    pub seconds: f64,
    /// The trials so far. They are always the shard's first, with no gap.
    pub tally: Tally,
    /// In the order of their trials.
    pub findings: Vec<Entry>,
    /// In a merge, the shards that were not given.
    pub missing: Vec<Shard>,
    /// In a merge, the shards that had not finished.
    pub unfinished: Vec<Shard>,
}

/// All that a trial depends on, beside its index.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Identity {
    pub kind: String,
    pub seed: u64,
    pub handlers: String,
    /// A hash of the terms, the type, the stacks' definitions and the kind's own settings.
    pub subject: String,
    /// Whether a hazard is a finding.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub strict: bool,
    /// The release that began it. A later one may draw other trials, and can still go on with it.
    pub release: String,
}

/// A finding, whose case is `findings/KEY.toml`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub key: String,
    /// The first trial that led to it.
    pub trial: u64,
    pub about: String,
}

/// The trials whose index leaves `index` when divided by `count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Display)]
#[display("{index}/{count}")]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Ledger {
    pub fn new(campaign: Identity, shard: Option<Shard>) -> Ledger {
        Ledger {
            version: if campaign.strict { 2 } else { 1 },
            campaign,
            shard,
            ..Ledger::default()
        }
    }

    /// What this is, if it is not that shard of that campaign.
    pub(super) fn difference(&self, campaign: &Identity, shard: Option<Shard>) -> Option<String> {
        self.campaign
            .difference(campaign)
            .or(match (self.shard, shard) {
                (own, _) if own == shard => None,
                (Some(own), Some(shard)) => Some(format!("shard {own}, not {shard}")),
                (Some(own), None) => Some(format!("shard {own}")),
                (None, _) => Some("a merge of shards".to_owned()),
            })
    }

    pub fn has(&self, key: &str) -> bool {
        self.findings.iter().any(|entry| entry.key == key)
    }

    pub fn has_enough(&self) -> bool {
        self.most_findings
            .is_some_and(|most| self.findings.len() as u64 >= most)
    }

    pub fn verdict(&self) -> Verdict {
        match self.findings.is_empty() {
            true if self.is_conclusive() => Verdict::Passed,
            true => Verdict::Inconclusive,
            false => Verdict::Refuted,
        }
    }

    /// Whether its lack of findings would mean anything.
    pub fn is_conclusive(&self) -> bool {
        let has_no_share = self
            .shard
            .zip(self.trials)
            .is_some_and(|(shard, all)| shard.index >= all);
        self.finished && (self.tally.decided > 0 || has_no_share)
    }
}

impl Identity {
    pub fn new(kind: &str, seed: u64, claim: &Claim, setting: u64) -> Identity {
        let sides = claim
            .subjects()
            .map(|side| format!("{}\n{:?}", side.term(), side.stack().module()));
        let (ty, directions) = (&claim.problem.ty, &claim.problem.directions);
        let subject = format!(
            "{}\n{}\n{ty}\n{directions:?}\n{setting}",
            sides.left, sides.right
        );
        Identity {
            kind: kind.to_owned(),
            seed,
            handlers: claim.problem.left.stack().name().to_owned(),
            subject: format!("{:016x}", xxh3_64(subject.as_bytes())),
            strict: claim.strict,
            release: env!("CARGO_PKG_VERSION").to_owned(),
        }
    }

    /// How this differs from what was expected, if it does.
    pub fn difference(&self, expected: &Identity) -> Option<String> {
        let words = |of: &Identity| {
            [
                format!("a {} campaign", of.kind),
                format!("a campaign with seed {}", of.seed),
                format!("a campaign under {}", of.handlers),
                format!(
                    "a campaign {} --strict",
                    if of.strict { "with" } else { "without" }
                ),
            ]
        };
        let mut pairs = words(self).into_iter().zip(words(expected));
        match pairs.find(|(found, expected)| found != expected) {
            Some((found, expected)) => Some(format!("{found}, not {expected}")),
            None => (self.subject != expected.subject)
                .then(|| "a campaign on other terms or settings".to_owned()),
        }
    }
}

impl Shard {
    const MOST: u64 = 1_000_000;

    /// The index of its trial at this position.
    pub fn trial(self, position: u64) -> u64 {
        position
            .saturating_mul(self.count)
            .saturating_add(self.index)
    }

    /// How many of the first `trials` are its own.
    pub fn share_of(self, trials: u64) -> u64 {
        trials.saturating_sub(self.index).div_ceil(self.count)
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Shard, String> {
        let numbers = text
            .split_once('/')
            .map(|(index, count)| (index.parse(), count.parse()));
        match numbers {
            Some((Ok(index), Ok(count))) if index < count && count <= Shard::MOST => {
                Ok(Shard { index, count })
            }
            _ => Err(format!(
                "a shard is I/N, with I from 0 to N - 1 and N at most {}",
                Shard::MOST
            )),
        }
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> String {
        shard.to_string()
    }
}
