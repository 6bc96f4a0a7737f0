//! The mutants of a term against its specification. Those that no context refutes are findings.

use ficus_generators::{Mutant, Mutation, mutants, untyped_mutants};
use itertools::Either;

use super::sample::Sample;
use super::trials::{TrialInput, TrialOutput, Trials, term_scope, with_terms};
use crate::error::{Error, Result};
use crate::query::{Claim, Effort, Verdict, decide, is_bundled};
use crate::store::campaign::Finding;
use crate::wording::abbreviate;

/// The editions of a campaign, which say what it mutates.
const WITH_LIBRARIES: u64 = 0;
const OWN_CODE: u64 = 1;

pub(crate) struct Mutants {
    claim: Claim,
    all: Vec<Mutant>,
    /// The indices of those that are not in a bundled library.
    own: Vec<usize>,
    with_libraries: bool,
    /// The budget for each mutant.
    contexts: u64,
}

impl Mutants {
    /// Fails unless the term itself passes, as every mutant would otherwise die with it.
    pub fn new(claim: Claim, with_libraries: bool, effort: &Effort) -> Result<Mutants> {
        let (name, problem) = (&claim.names.left, &claim.problem);
        let scope = term_scope(&claim)?;
        let term = problem.left.term();
        let all = match claim.ocaml {
            Some(_) => Either::Left(untyped_mutants(term).filter_map(|it| in_ocaml(it, &claim))),
            None => Either::Right(mutants(term, &problem.ty, &scope)),
        };
        let mutants: Vec<_> = all
            .take_while(|_| effort.limits.check_clock().is_ok())
            .collect();
        if let Err(limit) = effort.limits.check_clock() {
            return Err(Error::new(format!(
                "{limit} came before the mutants of {name} were listed"
            )));
        }
        if mutants.is_empty() {
            return Err(Error::new(format!("{name} has no well-typed mutant")));
        }
        if let Some(witness) = decide(&claim, effort)?.witness() {
            return Err(Error::new(format!(
                "{name} itself does not meet its specification, in this context:\n{witness}"
            ))
            .hint("mend it first: `ficus-refine TERM SPEC` shows the run"));
        }
        let contexts = effort.contexts.unwrap_or(Effort::DEFAULT_CONTEXTS);
        let place = |index: &usize| claim.sources.place(mutants[*index].span);
        let is_own = |index: &usize| place(index).is_none_or(|at| !is_bundled(at.file));
        let own = Vec::from_iter((0..mutants.len()).filter(is_own));
        Ok(Mutants {
            with_libraries: with_libraries || own.is_empty(),
            claim,
            all: mutants,
            own,
            contexts,
        })
    }
}

/// A mutant of a translation, if it is also one of the module's own code, in that code's words.
fn in_ocaml(mutant: Mutant, claim: &Claim) -> Option<Mutant> {
    const WIDEST_SOURCE: usize = 40;
    let source = abbreviate(claim.sources.snippet(mutant.span)?, WIDEST_SOURCE);
    let description = match mutant.mutation {
        Mutation::Split => format!("split `{source}` into a read and a write"),
        Mutation::Drop => format!("drop the write of `{source}`"),
        Mutation::Comparison => format!("move the bound of `{source}`"),
        // An integer may be a constructor, and the order of statements is the compiler's.
        Mutation::Constant | Mutation::Swap => return None,
    };
    Some(Mutant {
        description,
        ..mutant
    })
}

impl Trials for Mutants {
    fn run(&self, input: &TrialInput) -> Result<TrialOutput> {
        let index = match input.edition {
            WITH_LIBRARIES => input.index as usize,
            _ => self.own[input.index as usize],
        };
        let (mutant, problem) = (&self.all[index], &self.claim.problem);
        let claim = with_terms(&self.claim, &mutant.term, problem.right.term(), &problem.ty)?;
        let report = decide(&claim, &input.effort(self.contexts))?;
        let verdict = report.verdict();
        let mut sample = Sample::default().generated(&mutant.term);
        let statistics = report.statistics.as_ref();
        sample.states = statistics.map_or(0, |counts| counts.states);
        sample.returned = statistics.is_none_or(|counts| counts.returned > 0);
        sample.contended = statistics.is_some_and(|counts| counts.contended > 0);
        sample.ended = verdict != Verdict::Inconclusive;
        sample.ran_hole = sample.ended;
        sample.differed = verdict == Verdict::Refuted;
        sample.returned |= sample.differed;
        let finding = (!sample.differed).then(|| {
            let place = self.claim.sources.place(mutant.span);
            let place = place
                .map(|at| format!(" at {}:{}", at.file, at.line))
                .unwrap_or_default();
            let about = format!("survivor ({verdict}): {}{place}", mutant.description);
            Finding::new(&claim, None, &about)
        });
        Ok(TrialOutput { sample, finding })
    }

    fn edition(&self) -> u64 {
        if self.with_libraries || self.own.len() == self.all.len() {
            WITH_LIBRARIES
        } else {
            OWN_CODE
        }
    }

    fn count(&self, edition: u64) -> Option<u64> {
        Some(if edition == WITH_LIBRARIES {
            self.all.len()
        } else {
            self.own.len()
        } as u64)
    }
}
