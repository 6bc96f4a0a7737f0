//! The folders of two shards, through `fuzz merge`. A merge must open again.

#![no_main]

use ficus_refine::fuzzing;

/// The case is the one that the seed's ledger lists.
const FILES: [&str; 3] = [
    "first/campaign.json",
    "second/campaign.json",
    "first/findings/ad1470a376fcd6fa.toml",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = ficus_fuzz::folder(&FILES, bytes);
    let shards = ["first", "second"].map(|name| folder.path().join(name));
    let merge = || fuzzing::merge(&shards, &folder.path().join("merged"));
    match merge() {
        Ok(summary) => assert_eq!(merge().unwrap(), summary),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
