//! A fact holds or it does not, so the two cases have every state between them. A case whose facts have no
//! solution has no state, and [`crate::Rule::Absurd`] closes it.

use crate::obstacle::Condition;
use crate::{Fact, Goal, Result, Tree};

impl Goal {
    pub(super) fn split(&self, fact: &Fact) -> Result<Vec<Goal>> {
        // A fact about any other id would restrict a variable that is later taken to be fresh.
        let (symbols, mut is_known) = (self.position.symbols(), true);
        (fact.poly()).visit(&mut |id| is_known &= matches!(symbols.get(&id), Some(Tree::Int(_))));
        is_known.otherwise("a split is on a variable that the goal lacks")?;
        let case = |fact| {
            let mut case = self.clone();
            case.assume([fact]).map(|()| case)
        };
        [fact.clone(), fact.negation()]
            .into_iter()
            .map(case)
            .collect()
    }
}
