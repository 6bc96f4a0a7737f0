//! Guesses how a pattern covers a position. Whether it does is for the kernel to say.

use ficus_kernel::{
    BOUND, Cover, Factor, Handle, Head, LEFT, Party, Position, Substitution, Thread, Tree,
};

/// An id for which the position suggests nothing stands for itself.
pub fn cover(pattern: &Position, position: &Position) -> Cover {
    let mut substitution = Substitution::new();
    for (side, own) in pattern.sides.iter().zip(&position.sides) {
        let [trees, others] = [side, own].map(|side| side.threads.iter().flat_map(Thread::trees));
        bind_all(trees, others, &mut substitution);
    }
    let mut handles = Vec::new();
    for handle in &position.handles {
        let is_alike = |family: &Handle| family.values[0].head() == handle.values[0].head();
        let number = pattern.handles.iter().position(is_alike).unwrap_or(0);
        if let Some(family) = pattern.handles.get(number) {
            bind_all(family.trees(), handle.trees(), &mut substitution);
        }
        handles.push((number, substitution.split_off(&BOUND)));
    }
    let mut parties = Vec::new();
    for party in &position.parties {
        let is_alike = |family: &Party| outline(family) == outline(party);
        let number = pattern.parties.iter().position(is_alike).unwrap_or(0);
        if let Some(family) = pattern.parties.get(number) {
            bind_all(family.trees(), party.trees(), &mut substitution);
        }
        parties.push((number, substitution.split_off(&BOUND)));
    }
    for (atom, content) in pattern.sides.iter().flat_map(|side| &side.heap) {
        let image = match substitution.get(atom) {
            Some(Tree::Atom(image)) => *image,
            _ => *atom,
        };
        bind_all([content], position.content(image), &mut substitution);
    }
    for (id, symbol) in pattern.symbols() {
        substitution.entry(id).or_insert(symbol);
    }
    Cover {
        substitution,
        handles,
        parties,
    }
}

/// Whether it is a crowd, and where the left's threads are.
fn outline(party: &Party) -> (bool, Vec<Option<Head>>) {
    let tops = party.sides[LEFT].threads.iter().map(Thread::top);
    (party.crowd.is_some(), tops.collect())
}

fn bind_all<'t>(
    patterns: impl IntoIterator<Item = &'t Tree>,
    values: impl IntoIterator<Item = &'t Tree>,
    substitution: &mut Substitution,
) {
    for (pattern, value) in patterns.into_iter().zip(values) {
        let id = match pattern {
            Tree::Atom(id) | Tree::Unknown(id, _) => *id,
            Tree::Int(poly) => match poly.terms() {
                [(monomial, _)] if let [Factor::Variable(id)] = monomial[..] => id,
                _ => continue,
            },
            Tree::Node(_) => {
                if let Some(((_, parts), (_, others))) = pattern.open().zip(value.open()) {
                    bind_all(parts, others, substitution);
                }
                continue;
            }
        };
        substitution.entry(id).or_insert_with(|| value.clone());
    }
}
