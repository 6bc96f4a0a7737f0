//! Finds the expression behind each event of a run.

use std::collections::{HashMap, HashSet};

use ficus_machine::Run;
use ficus_syntax::{Expr, ExprKind, Span};

/// The applications at which a run's events happened.
pub(super) struct Applications(HashMap<Span, Expr>);

impl Applications {
    pub fn new<'a>(run: &Run, roots: impl IntoIterator<Item = &'a Expr>) -> Applications {
        let mut wanted: HashSet<Span> = run.events.iter().map(|event| event.span).collect();
        wanted.remove(&Span::NONE);
        let applications = roots
            .into_iter()
            .flat_map(Expr::descendants)
            .filter(|expr| {
                matches!(expr.kind(), ExprKind::Apply(..) | ExprKind::TypeApply(..))
                    && wanted.contains(&expr.span())
            });
        Applications(
            applications
                .map(|expr| (expr.span(), expr.clone()))
                .collect(),
        )
    }

    pub fn at(&self, span: Span) -> Option<&ExprKind> {
        self.0.get(&span).map(Expr::kind)
    }
}
