//! A play as data that can be edited. Any script can be tried at any node.

use smallvec::SmallVec;

/// The most steps in one round of a loop.
pub const LONGEST_ROUND: usize = 4;
const FEWEST_ROUNDS: usize = 3;

pub type Integers = SmallVec<[i64; 4]>;

/// A thread runs, and the others wait. The callbacks that it calls are answered at once.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    pub act: Act,
    pub pause: Pause,
    /// Decides each `pick`, and all that is given but the integers.
    pub seed: u64,
    /// Those are taken from here, round and round.
    pub integers: Integers,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Act {
    /// A call or an access, with a held value of this class. The newest has the age 0.
    Call { class: u64, age: usize },
    /// One of the paused calls goes on. The oldest is 0, and the newest is -1.
    Resume(isize),
}

/// Where a step ends, unless its call returns or blocks before that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pause {
    Never,
    /// After so many moves of the machine.
    After(u32),
    /// In a callback, after so many have been answered.
    InCallback(u32),
}

/// Steps that are repeated. In each round, each integer grows by its stride.
#[derive(Clone, Debug, PartialEq)]
pub struct Loop {
    pub body: Vec<(Step, Integers)>,
    pub rounds: usize,
}

impl Step {
    pub fn resume(which: isize) -> Step {
        Step {
            act: Act::Resume(which),
            pause: Pause::Never,
            seed: 0,
            integers: Integers::new(),
        }
    }

    pub fn paused(&self, pause: Pause) -> Step {
        Step {
            pause,
            ..self.clone()
        }
    }

    pub fn class(&self) -> Option<u64> {
        match self.act {
            Act::Call { class, .. } => Some(class),
            Act::Resume(_) => None,
        }
    }
}

impl Loop {
    pub fn round(&self, round: usize) -> impl Iterator<Item = Step> {
        self.body.iter().map(move |(first, strides)| {
            let mut step = first.clone();
            for (integer, stride) in step.integers.iter_mut().zip(strides) {
                *integer = integer.wrapping_add(stride.wrapping_mul(round as i64));
            }
            step
        })
    }

    pub fn steps(&self) -> impl Iterator<Item = Step> {
        (0..self.rounds).flat_map(|round| self.round(round))
    }

    /// Writes these steps with few loops. A step that is not repeated is a loop of one round.
    pub fn roll(mut steps: &[Step]) -> Vec<Loop> {
        let mut loops = Vec::new();
        while !steps.is_empty() {
            let periods = (1..=LONGEST_ROUND.min(steps.len())).rev();
            let found = periods.map(|period| Loop::starting(steps, period));
            let longest = found
                .filter(|it| it.rounds >= FEWEST_ROUNDS)
                .max_by_key(|it| it.rounds * it.body.len());
            let next = longest.unwrap_or_else(|| Loop::starting(&steps[..1], 1));
            steps = &steps[next.rounds * next.body.len()..];
            loops.push(next);
        }
        loops
    }

    /// The loop that goes on as these steps end, if that is with some rounds of one.
    pub fn following(mut steps: Vec<Step>) -> Option<Loop> {
        steps.reverse();
        let backward = Loop::roll(&steps).into_iter().next();
        let mut body = backward.filter(|it| it.rounds > 1)?.body;
        body.reverse();
        for (step, strides) in &mut body {
            for (integer, stride) in step.integers.iter_mut().zip(strides) {
                *stride = stride.wrapping_neg();
                *integer = integer.wrapping_add(*stride);
            }
        }
        Some(Loop { body, rounds: 0 })
    }

    /// The loop of this period that these steps begin with.
    fn starting(steps: &[Step], period: usize) -> Loop {
        let with_strides = |index: usize| {
            let first: &Step = &steps[index];
            let second = steps.get(index + period).unwrap_or(first);
            let both = first.integers.iter().zip(&second.integers);
            let strides = both.map(|(first, second)| second.wrapping_sub(*first));
            (first.clone(), strides.collect())
        };
        let body = (0..period).map(with_strides).collect();
        let found = Loop { body, rounds: 0 };
        let rounds = steps.chunks_exact(period).enumerate();
        let fitting =
            rounds.take_while(|(round, steps)| found.round(*round).eq(steps.iter().cloned()));
        let rounds = fitting.count();
        Loop { rounds, ..found }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn call(class: u64, integers: &[i64]) -> Step {
        Step {
            act: Act::Call { class, age: 0 },
            integers: integers.into(),
            ..Step::resume(0)
        }
    }

    #[test]
    fn calls_that_count_are_rolled_and_give_the_same_steps() {
        let mut steps = vec![call(0, &[])];
        steps.extend((5..45).map(|key| call(1, &[3 * key, 7])));
        steps.extend((0..4).flat_map(|key| [call(2, &[-key]), call(3, &[])]));
        steps.push(call(2, &[9]));
        let loops = Loop::roll(&steps);
        let shapes = Vec::from_iter(loops.iter().map(|it| (it.body.len(), it.rounds)));
        assert_eq!(shapes, [(1, 1), (1, 40), (2, 4), (1, 1)]);
        assert_eq!(Vec::from_iter(loops.iter().flat_map(Loop::steps)), steps);
    }
}
