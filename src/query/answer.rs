//! The answer to a query, and what the library shows of it.

use ficus_generators::{Direction, Symptom};
use ficus_machine::{Cause, Limit};
use ficus_syntax::Expr;

use super::claim::Claim;
use super::confirm::Refutation;
use super::mismatch::Mismatch;
use super::proving::Unproved;
use super::search::Statistics;
use super::verdict::{Evidence, Verdict};

/// A verdict and its evidence. It prints as the command line's report does.
#[derive(Clone)]
pub struct Report {
    pub(crate) claim: Claim,
    pub(crate) evidence: Evidence,
    /// The confirmed hazards. The witness is among them if it is one.
    pub(crate) hazards: Vec<Refutation>,
    pub(crate) unconfirmed: Vec<Unconfirmed>,
    /// The values of another type that unchecked terms give in the context of the finding.
    pub(crate) mismatches: Vec<Mismatch>,
    /// The client that was being shrunk or confirmed, if the search was cut off at that.
    pub(crate) candidate: Option<Expr>,
    /// What the search did, if one was needed.
    pub(crate) statistics: Option<Statistics>,
    /// Where the prover stopped, if it ran and the claim is neither proved nor refuted.
    pub(crate) unproved: Option<Unproved>,
    /// Whether what would be `passed` is `inconclusive`.
    pub(crate) needs_proof: bool,
    /// Why it stopped, unless the evidence says.
    pub(crate) stop: StopReason,
    pub(crate) seed: u64,
}

/// Why a report may lack a hazard that its reader expects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unconfirmed {
    /// Only this direction's implementation hangs, but the context retries without bound.
    Retries(Direction),
    /// This limit ended the check of a context for hazards.
    Cut(Limit),
}

/// What a context shows of the implementation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum WitnessKind {
    /// It can return a boolean that the specification cannot.
    Outcome,
    /// Some run gets stuck, in any thread.
    Stuck,
    /// Some run reaches a state from which no run lets the main thread return.
    Hang,
}

/// A context in which one term can hang or get stuck, and the other cannot.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hazard {
    /// [`WitnessKind::Stuck`] or [`WitnessKind::Hang`].
    pub kind: WitnessKind,
    /// Whether it is the right term that has it, and not the left.
    pub backward: bool,
    /// The source of the context.
    pub context: String,
}

/// Why the search for a counterexample ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum StopReason {
    /// The question was answered: by a proof, by a refutation, or in the one context given.
    Decided,
    /// Nothing was left to try within the search's bounds.
    Exhausted,
    /// The budget in work was spent.
    Work,
    /// The time ran out.
    Time,
    /// The memory limit was reached.
    Memory,
    /// The user interrupted it.
    Interrupt,
    /// A program outgrew a fixed limit, such as that on live threads.
    Size,
}

impl Report {
    /// The answer.
    pub fn verdict(&self) -> Verdict {
        match &self.evidence {
            Evidence::Proved(proof) if proof.covers_hazards() || !self.claim.strict => {
                Verdict::Proved
            }
            Evidence::Proved(_) | Evidence::NoCounterexample | Evidence::Agrees(_) => {
                match self.needs_proof {
                    true => Verdict::Inconclusive,
                    false => Verdict::Passed,
                }
            }
            Evidence::Refuted(_) => Verdict::Refuted,
            Evidence::Open(_)
            | Evidence::NoProof
            | Evidence::NothingRan
            | Evidence::CutShort(_)
            | Evidence::Blocks(_) => Verdict::Inconclusive,
        }
    }

    /// The source of the context that refutes the claim, if one does.
    pub fn witness(&self) -> Option<&str> {
        Some(&self.refutation()?.comparison().text)
    }

    /// What that context shows. Only a strict query is refuted by anything but an outcome.
    pub fn witness_kind(&self) -> Option<WitnessKind> {
        Some(WitnessKind::of(self.refutation()?.difference().symptom))
    }

    /// The hazards that were confirmed, whether or not the query is strict.
    pub fn hazards(&self) -> Vec<Hazard> {
        let describe = |hazard: &Refutation| Hazard {
            kind: WitnessKind::of(hazard.difference().symptom),
            backward: hazard.difference().direction == Direction::Backward,
            context: hazard.comparison().text.clone(),
        };
        self.hazards.iter().map(describe).collect()
    }

    /// Why the search ended.
    pub fn stop_reason(&self) -> StopReason {
        match &self.evidence {
            Evidence::Proved(_) if self.verdict() == Verdict::Proved => StopReason::Decided,
            Evidence::Refuted(_) | Evidence::Agrees(_) => StopReason::Decided,
            Evidence::Open(cut) => StopReason::of(cut.limit),
            Evidence::CutShort(limit) => StopReason::of(*limit),
            Evidence::Proved(_)
            | Evidence::NoProof
            | Evidence::NoCounterexample
            | Evidence::NothingRan
            | Evidence::Blocks(_) => self.stop,
        }
    }

    pub(crate) fn refutation(&self) -> Option<&Refutation> {
        match &self.evidence {
            Evidence::Refuted(refutation) => Some(refutation),
            _ => None,
        }
    }

    /// The witness, or else the first hazard.
    pub(crate) fn finding(&self) -> Option<&Refutation> {
        self.refutation().or(self.hazards.first())
    }

    /// The hazards other than the witness.
    pub(crate) fn warned_of(&self) -> impl Iterator<Item = &Refutation> {
        let witness = self.refutation().map(Refutation::difference);
        (self.hazards.iter()).filter(move |hazard| Some(hazard.difference()) != witness)
    }

    /// Keeps one hazard of a kind in each direction. The first refutes a strict claim.
    pub(crate) fn add_hazard(&mut self, hazard: Refutation) {
        if self.claim.strict && self.refutation().is_none() {
            self.evidence = Evidence::Refuted(Box::new(hazard.clone()));
        }
        let is_known = |known: &Refutation| {
            known.difference() == hazard.difference() || explains(known, &hazard)
        };
        if !self.hazards.iter().any(is_known) {
            let witness = self.refutation().map(Refutation::difference);
            (self.hazards)
                .retain(|known| Some(known.difference()) == witness || !explains(&hazard, known));
            self.hazards.push(hazard);
        }
    }
}

/// Whether the first is a stuck run, and the second a hang in which a thread of the same term is
/// stuck. That is one fault, and the stuck step shows it better.
fn explains(stuck: &Refutation, hang: &Refutation) -> bool {
    let mut threads = hang.run().standstills.iter();
    stuck.hazard() == Some(ficus_machine::Hazard::Stuck)
        && stuck.difference().direction == hang.difference().direction
        && threads.any(|thread| matches!(thread.cause, Cause::Stuck(_)))
}

impl WitnessKind {
    pub(crate) fn of(symptom: Symptom) -> WitnessKind {
        match symptom.hazard() {
            None => WitnessKind::Outcome,
            Some(ficus_machine::Hazard::Stuck) => WitnessKind::Stuck,
            Some(ficus_machine::Hazard::Hang) => WitnessKind::Hang,
        }
    }
}

impl StopReason {
    pub(crate) fn of(limit: Limit) -> StopReason {
        match limit {
            Limit::States | Limit::Fuel => StopReason::Work,
            Limit::Time => StopReason::Time,
            Limit::Memory => StopReason::Memory,
            Limit::Interrupt => StopReason::Interrupt,
            Limit::StackDepth
            | Limit::IntegerSize
            | Limit::OutcomeSize
            | Limit::Threads
            | Limit::Unmodelled
            | Limit::Random
            | Limit::Child => StopReason::Size,
        }
    }
}
