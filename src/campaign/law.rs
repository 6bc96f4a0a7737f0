//! A law: two terms with metavariables, which random terms fill and random contexts surround.

use std::collections::BTreeSet;

use ficus_generators::{Effects, TrialResult, sample, shrink_term, standalone, terms};
use ficus_syntax::{Builtin, Expr, ExprKind, Name};
use ficus_typechecker::{Scope, Shape, Type};

use super::sample::Sample;
use super::trials::{SHRINK_ATTEMPTS, TrialInput, TrialOutput, Trials, term_scope, with_terms};
use crate::error::{Error, Result};
use crate::query::{Claim, Sides, direction_name};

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

impl Trials for Law {
    fn run(&self, input: &TrialInput) -> Result<TrialOutput> {
        let effects = Effects::of(self.claim.problem.left.stack());
        let mut fillings = Vec::new();
        for (choice, (_, ty)) in (0..).zip(&self.metavariables) {
            let seed = input.seed_for(choice);
            let size = 1 + seed as usize % 2;
            let strategy = terms(ty.clone(), self.scope.clone(), effects, size);
            fillings.push(sample(&strategy, seed, 0).expr);
        }
        let attempt = |fillings: &[Expr]| {
            let claim = self.instance(fillings)?;
            let trial = input.try_context(&claim);
            Ok::<_, Error>((claim, trial))
        };
        let (_, trial) = attempt(&fillings)?;
        let sample = fillings
            .iter()
            .fold(Sample::of_context(&trial), Sample::generated);
        let mut output = TrialOutput {
            sample,
            finding: None,
        };
        if !output.sample.differed {
            return Ok(output);
        }
        for (place, (_, ty)) in self.metavariables.iter().enumerate() {
            let mut candidate = fillings.clone();
            let fails = |smaller: &Expr| {
                candidate[place] = smaller.clone();
                attempt(&candidate)
                    .is_ok_and(|(_, trial)| matches!(trial.result, TrialResult::Proposal(_)))
            };
            fillings[place] =
                shrink_term(&fillings[place], ty, &self.scope, SHRINK_ATTEMPTS, fails);
        }
        let (claim, trial) = attempt(&fillings)?;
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
