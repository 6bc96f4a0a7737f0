//! Gives each allocation a pinned cell of its own, its *label*.
//!
//! The label depends on where the allocation is and on what its function knows there, such as the
//! value being pushed. So a node has the same label in whatever order the threads ran.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use crate::native::item::Item;
use crate::store::Store;
use crate::value::{Kind, Value};

/// The most values that are looked at for one allocation.
const MOST_VALUES: usize = 256;

pub struct Labels {
    /// The cells of the first state, which have the first labels.
    first_cells: u32,
    by_occasion: FxHashMap<u64, u32>,
}

impl Labels {
    pub fn new(first_cells: usize) -> Labels {
        Labels {
            first_cells: first_cells as u32,
            by_occasion: FxHashMap::default(),
        }
    }

    /// The label of the cell that a thread is about to allocate. It may be past the pinned cells,
    /// or in use: the search looks out for both.
    pub fn choose(&mut self, thread: Item, store: &Store) -> u32 {
        let mut occasion = FxHasher::default();
        let mut pending = store.fields(Value::Old(thread.template())).to_vec();
        for _ in 0..MOST_VALUES {
            let Some(value) = pending.pop() else { break };
            match (value, store.open(value)) {
                (Value::Cell(name), _) => {
                    let cell = thread.names()[name as usize];
                    cell.min(self.first_cells).hash(&mut occasion);
                }
                (_, Some((kind, fields))) => {
                    kind.hash(&mut occasion);
                    // What the callers know, such as a running total, would only split states.
                    pending.extend(&fields[usize::from(matches!(kind, Kind::Frame(_)))..]);
                }
                (_, None) => value.hash(&mut occasion),
            }
        }
        let next = self.first_cells + self.by_occasion.len() as u32;
        *self.by_occasion.entry(occasion.finish()).or_insert(next)
    }
}
