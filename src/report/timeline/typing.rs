//! The types of the values in a run's events, as far as the program is typed.

use std::collections::{HashMap, HashSet};

use ficus_machine::{Run, Stack};
use ficus_syntax::{Audience, Expr, ExprKind, Span};
use ficus_typechecker::{Role, Scope, Type, types_at};

/// The expressions at which a run's events happened, and their types.
#[derive(Default)]
pub(super) struct Typing<'a> {
    sites: HashMap<Span, &'a Expr>,
    types: HashMap<Span, Type>,
}

impl<'a> Typing<'a> {
    /// Adds what happened in a term, a context or a program.
    pub fn add(&mut self, run: &Run, root: &'a Expr, role: Role, stack: &Stack) {
        let mut wanted: HashSet<Span> = run.events.iter().map(|event| event.span).collect();
        wanted.remove(&Span::NONE);
        let mut places = Vec::new();
        for site in root.descendants().filter(|it| wanted.contains(&it.span())) {
            // Sugar gives several nodes one span, and it is the application that acts.
            if is_application(site) || !self.sites.contains_key(&site.span()) {
                self.sites.insert(site.span(), site);
            }
            places.push(site.span());
            places.extend(operands(site).into_iter().map(Expr::span));
        }
        let audience = match role {
            Role::Context(_) => Audience::Contexts,
            Role::Term(_) | Role::Program => Audience::Terms,
        };
        if let Ok(scope) = Scope::of_stack(stack.module(), audience) {
            self.types.extend(types_at(root, role, &scope, places));
        }
    }

    pub fn application(&self, site: Span) -> Option<&'a ExprKind> {
        let site = self.sites.get(&site).filter(|site| is_application(site));
        site.map(|site| site.kind())
    }

    pub fn result(&self, site: Span) -> Option<&Type> {
        self.types.get(&site)
    }

    /// The type of an operand, counted from the last.
    pub fn operand(&self, site: Span, from_last: usize) -> Option<&Type> {
        let operands = operands(self.sites.get(&site)?);
        self.types.get(&operands.iter().nth_back(from_last)?.span())
    }
}

fn is_application(expr: &Expr) -> bool {
    matches!(expr.kind(), ExprKind::Apply(..) | ExprKind::TypeApply(..))
}

fn operands(site: &Expr) -> Vec<&Expr> {
    match site.kind() {
        ExprKind::Apply(..) => site.spine().1,
        ExprKind::Unary(..) | ExprKind::Binary(..) => site.children(),
        _ => Vec::new(),
    }
}
