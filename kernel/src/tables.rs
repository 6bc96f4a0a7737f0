//! The auxiliary claims of a proof, and what they owe.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Handle, LEFT, Position, Result, Tree};

/// The auxiliary claims of a proof, by number.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tables {
    /// What calls and the context can do.
    pub summaries: BTreeMap<usize, Summary>,
    /// The heads of loops. Each is claimed as a goal.
    pub nodes: BTreeMap<usize, Position>,
    /// Inductive relations between a value of the left and one of the right, each as its cases. In a case, the
    /// free ids number the relation's parameters.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub relations: Vec<Vec<Handle>>,
}

/// That every instance of the entry ends in an instance of an exit, with the same values for the entry's
/// ids. If the entry has a thread, it is a *lemma*, about that thread's call. Otherwise it is about
/// whatever the context does with the entry's handles, and each exit is a state that this can lead to.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Summary {
    /// Where it begins.
    pub entry: Position,
    /// Where it can end.
    pub exits: Vec<Position>,
}

/// A place where a proof can come back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Cut {
    /// The node of this number.
    Node(usize),
    /// The entry of the summary of this number.
    Lemma(usize),
}

/// One goal that a certificate must prove.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Obligation {
    /// The claim itself.
    Claim,
    /// The entry of this summary of the context is among its exits, since the context may do nothing.
    Start(usize),
    /// In this summary, from this exit, a call of this handle ends in an exit.
    Call(usize, usize, usize),
    /// In this summary, from this exit, a turn of this party's thread ends in an exit.
    Turn(usize, usize, usize, usize),
    /// A node, or the entry of a lemma.
    Cut(Cut),
}

impl Summary {
    /// Whether it is about a call, and not about the context.
    pub fn is_lemma(&self) -> bool {
        self.entry.sides.iter().any(|side| !side.threads.is_empty())
    }

    /// What it owes, if it has this number.
    pub fn obligations(&self, number: usize) -> Vec<Obligation> {
        if self.is_lemma() {
            return vec![Obligation::Cut(Cut::Lemma(number))];
        }
        let mut obligations = vec![Obligation::Start(number)];
        for (exit, position) in self.exits.iter().enumerate() {
            // The context can do nothing with an abstract value but give it back.
            let handles = position.handles.iter().enumerate();
            let functions = handles.filter(|(_, handle)| !matches!(handle.ty, Tree::Atom(_)));
            obligations.extend(functions.map(|(handle, _)| Obligation::Call(number, exit, handle)));
            for (party, parked) in position.parties.iter().enumerate() {
                let threads = 0..parked.sides[LEFT].threads.len();
                obligations.extend(threads.map(|each| Obligation::Turn(number, exit, party, each)));
            }
        }
        obligations
    }
}

impl Tables {
    /// All that must be proved.
    pub fn obligations(&self) -> Vec<Obligation> {
        let summaries = self.summaries.iter();
        let summaries = summaries.flat_map(|(&number, summary)| summary.obligations(number));
        let nodes = self
            .nodes
            .keys()
            .map(|&number| Obligation::Cut(Cut::Node(number)));
        [Obligation::Claim]
            .into_iter()
            .chain(summaries)
            .chain(nodes)
            .collect()
    }

    pub(crate) fn summary(&self, number: usize) -> Result<&Summary> {
        Ok(self
            .summaries
            .get(&number)
            .ok_or("there is no such summary")?)
    }

    pub(crate) fn exit(&self, summary: usize, exit: usize) -> Result<&Position> {
        Ok(self
            .summary(summary)?
            .exits
            .get(exit)
            .ok_or("there is no such exit")?)
    }

    pub(crate) fn node(&self, number: usize) -> Result<&Position> {
        Ok(self.nodes.get(&number).ok_or("there is no such node")?)
    }
}
