//! Case files, each through its first case's verdict.

#![no_main]

use std::time::Duration;

use ficus_refine::{Budget, Case};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = ficus_fuzz::folder(&["input.toml"], &ficus_fuzz::without_slashes(bytes));
    let path = folder.path().join("input.toml");
    let budget = Budget::time(Duration::from_millis(2));
    if let Err(error) = Case::load_all(path).and_then(|cases| cases[0].verify(&budget)) {
        assert!(!error.to_string().is_empty());
    }
});
