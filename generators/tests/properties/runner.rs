//! Runs a property on seeded cases.

use proptest::prelude::Strategy;
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestRunner};

/// Checks a property on the same cases every time, and shrinks a failure. `PROPTEST_RNG_SEED`
/// picks other cases, and `FICUS_CASES` multiplies their number.
pub fn holds<S: Strategy>(cases: u32, strategy: S, property: impl Fn(S::Value) -> TestCaseResult) {
    let factor = std::env::var("FICUS_CASES").map_or(1, |factor| factor.parse().unwrap());
    let mut config = Config {
        cases: cases * factor,
        failure_persistence: None,
        ..Config::default()
    };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(0);
    }
    if let Err(failure) = TestRunner::new(config).run(&strategy, property) {
        panic!("{failure}");
    }
}
