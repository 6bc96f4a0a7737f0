//! Random contexts against the labelled pairs in `../shared/cases`.

#[path = "properties/pairs.rs"]
mod pairs;

use ficus_generators::Direction;
use pairs::{expr, first_proposal, problem, refutes, stack, ty};
use toml::{Table, Value};

const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/cases");

/// For each claim with this label: its name, and the first trial that refutes it.
fn search(label: &str, trials: u64) -> Vec<(String, Option<u64>)> {
    let mut results = Vec::new();
    for file in std::fs::read_dir(CASES).expect("../shared is beside the checkout") {
        let table: Table = std::fs::read_to_string(file.unwrap().path())
            .unwrap()
            .parse()
            .unwrap();
        for case in table["case"].as_array().unwrap() {
            let text = |key| case.get(key).and_then(Value::as_str);
            let [name, hole, left, right] =
                ["name", "type", "left", "right"].map(|key| text(key).unwrap());
            let stack = stack(text("handlers").unwrap_or("conc"));
            let mut problem = problem(&stack, &ty(hole), &expr(left), &expr(right));
            for (key, direction) in [
                ("forward", Direction::Forward),
                ("backward", Direction::Backward),
            ] {
                if text(key) != Some(label) {
                    continue;
                }
                problem.directions = vec![direction];
                let started = std::time::Instant::now();
                let found = first_proposal(&problem, 0, trials);
                if let Some((_, proposal)) = &found {
                    assert!(refutes(&problem, proposal), "{name}:\n{}", proposal.context);
                }
                let index = found.map(|(index, _)| index);
                println!(
                    "{name} {key}: {index:?} in {} ms",
                    started.elapsed().as_millis()
                );
                results.push((format!("{name} {key}"), index));
            }
        }
    }
    assert!(!results.is_empty());
    results
}

#[test]
fn most_false_claims_are_refuted() {
    let results = search("fails", 2_000);
    let refuted = results.iter().filter(|(_, index)| index.is_some()).count();
    println!("{refuted} of {} are refuted", results.len());
    assert!(100 * refuted >= 80 * results.len());
}

#[test]
fn no_true_claim_is_refuted() {
    for (name, index) in search("holds", 100) {
        assert_eq!(index, None, "{name}");
    }
}
