//! A finding, as a case file that `suite` runs.

use std::collections::{HashMap, HashSet};

use ficus_generators::Direction;
use ficus_machine::Stack;
use ficus_syntax::Expr;
use xxhash_rust::xxh3::xxh3_64;

use crate::input::DEFAULT_STACK;
use crate::query::{Claim, Refutation, direction_name};
use crate::suite::CASE_FILE_VERSION;

pub(super) struct Finding {
    /// The same for two findings that differ only in names and in their contexts.
    pub key: String,
    pub about: String,
    /// The text of its case file.
    pub case: String,
}

impl Finding {
    /// A claim that fails, with its witness.
    pub fn refuted(claim: &Claim, refutation: &Refutation, about: &str) -> Finding {
        let direction = refutation.difference().direction;
        let name = direction_name(direction);
        let witness = (
            format!("{name}_witness"),
            refutation.comparison().text.as_str(),
        );
        Finding::new(
            claim,
            direction,
            about,
            &[(name.to_owned(), "fails"), witness],
        )
    }

    /// A claim that no context refuted, or that should hold.
    pub fn unrefuted(claim: &Claim, about: &str) -> Finding {
        let directions = claim.problem.directions.iter();
        let labels = directions.map(|&direction| (direction_name(direction).to_owned(), "holds"));
        Finding::new(
            claim,
            Direction::Forward,
            about,
            &labels.collect::<Vec<_>>(),
        )
    }

    fn new(claim: &Claim, direction: Direction, about: &str, labels: &[(String, &str)]) -> Finding {
        let key = key(claim, direction);
        let mut case = format!("version = {CASE_FILE_VERSION}\n[[case]]\n");
        let mut field = |name: &str, text: &str| {
            case += &format!("{name} = {}\n", toml::Value::from(text));
        };
        field("name", &key);
        field("about", about);
        field("type", &claim.problem.ty.to_string());
        let stacks = claim.subjects().map(|side| stack_name(side.stack()));
        if stacks.left != DEFAULT_STACK {
            field("handlers", &stacks.left);
        }
        if stacks.right != stacks.left {
            field("right_handlers", &stacks.right);
        }
        field("left", &claim.problem.left.term().to_string());
        field("right", &claim.problem.right.term().to_string());
        labels.iter().for_each(|(name, text)| field(name, text));
        if !claim.well_typed {
            case += "unchecked = true\n";
        }
        let about = about.to_owned();
        Finding { key, about, case }
    }
}

/// The key of a finding about this claim.
pub(super) fn key(claim: &Claim, direction: Direction) -> String {
    let terms = claim.subjects().map(|side| nameless(side.term()));
    let text = [terms.left.as_str(), &terms.right, direction_name(direction)].join("\n");
    format!("{:016x}", xxh3_64(text.as_bytes()))
}

/// Its source, with each bound name as the number of its first appearance, and no layout.
fn nameless(term: &Expr) -> String {
    let binders = term
        .descendants()
        .flat_map(|part| (0..part.children().len()).flat_map(|child| part.bound_in_child(child)));
    let bound: HashSet<_> = binders.collect();
    let text = term.to_string();
    let is_boundary = |letter: char| !(letter.is_alphanumeric() || "_'".contains(letter));
    let mut numbers = HashMap::new();
    let mut result = String::new();
    for piece in text.split_inclusive(is_boundary) {
        let word = piece.trim_end_matches(is_boundary);
        let next = numbers.len();
        match bound.contains(word) {
            true => result += &format!("${}", numbers.entry(word).or_insert(next)),
            false => result += word,
        }
        result += if word.is_empty() { "" } else { " " };
        result += piece[word.len()..].trim();
    }
    result
}

/// A stack file goes by its whole path, as a merge moves the case to another folder.
fn stack_name(stack: &Stack) -> String {
    let name = stack.name();
    match std::path::absolute(name) {
        Ok(path) if !stack.is_bundled() => path.display().to_string(),
        _ => name.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use ficus_syntax::{Sources, parse_expr};

    use super::*;

    #[test]
    fn terms_are_the_same_up_to_their_names() {
        let nameless = |text: &str| {
            let mut sources = Sources::default();
            let file = sources.add("term.fl", text);
            nameless(&parse_expr(&sources, file).unwrap())
        };
        assert_eq!(
            nameless("fun x y -> x 1 y"),
            nameless("fun first second -> first 1 second")
        );
        assert_ne!(nameless("fun x y -> x"), nameless("fun x y -> y"));
        assert_ne!(nameless("fun x -> x 1 2"), nameless("fun x -> x 12"));
        assert_ne!(nameless("fun x -> fst x"), nameless("fun x -> snd x"));
    }
}
