//! The layout that suits every program: cells that are not pinned are numbered afresh in each state.

mod encoder;
mod scene;
mod transitions;

use std::ops::Range;
use std::sync::Mutex;

use xxhash_rust::xxh3::xxh3_128;

use super::catalog::Catalog;
use super::finality::{Class, Classes};
use super::layout::{Layout, Setback};
use super::shape::{DEAD, Effect, Product, Shape};
use super::start::Opening;
use super::units::Unit;
use crate::Limit;
use crate::native::item::Request;
use encoder::Encoder;
use scene::{Scene, Slot, Snapshot};
use transitions::Transitions;

/// The most units that wait in a batch.
const BATCH_UNITS: usize = 1 << 16;

pub struct Numbered<'a, 'c, 'search> {
    transitions: Transitions<'a, 'c, 'search>,
    scene: Scene,
    parent: Snapshot,
    opening: Scene,
    encoder: Encoder,
    /// Where the states of the batch are in the encoder.
    batch: Vec<Range<usize>>,
    symmetry: bool,
}

impl<'a, 'c, 'search> Numbered<'a, 'c, 'search> {
    pub fn new(
        catalog: &'a Mutex<Catalog<'c, 'search>>,
        opening: &Opening,
        symmetry: bool,
    ) -> Self {
        let mut scene = Scene::new(opening.pinned_cells);
        let mut slot = |Product { shape, sources }: &Product| {
            let names = sources.iter();
            scene.slot(*shape, names.map(|name| name + opening.pinned_cells as u32))
        };
        let threads = opening.threads.iter().map(&mut slot).collect();
        let cells = opening.cells.iter().map(slot).collect();
        (scene.threads, scene.cells) = (threads, cells);
        Numbered {
            transitions: Transitions::new(catalog),
            opening: scene.clone(),
            scene,
            parent: Snapshot::default(),
            encoder: Encoder::default(),
            batch: Vec::new(),
            symmetry,
        }
    }

    #[inline(always)]
    fn shape(&self, slot: Slot) -> &Shape {
        &self.transitions.shapes[slot.shape() as usize]
    }
}

impl Layout for Numbered<'_, '_, '_> {
    fn catch_up(&mut self) {
        drop(self.transitions.consult());
    }

    fn open(&mut self) {
        self.scene.clone_from(&self.opening);
    }

    #[inline]
    fn load<'u>(&mut self, units: &'u [Unit]) -> &'u [Unit] {
        let rest = self.scene.decode(units, &self.transitions.shapes);
        self.scene.save(&mut self.parent);
        rest
    }

    #[inline]
    fn restore(&mut self) {
        self.scene.restore(&self.parent);
    }

    fn is_unsuited(&self) -> bool {
        false
    }

    #[inline(always)]
    fn threads(&self) -> usize {
        self.scene.threads.len()
    }

    fn cells(&self) -> usize {
        self.scene.cells.len()
    }

    fn words(&self) -> usize {
        self.scene.names.len()
    }

    #[inline(always)]
    fn request(&self, thread: usize) -> Request {
        self.shape(self.scene.threads[thread]).request
    }

    fn is_main(&self, thread: usize) -> bool {
        self.shape(self.scene.threads[thread]).is_main
    }

    /// Threads are in order, so twins are neighbours.
    #[inline(always)]
    fn is_twin(&self, thread: usize) -> bool {
        let threads = &self.scene.threads;
        thread > 0 && self.scene.is_same(threads[thread - 1], threads[thread])
    }

    #[inline(always)]
    fn target(&self, thread: usize) -> usize {
        let thread = self.scene.threads[thread];
        self.scene.target(thread, self.shape(thread))
    }

    #[inline(always)]
    fn is_shared(&self, cell: usize) -> bool {
        self.scene.is_shared(cell)
    }

    #[inline(always)]
    fn class(&self, cell: usize) -> Class {
        let content = self.shape(self.scene.cells[cell]);
        Class::of(cell, self.scene.pinned_cells, content.origin)
    }

    #[inline]
    fn step(&mut self, index: usize, choice: u32, written: &mut Classes) -> Result<bool, Setback> {
        let (scene, transitions) = (&mut self.scene, &mut self.transitions);
        let thread = scene.threads[index];
        let shape = &transitions.shapes[thread.shape() as usize];
        let (target, mut input) = match shape.request.touches_cell() {
            true => {
                let target = scene.target(thread, shape);
                let content = scene.cells[target];
                let site = || transitions.shapes[content.shape() as usize].origin.site();
                match shape.request.reads_cell() {
                    true => (target, content),
                    false => (target, Slot::nameless(site().into())),
                }
            }
            false => (0, Slot::nameless(choice)),
        };
        let transition = transitions.find(scene, thread, input)?;
        let shapes = &transitions.shapes;
        match transition.effect {
            Effect::Stutter => return Ok(false),
            Effect::Local => {}
            Effect::Write => {
                let old = scene.cells[target];
                let content = transitions.build(scene, transition.other, thread, input);
                if !scene.is_same(old, content) {
                    let origin = shapes[old.shape() as usize].origin;
                    written.insert(Class::of(target, scene.pinned_cells, origin));
                    scene.write(target, content);
                    if target < scene.pinned_cells || scene.is_shared(target) {
                        scene.share(content, shapes);
                    }
                }
            }
            Effect::Alloc => {
                input = scene.slot(DEAD, std::iter::once(scene.cells.len() as u32));
                let content = transitions.build(scene, transition.other, thread, input);
                scene.cells.push(content);
            }
            Effect::Fork => {
                let child = transitions.build(scene, transition.other, thread, input);
                scene.threads.push(child);
                scene.share(child, shapes);
            }
        }
        scene.threads[index] = transitions.build(scene, transition.thread, thread, input);
        Ok(true)
    }

    fn drop_ended_threads(&mut self) {
        self.scene.threads.retain(|slot| slot.shape() != DEAD);
    }

    #[inline]
    fn keep(&mut self) -> Option<u128> {
        if self.threads() > Limit::MAX_THREADS {
            self.transitions.consult().cut(Limit::Threads);
            return None;
        }
        let shapes = &self.transitions.shapes;
        let child = self.encoder.encode(&mut self.scene, shapes, self.symmetry);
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
