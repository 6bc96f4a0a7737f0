//! Certificates, each through `verify`. None may stand for a claim that is false.

#![no_main]

use ficus_refine::verify_certificate;

/// In the seed's right term, and what makes its claim false.
const STEP: (&str, &str) = ("n <- !n + 1;", "n <- !n + 3;");
const SEED: &str = include_str!("../../tests/fixtures/certificate-1.json");
const PROOFS: &str = "\"proofs\"";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    if let Err(error) = verify_certificate(&text) {
        assert!(error.to_string().starts_with("error: "));
    }
    if let (Some(start), Some(end)) = (text.find(PROOFS), SEED.find(PROOFS)) {
        assert!(SEED[..end].contains(STEP.0));
        let forged = SEED[..end].replace(STEP.0, STEP.1) + &text[start..];
        assert!(!matches!(verify_certificate(&forged), Ok(true)), "{forged}");
    }
});
