//! The mutants of a term against its specification. Those that no context refutes are findings.

use ficus_generators::{Mutant, Mutation, mutants, untyped_mutants};
use itertools::Either;

use super::sample::Sample;
use super::trials::{TrialInput, TrialOutput, Trials, term_scope, with_terms};
use crate::error::{Error, Result};
use crate::query::{Claim, Effort, Verdict, decide};
use crate::store::campaign::Finding;
use crate::wording::abbreviate;

pub(crate) struct Mutants {
    claim: Claim,
    mutants: Vec<Mutant>,
    /// The budget for each mutant.
    contexts: u64,
}

impl Mutants {
    /// Fails unless the term itself passes, as every mutant would otherwise die with it.
    pub fn new(claim: Claim, effort: &Effort) -> Result<Mutants> {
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
        Ok(Mutants {
            claim,
            mutants,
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
        let (mutant, problem) = (&self.mutants[input.index as usize], &self.claim.problem);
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

    fn count(&self) -> Option<u64> {
        Some(self.mutants.len() as u64)
    }
}
