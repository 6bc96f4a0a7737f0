//! Case files, each through its first case's verdict.

#![no_main]

use std::time::Duration;

use ficus_refine::{Budget, Case};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A case can name other files. With no `/`, plain or escaped, it can name none outside its folder.
    let is_safe = |index: usize| {
        !matches!(
            bytes[index..],
            [b'/', ..] | [b'\\', b'u' | b'U' | b'x' | 0, ..]
        )
    };
    let kept = (0..bytes.len()).map(|index| if is_safe(index) { bytes[index] } else { b'+' });
    let bytes = kept.collect::<Vec<_>>();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input.toml");
    std::fs::write(&path, bytes).unwrap();
    let budget = Budget::time(Duration::from_millis(2));
    if let Err(error) = Case::load_all(path).and_then(|cases| cases[0].verify(&budget)) {
        assert!(!error.to_string().is_empty());
    }
});
