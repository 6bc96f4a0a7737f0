//! Measures the search on the reference data in `../shared`, as whole processes.
//!
//! `cargo bench --bench search -- [PART]…`; `--help` lists the parts and the options.

mod beside;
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
    /// Another build of the tool, for the parts that compare with one
    #[arg(long, value_name = "FILE")]
    beside: Option<PathBuf>,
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
    /// Races behind long set-ups, and traps for provers, for three seeds
    Deep,
    /// Hobbit's inequivalent pairs: all must be refuted
    HobbitFails,
    /// True claims: none may be refuted
    Holds,
    /// Hobbit's equivalent pairs
    HobbitHolds,
    /// Planted bugs: the default against longer searches
    Mutants,
    /// The time to refute the false claims, beside another build
    Refuting,
    /// The time to cover some structures exhaustively, beside another build
    Covering,
}

fn main() -> ExitCode {
    let options = Options::parse();
    let wanted = |part: &&Part| options.parts.is_empty() || options.parts.contains(part);
    let mut is_as_labelled = true;
    for part in Part::value_variants().iter().filter(wanted) {
        is_as_labelled &= match part {
            Part::Fails => figures::fails(&options),
            Part::Deep => figures::deep(&options),
            Part::HobbitFails => figures::hobbit_fails(&options),
            Part::Holds => figures::holds(&options),
            Part::HobbitHolds => figures::hobbit_holds(&options),
            Part::Mutants => figures::mutants(&options),
            Part::Refuting | Part::Covering => match (&options.beside, part) {
                (Some(other), Part::Refuting) => beside::refuting(&options, other),
                (Some(other), _) => beside::covering(other),
                (None, _) if options.parts.is_empty() => true,
                (None, _) => {
                    eprintln!("this part needs --beside FILE");
                    false
                }
            },
        };
    }
    if is_as_labelled {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
