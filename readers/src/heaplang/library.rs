//! The declarations of a Rocq file and of those it requires, and which of them a name means at a
//! given point.

use ficus_syntax::{Name, NameMap, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::binders::Type;
use super::command::{Arguments, Declaration, Meaning, last_part};
use super::lexer::Tokens;
use super::notation::{BuiltIn, Shape};
use crate::RocqValue;

/// The file that declares HeapLang's notations is read first, and is in scope everywhere.
pub(super) const PRELUDE: usize = 0;

#[derive(Default)]
pub(super) struct Library {
    pub units: Vec<Unit>,
    pub items: Vec<Item>,
    pub notations: Vec<Notation>,
    pub modules: Vec<Module>,
    /// The items of each unqualified name, in the order of their declaration.
    pub namesakes: NameMap<Name, Vec<usize>>,
    /// Scopes, and changes to the stack of those that are open.
    pub scopes: Vec<ScopeEntry>,
    pub arguments: Vec<(Arguments, Point)>,
    /// The classes whose instances may matter to a program.
    pub classes: FxHashSet<Name>,
    /// Required libraries that were not found.
    pub missing: Vec<String>,
    /// The same, by the item that marks where one is imported.
    pub unfound: FxHashMap<usize, String>,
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

/// One file, or one reading of the body of a functor or a module type.
pub(super) struct Unit {
    /// Where that body stands.
    pub outer: Option<Point>,
    pub tokens: Tokens,
    pub module: usize,
    /// The files it needs, directly or not, in the order in which Rocq loads them.
    pub required: Vec<usize>,
    /// The instances that a `Require` of it brings, with no `Import`.
    pub global_instances: Vec<(Key, usize)>,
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

    /// Where what the sentence at this point declares is in scope.
    pub fn just_after(self) -> Point {
        let token = self.token + 1;
        Point { token, ..self }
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

pub(super) enum ScopeEntry {
    /// What a name, a key or a type stands for.
    Named(Name),
    Open(Name),
    Close(Name),
    /// A key that `Undelimit Scope` has taken away.
    Undelimited,
    /// A notation that has no scope.
    Lonely(usize),
}

#[derive(Default)]
pub(super) struct Module {
    pub path: String,
    /// What a qualified name can reach, and from which point on.
    pub members: NameMap<Key, (usize, Point)>,
    /// What importing it brings into scope, in order.
    pub exports: Vec<Export>,
    /// If some of its members are unknown, an item that says why.
    pub gap: Option<usize>,
    pub has_ended: bool,
}

#[derive(Clone)]
pub(super) enum Export {
    Entry(Key, usize),
    Module(usize),
}

/// What is looked up. Each leads to an index into the table that is named.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Key {
    /// `items`
    Name(Name),
    Instance,
    /// An instance that may be in force even where it is not imported.
    PossibleInstance,
    /// An instance that has or may have a priority of its own.
    RankedInstance,
    Variable,
    /// The `Import` of a library that was not found.
    Unfound,
    /// A sentence that may have changed the meaning of any earlier name.
    Obstacle,
    /// `modules`. A file is bound under each ending of its logical name.
    Module(Name),
    /// The loader's functors and module types.
    Template(Name),
    /// `notations`
    Notation,
    Redefinition(BuiltIn),
    /// `scopes`
    Scope(Name),
    Delimiter(Name),
    /// The latest key that a scope was given.
    LatestDelimiter(Name),
    ScopeOfType(Name),
    ScopeStack,
    /// `arguments`, by item
    Implicits(usize),
    ArgumentScopes(usize),
    /// No table: 1 under `Set Implicit Arguments`, else 0.
    ImplicitArguments,
}

/// An entry that is in scope after one token and up to another.
pub(super) struct Binding {
    pub target: usize,
    pub after: usize,
    pub until: usize,
}

impl Library {
    pub fn add_item(&mut self, item: Item) -> usize {
        let namesakes = self.namesakes.entry(item.name().into());
        namesakes.or_default().push(self.items.len());
        self.items.push(item);
        self.items.len() - 1
    }

    /// Adds a module that has nothing yet, and gives its index.
    pub fn add_module(&mut self, path: String) -> usize {
        self.modules.push(Module {
            path,
            ..Module::default()
        });
        self.modules.len() - 1
    }

    /// A point, and then those around it out to the prelude.
    fn surroundings(&self, point: Point) -> impl Iterator<Item = Point> {
        std::iter::successors(Some(point), |point| self.units[point.unit].outer)
    }

    /// The bindings of one unit that are in force at `point`, latest first.
    fn bindings(&self, key: &Key, point: Point) -> impl Iterator<Item = &Binding> + use<'_> {
        let bindings = self.units[point.unit].bindings.get(key);
        let bindings = bindings.map_or(&[][..], Vec::as_slice);
        let entered = bindings.partition_point(|binding| binding.after < point.token);
        let latest_first = bindings[..entered].iter().rev();
        latest_first.filter(move |binding| point.token < binding.until)
    }

    /// The entries under `key` that are in scope at `point`, latest first.
    pub fn in_scope(&self, key: &Key, point: Point) -> impl Iterator<Item = usize> {
        let bindings = self
            .surroundings(point)
            .flat_map(|point| self.bindings(key, point));
        bindings.map(|binding| binding.target)
    }

    /// The item that `name`, qualified or not, means at `point`.
    pub fn resolve(&self, name: &str, point: Point) -> Option<usize> {
        let gap = |module: usize| self.modules[module].gap;
        self.find(name, Key::Name, point, &|_| true, &gap)
    }

    /// The latest `wanted` entry that `name` reaches among those of one kind. As in Rocq, a module
    /// does not hide the members of an earlier namesake that it lacks itself.
    pub fn find(
        &self,
        name: &str,
        kind: fn(Name) -> Key,
        point: Point,
        wanted: &dyn Fn(usize) -> bool,
        otherwise: &dyn Fn(usize) -> Option<usize>,
    ) -> Option<usize> {
        let key = kind(name.into());
        let direct = self.in_scope(&key, point).find(|&found| wanted(found));
        let within = |mut module: usize, path: &str| {
            let mut parts = path.split('.');
            let last = kind(parts.next_back()?.into());
            for part in parts {
                match self.member(module, &Key::Module(part.into()), point) {
                    Some(inner) => module = inner,
                    None => return otherwise(module),
                }
            }
            let member = self.member(module, &last, point);
            member
                .filter(|&found| wanted(found))
                .or_else(|| otherwise(module))
        };
        let qualified = |(dot, _)| {
            let key = Key::Module(name[..dot].into());
            let mut modules = self.in_scope(&key, point);
            modules.find_map(|module| within(module, &name[dot + 1..]))
        };
        direct.or_else(|| name.match_indices('.').find_map(qualified))
    }

    fn member(&self, module: usize, key: &Key, point: Point) -> Option<usize> {
        let &(target, since) = self.modules[module].members.get(key)?;
        let mut around = self.surroundings(point);
        let is_later = around.any(|here| here.unit == since.unit && here.token <= since.token);
        (!is_later).then_some(target)
    }

    /// The sentence, if any, that may have given `name` a new meaning since it got its last.
    pub fn obstacle(&self, name: &str, point: Point) -> Option<&Item> {
        for point in self.surroundings(point) {
            let key = match name.split_once('.') {
                Some((module, _)) => Key::Module(module.into()),
                None => Key::Name(name.into()),
            };
            let bound = self.bindings(&key, point).next();
            match self.bindings(&Key::Obstacle, point).next() {
                Some(obstacle) if bound.is_none_or(|bound| bound.after <= obstacle.after) => {
                    return Some(&self.items[obstacle.target]);
                }
                _ if bound.is_some() => break,
                _ => {}
            }
        }
        None
    }

    /// The scope that a scope's name, a delimiting key or a type's name stands for.
    pub fn scope(&self, key: &Key, point: Point) -> Option<Name> {
        match &self.scopes[self.in_scope(key, point).next()?] {
            ScopeEntry::Named(scope) => Some(scope.clone()),
            _ => None,
        }
    }

    /// The `Arguments` in force under `key`. Those of a required file need no `Import`.
    pub fn arguments_at(&self, key: &Key, point: Point) -> Option<&(Arguments, Point)> {
        let required = self.units[point.unit].required.iter().rev();
        let mut points = [point]
            .into_iter()
            .chain(required.map(|&it| Point::end_of(it)));
        let found = points.find_map(|point| self.in_scope(key, point).next());
        found.map(|index| &self.arguments[index])
    }

    /// The class that `ty` names, if its instances may matter to a program.
    pub fn class_of(&self, ty: Option<&Type>) -> Option<&Name> {
        self.classes.get(last_part(ty?.name()?))
    }

    /// The items that one file declares.
    pub fn items_of(&self, unit: usize) -> impl Iterator<Item = usize> {
        (0..self.items.len()).filter(move |&index| self.items[index].point.unit == unit)
    }

    /// The items whose path ends in `name`, in scope or not.
    pub fn with_suffix(&self, name: &str) -> impl Iterator<Item = usize> {
        let namesakes = self.namesakes.get(last_part(name)).into_iter().flatten();
        namesakes
            .copied()
            .filter(move |&index| ends_with(&self.items[index].path, name))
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

/// Whether the dotted name `path` ends in the whole parts `suffix`.
pub(super) fn ends_with(path: &str, suffix: &str) -> bool {
    let head = path.strip_suffix(suffix);
    head.is_some_and(|head| head.is_empty() || head.ends_with('.'))
}
