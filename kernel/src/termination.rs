//! Rules out the circles of a proof in which the left does nothing.
//!
//! A right that idles round a loop would match anything, and so would a lemma that is used at its own
//! entry. So wherever a node or a lemma is used before the left has taken a step, the pair of a level and
//! an integer must go down. The integer is not negative before it does, so that cannot go on for ever.

use serde::{Deserialize, Serialize};

use crate::obstacle::Condition;
use crate::{Change, Cut, Descent, Fact, Poly, Result, Scope, Substitution};

/// How far a cut is from the left's next step.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rank {
    /// It is compared first.
    pub level: usize,
    /// A ranking function, of the cut's variables.
    pub measure: Poly,
}

impl Descent {
    /// What must follow from its facts, given the ranks at its two ends.
    pub fn conditions(&self, from: &Rank, to: &Rank) -> Result<Vec<Fact>> {
        if to.level < from.level {
            return Ok(Vec::new());
        }
        (to.level == from.level).otherwise("a level goes up before the left takes a step")?;
        let (before, after) = (
            value(&from.measure, &self.from.1)?,
            value(&to.measure, &self.to.1)?,
        );
        Ok(vec![
            Fact::at_least(&before, &Poly::default()),
            Fact::above(&before, &after),
        ])
    }

    /// Fails unless the rank goes down.
    pub fn check(&self, ranks: &[(Cut, Rank)], scope: &mut Scope) -> Result<()> {
        let lowest = Rank::default();
        let rank = |cut| {
            ranks
                .iter()
                .find(|each| each.0 == cut)
                .map_or(&lowest, |each| &each.1)
        };
        let conditions = self.conditions(rank(self.from.0), rank(self.to.0))?;
        (conditions.iter()).try_for_each(|fact| scope.entail(&self.facts, fact))
    }
}

fn value(measure: &Poly, values: &Substitution) -> Result<Poly> {
    let mut is_closed = true;
    measure.visit(&mut |id| is_closed &= values.contains_key(&id));
    is_closed.otherwise("a rank has a variable that its cut lacks")?;
    Change::Instantiate(values).poly(measure)
}
