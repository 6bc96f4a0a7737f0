//! Rocq files: every definition is listed, and the last is translated.

#![no_main]

use ficus_fuzz::{Bundled, exercise, read};
use ficus_readers::heaplang;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read("input.v", bytes, |sources, file| {
        let mut listing = heaplang::list(sources, file, None, &Bundled)?;
        if let Some(name) = listing.names.pop() {
            let name = sources.add("name", name);
            let module = heaplang::read(sources, file, name, &Bundled)?;
            module.to_expr().iter().try_for_each(exercise)?;
        }
        listing.refusals.pop().map_or(Ok(()), Err)
    });
});
