//! What a search knows so far, for a command whose time is up while the search is still busy.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ficus_syntax::Expr;

use super::statistics::Statistics;

/// The statistics of the last whole round, and the candidate that is being followed up.
type Known = (Option<Statistics>, Option<Expr>);

/// Its clones share one record.
#[derive(Clone, Default)]
pub(crate) struct Interim(Arc<Mutex<Known>>);

impl Interim {
    pub fn known(&self) -> Known {
        self.lock().clone()
    }

    pub(super) fn note_round(&self, statistics: &Statistics) {
        self.lock().0 = Some(statistics.clone());
    }

    pub(super) fn note_candidate(&self, context: Option<&Expr>) {
        self.lock().1 = context.cloned();
    }

    fn lock(&self) -> MutexGuard<'_, Known> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
