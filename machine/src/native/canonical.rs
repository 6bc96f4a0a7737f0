//! Writes a configuration as a canonical state: children in a fixed order, unreachable cells dropped, and
//! the rest numbered as they are reached. It also works out afresh which cells are shared.
//!
//! Ordering the children is symmetry reduction by canonical representatives (Ip and Dill, *Better
//! Verification Through Symmetry*, 1996), with a sort in place of trying every permutation.
//! Equal states are always the same configuration up to renaming. The converse fails only where two
//! children differ in nothing but cells far down, which costs a state and no outcome.

use super::configuration::{Configuration, Thread};
use super::item::{HEADER_WORDS, Item, SHARED};

const UNREACHED: u32 = u32::MAX;

#[derive(Default)]
pub struct Canonicalizer {
    /// For each cell of the configuration, its new number.
    numbers: Vec<u32>,
    /// The cells reached, in order.
    reached: Vec<u32>,
    /// Cells that an earlier owner had reached already.
    shared: Vec<u32>,
    is_shared: Vec<bool>,
}

impl Canonicalizer {
    /// Replaces `state`, and leaves the configuration's threads in the state's order.
    pub fn encode(&mut self, config: &mut Configuration, symmetry: bool, state: &mut Vec<u32>) {
        self.numbers.clear();
        self.numbers.resize(config.cells.len(), UNREACHED);
        self.reached.clear();
        for &at in &config.held {
            self.reach(config, config.item(at));
        }
        self.shared.clone_from(&self.reached);

        let mut threads = std::mem::take(&mut config.threads);
        let rank = |thread: &Thread| {
            let item = config.item(thread.at);
            (!item.is_main(), item.0[0], item.0[1])
        };
        if symmetry {
            threads.sort_by_key(rank);
        }
        for alike in threads.chunk_by_mut(|a, b| symmetry && rank(a) == rank(b)) {
            if alike.len() > 1 {
                alike.sort_by(|a, b| self.outlook(config, *a).cmp(self.outlook(config, *b)));
            }
            for thread in alike {
                self.reach(config, config.item(thread.at));
            }
        }
        config.threads = threads;
        self.spread_sharing(config);

        state.clear();
        state.extend([config.held.len() as u32, config.threads.len() as u32]);
        let threads = config.threads.iter().map(|thread| thread.at);
        for at in config.held.iter().copied().chain(threads) {
            self.write(config.item(at), state);
        }
        for &cell in &self.reached {
            let header = state.len() + 1;
            self.write(config.cell(cell), state);
            state[header] =
                state[header] & !SHARED | (SHARED * u32::from(self.is_shared[cell as usize]));
        }
    }

    /// Makes a configuration that of its canonical state. Its threads keep their labels.
    pub fn normalize(&mut self, config: &mut Configuration, symmetry: bool) {
        let mut state = Vec::new();
        self.encode(config, symmetry, &mut state);
        let sorted = config.threads.clone();
        config.decode(&state);
        for (decoded, sorted) in config.threads.iter_mut().zip(sorted) {
            decoded.label = sorted.label;
        }
    }

    /// What tells apart two threads of one template: the cells that they hold.
    fn outlook(&self, config: &Configuration, thread: Thread) -> impl Iterator<Item = (u32, u32)> {
        let cells = config.item(thread.at).cells().iter();
        cells.map(|&cell| (self.numbers[cell as usize], config.cell(cell).template()))
    }

    /// Numbers the cells that one more owner reaches.
    fn reach(&mut self, config: &Configuration, owner: Item) {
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
            (item, next) = (config.cell(cell), next + 1);
        }
    }

    fn spread_sharing(&mut self, config: &Configuration) {
        self.is_shared.clear();
        self.is_shared.resize(config.cells.len(), false);
        while let Some(cell) = self.shared.pop() {
            if !std::mem::replace(&mut self.is_shared[cell as usize], true) {
                self.shared.extend(config.cell(cell).cells());
            }
        }
    }

    fn write(&self, item: Item, state: &mut Vec<u32>) {
        state.extend(&item.0[..HEADER_WORDS]);
        state.extend(item.cells().iter().map(|&cell| self.numbers[cell as usize]));
    }
}

#[cfg(test)]
mod tests {
    use quickcheck::{Arbitrary, Gen, quickcheck};

    use super::*;
    use crate::native::item::{Request, header};

    /// Templates, each with the cells that it names. No two threads have one template.
    #[derive(Clone, Debug)]
    struct Graph {
        threads: Vec<(u32, Vec<usize>)>,
        cells: Vec<(u32, Vec<usize>)>,
    }

    impl Arbitrary for Graph {
        fn arbitrary(source: &mut Gen) -> Graph {
            let mut below = |bound: usize| usize::arbitrary(source) % bound;
            let (threads, cells) = (1 + below(4), 1 + below(8));
            let mut item = |template: Option<usize>| {
                let template = template.unwrap_or_else(|| below(2)) as u32;
                (template, (0..below(4)).map(|_| below(cells)).collect())
            };
            Graph {
                threads: (0..threads).map(|index| item(Some(index))).collect(),
                cells: (0..cells).map(|_| item(None)).collect(),
            }
        }
    }

    /// The order that sorting by these keys gives.
    fn permutation(len: usize, keys: &[u8]) -> Vec<usize> {
        let mut order: Vec<usize> = (0..len).collect();
        order.sort_by_key(|&index| keys.get(index));
        order
    }

    fn state(graph: &Graph, cell_keys: &[u8], thread_keys: &[u8]) -> Vec<u32> {
        let names = permutation(graph.cells.len(), cell_keys);
        let mut config = Configuration::default();
        let mut write = |(template, cells): &(u32, Vec<usize>)| {
            let at = config.words.len() as u32;
            let header = header(Request::Rest, 0, cells.len());
            config.words.extend([*template, header]);
            config
                .words
                .extend(cells.iter().map(|&cell| names[cell] as u32));
            at
        };
        let mut cells = vec![0; names.len()];
        for (cell, content) in graph.cells.iter().enumerate() {
            cells[names[cell]] = write(content);
        }
        let order = permutation(graph.threads.len(), thread_keys).into_iter();
        let threads = order.map(|index| write(&graph.threads[index]));
        let threads = threads.map(|at| Thread { at, label: 0 }).collect();
        (config.cells, config.threads) = (cells, threads);
        let mut state = Vec::new();
        Canonicalizer::default().encode(&mut config, true, &mut state);
        state
    }

    quickcheck! {
        fn names_and_order_do_not_matter(graph: Graph, cells: Vec<u8>, threads: Vec<u8>) -> bool {
            state(&graph, &cells, &threads) == state(&graph, &[], &[])
        }

        fn a_state_is_its_own_canonical_form(graph: Graph) -> bool {
            let (first, mut second) = (state(&graph, &[], &[]), Vec::new());
            let mut config = Configuration::default();
            config.decode(&first);
            Canonicalizer::default().encode(&mut config, true, &mut second);
            first == second
        }

        fn a_content_matters_if_it_is_held(graph: Graph) -> bool {
            let mut changed = graph.clone();
            let held = graph.threads[0].1.first();
            held.into_iter().for_each(|&cell| changed.cells[cell].0 += 2);
            (state(&changed, &[], &[]) != state(&graph, &[], &[])) == held.is_some()
        }
    }
}
