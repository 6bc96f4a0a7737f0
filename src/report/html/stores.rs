//! The heap and the disk that a page shows, and how each step changes them.

use std::collections::BTreeMap;

use ficus_machine::Datum;

use crate::report::timeline::{Change, Line, LineKind, Timeline};

const HEAP: usize = 0;
const DISK: usize = 1;
const BUFFER: usize = 2;

pub(super) struct Store {
    pub title: &'static str,
    /// Whether it outlives a crash.
    pub durable: bool,
    pub cells: Vec<Cell>,
}

pub(super) struct Cell {
    /// What a [`Change`] calls it. The heap's cells keep their numbers in the timeline.
    pub index: usize,
    pub name: String,
    /// Whether only the client's bookkeeping writes it.
    pub minor: bool,
}

/// Follows a run. Of the disk it knows only what the run's own reads and writes show.
pub(super) struct Stores {
    stores: [Store; 3],
    /// The cell of each block, on the disk and in its buffer.
    blocks: BTreeMap<(usize, Datum), usize>,
    /// The blocks that were written since the last barrier, and their values.
    buffered: BTreeMap<Datum, Datum>,
}

impl Stores {
    pub fn of(timeline: &Timeline) -> Stores {
        let store = |title, durable| Store {
            title,
            durable,
            cells: Vec::new(),
        };
        let mut stores = [
            store("heap", false),
            store("disk", true),
            store("buffer", false),
        ];
        let names = timeline.cells.iter().cloned().enumerate();
        stores[HEAP].cells.extend(names.map(|(index, name)| Cell {
            index,
            name,
            minor: true,
        }));
        Stores {
            stores,
            blocks: BTreeMap::new(),
            buffered: BTreeMap::new(),
        }
    }

    pub fn changes(&mut self, line: &Line) -> Vec<Change> {
        if let Some(change) = &line.change {
            self.stores[HEAP].cells[change.cell].minor &= line.minor && !line.in_term;
            return vec![change.clone()];
        }
        if line.kind == LineKind::Restart {
            self.buffered.clear();
        }
        let Some(effect) = &line.effect else {
            return Vec::new();
        };
        match (&*effect.tag, &effect.argument, &effect.result) {
            ("disk_store", Datum::Pair(block, value), _) => {
                vec![self.set(DISK, block, Some(value))]
            }
            ("adisk_store", Datum::Pair(block, value), _) => {
                self.buffered.insert((**block).clone(), (**value).clone());
                vec![self.set(BUFFER, block, Some(value))]
            }
            ("adisk_load", block, _) if self.buffered.contains_key(block) => Vec::new(),
            ("disk_load" | "adisk_load", block, Some(value)) => {
                vec![self.set(DISK, block, Some(value))]
            }
            ("barrier", ..) => {
                let written = std::mem::take(&mut self.buffered);
                let land = |(block, value)| {
                    [
                        self.set(BUFFER, &block, None),
                        self.set(DISK, &block, Some(&value)),
                    ]
                };
                written.into_iter().flat_map(land).collect()
            }
            _ => Vec::new(),
        }
    }

    fn set(&mut self, store: usize, block: &Datum, value: Option<&Datum>) -> Change {
        let next = self.stores[HEAP].cells.len() + self.blocks.len();
        let cell = *self.blocks.entry((store, block.clone())).or_insert(next);
        Change {
            cell,
            value: value.map(ToString::to_string),
        }
    }

    /// Those that the run uses.
    pub fn finish(mut self) -> Vec<Store> {
        for ((store, block), index) in self.blocks {
            let (name, minor) = (format!("block {block}"), false);
            self.stores[store].cells.push(Cell { index, name, minor });
        }
        self.stores
            .into_iter()
            .filter(|store| !store.cells.is_empty())
            .collect()
    }
}
