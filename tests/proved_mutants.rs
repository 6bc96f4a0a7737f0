//! The prover against the searches, on the mutants of the claims that it proves. A mutant is close
//! to a proof, so it is where an unsound rule would show.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use ficus_generators::mutants;
use ficus_machine::Stack;
use ficus_syntax::{Audience, Expr, Sources, parse_expr, parse_type};
use ficus_typechecker::{Scope, resolve};
use serde_json::Value;
use toml::Table;

const FOLDERS: [&str; 2] = ["../shared/cases", "corpus"];
/// The most mutants of each term of a claim.
const MUTANTS: usize = 6;
/// With fewer mutants of either kind, the test would show little.
const FEWEST: usize = 200;

#[test]
fn no_mutant_of_a_proved_claim_is_both_proved_and_refuted() {
    let mut all = Vec::new();
    for folder in FOLDERS {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
        let files = fs::read_dir(folder).expect("../shared is beside the checkout");
        let files = BTreeSet::from_iter(files.map(|entry| entry.unwrap().path()));
        let claims = files
            .iter()
            .filter(|file| file.is_file())
            .flat_map(|file| claims(file));
        let proved = with_verdict("proved", &Vec::from_iter(claims), "proof", 200);
        all.extend(proved.iter().filter_map(mutated).flatten());
    }
    let proved = with_verdict("proved", &all, "proof", 200);
    for strategy in ["interaction", "random"] {
        let both = with_verdict("refuted", &proved, strategy, 100);
        assert!(
            both.is_empty(),
            "proved, and refuted by {strategy}:\n{}",
            both[0]
        );
    }
    let killed = with_verdict("refuted", &all, "interaction", 12).len();
    println!(
        "of {} mutants, {} are proved and {killed} soon refuted",
        all.len(),
        proved.len()
    );
    assert!(proved.len() >= FEWEST && killed >= FEWEST);
}

/// Each true direction of the file's plain cases, as a case that goes forward and has no name.
fn claims(file: &Path) -> Vec<Table> {
    let table: Table = fs::read_to_string(file).unwrap().parse().unwrap();
    let mut claims = Vec::new();
    for case in table["case"].as_array().unwrap() {
        let text = |key: &str| case.get(key).and_then(toml::Value::as_str);
        let handlers = text("handlers").unwrap_or("conc");
        let (Some(ty), Some(left), Some(right), "heap" | "conc", None, None) = (
            text("type"),
            text("left"),
            text("right"),
            handlers,
            case.get("unchecked"),
            case.get("right_handlers"),
        ) else {
            continue;
        };
        // Open terms are compared as functions of their free variables.
        let env = case
            .get("env")
            .and_then(toml::Value::as_array)
            .into_iter()
            .flatten();
        let (mut parameters, mut domains) = (String::new(), String::new());
        for variable in env.filter_map(toml::Value::as_str) {
            parameters += &format!("fun ({variable}) -> ");
            domains += &format!("({}) -> ", variable.split_once(':').unwrap().1);
        }
        for (key, left, right) in [("forward", left, right), ("backward", right, left)] {
            let fields = [
                ("type", format!("{domains}{ty}")),
                ("handlers", handlers.to_owned()),
                ("left", format!("{parameters}{left}")),
                ("right", format!("{parameters}{right}")),
                ("forward", "holds".to_owned()),
            ];
            let claim = Table::from_iter(fields.map(|(key, text)| (key.to_owned(), text.into())));
            if text(key).is_some_and(|label| label != "fails")
                && term(&claim, "left").and(term(&claim, "right")).is_some()
            {
                claims.push(claim);
            }
        }
    }
    claims
}

/// None if it has imports.
fn term(claim: &Table, side: &str) -> Option<Expr> {
    let mut sources = Sources::default();
    let file = sources.add(side, claim[side].as_str()?);
    parse_expr(&sources, file).ok()
}

/// The claim with a mutant for either term. None if its type uses the terms' aliases.
fn mutated(claim: &Table) -> Option<Vec<Table>> {
    let mut sources = Sources::default();
    let stack = Stack::bundled(claim["handlers"].as_str()?, &mut sources)?;
    let scope = Scope::of_stack(stack.module(), Audience::Terms).unwrap();
    let file = sources.add("type", claim["type"].as_str()?);
    let ty = resolve(&parse_type(&sources, file).unwrap(), &scope).ok()?;
    let mut changed = Vec::new();
    for side in ["left", "right"] {
        let all = Vec::from_iter(mutants(&term(claim, side)?, &ty, &scope));
        for mutant in all.iter().step_by(all.len().div_ceil(MUTANTS).max(1)) {
            let mut claim = claim.clone();
            claim[side] = mutant.term.to_string().into();
            changed.push(claim);
        }
    }
    Some(changed)
}

/// The claims to which one strategy gives this verdict.
fn with_verdict(verdict: &str, claims: &[Table], strategy: &str, contexts: u64) -> Vec<Table> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let case = |(number, claim)| format!("[[case]]\nname = '{number}'\n{claim}\n");
    fs::write(
        &file,
        String::from_iter(claims.iter().enumerate().map(case)),
    )
    .unwrap();
    let options = [
        "--json",
        "--strategy",
        strategy,
        "--contexts",
        &contexts.to_string(),
    ];
    // CI names its release build, which is several times as fast.
    let binary = std::env::var_os("FICUS_REFINE");
    let mut command = Command::new(binary.unwrap_or(env!("CARGO_BIN_EXE_ficus-refine").into()));
    let ran = command
        .arg("suite")
        .arg(file.path())
        .args(options)
        .output()
        .unwrap();
    let complaint = String::from_utf8_lossy(&ran.stderr);
    assert!(matches!(ran.status.code(), Some(0 | 1 | 3)), "{complaint}");
    let results: Value = serde_json::from_slice(&ran.stdout).unwrap();
    let results = results["cases"].as_array().unwrap();
    assert_eq!(results.len(), claims.len());
    let pairs = claims.iter().zip(results);
    let chosen = pairs.filter(|(_, result)| result["forward"]["verdict"] == verdict);
    chosen.map(|(claim, _)| claim.clone()).collect()
}
