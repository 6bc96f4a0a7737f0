//! Runs each case of `corpus/` as a test of its own.

use std::process::ExitCode;

use ficus_refine::{Budget, Case};
use libtest_mimic::{Arguments, Trial};

/// Every `fails` has a stored witness, so this only bounds the search against each `holds`.
const CONTEXTS: u64 = 20;

fn main() -> ExitCode {
    let cases = Case::load_all(concat!(env!("CARGO_MANIFEST_DIR"), "/corpus")).unwrap();
    let trial = |case: Case| {
        let subject = case.path().file_stem().unwrap_or_default().display();
        let name = format!("{subject}::{}", case.name());
        Trial::test(name, move || Ok(case.verify(&Budget::contexts(CONTEXTS))?))
    };
    let trials = cases.into_iter().map(trial).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
