//! A packed state being worked on.

use crate::native::packed::shape::{Shape, members};
use crate::native::packed::units::{self, Unit, WIDE};

/// A thread or a cell: its shape, where its names are, and for a dynamic cell whether more than one
/// thread may reach it. As one word it is copied without waiting for its parts to be stored.
#[derive(Clone, Copy)]
pub struct Slot(u64);

const SHARED: u64 = 1 << 63;

impl Slot {
    #[inline]
    pub fn new(shape: u32, at: usize) -> Slot {
        Slot(u64::from(shape) | (at as u64) << 32)
    }

    #[inline]
    pub fn nameless(shape: u32) -> Slot {
        Slot::new(shape, 0)
    }

    #[inline]
    pub fn shape(self) -> u32 {
        self.0 as u32
    }

    #[inline]
    pub fn at(self) -> usize {
        ((self.0 & !SHARED) >> 32) as usize
    }

    #[inline]
    pub fn has_names(self) -> bool {
        self.at() != 0
    }

    #[inline]
    fn is_shared(self) -> bool {
        self.0 & SHARED != 0
    }
}

#[derive(Clone, Default)]
pub struct NumberedState {
    pub threads: Vec<Slot>,
    /// The pinned cells come first.
    pub cells: Vec<Slot>,
    pub pinned_cells: usize,
    /// The pinned cells that were not yet dead in the parent.
    pub undead: u64,
    /// Lists of dynamic cells, each after its length. The first is empty, and those of a replaced
    /// slot stay as garbage.
    pub names: Vec<u32>,
    /// The pinned cells that more than one thread may reach.
    shared: u64,
    pending: Vec<u32>,
    /// The cells that have changed since the parent.
    pub changed: Vec<u32>,
    pub head: Head,
}

/// The start of the parent's state: the pinned cells and those that hang from them. Most moves
/// leave it alone but for a shape or two.
#[derive(Clone, Default)]
pub struct Head {
    pub units: Vec<Unit>,
    /// Where each of its cells starts.
    pub offsets: Vec<u32>,
    /// Whether every cell of it still takes the same units, but for its shape.
    pub is_current: bool,
}

/// What a move may change in a state.
#[derive(Default)]
pub struct Snapshot {
    threads: Vec<Slot>,
    cells: Vec<Slot>,
    names: usize,
    shared: u64,
}

impl Snapshot {
    pub fn cells(&self) -> usize {
        self.cells.len()
    }
}

/// Reads a state in the order of [`super::encoder`].
struct Reader<'u, 's> {
    units: &'u [Unit],
    shapes: &'s [Shape],
    /// One more than the highest cell named so far.
    named: usize,
    /// The pinned cells that some content names.
    stored: u64,
}

impl Reader<'_, '_> {
    #[inline(always)]
    fn number(&mut self) -> u32 {
        units::take(&mut self.units)
    }

    /// A cell that was read before `first_own` has another owner, and is noted as pending.
    #[inline(always)]
    fn slot(&mut self, state: &mut NumberedState, first_own: usize) -> Slot {
        let shape = self.number();
        let (at, count) = (state.names.len(), self.shapes[shape as usize].names);
        if count == 0 {
            return Slot::nameless(shape);
        }
        state.names.push(count);
        for _ in 0..count {
            let cell = self.number();
            state.names.push(cell);
            self.named = self.named.max(cell as usize + 1);
            if (cell as usize) < first_own && !state.cells[cell as usize].is_shared() {
                state.pending.push(cell);
            }
        }
        Slot::new(shape, at)
    }

    #[inline(always)]
    fn cell(&mut self, state: &mut NumberedState, first_own: usize, flag: u64) {
        let content = self.slot(state, first_own);
        self.stored |= self.shapes[content.shape() as usize].pinned;
        state.cells.push(Slot(content.0 | flag));
    }
}

impl NumberedState {
    pub fn new(pinned_cells: usize) -> NumberedState {
        NumberedState {
            pinned_cells,
            undead: (0..pinned_cells).fold(0, |set, cell| set | 1 << cell),
            names: vec![0],
            ..NumberedState::default()
        }
    }

    /// Reads the state that `units` begin with, and returns the rest. `shapes` knows all in it.
    ///
    /// For speed, two kinds of cell count as shared whoever reaches them: one that hangs from a
    /// pinned cell, and a pinned one that a content names.
    pub fn decode<'u>(&mut self, units: &'u [Unit], shapes: &[Shape]) -> &'u [Unit] {
        self.threads.clear();
        self.cells.clear();
        self.names.truncate(1);
        let mut reader = Reader {
            units,
            shapes,
            named: self.pinned_cells,
            stored: 0,
        };
        self.head.offsets.clear();
        while self.cells.len() < reader.named {
            self.head
                .offsets
                .push((units.len() - reader.units.len()) as u32);
            reader.cell(self, 0, SHARED);
        }
        units[..units.len() - reader.units.len()].clone_into(&mut self.head.units);
        let (mut held, mut held_twice) = (0, 0);
        for _ in 0..reader.number() {
            let first_own = self.cells.len();
            let thread = reader.slot(self, first_own);
            self.threads.push(thread);
            let pinned = shapes[thread.shape() as usize].pinned;
            held_twice |= held & pinned;
            held |= pinned;
            while self.cells.len() < reader.named {
                reader.cell(self, first_own, 0);
            }
        }
        (self.undead, self.shared) = (held | reader.stored, held_twice | reader.stored);
        if !self.pending.is_empty() {
            self.spread_sharing(shapes);
        }
        self.changed.clear();
        self.head.is_current = true;
        reader.units
    }

    /// Gives a cell a new content.
    #[inline(always)]
    pub fn write(&mut self, cell: usize, content: Slot) {
        let old = self.cells[cell];
        self.cells[cell].0 = old.0 & SHARED | content.0;
        self.changed.push(cell as u32);
        let is_one_unit = (old.0 & !SHARED).max(content.0) < WIDE.into();
        self.head.is_current &= is_one_unit || cell >= self.head.offsets.len();
    }

    /// Marks every cell that the slot reaches as shared. Those that a pinned cell reaches are so
    /// already, as long as this is called for each content that a pinned cell is given.
    #[inline]
    pub fn share(&mut self, slot: Slot, shapes: &[Shape]) {
        self.shared |= shapes[slot.shape() as usize].pinned;
        if slot.has_names() {
            self.pending.extend(list(&self.names, slot));
            self.spread_sharing(shapes);
        }
    }

    fn spread_sharing(&mut self, shapes: &[Shape]) {
        while let Some(cell) = self.pending.pop() {
            let slot = &mut self.cells[cell as usize];
            if !slot.is_shared() {
                slot.0 |= SHARED;
                self.changed.push(cell);
                self.shared |= shapes[slot.shape() as usize].pinned;
                self.pending.extend(list(&self.names, *slot));
            }
        }
    }

    #[inline]
    pub fn is_shared(&self, cell: usize) -> bool {
        match cell < self.pinned_cells {
            true => self.shared >> cell & 1 == 1,
            false => self.cells[cell].is_shared(),
        }
    }

    /// The pinned cells that the threads reach, given those that they hold.
    #[cold]
    pub fn live(&self, mut live: u64, shapes: &[Shape], seen: &mut Vec<u32>) -> u64 {
        let mut pending: smallvec::SmallVec<[Slot; 32]> = self.threads[..].into();
        pending.extend(members(live).map(|cell| self.cells[cell]));
        seen.clear();
        seen.resize(self.cells.len(), 0);
        while let Some(slot) = pending.pop() {
            let new = shapes[slot.shape() as usize].pinned & !live;
            live |= new;
            let names = self.names_of(slot).iter().map(|&cell| cell as usize);
            let names = names.filter(|&cell| std::mem::replace(&mut seen[cell], 1) == 0);
            pending.extend(members(new).chain(names).map(|cell| self.cells[cell]));
        }
        live
    }

    #[inline]
    pub fn names_of(&self, slot: Slot) -> &[u32] {
        list(&self.names, slot)
    }

    #[inline]
    pub fn is_same(&self, one: Slot, other: Slot) -> bool {
        one.shape() == other.shape()
            && (!one.has_names() || self.names_of(one) == self.names_of(other))
    }

    /// A slot with a new list of names.
    pub fn slot(&mut self, shape: u32, names: impl ExactSizeIterator<Item = u32>) -> Slot {
        if names.len() == 0 {
            return Slot::nameless(shape);
        }
        let at = self.names.len();
        self.names.push(names.len() as u32);
        self.names.extend(names);
        Slot::new(shape, at)
    }

    /// The cell that a thread of this shape is about to touch.
    #[inline]
    pub fn target(&self, thread: Slot, shape: &Shape) -> usize {
        match (shape.target as usize).checked_sub(self.pinned_cells) {
            Some(name) => self.names[thread.at() + 1 + name] as usize,
            None => shape.target as usize,
        }
    }

    #[inline]
    pub fn save(&self, snapshot: &mut Snapshot) {
        snapshot.threads.clone_from(&self.threads);
        snapshot.cells.clone_from(&self.cells);
        (snapshot.names, snapshot.shared) = (self.names.len(), self.shared);
    }

    #[inline]
    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.threads.clear();
        self.threads.extend_from_slice(&snapshot.threads);
        self.cells.truncate(snapshot.cells.len());
        for cell in self.changed.drain(..) {
            if let Some(&old) = snapshot.cells.get(cell as usize) {
                self.cells[cell as usize] = old;
            }
        }
        self.head.is_current = true;
        self.names.truncate(snapshot.names);
        self.shared = snapshot.shared;
    }
}

#[inline]
fn list(names: &[u32], slot: Slot) -> &[u32] {
    &names[slot.at() + 1..][..names[slot.at()] as usize]
}
