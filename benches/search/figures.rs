//! The figures. Each function prints its own, and says whether every labelled claim got its
//! verdict.

use std::collections::BTreeSet;
use std::time::Duration;

use ficus_syntax::{Sources, count_tokens, parse_expr, parse_type};
use ficus_typechecker::{Scope, resolve};

use crate::Options;
use crate::pair::{self, Answer, Case};

pub const SEEDS: [&str; 5] = ["0", "1", "2", "3", "4"];
/// The pairs that Hobbit files as equivalent and that are not.
const MISFILED: [&str; 3] = ["mccarthy-knuth", "syteci-fact-state", "syteci-iterator"];

type Answers = Vec<(String, Answer)>;

pub fn fails(options: &Options) -> bool {
    let claims = pair::claims(&options.data.join("cases"), "fails");
    let mut is_all_refuted = true;
    for seed in SEEDS {
        let query = |case: &Case| {
            (
                case.name.clone(),
                case.query(&["--seed", seed, "--timeout", &options.timeout]),
            )
        };
        let answers: Answers = claims.iter().map(query).collect();
        is_all_refuted &= print_refuted(&format!("fails, seed {seed}"), &answers);
        let sizes = claims
            .iter()
            .zip(&answers)
            .filter_map(|(case, (_, answer))| {
                let tokens =
                    |text: &Option<String>| text.as_deref().map(|text| count_tokens(text) as f64);
                Some(tokens(&answer.witness)? / tokens(&case.forward_witness)?)
            });
        println!(
            "  witnesses: median {:.2} times the reference's tokens",
            median(sizes.collect())
        );
    }
    is_all_refuted
}

/// Every deep case must be refuted, and half of the traps.
pub fn deep(options: &Options) -> bool {
    let mut is_enough = true;
    for (folder, percent) in [("deep", 100), ("traps", 50)] {
        let claims = pair::claims(&options.data.join(folder), "fails");
        for seed in &SEEDS[..3] {
            let flags = ["--seed", seed, "--timeout", &options.timeout];
            let query = |case: &Case| (case.name.clone(), case.query(&flags));
            let answers: Answers = claims.iter().map(query).collect();
            print_refuted(&format!("{folder}, seed {seed}"), &answers);
            let refuted = answers.iter().filter(|(_, it)| it.witness.is_some());
            is_enough &= !claims.is_empty() && 100 * refuted.count() >= percent * claims.len();
        }
    }
    is_enough
}

pub fn hobbit_fails(options: &Options) -> bool {
    print_refuted("Hobbit's inequiv/", &hobbit(options, "inequiv"))
}

pub fn holds(options: &Options) -> bool {
    let claims = pair::claims(&options.data.join("cases"), "holds");
    let query = |case: &Case| {
        (
            case.name.clone(),
            case.query(&["--timeout", &options.timeout]),
        )
    };
    print_unrefuted("holds", &claims.iter().map(query).collect(), &[])
}

pub fn hobbit_holds(options: &Options) -> bool {
    print_unrefuted("Hobbit's equiv/", &hobbit(options, "equiv"), &MISFILED)
}

/// Plants bugs in the left term of each true claim.
pub fn mutants(options: &Options) -> bool {
    let claims = pair::claims(&options.data.join("cases"), "holds");
    let mut seen = BTreeSet::new();
    let planted = claims.iter().filter(|case| !case.unchecked).flat_map(plant);
    let planted = planted.filter(|case| seen.insert((case.left.clone(), case.right.clone())));
    let (mut answers, mut survivors) = (Answers::new(), 0);
    for case in planted.step_by(options.every) {
        let answer = case.query(&["--timeout", &options.timeout]);
        let longer = |strategy| {
            case.query(&[
                "--strategy",
                strategy,
                "--seed",
                "1",
                "--timeout",
                &options.long_timeout,
            ])
        };
        if answer.witness.is_some()
            || ["interaction", "random"]
                .into_iter()
                .any(|strategy| longer(strategy).witness.is_some())
        {
            answers.push((case.name, answer));
        } else {
            survivors += 1;
        }
    }
    print_refuted("mutants that some search refutes", &answers);
    println!(
        "  and {survivors} that none does in {} s",
        options.long_timeout
    );
    true
}

fn plant(case: &Case) -> Vec<Case> {
    let (mut sources, scope) = (Sources::default(), Scope::default());
    let [term, ty] = [&case.left, &case.ty].map(|text| sources.add("case", text.as_str()));
    let term = parse_expr(&sources, term).unwrap();
    let ty = resolve(&parse_type(&sources, ty).unwrap(), &scope).unwrap();
    let mutants = ficus_generators::mutants(&term, &ty, &scope).map(|mutant| {
        let mut changed = case.clone();
        changed.name = format!("{}: {}", case.name, mutant.description);
        changed.left = mutant.term.to_string();
        changed
    });
    mutants.collect()
}

fn hobbit(options: &Options, folder: &str) -> Answers {
    let files = pair::files(&options.data.join("hobbit").join(folder));
    let query = |path: &std::path::PathBuf| {
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        (
            name,
            pair::query_file(pair::this_build(), path, &["--timeout", &options.timeout]),
        )
    };
    files.iter().map(query).collect()
}

/// Says whether there were claims, and all were refuted.
fn print_refuted(title: &str, answers: &Answers) -> bool {
    let missed: Vec<_> = answers
        .iter()
        .filter(|(_, answer)| answer.witness.is_none())
        .collect();
    let times = || answers.iter().map(|(_, answer)| answer.time);
    println!(
        "{title}: {} of {} refuted; median {:.0} ms, {:.2} s in all",
        answers.len() - missed.len(),
        answers.len(),
        median(times().map(|time| time.as_secs_f64() * 1e3).collect()),
        times().sum::<Duration>().as_secs_f64(),
    );
    if let Some((name, answer)) = answers.iter().max_by_key(|(_, answer)| answer.time) {
        println!(
            "  slowest: {:.0} ms, {name}",
            answer.time.as_secs_f64() * 1e3
        );
    }
    let sizes = answers
        .iter()
        .filter_map(|(name, answer)| Some((count_tokens(answer.witness.as_ref()?), name)));
    if let Some((tokens, name)) = sizes.max() {
        println!("  longest witness: {tokens} tokens, {name}");
    }
    for (name, answer) in &missed {
        println!("  {}: {name}", answer.verdict);
    }
    missed.is_empty() && !answers.is_empty()
}

fn print_unrefuted(title: &str, answers: &Answers, may_be_refuted: &[&str]) -> bool {
    let with = |verdict: &'static str| {
        answers
            .iter()
            .filter(move |(_, answer)| answer.verdict == verdict)
    };
    let counts = ["proved", "passed", "inconclusive", "refuted"]
        .map(|verdict| format!("{} {verdict}", with(verdict).count()));
    println!("{title}: {}", counts.join(", "));
    for (name, answer) in with("inconclusive").chain(with("refuted")) {
        println!("  {}: {name}", answer.verdict);
    }
    with("refuted").all(|(name, _)| may_be_refuted.contains(&name.as_str()))
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}
