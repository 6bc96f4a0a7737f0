//! The prover and the kernel against the searches, on pairs of terms that are nearly the same.

use std::panic::{AssertUnwindSafe, catch_unwind};

use ficus_generators::{Bounds, Direction, Effects, Proposal, TrialResult, Typed};
use ficus_generators::{
    advance, modules, near_pair, object_pairs, random_trial, sample, work, workers,
};
use ficus_machine::Limits;
use ficus_prover::Prover;
use ficus_syntax::Expr;
use ficus_typechecker::Type;

use super::programs::Programs;
use super::sample::Sample;
use super::trials::{TrialInput, TrialOutput, with_terms};
use crate::error::Result;
use crate::query::{Claim, Confirmation, Context, confirm, kernel_claim};
use crate::store::campaign::{Finding, Pairs};

const PROVER_WORK: u64 = 300_000;
/// The budget of each of the interaction search's workers, in contexts.
const INTERACTION_CONTEXTS: u64 = 8;
const RANDOM_CONTEXTS: u64 = 8;
/// A proof is what is under test, so it is attacked this many times as hard.
const AGAINST_A_PROOF: u64 = 3;
/// The work of a random context, and that of confirming any.
const STATES: u64 = 500;
const CONFIRM_STATES: u64 = 20_000;

/// What comes of trying to prove a claim.
#[derive(Clone, Debug, PartialEq)]
enum Attempt {
    Proved,
    Unproved,
    /// The prover or the kernel is at fault, whatever the truth is.
    Fault(&'static str),
}

type Prove = fn(&Claim, &Limits) -> Attempt;

/// Draws a pair under `heap` or `conc`, and tries both to prove and to refute it.
pub(super) fn trial(programs: &Programs, input: &TrialInput) -> Result<TrialOutput> {
    trial_of(prove, programs, input)
}

fn trial_of(prove: Prove, programs: &Programs, input: &TrialInput) -> Result<TrialOutput> {
    let ([left, right], ty) = draw(programs, input);
    let claim = with_terms(&programs.claim, &left, &right, &ty)?.towards(Direction::Forward);
    let attempt = guarded(prove, &claim, input.limits);
    let is_proved = attempt == Attempt::Proved;
    let mut sample = Sample::default().generated(&left);
    let effort = if is_proved { AGAINST_A_PROOF } else { 1 };
    let refutation = attack(&claim, input, effort, &mut sample)?;
    sample.pairs = Pairs {
        tried: 1,
        proved: is_proved.into(),
        refuted: refutation.is_some().into(),
    };
    sample.ended = is_proved || refutation.is_some();
    sample.differed = is_proved && refutation.is_some();
    let about = match attempt {
        Attempt::Fault(fault) => Some(fault),
        _ => (sample.differed).then_some("the kernel accepts a proof of a claim that is refuted"),
    };
    let Some(about) = about else {
        let finding = None;
        return Ok(TrialOutput { sample, finding });
    };
    let small = shrunk(programs, &claim, |smaller| {
        let is_refuted = |proposal| refutes(smaller, proposal, input).unwrap_or(false);
        refutation.iter().all(is_refuted) && guarded(prove, smaller, input.limits) == attempt
    })?;
    let finding = match refutation {
        Some(proposal) => input.finding(&small, proposal, about)?,
        None => Some(Finding::new(&small, None, about)),
    };
    Ok(TrialOutput { sample, finding })
}

/// Two terms and their type. With threads, half of the pairs are concurrent objects.
fn draw(programs: &Programs, input: &TrialInput) -> ([Expr; 2], Type) {
    let effects = Effects {
        assertions: input.seed_for(1).is_multiple_of(4),
        ..Effects::of(programs.stack())
    };
    if effects.threads && input.seed_for(6).is_multiple_of(2) {
        let pairs = object_pairs(input.seed_for(7).is_multiple_of(2));
        let [left, right] = sample(&pairs, input.seed, input.index);
        return ([left.expr, right.expr], left.ty);
    }
    let size = [1, 1, 2, 2, 3][input.seed_for(2) as usize % 5];
    let term = sample(&modules(effects, size), input.seed, input.index);
    (near_pair(&term, effects, input.seed_for(3)), term.ty)
}

fn guarded(prove: Prove, claim: &Claim, limits: &Limits) -> Attempt {
    catch_unwind(AssertUnwindSafe(|| prove(claim, limits)))
        .unwrap_or(Attempt::Fault("the prover or the kernel panics"))
}

fn prove(claim: &Claim, limits: &Limits) -> Attempt {
    let Ok(claim) = kernel_claim(claim, Direction::Forward) else {
        return Attempt::Unproved;
    };
    let must_stop = || limits.check_clock().is_err();
    let prover = Prover::new(claim).ok();
    let certificate = prover.and_then(|mut prover| prover.advance(PROVER_WORK, &must_stop));
    match certificate.map(|certificate| ficus_kernel::check(claim, &certificate)) {
        None => Attempt::Unproved,
        Some(Ok(_)) => Attempt::Proved,
        Some(Err(_)) => Attempt::Fault("the kernel rejects a certificate of the prover"),
    }
}

/// A context that is confirmed to refute the claim. It calls the searches themselves, as a query
/// would stop at a proof.
fn attack(
    claim: &Claim,
    input: &TrialInput,
    effort: u64,
    sample: &mut Sample,
) -> Result<Option<Proposal>> {
    let (problem, seed) = (&claim.problem, input.seed_for(4));
    let limits = input.limits_for(STATES);
    for index in 0..effort * RANDOM_CONTEXTS {
        let trial = random_trial(problem, seed, index, &limits);
        sample.states += trial.states;
        sample.returned |= trial.returned;
        sample.ran_hole |= trial.ran_hole;
        sample.contended |= trial.contended;
        if let TrialResult::Proposal(proposal) = trial.result
            && refutes(claim, &proposal, input)?
        {
            return Ok(Some(proposal));
        }
    }
    let work = effort * INTERACTION_CONTEXTS * work::PER_CONTEXT;
    let workers = workers(problem, &Bounds::default(), seed, 1, input.limits);
    for mut worker in workers.into_iter().flatten() {
        if let Some(candidate) = advance(problem, &mut worker, work)
            && refutes(claim, &candidate.client, input)?
        {
            return Ok(Some(candidate.client));
        }
    }
    Ok(None)
}

fn refutes(claim: &Claim, proposal: &Proposal, input: &TrialInput) -> Result<bool> {
    let context = Context::generated(&proposal.context);
    let limits = input.limits_for(CONFIRM_STATES);
    let confirmation = confirm(claim, &context, proposal.symptom.into(), &limits)?;
    Ok(matches!(confirmation, Confirmation::Refuted(_)))
}

/// The claim about smaller terms that still fail.
fn shrunk(programs: &Programs, claim: &Claim, fails: impl Fn(&Claim) -> bool) -> Result<Claim> {
    let ty = &claim.problem.ty;
    let about = |[left, right]: &[Expr; 2]| with_terms(claim, left, right, ty);
    let mut terms = claim.problem.subjects().map(|side| side.term().clone());
    for side in 0..terms.len() {
        let (expr, ty) = (terms[side].clone(), ty.clone());
        let mut tried = terms.clone();
        terms[side] = programs.shrink(&Typed { expr, ty }, |smaller| {
            tried[side] = smaller.clone();
            about(&tried).is_ok_and(|smaller| fails(&smaller))
        });
    }
    about(&terms)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Query;

    /// The first finding of the trials, with this in place of the prover and the kernel.
    fn first_finding(prove: Prove) -> Finding {
        let claim = Query::new("()", "()").under("heap").load().unwrap();
        let (programs, limits) = (Programs::new(claim).unwrap(), Limits::default());
        let finding = (0..40).find_map(|index| {
            let input = TrialInput {
                seed: 0,
                index,
                edition: 1,
                limits: &limits,
                is_known: &|_| false,
            };
            trial_of(prove, &programs, &input).unwrap().finding
        });
        finding.expect("one of the trials finds the planted fault")
    }

    #[test]
    fn a_false_proof_is_a_finding_with_a_witness() {
        let Finding { about, case, .. } = first_finding(|_, _| Attempt::Proved);
        assert!(about.contains("a claim that is refuted"), "{about}");
        assert!(case.contains("forward_witness"), "{case}");
    }

    #[test]
    fn a_rejected_certificate_and_a_panic_are_findings() {
        let rejected = first_finding(|_, _| Attempt::Fault("rejected"));
        assert_eq!(rejected.about, "rejected");
        let panicked = first_finding(|_, _| std::panic::resume_unwind(Box::new(())));
        assert_eq!(panicked.about, "the prover or the kernel panics");
    }
}
