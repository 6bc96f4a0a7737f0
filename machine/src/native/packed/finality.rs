//! Contents that are never overwritten, which a thread may read without letting the others run.
//!
//! They are found by trial. Contents fall into classes, by their cell if it is pinned and else by
//! where it was allocated, and by whether they look set, so that a cell that is filled once counts
//! from then on. A search assumes that some classes are final, and starts again without one that it
//! both relied on and saw overwritten. Up to the first such write the reads do commute with every
//! other step, so a search that meets none has missed none.
//!
//! Writes to private cells count too: a cell may be private only because an early read let its
//! other holder drop it.

use crate::native::item::SITES;

/// Where a content's cell was allocated, and whether the content is `Some _`, `true` or an integer
/// other than 0.
#[derive(Clone, Copy)]
pub struct Origin(u8);

impl Origin {
    pub fn new(site: u32, is_set: bool) -> Origin {
        Origin(site as u8 * 2 + u8::from(is_set))
    }

    #[inline]
    pub fn site(self) -> u8 {
        self.0 / 2
    }
}

// A class stands for a site or for a member of a set of pinned cells, which is one word.
const _: () = assert!(2 * (SITES + u64::BITS) <= 1 << u8::BITS);

#[derive(Clone, Copy)]
pub struct Class(u8);

impl Class {
    #[inline]
    pub fn of(cell: usize, pinned_cells: usize, Origin(origin): Origin) -> Class {
        Class(match cell < pinned_cells {
            true => (SITES as u8 + cell as u8) * 2 + origin % 2,
            false => origin,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Classes([u64; 4]);

impl Classes {
    pub const NONE: Classes = Classes([0; 4]);
    pub const ALL: Classes = Classes([u64::MAX; 4]);

    #[inline]
    pub fn contains(&self, Class(class): Class) -> bool {
        self.0[usize::from(class / 64)] >> (class % 64) & 1 == 1
    }

    #[inline]
    pub fn insert(&mut self, Class(class): Class) {
        self.0[usize::from(class / 64)] |= 1 << (class % 64);
    }

    pub fn without(self, other: Classes) -> Classes {
        Classes(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    fn with(self, other: Classes) -> Classes {
        Classes(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

/// What a search has seen that bears on its assumption.
#[derive(Clone, Copy)]
pub struct Evidence {
    pub relied_on: Classes,
    pub overwritten: Classes,
}

impl Evidence {
    pub const NONE: Evidence = Evidence {
        relied_on: Classes::NONE,
        overwritten: Classes::NONE,
    };

    pub fn add(&mut self, more: Evidence) {
        self.relied_on = self.relied_on.with(more.relied_on);
        self.overwritten = self.overwritten.with(more.overwritten);
    }

    pub fn is_contradictory(&self) -> bool {
        self.relied_on.without(self.overwritten) != self.relied_on
    }
}
