//! The typechecker against the terms in `../shared`.

#[path = "typing/parsing.rs"]
mod parsing;

use ficus_typechecker::{Rules, Scope, check, check_context};
use parsing::{expr, ty};
use toml::{Table, Value};

const SHARED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared");

fn entries(path: &std::path::Path, key: &str) -> Vec<Value> {
    let text = std::fs::read_to_string(path).expect("../shared is beside the checkout");
    let table: Table = text.parse().unwrap();
    let entries = table[key].as_array().unwrap().clone();
    assert!(!entries.is_empty(), "{} has no `{key}`", path.display());
    entries
}

fn text<'a>(entry: &'a Value, key: &str) -> &'a str {
    entry[key].as_str().unwrap()
}

#[test]
fn ill_typed_terms_are_refused() {
    for entry in entries(format!("{SHARED}/programs.toml").as_ref(), "ill_typed") {
        let (term, ty) = (expr(text(&entry, "source")), ty(text(&entry, "type")));
        let outcome = check(&term, &ty, &Scope::default());
        assert!(outcome.is_err(), "{} typechecks", entry["name"]);
    }
}

#[test]
fn typed_cases_and_their_witnesses_are_accepted() {
    let files = std::fs::read_dir(format!("{SHARED}/cases")).unwrap();
    let cases: Vec<_> = files
        .flat_map(|file| entries(&file.unwrap().path(), "case"))
        .collect();
    assert!(!cases.is_empty());
    let scope = Scope::default();
    for case in cases {
        let (name, ty) = (text(&case, "name"), ty(text(&case, "type")));
        if case.get("unchecked").is_none() {
            for side in ["left", "right"] {
                let outcome = check(&expr(text(&case, side)), &ty, &scope);
                assert_eq!(outcome, Ok(()), "{side} of {name}");
            }
        }
        for key in ["forward_witness", "backward_witness"] {
            if case.get(key).is_some() {
                let outcome = check_context(&expr(text(&case, key)), &ty, &scope, Rules::Paper);
                assert_eq!(outcome, Ok(()), "{key} of {name}");
            }
        }
    }
}
