//! Writes a scene as a canonical state: children in order of rank, unreachable cells dropped, and
//! the dynamic ones numbered as they are reached.
//!
//! Equal states are always the same scene up to renaming. The converse fails only where two
//! children differ in nothing but cells far down, which costs a state and no outcome.

use std::hash::Hasher;
use std::ops::Range;

use rustc_hash::FxHasher;

use super::scene::{Scene, Slot, Unit, WIDE};
use super::shape::{DEAD, Shape, members};

const UNREACHED: u32 = u32::MAX;

#[derive(Default)]
pub struct Encoder {
    /// The states written since the last `clear`, then room for more.
    units: Vec<Unit>,
    used: usize,
    /// For each dynamic cell of the scene, its new number.
    numbers: Vec<u32>,
    /// The dynamic cells reached, in order, of which so many have been followed.
    reached: Vec<u32>,
    followed: usize,
    /// The pinned cells reached, and those of them that have been followed.
    live: u64,
    followed_pinned: u64,
}

impl Encoder {
    pub fn clear(&mut self) {
        self.used = 0;
    }

    pub fn written(&self) -> &[Unit] {
        &self.units[..self.used]
    }

    /// Appends the state, and says where it is. Leaves the scene's threads in the state's order.
    #[inline]
    pub fn encode(&mut self, scene: &mut Scene, shapes: &[Shape], symmetry: bool) -> Range<usize> {
        let shape = |slot: &Slot| &shapes[slot.shape as usize];
        if symmetry {
            scene.threads.sort_by_key(|thread| shape(thread).rank);
        }
        let held = scene.threads.iter().map(|thread| shape(thread).pinned);
        self.live = held.fold(0, |all, pinned| all | pinned);
        self.reached.clear();
        let has_dynamic_cells = scene.cells.len() > scene.pinned_cells;
        if has_dynamic_cells || self.live & scene.pointing != 0 {
            self.number_cells(scene, shapes, symmetry);
        }

        let most = 3 * (2 + scene.threads.len() + scene.cells.len() + scene.names.len());
        if self.units.len() < self.used + most {
            self.units.resize(self.used + most, [0; 2]);
        }
        let start = self.used;
        let mut writer = Writer {
            units: &mut self.units,
            at: start,
        };
        writer.write(scene.threads.len() as u32);
        writer.write((scene.pinned_cells + self.reached.len()) as u32);
        let mut write_slot = |slot: Slot| {
            writer.write(slot.shape);
            if slot.names != 0 {
                for &cell in scene.names_of(slot) {
                    writer.write(self.numbers[cell as usize]);
                }
            }
        };
        for &thread in &scene.threads {
            write_slot(thread);
        }
        for (cell, &slot) in scene.cells[..scene.pinned_cells].iter().enumerate() {
            let is_live = self.live >> cell & 1 == 1;
            write_slot(if is_live { slot } else { Slot::new(DEAD, 0, 0) });
        }
        for &cell in &self.reached {
            write_slot(scene.cells[cell as usize]);
        }
        self.used = writer.at;
        start..self.used
    }

    /// What hangs from pinned cells goes first, so that it can tell twin threads apart.
    fn number_cells(&mut self, scene: &mut Scene, shapes: &[Shape], symmetry: bool) {
        self.numbers.clear();
        self.numbers.resize(scene.cells.len(), UNREACHED);
        (self.followed, self.followed_pinned) = (0, 0);
        self.follow(scene, shapes);
        let mut threads = std::mem::take(&mut scene.threads);
        for alike in threads.chunk_by_mut(|a, b| symmetry && a.shape == b.shape) {
            if alike[0].names == 0 {
                continue;
            }
            if alike.len() > 1 {
                alike.sort_by_key(|&thread| self.outlook(scene, shapes, thread));
            }
            for thread in alike {
                self.reach(scene, *thread);
                self.follow(scene, shapes);
            }
        }
        scene.threads = threads;
    }

    /// What tells apart two threads of one shape: the cells that they hold, and what is in them.
    fn outlook(&self, scene: &Scene, shapes: &[Shape], thread: Slot) -> u64 {
        let mut hasher = FxHasher::default();
        for &cell in scene.names_of(thread) {
            let (number, content) = (self.numbers[cell as usize], scene.cells[cell as usize]);
            hasher.write_u32(number);
            if number == UNREACHED {
                hasher.write_u64(shapes[content.shape as usize].rank);
                for &next in scene.names_of(content) {
                    hasher.write_u32(self.numbers[next as usize]);
                }
            }
        }
        hasher.finish()
    }

    #[inline]
    fn reach(&mut self, scene: &Scene, slot: Slot) {
        for &cell in scene.names_of(slot) {
            let number = &mut self.numbers[cell as usize];
            if *number == UNREACHED {
                *number = (scene.pinned_cells + self.reached.len()) as u32;
                self.reached.push(cell);
            }
        }
    }

    /// Reaches all that the cells reached so far lead to.
    #[inline]
    fn follow(&mut self, scene: &Scene, shapes: &[Shape]) {
        loop {
            let waiting = self.live & scene.pointing & !self.followed_pinned;
            let cell = if let Some(cell) = members(waiting).next() {
                self.followed_pinned |= 1 << cell;
                cell
            } else if let Some(&cell) = self.reached.get(self.followed) {
                self.followed += 1;
                cell as usize
            } else {
                return;
            };
            let content = scene.cells[cell];
            self.live |= shapes[content.shape as usize].pinned;
            self.reach(scene, content);
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.units[..])
    }
}

struct Writer<'a> {
    units: &'a mut [Unit],
    at: usize,
}

impl Writer<'_> {
    #[inline]
    fn write(&mut self, number: u32) {
        let mut put = |unit: u16| {
            self.units[self.at] = unit.to_le_bytes();
            self.at += 1;
        };
        if number >= WIDE.into() {
            put(WIDE);
            put((number >> 16) as u16);
        }
        put(number as u16);
    }
}
