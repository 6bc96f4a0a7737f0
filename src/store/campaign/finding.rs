//! A finding, as a case file that `suite` runs.

use std::collections::{HashMap, HashSet};

use ficus_generators::Direction;
use ficus_syntax::Expr;
use xxhash_rust::xxh3::xxh3_64;

use crate::query::{Claim, Refutation, direction_name};
use crate::store::cases::lone_case;

pub(crate) struct Finding {
    /// The same for two findings that differ only in names and in their contexts.
    pub key: String,
    pub about: String,
    /// The text of its case file.
    pub case: String,
}

impl Finding {
    /// A claim that fails, with its witness, or else one that no context refuted.
    pub fn new(claim: &Claim, refutation: Option<&Refutation>, about: &str) -> Finding {
        let direction = refutation.map(|refutation| refutation.difference().direction);
        let key = key(claim, direction.unwrap_or(Direction::Forward));
        let about = match refutation.and_then(Refutation::hazard) {
            Some(hazard) => format!("{about} ({hazard})"),
            None => about.to_owned(),
        };
        let case = lone_case(&key, &about, claim, refutation);
        Finding { key, about, case }
    }
}

/// The key of a finding about this claim.
pub(crate) fn key(claim: &Claim, direction: Direction) -> String {
    let terms = claim.subjects().map(|side| nameless(side.term()));
    let text = [terms.left.as_str(), &terms.right, direction_name(direction)].join("\n");
    format!("{:016x}", xxh3_64(text.as_bytes()))
}

/// Its source, with each bound name as the number of its first appearance, and no layout.
fn nameless(term: &Expr) -> String {
    let bound: HashSet<_> = term.bound_variables().collect();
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
