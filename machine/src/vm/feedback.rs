//! What a run shows of a term's code: the branches that it takes, and how near its comparisons come
//! to equality. A coverage-guided search steers by this.

use crate::value::FunctionId;

/// A summary of some steps. It has one entry for each place, however long they run.
#[derive(Clone, Debug, Default)]
pub struct Feedback {
    /// Each branch that ran, and how often.
    pub branches: Vec<(u32, u32)>,
    /// Each instruction that compared integers.
    pub comparisons: Vec<Comparison>,
}

/// The integers that an instruction compared. A division compares its divisor with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comparison {
    /// The instruction.
    pub site: Site,
    /// The closest operands that differed, if any did.
    pub operands: [i64; 2],
    /// Whether they were ever equal.
    pub was_equal: bool,
}

/// An instruction of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    pub(crate) function: u32,
    pub(crate) pc: u32,
}

impl Comparison {
    pub(super) fn new((function, pc): (FunctionId, u32), left: i64, right: i64) -> Comparison {
        let function = function.index;
        Comparison {
            site: Site { function, pc },
            operands: [left, right],
            was_equal: left == right,
        }
    }

    /// The left operand less the right one.
    pub fn gap(&self) -> i128 {
        i128::from(self.operands[0]) - i128::from(self.operands[1])
    }
}

impl Feedback {
    pub(super) fn add_branch(&mut self, branch: u32, times: u32) {
        match self.branches.iter_mut().rfind(|known| known.0 == branch) {
            Some((_, count)) => *count = count.saturating_add(times),
            None => self.branches.push((branch, times)),
        }
    }

    pub(super) fn add_comparison(&mut self, new: Comparison) {
        let Some(known) = self.comparisons.iter_mut().rfind(|it| it.site == new.site) else {
            return self.comparisons.push(new);
        };
        known.was_equal |= new.was_equal;
        if known.gap() == 0 || new.gap() != 0 && new.gap().abs() < known.gap().abs() {
            known.operands = new.operands;
        }
    }

    pub(crate) fn add(&mut self, later: &Feedback) {
        for &(branch, times) in &later.branches {
            self.add_branch(branch, times);
        }
        for &comparison in &later.comparisons {
            self.add_comparison(comparison);
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.branches.len() + self.comparisons.len()
    }

    /// Forgets everything, and keeps the memory.
    pub fn clear(&mut self) {
        self.branches.clear();
        self.comparisons.clear();
    }
}
