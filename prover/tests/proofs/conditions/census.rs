//! Fails if the kernel has a refusal that no test here expects.

use std::fs;
use std::path::Path;

use itertools::Itertools;

/// The kernel's sentences that no certificate can bring out, once for each place, with the reason.
const UNREACHABLE: [(&str, &str); 5] = [
    (
        "the left makes no move",
        "`force` lets only functions through to `signature`",
    ),
    (
        "a public cell has not been touched",
        "`step` touches a cell before it is accessed",
    ),
    (
        "a leaf is small",
        "it is an `expect`, on a node with no children",
    ),
    (
        "a node opens",
        "it is an `unreachable!`, in an arm for a node that is none",
    ),
    (
        "in script {}, at rule {}: ",
        "it is the prefix of a message",
    ),
];

#[test]
fn each_refusal_has_a_test() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let refusals = sentences(&root.join("../kernel/src")).into_iter().counts();
    assert!(refusals.len() > 50, "the kernel's source was not read");
    let mut expected = sentences(&root.join("tests/proofs/conditions"));
    for (sentence, reason) in UNREACHABLE {
        assert!(
            refusals.contains_key(sentence),
            "gone: {sentence}: {reason}"
        );
        expected.push(sentence.to_owned());
    }
    // A sentence that the kernel says in three places needs three tests.
    let expected = expected.into_iter().counts();
    let untested = (refusals.iter())
        .filter(|(sentence, places)| expected.get(*sentence).unwrap_or(&0) < places)
        .sorted()
        .collect_vec();
    assert!(untested.is_empty(), "too few tests: {untested:#?}");
}

/// The string literals of several words under a path, outside comments, attributes and this file.
fn sentences(path: &Path) -> Vec<String> {
    if path.is_dir() {
        let entries = fs::read_dir(path).unwrap();
        return (entries.flat_map(|entry| sentences(&entry.unwrap().path()))).collect();
    } else if path.ends_with("conditions/census.rs") {
        return Vec::new();
    }
    let text = fs::read_to_string(path).unwrap();
    let lines = text.lines().map(str::trim_start);
    let code = lines.filter(|line| !line.starts_with("//") && !line.starts_with("#["));
    let literals = code.flat_map(|line| line.split('"').skip(1).step_by(2));
    let sentences = literals.filter(|literal| literal.contains(' '));
    sentences.map(str::to_owned).collect()
}
