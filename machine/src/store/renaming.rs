//! Freezing: interns a value, and gives its cells new names.

use ficus_syntax::deep;
use rustc_hash::FxHashMap;

use super::Store;
use crate::footprint::with_gaps;
use crate::value::{Kind, Value};

/// Where a cell goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Cell(u32),
    /// It becomes an element of this block, at this index.
    Element(u32, u32),
    /// It is a block, whose elements become the cells from this one on.
    Cells(u32),
}

#[derive(Default)]
pub struct Renaming {
    epoch: u64,
    /// The place of each cell. If there are none, cells are named in order of first occurrence.
    given: Vec<Place>,
    new_names: Vec<u32>,
    old_names: Vec<u32>,
    /// Every cell below this keeps its name.
    unchanged: u32,
    /// A large value names few cells if most of its locations are elements. For such nodes these
    /// are the cells, in order of first occurrence, and the results of earlier renamings.
    cells_of: FxHashMap<u32, Few>,
    renamed: FxHashMap<(u32, Few), u32>,
}

/// How many cells a node names.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variety {
    #[default]
    AtMostOne,
    Several,
    /// They have been found to be more than [`Few`].
    Many,
}

/// Cells, and after them [`UNNAMED`].
type Few = [u32; 4];

const UNNAMED: u32 = u32::MAX;

impl Renaming {
    #[inline]
    fn place(&mut self, cell: u32) -> Place {
        if !self.given.is_empty() {
            return self.given[cell as usize];
        }
        if self.new_names.len() <= cell as usize {
            self.new_names.resize(cell as usize + 1, UNNAMED);
        }
        let name = &mut self.new_names[cell as usize];
        if *name == UNNAMED {
            *name = self.old_names.len() as u32;
            self.old_names.push(cell);
            if *name == cell && cell == self.unchanged {
                self.unchanged += 1;
            }
        }
        Place::Cell(*name)
    }

    pub fn bytes(&self) -> usize {
        let entries = self.cells_of.capacity() + self.renamed.capacity();
        with_gaps(entries * size_of::<(u32, Few, u32)>())
    }
}

/// The tail of a list goes first, so that a new head renames nothing in it.
fn position(kind: Kind, turn: usize) -> usize {
    if kind == Kind::Pair { 1 - turn } else { turn }
}

impl Store {
    /// Starts a renaming in which the first `kept` cells keep their names.
    #[inline]
    pub fn begin_renaming(&mut self, kept: u32) {
        let renaming = &mut self.renaming;
        renaming.epoch += 1;
        renaming.unchanged = self.kept_names;
        renaming.given.clear();
        for cell in renaming.old_names.drain(..) {
            renaming.new_names[cell as usize] = UNNAMED;
        }
        (0..kept.max(self.kept_names)).for_each(|cell| _ = renaming.place(cell));
    }

    /// The cells that the current renaming has met, in the order of their new names.
    pub fn renamed_cells(&self) -> &[u32] {
        &self.renaming.old_names
    }

    /// The value of a template, with its cell `i` called `names[i]`.
    pub fn instantiate(&mut self, template: u32, names: &[u32]) -> Value {
        let places = names.iter().map(|&name| Place::Cell(name));
        self.relocate(self.fields(Value::Old(template))[0], places)
    }

    /// A frozen value, with its cells in these places.
    #[inline]
    pub fn relocate(&mut self, value: Value, places: impl Iterator<Item = Place>) -> Value {
        if self.facts(value).cells == 0 {
            return value;
        }
        self.begin_renaming(0);
        let renaming = &mut self.renaming;
        renaming.given.extend(places);
        let stays = |&(place, cell): &(&Place, u32)| *place == Place::Cell(cell);
        renaming.unchanged = renaming.given.iter().zip(0..).take_while(stays).count() as u32;
        self.freeze(value)
    }

    /// Interns these values as a template, under the current renaming.
    pub fn template(&mut self, fields: &[Value]) -> u32 {
        let start = self.pending.len();
        for &field in fields {
            let frozen = self.freeze(field);
            self.pending.push(frozen);
        }
        self.intern(Kind::Template, start)
    }

    /// Interns a lone value as a template, under a renaming of its own.
    pub fn value_template(&mut self, value: Value) -> u32 {
        self.begin_renaming(0);
        self.template(&[value])
    }

    /// Interns a value, under the current renaming.
    #[inline]
    pub fn freeze(&mut self, value: Value) -> Value {
        match value {
            Value::Cell(cell) => match self.renaming.place(cell) {
                Place::Cell(name) => Value::Cell(name),
                Place::Element(block, index) => Value::Element(block, index),
                Place::Cells(_) => unreachable!("no value names a whole block"),
            },
            Value::Element(block, index) => match self.renaming.place(block) {
                Place::Cell(name) => Value::Element(name, index),
                Place::Cells(first) => Value::Cell(first + index),
                Place::Element(..) => unreachable!("blocks do not nest"),
            },
            Value::Young(_) => Value::Old(self.freeze_node(value)),
            Value::Old(index) => match self.facts[index as usize] {
                facts if facts.cells <= self.renaming.unchanged => value,
                facts if facts.has_element && facts.variety != Variety::Many => {
                    Value::Old(self.recall_or_freeze(index))
                }
                _ => Value::Old(self.freeze_node(value)),
            },
            _ => value,
        }
    }

    fn freeze_node(&mut self, value: Value) -> u32 {
        let node = *self.node_mut(value);
        let epoch = self.renaming.epoch;
        if node.epoch == epoch {
            return node.frozen;
        }
        let start = self.pending.len();
        let len = node.len as usize;
        self.pending.resize(start + len, Value::Unit);
        deep(|| {
            for position in (0..len).map(|turn| position(node.kind, turn)) {
                self.pending[start + position] = self.freeze(self.fields(value)[position]);
            }
        });
        let frozen = self.intern(node.kind, start);
        let node = self.node_mut(value);
        (node.epoch, node.frozen) = (epoch, frozen);
        frozen
    }

    #[inline(never)]
    fn recall_or_freeze(&mut self, index: u32) -> u32 {
        let Some(cells) = self.few_cells(Value::Old(index)) else {
            return self.freeze_node(Value::Old(index));
        };
        let mut names = cells;
        for name in names.iter_mut().filter(|name| **name != UNNAMED) {
            match self.renaming.place(*name) {
                Place::Cell(new) => *name = new,
                _ => return self.freeze_node(Value::Old(index)),
            }
        }
        if names == cells {
            return index;
        } else if self.old.nodes[index as usize].len == 1 {
            return self.freeze_node(Value::Old(index));
        } else if let Some(&known) = self.renaming.renamed.get(&(index, names)) {
            return known;
        }
        let frozen = self.freeze_node(Value::Old(index));
        self.renaming.renamed.insert((index, names), frozen);
        frozen
    }

    /// The cells of a frozen value in the order in which freezing meets them, if they are few.
    fn few_cells(&mut self, value: Value) -> Option<Few> {
        let mut cells = [UNNAMED; _];
        let facts = self.facts(value);
        let (Value::Old(index), Variety::Several) = (value, facts.variety) else {
            cells[0] = facts.cells.checked_sub(1).unwrap_or(UNNAMED);
            return (facts.variety == Variety::AtMostOne).then_some(cells);
        };
        if let Some(&known) = self.renaming.cells_of.get(&index) {
            return Some(known);
        }
        let node = self.old.nodes[index as usize];
        let found = deep(|| {
            for turn in 0..node.len as usize {
                for cell in self.few_cells(self.fields(value)[position(node.kind, turn)])? {
                    if cell != UNNAMED {
                        *cells.iter_mut().find(|at| [cell, UNNAMED].contains(at))? = cell;
                    }
                }
            }
            Some(cells)
        });
        match found {
            Some(cells) => _ = self.renaming.cells_of.insert(index, cells),
            None => self.facts[index as usize].variety = Variety::Many,
        }
        found
    }
}
