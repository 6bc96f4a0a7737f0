//! Closed programs with known outcomes.

use ficus_machine::{Engine, Goal};

use crate::support::{outcomes, program, search};

struct Entry {
    name: String,
    handlers: String,
    source: String,
    outcomes: Vec<String>,
    stuck: bool,
}

fn entries() -> Vec<Entry> {
    let file: toml::Table = include_str!("programs.toml").parse().unwrap();
    let text = |value: &toml::Value| value.as_str().unwrap().to_owned();
    let entry = |entry: &toml::Value| Entry {
        name: text(&entry["name"]),
        handlers: text(&entry["handlers"]),
        source: text(&entry["source"]),
        outcomes: entry["outcomes"]
            .as_array()
            .unwrap()
            .iter()
            .map(text)
            .collect(),
        stuck: entry["stuck"].as_bool().unwrap(),
    };
    file["program"]
        .as_array()
        .unwrap()
        .iter()
        .map(entry)
        .collect()
}

/// Returns the programs whose search was cut.
fn check_all(engine: Engine) -> Vec<String> {
    let mut cut = Vec::new();
    for mut entry in entries() {
        let found = program(&entry.handlers, &entry.source).explore(&search(engine, 1500));
        entry.outcomes.sort();
        assert_eq!(outcomes(&found), entry.outcomes, "{}", entry.name);
        assert_eq!(found.stuck, entry.stuck, "{}", entry.name);
        if !found.is_complete() {
            cut.push(entry.name);
        }
    }
    cut
}

#[test]
fn the_native_engine_finishes_every_program() {
    assert_eq!(check_all(Engine::Native), [""; 0]);
}

#[test]
fn the_machine_is_cut_only_by_garbage_cells() {
    assert_eq!(check_all(Engine::Machine), ["spin-that-allocates"]);
}

#[test]
fn the_reference_is_cut_only_by_garbage_cells() {
    assert_eq!(check_all(Engine::Reference), ["spin-that-allocates"]);
}

#[test]
fn every_ending_has_a_run_that_replays() {
    for entry in entries() {
        let program = program(&entry.handlers, &entry.source);
        let native = search(Engine::Native, 100_000);
        let goals = program
            .explore(&native)
            .outcomes
            .into_iter()
            .map(Goal::Outcome);
        for goal in goals.chain(entry.stuck.then_some(Goal::Stuck)) {
            for engine in [Engine::Native, Engine::Machine] {
                let run = program.find_run(&goal, &search(engine, 100_000));
                let run = run.unwrap_or_else(|why| panic!("{}: {goal:?}: {why:?}", entry.name));
                let again = program.replay(&run.schedule, &goal, &native.limits);
                assert_eq!(again.unwrap().schedule, run.schedule, "{}", entry.name);
            }
        }
    }
}
