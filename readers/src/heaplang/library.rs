//! The declarations of a Rocq file and of those it requires, and which of them a name means at a
//! given point.

use ficus_syntax::{Name, NameMap, Span};
use rustc_hash::FxHashSet;

use super::command::{Declaration, Meaning, last_part};
use super::lexer::Tokens;
use super::notation::Shape;
use crate::RocqValue;

/// The file that declares HeapLang's notations is read first, and is in scope everywhere.
const PRELUDE: usize = 0;

#[derive(Default)]
pub(super) struct Library {
    pub units: Vec<Unit>,
    pub items: Vec<Item>,
    pub notations: Vec<Notation>,
    pub modules: Vec<Module>,
    /// The items of each unqualified name, in the order of their declaration.
    pub namesakes: NameMap<Name, Vec<usize>>,
    /// The same by the last two parts of their paths, as many modules may use one name.
    qualified_namesakes: NameMap<Name, Vec<usize>>,
    module_namesakes: NameMap<Name, Vec<usize>>,
    /// Required libraries that were not found.
    pub missing: Vec<String>,
    /// The values for variables, by the variable's name.
    pub given: NameMap<Name, Given>,
}

/// The value that the user gives a variable.
pub(super) struct Given {
    pub value: RocqValue,
    pub tokens: Tokens,
    /// The end of the file that was asked for.
    pub point: Point,
}

/// One file.
pub(super) struct Unit {
    pub tokens: Tokens,
    pub module: usize,
    /// The files it needs, directly or not, in the order in which Rocq loads them.
    pub required: Vec<usize>,
    /// What is in scope where, in the order of entry.
    pub bindings: NameMap<Key, Vec<Binding>>,
}

/// A point in a file, by the index of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Point {
    pub unit: usize,
    pub token: usize,
}

impl Point {
    pub fn end_of(unit: usize) -> Point {
        let token = usize::MAX - 1;
        Point { unit, token }
    }
}

pub(super) struct Item {
    /// With its modules: `iris.heap_lang.lib.par.par`.
    pub path: String,
    pub point: Point,
    pub span: Span,
    pub declaration: Declaration,
}

impl Item {
    pub fn name(&self) -> &str {
        last_part(&self.path)
    }
}

pub(super) struct Notation {
    pub shape: Shape,
    pub meaning: Option<Meaning>,
    pub point: Point,
}

pub(super) struct Module {
    pub path: String,
    pub unit: usize,
    /// What importing it brings into scope, in order.
    pub exports: Vec<Export>,
}

#[derive(Clone)]
pub(super) enum Export {
    Entry(Key, usize),
    Module(usize),
}

/// What is looked up. An instance and a name lead to an item, a notation to a [`Notation`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Name(Name),
    Notation,
    Instance,
}

/// An entry that is in scope after one token and up to another.
pub(super) struct Binding {
    pub target: usize,
    pub after: usize,
    pub until: usize,
}

impl Library {
    pub fn add_item(&mut self, item: Item) {
        for (namesakes, name) in [
            (&mut self.namesakes, item.name()),
            (&mut self.qualified_namesakes, last_two_parts(&item.path)),
        ] {
            namesakes
                .entry(name.into())
                .or_default()
                .push(self.items.len());
        }
        self.items.push(item);
    }

    /// Adds a module that exports nothing yet, and gives its index.
    pub fn add_module(&mut self, path: String, unit: usize) -> usize {
        let (index, exports) = (self.modules.len(), Vec::new());
        let namesakes = self.module_namesakes.entry(last_part(&path).into());
        namesakes.or_default().push(index);
        self.modules.push(Module {
            path,
            unit,
            exports,
        });
        index
    }

    /// The entries under `key` that are in scope at `point`, latest first.
    pub fn in_scope(&self, key: &Key, point: Point) -> impl Iterator<Item = usize> {
        let prelude = (point.unit != PRELUDE).then_some(Point::end_of(PRELUDE));
        [point].into_iter().chain(prelude).flat_map(move |point| {
            let bindings = self.units[point.unit].bindings.get(key);
            let bindings = bindings.map_or(&[][..], Vec::as_slice);
            let entered = bindings.partition_point(|binding| binding.after < point.token);
            let latest_first = bindings[..entered].iter().rev();
            latest_first
                .filter(move |binding| point.token < binding.until)
                .map(|binding| binding.target)
        })
    }

    /// The item that `name`, qualified or not, means at `point`.
    pub fn resolve(&self, name: &str, point: Point) -> Option<usize> {
        if !name.contains('.') {
            return self.in_scope(&Key::Name(name.into()), point).next();
        }
        let earlier = self.with_suffix(name).filter(|&index| {
            let declared = self.items[index].point;
            declared.unit != point.unit || declared.token < point.token
        });
        self.latest(earlier, point.unit, |index| self.items[index].point.unit)
    }

    /// The items that one file declares.
    pub fn items_of(&self, unit: usize) -> impl Iterator<Item = usize> {
        (0..self.items.len()).filter(move |&index| self.items[index].point.unit == unit)
    }

    /// The items whose path ends in `name`, in scope or not.
    pub fn with_suffix(&self, name: &str) -> impl Iterator<Item = usize> {
        let namesakes = match name.contains('.') {
            true => self.qualified_namesakes.get(last_two_parts(name)),
            false => self.namesakes.get(name),
        };
        namesakes
            .into_iter()
            .flatten()
            .copied()
            .filter(move |&index| ends_with(&self.items[index].path, name))
    }

    pub fn resolve_module(&self, name: &str, unit: usize) -> Option<usize> {
        let namesakes = self.module_namesakes.get(last_part(name));
        let named = namesakes.into_iter().flatten().copied().filter(|&index| {
            index != self.units[unit].module && ends_with(&self.modules[index].path, name)
        });
        self.latest(named, unit, |index| self.modules[index].unit)
    }

    /// Of the candidates that `unit` can see, the one that Rocq loads last.
    fn latest(
        &self,
        candidates: impl Iterator<Item = usize>,
        unit: usize,
        home: impl Fn(usize) -> usize,
    ) -> Option<usize> {
        let order = self.units[unit].required.iter().chain([&unit]);
        let ranked = candidates.filter_map(|candidate| {
            let rank = order
                .clone()
                .position(|&loaded| loaded == home(candidate))?;
            Some((rank, candidate))
        });
        ranked.max().map(|(_, candidate)| candidate)
    }

    /// What an `Import` of `module` brings into scope, in order.
    pub fn entries_of(&self, module: usize) -> Vec<(Key, usize)> {
        // Walking backwards meets each module first where it takes effect last.
        let mut entries = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![Export::Module(module)];
        while let Some(export) = pending.pop() {
            match export {
                Export::Entry(key, target) => entries.push((key, target)),
                Export::Module(module) if seen.insert(module) => {
                    pending.extend(self.modules[module].exports.iter().cloned());
                }
                Export::Module(_) => {}
            }
        }
        entries.reverse();
        entries
    }
}

/// `spin_lock.acquire`, of `lib.spin_lock.acquire`.
fn last_two_parts(path: &str) -> &str {
    let dot = path.rmatch_indices('.').nth(1);
    &path[dot.map_or(0, |(offset, _)| offset + 1)..]
}

/// Whether the dotted name `path` ends in the whole parts `suffix`.
pub(super) fn ends_with(path: &str, suffix: &str) -> bool {
    let head = path.strip_suffix(suffix);
    head.is_some_and(|head| head.is_empty() || head.ends_with('.'))
}
