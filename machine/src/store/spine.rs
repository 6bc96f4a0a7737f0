//! Finds the tail of a long list at some depth, at once if the list was walked lately.

use super::Store;
use crate::value::{Kind, Value};

/// So many steps cost too little to be skipped.
const SHORT: usize = 16;
const MOST_SPINES: usize = 8;

/// How a node of a list holds the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Link {
    /// `head :: rest`
    Cons,
    /// `(head, rest)`
    Pair,
}

/// The first nodes of the lists that were walked last, the latest first.
#[derive(Default)]
pub struct Spines(Vec<(Link, Vec<Value>)>);

impl Spines {
    pub fn drop_young(&mut self) {
        (self.0).retain(|(_, nodes)| matches!(nodes[0], Value::Old(_)));
    }

    pub fn bytes(&self) -> usize {
        (self.0.iter().map(|(_, nodes)| size_of_val(&nodes[..]))).sum()
    }
}

impl Store {
    /// The last node of a list that is at most so deep, its depth, and how many nodes were walked to
    /// find it. None if the depth is small.
    pub fn skip(&mut self, link: Link, list: Value, most: usize) -> Option<(Value, usize, usize)> {
        if most < SHORT {
            return None;
        }
        self.nodes(link, list).nth(SHORT)?;
        let spines = &mut self.spines.0;
        let known = (spines.iter()).position(|spine| (spine.0, spine.1[0]) == (link, list));
        let mut nodes = known.map_or_else(|| vec![list], |known| spines.remove(known).1);
        let (last, missing) = (nodes.len() - 1, most.saturating_sub(nodes.len() - 1));
        nodes.extend(self.nodes(link, nodes[last]).skip(1).take(missing));
        let walked = nodes.len() - 1 - last;
        let depth = most.min(nodes.len() - 1);
        let node = nodes[depth];
        self.spines.0.truncate(MOST_SPINES - 1);
        self.spines.0.insert(0, (link, nodes));
        Some((node, depth, walked))
    }

    fn nodes(&self, link: Link, mut list: Value) -> impl Iterator<Item = Value> {
        std::iter::from_fn(move || {
            let (_, rest) = match (link, self.open(list)?) {
                (Link::Cons, (Kind::Inr, &[pair])) => self.as_pair(pair)?,
                (Link::Cons, _) => return None,
                (Link::Pair, _) => self.as_pair(list)?,
            };
            Some(std::mem::replace(&mut list, rest))
        })
    }
}
