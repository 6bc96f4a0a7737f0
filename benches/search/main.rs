//! Measures the search on the reference data in `../shared`, as whole processes.
//!
//! `cargo bench --bench search -- [PART]…`; `--help` lists the parts and the options.

mod figures;
mod pair;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};

#[derive(Parser)]
struct Options {
    /// What to measure [default: all]
    parts: Vec<Part>,
    /// The folder that holds cases/ and hobbit/
    #[arg(long, default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared"))]
    data: PathBuf,
    /// The seconds that a query gets
    #[arg(long, default_value = "10")]
    timeout: String,
    /// The seconds that each strategy gets for a mutant that survives a query
    #[arg(long, default_value = "60")]
    long_timeout: String,
    /// Take every Nth mutant
    #[arg(long, default_value_t = 1, value_name = "N")]
    every: usize,
    /// Cargo passes this to every benchmark
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// False claims, for five seeds: all must be refuted
    Fails,
    /// Hobbit's inequivalent pairs: all must be refuted
    HobbitFails,
    /// True claims: none may be refuted
    Holds,
    /// Hobbit's equivalent pairs
    HobbitHolds,
    /// Planted bugs: the default against longer searches
    Mutants,
}

fn main() -> ExitCode {
    let options = Options::parse();
    let wanted = |part: &&Part| options.parts.is_empty() || options.parts.contains(part);
    let mut is_as_labelled = true;
    for part in Part::value_variants().iter().filter(wanted) {
        is_as_labelled &= match part {
            Part::Fails => figures::fails(&options),
            Part::HobbitFails => figures::hobbit_fails(&options),
            Part::Holds => figures::holds(&options),
            Part::HobbitHolds => figures::hobbit_holds(&options),
            Part::Mutants => figures::mutants(&options),
        };
    }
    if is_as_labelled {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
