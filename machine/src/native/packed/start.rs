//! The state that a large search starts from, with its cells in the order that pins the first.

use super::catalog::Catalog;
use super::shape::{MOST_PINNED, Product};
use crate::native::configuration::Configuration;
use crate::native::item::{Item, SHARED};

pub struct Start<'w> {
    config: &'w Configuration,
    pub pinned_cells: usize,
    /// The configuration's cells, the pinned ones first.
    order: Vec<u32>,
}

/// The threads and the contents of the first state. Their sources count on from the pinned cells.
pub struct InitialState {
    pub threads: Vec<Product>,
    pub cells: Vec<Product>,
    /// How many cells are pinned in any layout.
    pub pinned_cells: usize,
}

impl<'w> Start<'w> {
    /// Chooses the pinned cells. A private cell would tell its thread from its copies, and a node of
    /// a linked structure from the nodes that replace it.
    pub fn new(config: &'w Configuration, may_pin: bool) -> Start<'w> {
        let mut is_pinned = vec![false; config.cells.len()];
        let mut pinned_cells = 0;
        for &cell in (0..config.threads.len()).flat_map(|index| config.thread(index).cells()) {
            if may_pin
                && pinned_cells < MOST_PINNED
                && config.cell(cell).is_shared()
                && !std::mem::replace(&mut is_pinned[cell as usize], true)
            {
                pinned_cells += 1;
            }
        }
        let mut order: Vec<u32> = (0..config.cells.len() as u32).collect();
        order.sort_by_key(|&cell| !is_pinned[cell as usize]);
        Start {
            config,
            pinned_cells,
            order,
        }
    }

    pub fn describe(&self, catalog: &mut Catalog) -> InitialState {
        let mut numbers = vec![0; self.order.len()];
        for (number, &cell) in self.order.iter().enumerate() {
            numbers[cell as usize] = number as u32;
        }
        let mut product = |item: Item, cleared: u32| {
            let mut words = vec![item.0[0], item.0[1] & !cleared];
            words.extend(item.cells().iter().map(|&cell| numbers[cell as usize]));
            catalog.product(Item(&words), 0)
        };
        let config = self.config;
        let threads = (0..config.threads.len()).map(|index| product(config.thread(index), 0));
        let threads = threads.collect();
        let cells = self.order.iter().map(|&cell| config.cell(cell));
        InitialState {
            threads,
            cells: cells.map(|cell| product(cell, SHARED)).collect(),
            pinned_cells: self.pinned_cells,
        }
    }
}
