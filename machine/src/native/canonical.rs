//! Writes a world as a canonical state: children in a fixed order, unreachable cells dropped, and
//! the rest numbered as they are reached. It also works out afresh which cells are shared.
//!
//! Equal states are always the same world up to renaming. The converse fails only where two
//! children differ in nothing but cells far down, which costs a state and no outcome.

use super::item::{FLAG, HEADER_WORDS, Item};
use super::world::{Thread, World};

const UNREACHED: u32 = u32::MAX;

#[derive(Default)]
pub struct Canonicalizer {
    /// For each cell of the world, its new number.
    numbers: Vec<u32>,
    /// The cells reached, in order.
    reached: Vec<u32>,
    /// Cells that an earlier owner had reached already.
    shared: Vec<u32>,
    is_shared: Vec<bool>,
}

impl Canonicalizer {
    /// Replaces `state`, and leaves the world's threads in the state's order.
    pub fn encode(&mut self, world: &mut World, symmetry: bool, state: &mut Vec<u32>) {
        self.numbers.clear();
        self.numbers.resize(world.cells.len(), UNREACHED);
        self.reached.clear();
        for &at in &world.held {
            self.reach(world, world.item(at));
        }
        self.shared.clone_from(&self.reached);

        let mut threads = std::mem::take(&mut world.threads);
        let rank = |thread: &Thread| {
            let item = world.item(thread.at);
            (!item.is_flagged(), item.0[0], item.0[1])
        };
        if symmetry {
            threads.sort_by_key(rank);
        }
        for alike in threads.chunk_by_mut(|a, b| symmetry && rank(a) == rank(b)) {
            if alike.len() > 1 {
                alike.sort_by(|a, b| self.outlook(world, *a).cmp(self.outlook(world, *b)));
            }
            for thread in alike {
                self.reach(world, world.item(thread.at));
            }
        }
        world.threads = threads;
        self.spread_sharing(world);

        state.clear();
        state.extend([world.held.len() as u32, world.threads.len() as u32]);
        let threads = world.threads.iter().map(|thread| thread.at);
        for at in world.held.iter().copied().chain(threads) {
            self.write(world.item(at), state);
        }
        for &cell in &self.reached {
            let header = state.len() + 1;
            self.write(world.cell(cell), state);
            state[header] =
                state[header] & !FLAG | (FLAG * u32::from(self.is_shared[cell as usize]));
        }
    }

    /// What tells apart two threads of one template: the cells that they hold.
    fn outlook(&self, world: &World, thread: Thread) -> impl Iterator<Item = (u32, u32)> {
        let cells = world.item(thread.at).cells().iter();
        cells.map(|&cell| (self.numbers[cell as usize], world.cell(cell).template()))
    }

    /// Numbers the cells that one more owner reaches.
    fn reach(&mut self, world: &World, owner: Item) {
        let first = self.reached.len();
        let (mut item, mut next) = (owner, first);
        loop {
            for &cell in item.cells() {
                let number = &mut self.numbers[cell as usize];
                if *number == UNREACHED {
                    *number = self.reached.len() as u32;
                    self.reached.push(cell);
                } else if (*number as usize) < first {
                    self.shared.push(cell);
                }
            }
            let Some(&cell) = self.reached.get(next) else {
                return;
            };
            (item, next) = (world.cell(cell), next + 1);
        }
    }

    fn spread_sharing(&mut self, world: &World) {
        self.is_shared.clear();
        self.is_shared.resize(world.cells.len(), false);
        while let Some(cell) = self.shared.pop() {
            if !std::mem::replace(&mut self.is_shared[cell as usize], true) {
                self.shared.extend(world.cell(cell).cells());
            }
        }
    }

    fn write(&self, item: Item, state: &mut Vec<u32>) {
        state.extend(&item.0[..HEADER_WORDS]);
        state.extend(item.cells().iter().map(|&cell| self.numbers[cell as usize]));
    }
}
