//! The layout that suits every program: cells that are not pinned are numbered afresh in each state.

mod encoder;
mod state;
mod transitions;

use std::ops::Range;

use parking_lot::Mutex;
use xxhash_rust::xxh3::xxh3_128;

use super::catalog::Catalog;
use super::finality::{Class, Classes};
use super::layout::{Abort, Layout};
use super::recent::Recent;
use super::shape::{DEAD, Effect, Product, Shape};
use super::start::InitialState;
use super::units::Unit;
use crate::Limit;
use crate::graph::Halt;
use crate::native::item::Request;
use crate::native::reduction::Threads;
use encoder::Encoder;
use state::{NumberedState, Slot, Snapshot};
use transitions::Transitions;

/// The most units that wait in a batch.
const BATCH_UNITS: usize = 1 << 16;
/// The cells that a state may have beyond those of the first.
const MORE_CELLS: usize = 256;

pub struct Numbered<'a, 'c, 'search> {
    transitions: Transitions<'a, 'c, 'search>,
    state: NumberedState,
    parent: Snapshot,
    initial: NumberedState,
    encoder: Encoder,
    /// Where the states of the batch are in the encoder.
    batch: Vec<Range<usize>>,
    symmetry: bool,
    /// Past this, a state is better off with blocks, which only a plain search makes.
    most_cells: usize,
}

impl<'a, 'c, 'search> Numbered<'a, 'c, 'search> {
    pub fn new(
        catalog: &'a Mutex<Catalog<'c, 'search>>,
        initial: &InitialState,
        symmetry: bool,
    ) -> Self {
        let mut state = NumberedState::new(initial.pinned_cells);
        let mut slot = |Product { shape, sources }: &Product| {
            let names = sources.iter();
            state.slot(*shape, names.map(|name| name + initial.pinned_cells as u32))
        };
        let threads = initial.threads.iter().map(&mut slot).collect();
        let cells = initial.cells.iter().map(slot).collect();
        (state.threads, state.cells) = (threads, cells);
        Numbered {
            transitions: Transitions::new(catalog),
            initial: state.clone(),
            state,
            parent: Snapshot::default(),
            encoder: Encoder::default(),
            batch: Vec::new(),
            symmetry,
            most_cells: initial.cells.len() + MORE_CELLS,
        }
    }

    #[inline(always)]
    fn shape(&self, slot: Slot) -> &Shape {
        &self.transitions.shapes[slot.shape() as usize]
    }
}

impl Threads for Numbered<'_, '_, '_> {
    #[inline(always)]
    fn threads(&self) -> usize {
        self.state.threads.len()
    }

    fn cells(&self) -> usize {
        self.state.cells.len()
    }

    fn words(&self) -> usize {
        self.state.names.len()
    }

    #[inline(always)]
    fn request(&self, thread: usize) -> Request {
        self.shape(self.state.threads[thread]).request
    }

    fn is_main(&self, thread: usize) -> bool {
        self.shape(self.state.threads[thread]).is_main
    }

    /// Threads are in order, so duplicates are neighbours.
    #[inline(always)]
    fn is_duplicate(&self, thread: usize) -> bool {
        let threads = &self.state.threads;
        thread > 0 && self.state.is_same(threads[thread - 1], threads[thread])
    }

    #[inline(always)]
    fn target(&self, thread: usize) -> usize {
        let thread = self.state.threads[thread];
        self.state.target(thread, self.shape(thread))
    }

    #[inline(always)]
    fn is_shared(&self, cell: usize) -> bool {
        self.state.is_shared(cell)
    }
}

impl Layout for Numbered<'_, '_, '_> {
    fn catch_up(&mut self) {
        drop(self.transitions.consult());
    }

    fn open(&mut self) {
        self.state.clone_from(&self.initial);
    }

    #[inline]
    fn load<'u>(&mut self, units: &'u [Unit]) -> &'u [Unit] {
        let rest = self.state.decode(units, &self.transitions.shapes);
        self.state.save(&mut self.parent);
        rest
    }

    #[inline]
    fn restore(&mut self) {
        self.state.restore(&self.parent);
    }

    fn is_unsuited(&self) -> bool {
        false
    }

    #[inline(always)]
    fn class(&self, cell: usize) -> Class {
        let content = self.shape(self.state.cells[cell]);
        Class::of(cell, self.state.pinned_cells, content.origin)
    }

    #[inline]
    fn step(&mut self, index: usize, choice: u32, written: &mut Classes) -> Result<bool, Abort> {
        let (state, transitions) = (&mut self.state, &mut self.transitions);
        let thread = state.threads[index];
        let shape = &transitions.shapes[thread.shape() as usize];
        let (target, mut input) = match shape.request.touches_cell() {
            true => {
                let target = state.target(thread, shape);
                let content = state.cells[target];
                let site = || transitions.shapes[content.shape() as usize].origin.site();
                match shape.request.reads_cell() {
                    true => (target, content),
                    false => (target, Slot::nameless(site().into())),
                }
            }
            false => (0, Slot::nameless(choice)),
        };
        let transition = transitions.find(state, thread, input)?;
        let shapes = &transitions.shapes;
        match transition.effect {
            Effect::Stutter => return Ok(false),
            Effect::Local => {}
            Effect::Write => {
                let old = state.cells[target];
                let content = transitions.build(state, transition.other, thread, input);
                if !state.is_same(old, content) {
                    let origin = shapes[old.shape() as usize].origin;
                    written.insert(Class::of(target, state.pinned_cells, origin));
                    state.write(target, content);
                    if target < state.pinned_cells || state.is_shared(target) {
                        state.share(content, shapes);
                    }
                }
            }
            Effect::Alloc if self.parent.cells() > self.most_cells => {
                return Err(Halt::Large.into());
            }
            Effect::Alloc => {
                input = state.slot(DEAD, std::iter::once(state.cells.len() as u32));
                let content = transitions.build(state, transition.other, thread, input);
                state.cells.push(content);
            }
            Effect::Fork => {
                let child = transitions.build(state, transition.other, thread, input);
                state.threads.push(child);
                state.share(child, shapes);
            }
        }
        state.threads[index] = transitions.build(state, transition.thread, thread, input);
        Ok(true)
    }

    fn drop_ended_threads(&mut self) {
        self.state.threads.retain(|slot| slot.shape() != DEAD);
    }

    #[inline]
    fn keep(&mut self, _: &mut Recent) -> Option<u128> {
        if self.threads() > Limit::MAX_THREADS {
            self.transitions.consult().cut(Limit::Threads);
            return None;
        }
        let shapes = &self.transitions.shapes;
        let child = self.encoder.encode(&mut self.state, shapes, self.symmetry);
        self.batch.push(child.clone());
        Some(xxh3_128(self.encoder.written()[child].as_flattened()))
    }

    fn has_room(&self) -> bool {
        self.encoder.written().len() < BATCH_UNITS
    }

    fn write(&mut self, child: usize, units: &mut Vec<Unit>) {
        units.extend_from_slice(&self.encoder.written()[self.batch[child].clone()]);
    }

    fn clear_batch(&mut self) {
        self.batch.clear();
        self.encoder.clear();
    }

    fn bytes(&self) -> usize {
        self.transitions.bytes() + self.encoder.bytes()
    }
}
