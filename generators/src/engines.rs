//! Holding two searches of one program against each other.

use ficus_machine::Exploration;

/// What one search found and the other, though complete, did not.
pub fn contradiction(first: &Exploration, second: &Exploration) -> Option<String> {
    let missed = |finder: &Exploration, other: &Exploration| {
        let extra = finder.outcomes.difference(&other.outcomes).next();
        let found = match extra {
            _ if !other.is_complete() => return None,
            Some(outcome) => format!("the outcome {outcome}"),
            None if finder.stuck && !other.stuck => "a stuck run".to_owned(),
            None => return None,
        };
        let (finder, other) = (finder.engine, other.engine);
        Some(format!(
            "{finder:?} finds {found}, and a complete search by {other:?} does not"
        ))
    };
    missed(first, second).or_else(|| missed(second, first))
}
