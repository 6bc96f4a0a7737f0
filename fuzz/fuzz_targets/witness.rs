//! Witness folders, each through `replay`.

#![no_main]

use std::time::Duration;

use ficus_refine::{Budget, fuzzing};

const FILES: [&str; 5] = [
    "witness.json",
    "context.fl",
    "left.fl",
    "right.fl",
    "handlers.fl",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = ficus_fuzz::folder(&FILES, &ficus_fuzz::without_slashes(bytes));
    let text = match fuzzing::replay(folder.path(), &Budget::time(Duration::from_millis(20))) {
        Ok(report) => report.to_string(),
        Err(error) => error.to_string(),
    };
    assert!(!text.is_empty());
});
