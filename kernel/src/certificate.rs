//! What a certificate holds.

use serde::{Deserialize, Serialize};

use crate::{Cut, Rank, Refutation, Rule, Tables};

/// A proof of a claim.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    /// The auxiliary claims.
    pub tables: Tables,
    /// A proof of each obligation, in the order of [`Tables::obligations`].
    pub scripts: Vec<Script>,
    /// The rank of each node or lemma that needs one.
    pub ranks: Vec<(Cut, Rank)>,
    /// The arithmetic that the ranks need, in order.
    pub descents: Vec<Refutation>,
}

/// The proof of one goal.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Script {
    /// A tree of rules in preorder: each applies to the first goal that is still open.
    pub rules: Vec<Rule>,
    /// The arithmetic that the rules need, in order.
    pub refutations: Vec<Refutation>,
}
