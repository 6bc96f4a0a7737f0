//! Where compound values live.
//!
//! A step builds *young* nodes, which cost a push. When it ends, what is still live is *frozen*:
//! interned, with its cells renamed in order of first occurrence. The young nodes are then dropped
//! at once, so freezing is also the garbage collector.

use std::hash::{Hash, Hasher};

use ficus_syntax::deep;
use hashbrown::HashTable;
use rustc_hash::FxHasher;

use crate::footprint::table_bytes;
use crate::value::{BOUNDARY, Kind, Point, Value};

#[derive(Default)]
pub struct Store {
    young: Arena,
    most_young_bytes: usize,
    old: Arena,
    facts: Vec<Facts>,
    interned: HashTable<u32>,
    renaming: Renaming,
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
    /// For a frame, whether it or one below is a handler.
    pub has_handler: bool,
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

#[derive(Default)]
struct Renaming {
    epoch: u64,
    new_names: Vec<u32>,
    old_names: Vec<u32>,
    /// Every cell below this keeps its name.
    unchanged: u32,
}

const UNNAMED: u32 = u32::MAX;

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

impl Renaming {
    fn rename(&mut self, cell: u32) -> u32 {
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
        *name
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
                    cells: match value {
                        Value::Cell(cell) => cell + 1,
                        _ => 0,
                    },
                    has_function: matches!(value, Value::Function(_) | Value::Callback(_)),
                    ..Facts::default()
                }
            }
        }
    }

    pub fn drop_young(&mut self) {
        self.most_young_bytes = self.most_young_bytes.max(self.young.bytes());
        self.young.nodes.clear();
        self.young.fields.clear();
    }

    /// Starts a renaming in which the first `kept` cells keep their names.
    pub fn begin_renaming(&mut self, kept: u32) {
        let renaming = &mut self.renaming;
        renaming.epoch += 1;
        renaming.unchanged = kept;
        for names in [&mut renaming.new_names, &mut renaming.old_names] {
            names.clear();
            names.extend(0..kept);
        }
    }

    /// The cells that the current renaming has met, in the order of their new names.
    pub fn renamed_cells(&self) -> &[u32] {
        &self.renaming.old_names
    }

    /// The value of a template, with its cell `i` called `names[i]`.
    pub fn instantiate(&mut self, template: u32, names: &[u32]) -> Value {
        self.begin_renaming(0);
        self.renaming.new_names.extend(names);
        self.freeze(self.fields(Value::Old(template))[0])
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
    pub fn freeze(&mut self, value: Value) -> Value {
        let node = match value {
            Value::Cell(cell) => return Value::Cell(self.renaming.rename(cell)),
            Value::Young(index) => self.young.nodes[index as usize],
            Value::Old(index) if self.facts[index as usize].cells > self.renaming.unchanged => {
                self.old.nodes[index as usize]
            }
            _ => return value,
        };
        if node.epoch == self.renaming.epoch {
            return Value::Old(node.frozen);
        }
        let start = self.pending.len();
        let len = node.len as usize;
        self.pending.resize(start + len, Value::Unit);
        deep(|| {
            for turn in 0..len {
                // The tail of a list goes first, so that a new head renames nothing in it.
                let position = if node.kind == Kind::Pair {
                    1 - turn
                } else {
                    turn
                };
                self.pending[start + position] = self.freeze(self.fields(value)[position]);
            }
        });
        let frozen = self.intern(node.kind, start);
        let node = match value {
            Value::Young(index) => &mut self.young.nodes[index as usize],
            Value::Old(index) => &mut self.old.nodes[index as usize],
            _ => unreachable!("only compound values get here"),
        };
        (node.epoch, node.frozen) = (self.renaming.epoch, frozen);
        Value::Old(frozen)
    }

    /// Interns the node whose fields are pending from `start` on.
    fn intern(&mut self, kind: Kind, start: usize) -> u32 {
        let fields = &self.pending[start..];
        let facts = self.facts_of_node(kind, fields);
        let same = |&index: &u32| self.old.get(index) == (kind, fields);
        let index = self.interned.find(facts.hash, same).copied();
        let index = index.unwrap_or_else(|| {
            let index = self.old.push(kind, fields.iter().copied());
            self.facts.push(facts);
            let rehash = |&index: &u32| self.facts[index as usize].hash;
            self.interned.insert_unique(facts.hash, index, rehash);
            index
        });
        self.pending.truncate(start);
        index
    }

    fn facts_of_node(&self, kind: Kind, fields: &[Value]) -> Facts {
        let mut hasher = FxHasher::default();
        kind.hash(&mut hasher);
        let mut facts = Facts {
            has_function: matches!(
                kind,
                Kind::Closure(_) | Kind::Continuation | Kind::Thread(_)
            ),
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
            facts.cells = facts.cells.max(inner.cells);
            facts.has_function |= inner.has_function;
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
            + table_bytes(&self.interned)
    }
}
