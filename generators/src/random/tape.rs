//! Random choices, read from a list of numbers that proptest draws and shrinks.

use proptest::collection::vec;
use proptest::prelude::{Strategy, any};
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

/// The choices behind one expression. Zero is always the simplest choice and follows the last
/// number for ever, so generation ends, and smaller numbers give simpler expressions.
pub(super) struct Tape(std::vec::IntoIter<u16>);

/// Runs `generate` on tapes of this length.
pub(super) fn from_tapes<T: std::fmt::Debug>(
    length: usize,
    generate: impl Fn(Tape) -> T,
) -> impl Strategy<Value = T> {
    vec(any::<u16>(), length).prop_map(move |numbers| generate(Tape(numbers.into_iter())))
}

/// The value of a strategy that has this index under this seed.
pub fn sample<S: Strategy>(strategy: &S, seed: u64, index: u64) -> S::Value {
    let mut key = [0; 32];
    key[..8].copy_from_slice(&seed.to_le_bytes());
    key[8..16].copy_from_slice(&index.to_le_bytes());
    let random = TestRng::from_seed(RngAlgorithm::ChaCha, &key);
    let mut runner = TestRunner::new_with_rng(Config::default(), random);
    let tree = strategy.new_tree(&mut runner);
    tree.expect("these strategies reject nothing").current()
}

impl Tape {
    /// A number below `bound`, or 0.
    pub(super) fn below(&mut self, bound: usize) -> usize {
        (usize::from(self.0.next().unwrap_or(0)) * bound) >> u16::BITS
    }

    pub(super) fn between(&mut self, least: usize, most: usize) -> usize {
        least + self.below(most + 1 - least)
    }

    pub(super) fn chance(&mut self, percent: usize) -> bool {
        self.below(100) + percent >= 100
    }

    pub(super) fn one_of<'a, T>(&mut self, options: &'a [T]) -> Option<&'a T> {
        options.get(self.below(options.len()))
    }

    pub(super) fn among<T: Clone, const COUNT: usize>(&mut self, options: [T; COUNT]) -> T {
        options[self.below(COUNT)].clone()
    }

    /// An option, with odds in proportion to its weight; `None` if no weight is above zero.
    pub(super) fn weighted<'a, T>(&mut self, options: &'a [(usize, T)]) -> Option<&'a T> {
        let mut left = self.below(options.iter().map(|(weight, _)| weight).sum());
        let (_, chosen) = options.iter().find(|(weight, _)| {
            let reached = left < *weight;
            left = left.saturating_sub(*weight);
            reached
        })?;
        Some(chosen)
    }
}
