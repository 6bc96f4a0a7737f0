//! The greedy loop.
//!
//! Like delta debugging (Zeller and Hildebrandt, "Simplifying and Isolating Failure-Inducing
//! Input", 2002), it tries large cuts before small ones and ends at a local minimum. It rewrites a
//! tree.

use ficus_syntax::Expr;

use super::rewrites::{Pass, rewrites};
use crate::edit::replace_at;

/// Decides which candidates will do.
pub(super) trait Judge {
    /// Whether it will look at no more.
    fn is_spent(&self) -> bool;

    /// The candidate, or something made from it, if that will do and costs less than `best`.
    fn improve(&mut self, best: &Expr, candidate: Expr) -> Option<Expr>;
}

/// Passes over the tree until no rewrite of any node is accepted.
pub(super) fn reduce(mut best: Expr, judge: &mut impl Judge) -> Expr {
    loop {
        let improved = [Pass::Coarse, Pass::Fine].map(|pass| run(pass, &mut best, judge));
        if !improved.contains(&true) {
            return best;
        }
    }
}

fn run(pass: Pass, best: &mut Expr, judge: &mut impl Judge) -> bool {
    let (mut index, mut improved) = (0, false);
    let mut sites = best.descendants().cloned().collect::<Vec<_>>();
    while index < sites.len() && !judge.is_spent() {
        let accepted = rewrites(&sites[index], pass).iter().find_map(|rewritten| {
            let is_willing = !judge.is_spent();
            is_willing.then(|| judge.improve(best, replace_at(best, index, rewritten)))?
        });
        match accepted {
            Some(smaller) => {
                (*best, improved) = (smaller, true);
                sites = best.descendants().cloned().collect();
            }
            None => index += 1,
        }
    }
    improved
}
