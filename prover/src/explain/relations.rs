//! Writes the inductive relations as rules, such as `R(ref (Some (x, l)), x :: r) if R(l, r)`.

use std::collections::BTreeMap;
use std::iter::zip;

use ficus_kernel::{Handle, Head, Id, LEFT, RIGHT, Tree, TypeHead};
use ficus_syntax::deep;
use indexmap::IndexSet;
use itertools::Itertools;

use super::source::{Source, Sums};

/// The relation that an unknown is a pair of, if any.
pub fn name_of(value: &Tree) -> Option<String> {
    let Tree::Unknown(_, ty) = value else {
        return None;
    };
    match ty.head()? {
        Head::Type(TypeHead::Related(number)) => Some(name(number)),
        _ => None,
    }
}

/// A relation that has a case with just these values. A proof begins before it has folded them.
pub fn base_of(source: &Source, values: [&Tree; 2], heap: &BTreeMap<Id, &Tree>) -> Option<String> {
    let has = |case: &Handle| zip(&case.values, values).all(|(own, value)| is(own, value, heap));
    let mut relations = source.relations.iter();
    relations.position(|cases| cases.iter().any(has)).map(name)
}

fn is(constant: &Tree, value: &Tree, heap: &BTreeMap<Id, &Tree>) -> bool {
    deep(|| match (constant.open(), value, value.open()) {
        (Some((Head::Frozen, [_, own])), Tree::Atom(atom), _) => {
            heap.get(atom).is_some_and(|content| is(own, content, heap))
        }
        (Some((Head::Frozen, [_, own])), _, Some((Head::Frozen, [_, content]))) => {
            is(own, content, heap)
        }
        (Some((own, parts)), _, Some((head, others))) => {
            own == head && zip(parts, others).all(|(part, other)| is(part, other, heap))
        }
        _ => !constant.has_symbols() && constant == value,
    })
}

fn name(number: usize) -> String {
    match number {
        0 => "R".to_owned(),
        _ => format!("R{}", number + 1),
    }
}

pub fn define(source: &Source) -> Vec<String> {
    let mut rules = Vec::new();
    for (number, cases) in source.relations.iter().enumerate() {
        // A term may have both options and lists. This side is a list if it recurs as one does.
        let sums = [LEFT, RIGHT].map(|side| Sums {
            has_options: source.sums[side].has_options
                && !(source.sums[side].has_lists
                    && cases.iter().any(|case| is_cons(&case.values[side]))),
            ..source.sums[side]
        });
        rules.extend(cases.iter().map(|case| rule(number, case, sums)));
    }
    rules
}

fn is_cons(value: &Tree) -> bool {
    let Some((Head::Inr, [cell])) = value.open() else {
        return false;
    };
    matches!(cell.open(), Some((Head::Pair, [_, rest])) if name_of(rest).is_some())
}

fn rule(number: usize, case: &Handle, sums: [Sums; 2]) -> String {
    let mut speller = Speller::default();
    let [left, right] =
        [LEFT, RIGHT].map(|side| speller.spell(&case.values[side], side, sums[side]));
    let premise = |(index, tail): (usize, &&Tree)| {
        let [l, r] = [LEFT, RIGHT].map(|side| tail_name(side, index));
        format!("{}({l}, {r})", name_of(tail).unwrap_or_default())
    };
    let premises = speller.tails.iter().enumerate().map(premise).join(" and ");
    let joint = if premises.is_empty() { "" } else { " if " };
    format!("{}({left}, {right}){joint}{premises}", name(number))
}

fn tail_name(side: usize, index: usize) -> String {
    format!("{}{}", ["l", "r"][side], "'".repeat(index))
}

#[derive(Default)]
struct Speller<'a> {
    variables: IndexSet<&'a Tree>,
    tails: IndexSet<&'a Tree>,
}

impl<'a> Speller<'a> {
    fn spell(&mut self, value: &'a Tree, side: usize, sums: Sums) -> String {
        if let Tree::Int(poly) = value
            && let Some(number) = poly.as_constant()
        {
            return number.to_string();
        } else if name_of(value).is_some() {
            return tail_name(side, self.tails.insert_full(value).0);
        }
        let Some((head, parts)) = value.open() else {
            let index = self.variables.insert_full(value).0;
            return format!("{}{}", ["x", "y", "z"][index % 3], "'".repeat(index / 3));
        };
        let mut spell = |part: &'a Tree| deep(|| self.spell(part, side, sums));
        match (head, parts, sums.form(value)) {
            (Head::Frozen, [_, content], _) => format!("ref {}", operand(spell(content))),
            (Head::Pair, [first, second], _) => format!("({}, {})", spell(first), spell(second)),
            (_, [payload], Some(form)) => match payload.open() {
                Some((_, [first, rest])) if form == "_ :: _" => {
                    format!("{} :: {}", operand(spell(first)), spell(rest))
                }
                _ => form.replace('_', &operand(spell(payload))),
            },
            (.., form) => form.unwrap_or_else(|| "_".to_owned()),
        }
    }
}

/// In brackets where an argument needs them.
pub fn operand(text: String) -> String {
    match text.contains(' ') && !text.starts_with('(') || text.starts_with(['-', '!']) {
        true => format!("({text})"),
        false => text,
    }
}
