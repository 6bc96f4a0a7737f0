//! The content of a block: a persistent vector, as a trie on the bits of the index.
//!
//! A block has three fields: the length past which it is gathered afresh, its length, and the trie's root.

use smallvec::SmallVec;

use super::Store;
use crate::value::{Kind, Value};

const BITS: u32 = 3;
const WIDTH: usize = 1 << BITS;

/// The levels of branches above so many elements.
fn height(len: u32) -> u32 {
    (u32::BITS - len.saturating_sub(1).leading_zeros()).div_ceil(BITS)
}

fn digit(index: u32, level: u32) -> usize {
    (index >> (level * BITS)) as usize % WIDTH
}

impl Store {
    /// A block with no elements, that is full when it has so many.
    pub fn empty_block(&mut self, room: u32) -> Value {
        self.block(room, 0, Value::Unit)
    }

    pub fn block_len(&self, block: Value) -> u32 {
        self.open_block(block).1
    }

    pub fn block_room(&self, block: Value) -> u32 {
        self.open_block(block).0
    }

    pub fn element(&self, block: Value, index: u32) -> Value {
        let (_, len, root) = self.open_block(block);
        let levels = (0..height(len)).rev();
        levels.fold(root, |node, level| self.fields(node)[digit(index, level)])
    }

    pub fn with_element(&mut self, block: Value, index: u32, element: Value) -> Value {
        let (room, len, root) = self.open_block(block);
        let root = self.overlay(root, height(len), index, &[element]);
        self.block(room, len, root)
    }

    pub fn with_more_elements(&mut self, block: Value, elements: &[Value]) -> Value {
        let (room, len, mut root) = self.open_block(block);
        let longer = len + elements.len() as u32;
        for _ in height(len)..height(longer) {
            root = self.make(Kind::Branch, [root]);
        }
        let root = self.overlay(root, height(longer), len, elements);
        self.block(room, longer, root)
    }

    /// A trie with these elements from `first` on. An absent node is `()`.
    fn overlay(&mut self, node: Value, height: u32, mut first: u32, mut new: &[Value]) -> Value {
        let Some(level) = height.checked_sub(1) else {
            return new[0];
        };
        let below = self.open(node).map_or(&[][..], |(_, fields)| fields);
        let mut below = SmallVec::<[Value; WIDTH]>::from_slice(below);
        let span = 1 << (level * BITS);
        while !new.is_empty() {
            let (now, later) = new.split_at(new.len().min((span - first % span) as usize));
            let digit = digit(first, level);
            below.resize(below.len().max(digit + 1), Value::Unit);
            below[digit] = self.overlay(below[digit], level, first, now);
            (first, new) = (first + now.len() as u32, later);
        }
        self.make(Kind::Branch, below)
    }

    fn block(&mut self, room: u32, len: u32, root: Value) -> Value {
        let [room, len] = [room, len].map(|number| Value::Int(number.into()));
        self.make(Kind::Branch, [room, len, root])
    }

    fn open_block(&self, block: Value) -> (u32, u32, Value) {
        match *self.fields(block) {
            [Value::Int(room), Value::Int(len), root] => (room as u32, len as u32, root),
            _ => unreachable!("the value is a block"),
        }
    }
}

#[cfg(test)]
mod tests {
    use quickcheck::quickcheck;

    use super::*;

    quickcheck! {
        fn a_block_is_a_vector(parts: Vec<(Vec<i64>, u16)>) -> bool {
            let (mut store, mut model) = (Store::new(), Vec::new());
            let mut block = store.empty_block(0);
            for (more, written) in parts.iter().filter(|(more, _)| !more.is_empty()) {
                let more: Vec<Value> = more.iter().copied().map(Value::Int).collect();
                block = store.with_more_elements(block, &more);
                model.extend(more);
                let index = usize::from(*written) % model.len();
                block = store.with_element(block, index as u32, Value::Unit);
                model[index] = Value::Unit;
            }
            (0..store.block_len(block)).map(|index| store.element(block, index)).eq(model)
        }
    }
}
