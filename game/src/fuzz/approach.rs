//! How near the operands of each comparison have come, over all plays.

use ficus_machine::Comparison;

/// What was seen of one comparison.
#[derive(Clone, Copy, Debug)]
pub struct Approach {
    /// The closest operands.
    pub closest: [i64; 2],
    /// Whether each operand has had more than one value.
    pub varies: [bool; 2],
    /// Whether the left one was ever below the right one, equal to it, and above it.
    pub orders: [bool; 3],
}

impl Approach {
    pub(crate) fn of(comparison: &Comparison) -> Approach {
        let gap = comparison.gap();
        Approach {
            closest: comparison.operands,
            varies: [false; 2],
            orders: [gap < 0, comparison.was_equal, gap > 0],
        }
    }

    /// Adds what was seen of it elsewhere.
    pub fn merge(&mut self, other: Approach) {
        for operand in 0..2 {
            let differs = self.closest[operand] != other.closest[operand];
            self.varies[operand] |= differs || other.varies[operand];
        }
        (0..3).for_each(|order| self.orders[order] |= other.orders[order]);
        let gap = |[left, right]: [i64; 2]| left.abs_diff(right);
        if gap(other.closest) < gap(self.closest) {
            self.closest = other.closest;
        }
    }
}
