//! A law: two terms with metavariables, which random terms fill and random contexts surround.

use std::collections::BTreeSet;

use ficus_generators::{
    Effects, Trial, TrialResult, sample, shrink, shrink_term, standalone, terms,
};
use ficus_syntax::{Builtin, Expr, ExprKind, Name};
use ficus_typechecker::{Scope, Shape, Type};
use itertools::Itertools;

use super::sample::Sample;
use super::trials::{SHRINK_ATTEMPTS, TrialInput, TrialOutput, Trials, term_scope, with_terms};
use crate::error::{Error, Result};
use crate::query::{
    Claim, Context, Effort, Report, Sides, Statistics, Verdict, decide, decide_in, direction_name,
    of_samples,
};

pub(crate) struct Law {
    /// The law as a function of its metavariables, then of its free variables.
    claim: Claim,
    metavariables: Vec<(Name, Type)>,
    /// The two sides as functions of their free variables alone, and the type of those.
    bodies: Sides<Expr>,
    ty: Type,
    /// What the fillings may use: the free variables, and the operations of the stack.
    scope: Scope,
}

impl Law {
    /// The claim's terms take `metavariables` parameters, and then `variables` more.
    pub fn new(claim: Claim, metavariables: usize, variables: usize) -> Result<Law> {
        let mut bodies = claim.subjects().map(|side| side.term().clone());
        let mut ty = claim.problem.ty.clone();
        let metavariables: Vec<_> = (0..metavariables)
            .map(|_| peel(&mut bodies, &mut ty))
            .collect();
        let (mut inner, mut inner_type) = (bodies.clone(), ty.clone());
        let mut scope = term_scope(&claim)?;
        for _ in 0..variables {
            let (name, ty) = peel(&mut inner, &mut inner_type);
            scope = scope.with_value(name, ty);
        }
        let law = Law {
            claim,
            metavariables,
            bodies,
            ty,
            scope,
        };
        for body in inner.both() {
            law.check_hygiene(body)?;
        }
        Ok(law)
    }

    /// Filling is textual, so the law must not bind a name that a filling may use, nor bind a
    /// metavariable again.
    fn check_hygiene(&self, body: &Expr) -> Result<()> {
        let is_meta = |name: &Name| self.metavariables.iter().any(|(meta, _)| meta == name);
        let is_offered = |name: &Name| {
            self.scope.values().any(|(value, _)| value == name) || Builtin::named(name).is_some()
        };
        for part in body.descendants() {
            for (index, child) in part.children().into_iter().enumerate() {
                let bound = part.bound_in_child(index).into_iter();
                let mut taken = bound.filter(|name| is_meta(name) || is_offered(name));
                if let Some(name) = taken.next()
                    && child.free_variables().iter().any(is_meta)
                {
                    let message = format!("the law binds `{name}` again around a metavariable");
                    let error = part
                        .span()
                        .error(message)
                        .hint("rename it: what fills the metavariable may use that name");
                    return Err(Error::located(error, &self.claim.sources));
                }
            }
        }
        let mut names = BTreeSet::new();
        let mut metas = self.metavariables.iter().map(|(name, _)| name);
        match metas.find(|name| !names.insert(*name) || is_offered(name)) {
            Some(name) => Err(Error::new(format!(
                "the metavariable `{name}` has the name of something else"
            ))),
            None => Ok(()),
        }
    }

    fn instance(&self, fillings: &[Expr]) -> Result<Claim> {
        let filled = self.bodies.map(|body| self.fill(body, fillings));
        with_terms(&self.claim, &filled.left, &filled.right, &self.ty)
    }

    fn fill(&self, expr: &Expr, fillings: &[Expr]) -> Expr {
        let mut pairs = self.metavariables.iter().zip(fillings);
        match expr.kind() {
            ExprKind::Var(name) => match pairs.find(|((meta, _), _)| meta == name) {
                Some(((_, ty), filling)) => standalone(filling.clone(), ty),
                None => expr.clone(),
            },
            _ => expr.map_children(|child| self.fill(child, fillings)),
        }
    }
}

/// One trial of a law.
struct Instance {
    fillings: Vec<Expr>,
    claim: Claim,
    trial: Trial,
}

impl Law {
    fn attempt(&self, fillings: Vec<Expr>, input: &TrialInput) -> Result<Instance> {
        let claim = self.instance(&fillings)?;
        Ok(Instance {
            fillings,
            trial: input.try_context(&claim),
            claim,
        })
    }

    fn draw(&self, input: &TrialInput) -> Result<Instance> {
        let effects = Effects::of(self.claim.problem.left.stack());
        let mut fillings = Vec::new();
        for (choice, (_, ty)) in (0..).zip(&self.metavariables) {
            let seed = input.seed_for(choice);
            let size = 1 + seed as usize % 2;
            let strategy = terms(ty.clone(), self.scope.clone(), effects, size);
            fillings.push(sample(&strategy, seed, 0).expr);
        }
        self.attempt(fillings, input)
    }

    /// The smallest fillings with which the trial's context still tells the sides apart.
    fn shrunk(&self, mut fillings: Vec<Expr>, input: &TrialInput) -> Result<Instance> {
        for (place, (_, ty)) in self.metavariables.iter().enumerate() {
            let mut candidate = fillings.clone();
            let fails = |smaller: &Expr| {
                candidate[place] = smaller.clone();
                (self.attempt(candidate.clone(), input))
                    .is_ok_and(|it| matches!(it.trial.result, TrialResult::Proposal(_)))
            };
            fillings[place] =
                shrink_term(&fillings[place], ty, &self.scope, SHRINK_ATTEMPTS, fails);
        }
        self.attempt(fillings, input)
    }

    /// Runs a trial for each context of the budget, with no folder, until one refutes the law.
    fn decide(&self, effort: &Effort) -> Result<Report> {
        let limits = effort.share_of_time(0.9);
        let (mut statistics, mut open) = (Statistics::default(), None);
        for index in 0..effort.contexts.unwrap_or(u64::MAX) {
            if limits.check_clock().is_err() {
                break;
            }
            let input = TrialInput {
                seed: effort.seed,
                index,
                edition: self.edition(),
                limits: &limits,
                is_known: &|_| false,
            };
            let drawn = self.draw(&input)?;
            statistics.record(&drawn.trial);
            if !matches!(drawn.trial.result, TrialResult::Proposal(_)) {
                continue;
            }
            let smallest = self.shrunk(drawn.fillings.clone(), &input)?;
            for instance in [smallest, drawn] {
                match self.confirmed(instance, effort)? {
                    Some(report) if report.verdict() == Verdict::Refuted => return Ok(report),
                    Some(report) if !report.verdict().holds() => open = open.or(Some(report)),
                    _ => {}
                }
            }
        }
        let mut claim = self.claim.clone();
        claim.problem.ty = self.ty.clone();
        let names = self
            .metavariables
            .iter()
            .map(|(name, _)| format!("`{name}`"));
        let remark = match names.format(", ").to_string() {
            names if names.is_empty() => "its variables are tested at one type only".to_owned(),
            names => format!("this is a law, and each context had random terms for {names}"),
        };
        claim.remarks.push(remark);
        Ok(open.unwrap_or_else(|| of_samples(&claim, statistics, effort)))
    }

    fn confirmed(&self, instance: Instance, effort: &Effort) -> Result<Option<Report>> {
        let TrialResult::Proposal(proposal) = instance.trial.result else {
            return Ok(None);
        };
        let mut claim = instance.claim.towards(proposal.direction);
        let fillings = self.metavariables.iter().zip(&instance.fillings);
        (claim.remarks).extend(fillings.map(|((name, _), term)| format!("`{name}` is `{term}`")));
        let proposal = shrink(&claim.problem, proposal, &effort.share_of_time(0.5));
        decide_in(&claim, &Context::generated(&proposal.context), effort).map(Some)
    }
}

/// Decides a claim that may be a law.
pub(crate) fn decide_any(claim: &Claim, effort: &Effort) -> Result<Report> {
    let Some(parameters) = claim.law else {
        return decide(claim, effort);
    };
    let claim = Claim {
        law: None,
        ..claim.clone()
    };
    Law::new(claim, parameters.metavariables, parameters.variables)?.decide(effort)
}

impl Trials for Law {
    fn run(&self, input: &TrialInput) -> Result<TrialOutput> {
        let drawn = self.draw(input)?;
        let sample =
            (drawn.fillings.iter()).fold(Sample::of_context(&drawn.trial), Sample::generated);
        let mut output = TrialOutput {
            sample,
            finding: None,
        };
        if !output.sample.differed {
            return Ok(output);
        }
        let Instance { claim, trial, .. } = self.shrunk(drawn.fillings, input)?;
        if let TrialResult::Proposal(proposal) = trial.result {
            let about = format!("the law fails {}", direction_name(proposal.direction));
            output.finding = input.finding(&claim, proposal, &about)?;
        }
        Ok(output)
    }

    fn most_findings(&self) -> Option<u64> {
        let directions = self.claim.problem.directions.len() as u64;
        self.metavariables.is_empty().then_some(directions)
    }
}

/// Takes the outermost parameter off two functions and their type.
fn peel(functions: &mut Sides<Expr>, ty: &mut Type) -> (Name, Type) {
    let split = |function: &Expr| match function.kind() {
        ExprKind::Fun(_, parameter, body) => (parameter.variables().remove(0), body.clone()),
        _ => unreachable!("a query makes a function of each declared variable"),
    };
    let Shape::Arrow(parameter, result) = ty.shape().clone() else {
        unreachable!("a query gives each declared variable an arrow");
    };
    let parts = functions.map(split);
    (*functions, *ty) = (parts.map(|(_, body)| body.clone()), result);
    (parts.left.0, parameter)
}
