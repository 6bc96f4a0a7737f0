//! The one function that can call a certificate valid.

use std::fmt;

use crate::obstacle::Condition;
use crate::{
    Certificate, Claim, Descent, Fact, Goal, Head, LEFT, Obligation, Obstacle, Program, Progress,
    Refutation, Result, Rule, Scope, Script,
};

/// The most steps of the terms in one certificate, so that checking ends whatever it is given.
const MOST_STEPS: u64 = 5_000_000;

/// A claim holds. It has private fields, so only [`check`] can build one.
#[derive(Clone, Debug)]
pub struct Valid {
    rules: usize,
    may_get_stuck: bool,
    contradictions: Vec<Vec<Fact>>,
}

/// Why a certificate does not prove a claim.
#[derive(Clone, Debug, PartialEq)]
pub struct Invalid {
    /// The number of the script and of the rule in it, if one is at fault.
    pub place: Option<(usize, usize)>,
    /// What is wrong.
    pub obstacle: Obstacle,
}

struct Checker<'a> {
    claim: Claim<'a>,
    program: Program,
    certificate: &'a Certificate,
    descents: Vec<Descent>,
    steps: u64,
    place: Option<(usize, usize)>,
    valid: Valid,
}

/// Checks that a certificate proves a claim.
pub fn check(claim: Claim, certificate: &Certificate) -> std::result::Result<Valid, Invalid> {
    let invalid = |place, obstacle| Invalid { place, obstacle };
    let program = Program::new(claim.terms).map_err(|obstacle| invalid(None, obstacle))?;
    let mut checker = Checker {
        claim,
        program,
        certificate,
        descents: Vec::new(),
        steps: 0,
        place: None,
        valid: Valid {
            rules: 0,
            may_get_stuck: false,
            contradictions: Vec::new(),
        },
    };
    match checker.everything() {
        Ok(()) => Ok(checker.valid),
        Err(obstacle) => Err(invalid(checker.place, obstacle)),
    }
}

impl Checker<'_> {
    fn everything(&mut self) -> Result<()> {
        let certificate = self.certificate;
        let (tables, scripts) = (&certificate.tables, &certificate.scripts);
        let obligations = tables.obligations();
        (obligations.len() == scripts.len()).otherwise("an obligation has no script")?;
        for (number, (&obligation, script)) in obligations.iter().zip(scripts).enumerate() {
            self.place = Some((number, 0));
            self.script(obligation, script, number)?;
        }
        self.place = None;
        tables.check_types()?;
        let mut refutations = certificate.descents.iter();
        let ranks = &certificate.ranks;
        for descent in std::mem::take(&mut self.descents) {
            self.in_scope(&mut refutations, |scope| descent.check(ranks, scope))?;
        }
        Ok(())
    }

    fn script(&mut self, obligation: Obligation, script: &Script, number: usize) -> Result<()> {
        // No move has been made at the start of a summary, so no summary may be used there: its entry
        // could be handed to itself.
        if let Obligation::Start(_) = obligation {
            let is_direct = matches!(script.rules[..], [Rule::Exit { .. }]);
            is_direct.otherwise("the entry of a summary is not among its exits")?;
        }
        let tables = &self.certificate.tables;
        let first = Goal::of(obligation, self.claim, &self.program, tables)?;
        let (mut goals, mut refutations) = (vec![first], script.refutations.iter());
        for (position, rule) in script.rules.iter().enumerate() {
            self.place = Some((number, position));
            if let Rule::Run { steps, .. } | Rule::Peek { steps, .. } = rule {
                self.steps += u64::from(*steps);
                (self.steps <= MOST_STEPS).otherwise("the terms take too many steps")?;
            }
            let goal = goals.last_mut().ok_or("a rule has no goal")?;
            if let Progress::Cases(cases) =
                self.in_scope(&mut refutations, |scope| goal.apply(rule, scope))?
            {
                goals.pop();
                goals.extend(cases.into_iter().rev());
            } else {
                let mut threads = goal.position().sides[LEFT].threads.iter();
                self.valid.may_get_stuck |= threads.any(|each| each.top() == Some(Head::Stuck));
            }
        }
        self.valid.rules += script.rules.len();
        goals.is_empty().otherwise("a goal is left open")
    }

    fn in_scope<T>(
        &mut self,
        refutations: &mut std::slice::Iter<Refutation>,
        work: impl FnOnce(&mut Scope) -> T,
    ) -> T {
        work(&mut Scope {
            program: &self.program,
            has_threads: self.claim.has_threads,
            tables: &self.certificate.tables,
            oracle: &mut |facts| {
                self.valid.contradictions.push(facts.to_vec());
                refutations.next().cloned()
            },
            descents: &mut self.descents,
        })
    }
}

impl Valid {
    /// How many rules the proof applies.
    pub fn rules(&self) -> usize {
        self.rules
    }

    /// Whether no context can make the left's own code get stuck. The proof takes every step that the left
    /// can, so it is enough that none of those did.
    pub fn is_never_stuck(&self) -> bool {
        !self.may_get_stuck
    }

    /// Each set of facts that the proof shows to have no solution, for another solver to confirm.
    pub fn contradictions(&self) -> &[Vec<Fact>] {
        &self.contradictions
    }
}

impl fmt::Display for Invalid {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((script, rule)) = self.place {
            write!(out, "in script {}, at rule {}: ", script + 1, rule + 1)?;
        }
        self.obstacle.fmt(out)
    }
}
