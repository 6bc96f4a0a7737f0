//! A packed state being worked on.

use super::shape::{Shape, members};

/// A packed state is a list of these. A number that does not fit follows [`WIDE`], in two.
pub type Unit = [u8; 2];
pub const WIDE: u16 = u16::MAX;

/// The owner of a cell that more than one thread may reach.
const SHARED: u32 = u32::MAX;

/// A thread or a cell.
#[derive(Clone, Copy)]
pub struct Slot {
    pub shape: u32,
    /// Where its names start.
    pub at: u32,
    pub names: u32,
    /// For a dynamic cell: nobody yet (0), a thread counted from 1, or [`SHARED`].
    owner: u32,
}

impl Slot {
    #[inline]
    pub fn new(shape: u32, at: usize, names: usize) -> Slot {
        Slot {
            shape,
            at: at as u32,
            names: names as u32,
            owner: 0,
        }
    }

    /// Gives a cell a new content.
    #[inline]
    pub fn fill(&mut self, content: Slot) {
        *self = Slot {
            owner: self.owner,
            ..content
        };
    }
}

#[derive(Clone, Default)]
pub struct Scene {
    pub threads: Vec<Slot>,
    /// The pinned cells come first.
    pub cells: Vec<Slot>,
    pub pinned_cells: usize,
    /// The dynamic cells that the slots name. Those of a replaced slot stay as garbage.
    pub names: Vec<u32>,
    /// Includes the pinned cells whose contents name any cell.
    pub pointing: u64,
    /// The pinned cells that more than one thread may reach.
    shared: u64,
    pending: Vec<u32>,
}

/// What a move may change in a scene.
#[derive(Default)]
pub struct Snapshot {
    pub threads: Vec<Slot>,
    cells: Vec<Slot>,
    names: usize,
    shared: u64,
}

impl Scene {
    pub fn new(pinned_cells: usize) -> Scene {
        Scene {
            pinned_cells,
            pointing: u64::MAX,
            ..Scene::default()
        }
    }

    /// Reads the state that `units` begin with, and returns the rest. `shapes` knows all in it.
    pub fn decode<'u>(&mut self, mut units: &'u [Unit], shapes: &[Shape]) -> &'u [Unit] {
        let (threads, cells) = (read(&mut units), read(&mut units));
        self.names.clear();
        for (slots, count) in [(&mut self.threads, threads), (&mut self.cells, cells)] {
            slots.clear();
            slots.extend((0..count).map(|_| {
                let shape = read(&mut units);
                let (at, names) = (self.names.len(), shapes[shape as usize].names);
                for _ in 0..names {
                    self.names.push(read(&mut units));
                }
                Slot::new(shape, at, names as usize)
            }));
        }
        self.pointing = 0;
        for cell in 0..self.pinned_cells {
            self.note_pointers(cell, &shapes[self.cells[cell].shape as usize]);
        }
        self.shared = 0;
        let mut owned = 0;
        for thread in 0..self.threads.len() {
            owned |= self.claim(self.threads[thread], thread as u32 + 1, owned, shapes);
        }
        units
    }

    #[inline]
    pub fn note_pointers(&mut self, pinned_cell: usize, content: &Shape) {
        self.pointing |= u64::from(content.pinned != 0 || content.names != 0) << pinned_cell;
    }

    /// Marks every cell that the slot reaches as shared.
    #[inline]
    pub fn share(&mut self, slot: Slot, shapes: &[Shape]) {
        self.claim(slot, SHARED, u64::MAX, shapes);
    }

    /// Gives `owner` the cells that the slot reaches, and shares those that have an owner: of the
    /// pinned ones, those in `owned`. Returns the pinned ones that it met.
    #[inline]
    fn claim(&mut self, mut slot: Slot, owner: u32, owned: u64, shapes: &[Shape]) -> u64 {
        let mut met = 0;
        loop {
            let new = shapes[slot.shape as usize].pinned & !met & !self.shared;
            met |= new;
            self.shared |= new & owned;
            for cell in members(new & self.pointing) {
                self.pending.push(cell as u32);
            }
            for &cell in &self.names[slot.at as usize..][..slot.names as usize] {
                let held_by = &mut self.cells[cell as usize].owner;
                if *held_by != owner && *held_by != SHARED {
                    *held_by = if *held_by == 0 { owner } else { SHARED };
                    self.pending.push(cell);
                }
            }
            match self.pending.pop() {
                Some(cell) => slot = self.cells[cell as usize],
                None => return met,
            }
        }
    }

    #[inline]
    pub fn is_shared(&self, cell: usize) -> bool {
        match cell < self.pinned_cells {
            true => self.shared >> cell & 1 == 1,
            false => self.cells[cell].owner == SHARED,
        }
    }

    #[inline]
    pub fn names_of(&self, slot: Slot) -> &[u32] {
        &self.names[slot.at as usize..][..slot.names as usize]
    }

    /// The cell that a thread of this shape is about to touch.
    #[inline]
    pub fn target(&self, thread: Slot, shape: &Shape) -> usize {
        match (shape.target as usize).checked_sub(self.pinned_cells) {
            Some(name) => self.names[thread.at as usize + name] as usize,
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
        self.threads.clone_from(&snapshot.threads);
        self.cells.clone_from(&snapshot.cells);
        self.names.truncate(snapshot.names);
        self.shared = snapshot.shared;
    }
}

#[inline]
fn read(units: &mut &[Unit]) -> u32 {
    let mut next = || {
        let unit = units.split_off_first().expect("the state is whole");
        u16::from_le_bytes(*unit)
    };
    match next() {
        WIDE => u32::from(next()) << 16 | u32::from(next()),
        narrow => narrow.into(),
    }
}
