//! Runs the prover on each direction of a claim, a slice of work at a time. What it finds is only
//! a proposal to [`Proof::check`].

use ficus_generators::Direction;
use ficus_kernel::Certificate;
use ficus_machine::Limits;
use ficus_prover::{Failure, Prover};
use ficus_syntax::Span;

use super::claim::Claim;
use super::proof::{Grounds, Proof, Rejection, kernel_claim};

/// The work that the directions first take turns with. It doubles, so that one which the prover
/// gives up on is not kept waiting by one which it never finishes.
const FIRST_TURN: u64 = 16_000;

/// The search for a proof of one claim.
pub(crate) struct Proving<'a> {
    claim: &'a Claim,
    /// One for each direction, from the first slice on: most claims are refuted before that.
    goals: Vec<Goal<'a>>,
    proof: Option<Proof>,
}

struct Goal<'a> {
    direction: Direction,
    prover: Result<Prover<'a>, Unproved>,
    certificate: Option<Certificate>,
}

/// Where and why the prover stopped. It says nothing about whether the claim holds.
#[derive(Clone, Debug)]
pub(crate) struct Unproved {
    pub direction: Direction,
    /// A clause.
    pub reason: String,
    /// Where the implementation was, if that is known.
    pub span: Span,
    /// Whether more work would be of no use.
    pub has_given_up: bool,
}

impl<'a> Proving<'a> {
    pub fn new(claim: &'a Claim) -> Proving<'a> {
        Proving {
            claim,
            goals: Vec::new(),
            proof: None,
        }
    }

    /// Goes on until each direction has had this much work since the start, or there is a proof,
    /// or the prover gives up on a direction.
    pub fn advance(&mut self, until: u64, limits: &Limits) {
        if self.goals.is_empty() {
            let directions = self.claim.problem.directions.iter();
            self.goals = Vec::from_iter(directions.map(|&each| Goal::new(self.claim, each)));
        }
        let must_stop = || limits.check_clock().is_err();
        let mut turn = 0;
        while self.proof.is_none() && turn < until && !must_stop() {
            turn = turn.saturating_mul(2).max(FIRST_TURN).min(until);
            for goal in &mut self.goals {
                goal.advance(turn, &must_stop);
            }
            if self.goals.iter().any(Goal::has_given_up) {
                break;
            }
            let certificates = self.goals.iter().map(|goal| goal.certificate.clone());
            if let Some(certificates) = certificates.collect() {
                match Proof::check(self.claim, Grounds::Certificates(certificates)) {
                    Ok(proof) => self.proof = Some(proof),
                    Err(rejection) => return self.give_up(&rejection),
                }
            }
        }
    }

    /// The prover is not trusted, so its mistake costs a proof, and the query goes on.
    fn give_up(&mut self, rejection: &Rejection) {
        for goal in &mut self.goals {
            let reason = format!("the kernel rejected its certificate: {rejection}");
            goal.prover = Err(Unproved::for_good(goal.direction, reason));
            goal.certificate = None;
        }
    }

    pub fn proof(&self) -> Option<&Proof> {
        self.proof.as_ref()
    }

    /// None if there is a proof, or the prover has not been started.
    pub fn unproved(&self) -> Option<Unproved> {
        let open = self.goals.iter().filter(|goal| goal.certificate.is_none());
        let goal = open.min_by_key(|goal| !goal.has_given_up())?;
        Some(match &goal.prover {
            Ok(prover) => Unproved::new(goal.direction, prover.failure(), prover.has_given_up()),
            Err(unproved) => unproved.clone(),
        })
    }

    /// For each direction in which a move was not matched, integers that lead to it.
    pub fn suggestions(&self) -> Vec<(Direction, Vec<i64>)> {
        let open = self.goals.iter().filter(|goal| goal.certificate.is_none());
        let suggest = |goal: &Goal| {
            let integers = goal.prover.as_ref().ok()?.failure().integers.iter();
            let integers = integers.filter_map(|integer| integer.try_into().ok());
            Some((goal.direction, integers.collect()))
        };
        open.filter_map(suggest).collect()
    }
}

impl<'a> Goal<'a> {
    fn new(claim: &'a Claim, direction: Direction) -> Goal<'a> {
        let prover = match kernel_claim(claim, direction) {
            Ok(claim) => Prover::new(claim).map_err(|why| Unproved::new(direction, &why, true)),
            Err(rejection) => Err(Unproved::for_good(direction, rejection.to_string())),
        };
        Goal {
            direction,
            prover,
            certificate: None,
        }
    }

    fn advance(&mut self, until: u64, must_stop: &dyn Fn() -> bool) {
        if let (Ok(prover), None) = (&mut self.prover, &self.certificate) {
            self.certificate = prover.advance(until, must_stop);
        }
    }

    fn has_given_up(&self) -> bool {
        self.certificate.is_none() && self.prover.as_ref().map_or(true, Prover::has_given_up)
    }
}

impl Unproved {
    fn new(direction: Direction, failure: &Failure, has_given_up: bool) -> Unproved {
        Unproved {
            direction,
            // The prover says this of its work too, and a query may have counted only that.
            reason: match &*failure.reason {
                "it ran out of time" => "its budget ran out".to_owned(),
                reason => reason.to_owned(),
            },
            span: failure.span,
            has_given_up,
        }
    }

    fn for_good(direction: Direction, reason: String) -> Unproved {
        Unproved {
            direction,
            reason,
            span: Span::NONE,
            has_given_up: true,
        }
    }
}
