//! `.bils` pairs. What is read must be closed, so that it compiles.

#![no_main]

use ficus_fuzz::{exercise, read};
use ficus_readers::bils;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read("input.bils", bytes, |sources, file| {
        let pair = bils::read(sources, file)?;
        assert_eq!(exercise(&pair.left).and(exercise(&pair.right)), Ok(()));
        Ok(())
    });
});
