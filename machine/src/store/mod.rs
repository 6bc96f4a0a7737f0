//! Where compound values live.
//!
//! A step builds *young* nodes, which cost a push. When it ends, what is still live is *frozen*:
//! interned, with its cells renamed in order of first occurrence. The young nodes are then dropped
//! at once, so freezing is also the garbage collector.

mod block;
mod renaming;
mod spine;

use std::hash::{BuildHasher, Hash, Hasher};

use ficus_syntax::deep;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHasher};

use crate::footprint::table_bytes;
use crate::value::{BOUNDARY, Kind, Point, Value};
pub use renaming::Place;
use renaming::{Renaming, Variety};
pub use spine::Link;
use spine::Spines;

#[derive(Default)]
pub struct Store {
    /// How often a node has been interned, or found to be so.
    #[cfg(test)]
    pub freezings: u64,
    young: Arena,
    /// For the young nodes that were asked about, whether they hold a function.
    young_functions: Vec<Option<bool>>,
    most_young_bytes: usize,
    old: Arena,
    facts: Vec<Facts>,
    /// Nodes, each with half its hash, so that the table grows without reading them.
    interned: HashTable<(u32, u32)>,
    renaming: Renaming,
    /// So many cells keep their names in every renaming.
    kept_names: u32,
    spines: Spines,
    /// The frozen fields of the nodes being frozen, innermost last.
    pending: Vec<Value>,
}

/// What is known of an old node without walking it.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// Depends on the structure alone, not on the order of interning.
    pub hash: u64,
    /// One more than the highest cell inside.
    pub cells: u32,
    /// For a frame, how many frames it stands for.
    pub depth: u32,
    pub has_function: bool,
    pub has_element: bool,
    variety: Variety,
    /// For a frame, whether it or one below is a handler.
    pub has_handler: bool,
    /// The first node of which this is the youngest field, or 0. Such a node is not in the table, whose
    /// look-ups miss the caches, and most nodes of a new value are such.
    parent: u32,
}

#[derive(Default)]
struct Arena {
    nodes: Vec<Node>,
    fields: Vec<Value>,
}

#[derive(Clone, Copy)]
struct Node {
    kind: Kind,
    start: usize,
    len: u32,
    /// The node that this one froze to, valid while `epoch` is the renaming's.
    frozen: u32,
    epoch: u64,
}

impl Arena {
    fn push(&mut self, kind: Kind, fields: impl IntoIterator<Item = Value>) -> u32 {
        let start = self.fields.len();
        self.fields.extend(fields);
        self.nodes.push(Node {
            kind,
            start,
            len: (self.fields.len() - start) as u32,
            frozen: 0,
            epoch: 0,
        });
        self.nodes.len() as u32 - 1
    }

    fn get(&self, index: u32) -> (Kind, &[Value]) {
        let node = &self.nodes[index as usize];
        (node.kind, &self.fields[node.start..][..node.len as usize])
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.fields[..])
    }
}

impl Store {
    /// Has room for a small search, so that it spends no time growing.
    pub fn new() -> Store {
        let arena = |nodes: usize| Arena {
            nodes: Vec::with_capacity(nodes),
            fields: Vec::with_capacity(3 * nodes),
        };
        Store {
            young: arena(64),
            old: arena(256),
            facts: Vec::with_capacity(256),
            interned: HashTable::with_capacity(224),
            ..Store::default()
        }
    }

    /// The cell of this name, which freezing will not rename.
    pub fn fixed_cell(&mut self, name: u32) -> Value {
        self.kept_names = self.kept_names.max(name + 1);
        Value::Cell(name)
    }

    pub fn make(&mut self, kind: Kind, fields: impl IntoIterator<Item = Value>) -> Value {
        Value::Young(self.young.push(kind, fields))
    }

    pub fn pair(&mut self, first: Value, second: Value) -> Value {
        self.make(Kind::Pair, [first, second])
    }

    /// The kind and fields of a compound value.
    #[inline]
    pub fn open(&self, value: Value) -> Option<(Kind, &[Value])> {
        match value {
            Value::Young(index) => Some(self.young.get(index)),
            Value::Old(index) => Some(self.old.get(index)),
            _ => None,
        }
    }

    /// The fields of a value that is known to be compound.
    pub fn fields(&self, value: Value) -> &[Value] {
        self.open(value).expect("the value is compound").1
    }

    pub fn as_pair(&self, value: Value) -> Option<(Value, Value)> {
        match self.open(value)? {
            (Kind::Pair, &[first, second]) => Some((first, second)),
            _ => None,
        }
    }

    /// The facts of a frozen value.
    pub fn facts(&self, value: Value) -> Facts {
        match value {
            Value::Old(index) => self.facts[index as usize],
            _ => {
                let mut hasher = FxHasher::default();
                value.hash(&mut hasher);
                Facts {
                    hash: hasher.finish(),
                    cells: value.cell().map_or(0, |cell| cell + 1),
                    has_element: matches!(value, Value::Element(..)),
                    has_function: matches!(value, Value::Function(_) | Value::Callback(_)),
                    ..Facts::default()
                }
            }
        }
    }

    /// Whether any value holds a function. A young node is walked only once.
    pub fn has_function(&mut self, value: Value) -> bool {
        let Value::Young(index) = value else {
            return self.facts(value).has_function;
        };
        if let Some(&Some(known)) = self.young_functions.get(index as usize) {
            return known;
        }
        let Node { kind, len, .. } = self.young.nodes[index as usize];
        let in_field = |field| self.has_function(self.fields(value)[field]);
        let found = kind.is_function() || deep(|| (0..len as usize).any(in_field));
        self.young_functions.resize(self.young.nodes.len(), None);
        *self.young_functions[index as usize].insert(found)
    }

    pub fn drop_young(&mut self) {
        self.most_young_bytes = self.most_young_bytes.max(self.young.bytes());
        self.young.nodes.clear();
        self.young.fields.clear();
        self.young_functions.clear();
        self.spines.drop_young();
    }

    /// What the young nodes take.
    pub fn young_bytes(&self) -> usize {
        self.young.bytes()
    }

    fn node_mut(&mut self, value: Value) -> &mut Node {
        match value {
            Value::Young(index) => &mut self.young.nodes[index as usize],
            Value::Old(index) => &mut self.old.nodes[index as usize],
            _ => unreachable!("the value is compound"),
        }
    }

    /// Interns the node whose fields are pending from `start` on.
    fn intern(&mut self, kind: Kind, start: usize) -> u32 {
        #[cfg(test)]
        {
            self.freezings += 1;
        }
        let fields = &self.pending[start..];
        let facts = self.facts_of_node(kind, fields);
        let same = |&index: &u32| self.old.get(index) == (kind, fields);
        let old = fields.iter().filter_map(|field| match field {
            Value::Old(index) => Some(*index as usize),
            _ => None,
        });
        let new = self.facts.len() as u32;
        let index = match old.max().map(|youngest| &mut self.facts[youngest].parent) {
            Some(parent @ 0) => {
                *parent = new;
                new
            }
            Some(parent) if same(parent) => *parent,
            _ => {
                let half = (facts.hash >> 32) as u32 ^ facts.hash as u32;
                let hash = |half: u32| FxBuildHasher.hash_one(half);
                let is_it = |entry: &(u32, u32)| entry.1 == half && same(&entry.0);
                let entry = self
                    .interned
                    .entry(hash(half), is_it, |entry| hash(entry.1));
                entry.or_insert((new, half)).get().0
            }
        };
        if index == new {
            self.old.push(kind, fields.iter().copied());
            self.facts.push(facts);
        }
        self.pending.truncate(start);
        index
    }

    fn facts_of_node(&self, kind: Kind, fields: &[Value]) -> Facts {
        let mut hasher = FxHasher::default();
        kind.hash(&mut hasher);
        let mut facts = Facts {
            has_function: kind.is_function(),
            ..Facts::default()
        };
        for &field in fields {
            // Showing a run adds these frames, and must not change the order of a bag of threads.
            if kind == Kind::Continuation
                && let Some((Kind::Frame(Point::Marker(BOUNDARY)), _)) = self.open(field)
            {
                continue;
            }
            let inner = self.facts(field);
            hasher.write_u64(inner.hash ^ (inner.hash >> 29));
            facts.variety = facts.variety.max(inner.variety);
            if facts.cells != inner.cells && facts.cells.min(inner.cells) > 0 {
                facts.variety = facts.variety.max(Variety::Several);
            }
            facts.cells = facts.cells.max(inner.cells);
            facts.has_function |= inner.has_function;
            facts.has_element |= inner.has_element;
        }
        if let Kind::Frame(point) = kind {
            let below = self.facts(fields[0]);
            facts.depth = below.depth + 1;
            facts.has_handler = below.has_handler || matches!(point, Point::Handler { .. });
        }
        facts.hash = hasher.finish();
        facts
    }

    pub fn frozen_nodes(&self) -> u64 {
        self.facts.len() as u64
    }

    pub fn bytes(&self) -> usize {
        self.young.bytes().max(self.most_young_bytes)
            + self.old.bytes()
            + size_of_val(&self.facts[..])
            + self.renaming.bytes()
            + self.spines.bytes()
            + table_bytes(&self.interned)
    }
}
